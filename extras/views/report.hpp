// All that the command line shows of one run: the log, the summary, the JSON and the pictures.
#pragma once

#include <filesystem>
#include <iostream>
#include <sstream>

#include "../../oracles/assumed_box.hpp"
#include "arguments.hpp"
#include "json.hpp"
#include "log.hpp"
#include "output_file.hpp"
#include "page.hpp"

// Kept for released programs.
#include "../../oracles/model.hpp"

namespace slr::views {

class Report {
 public:
  std::ostream out;  // silent under --json
  History history;   // for --html and --svg
  Conditions conditions;
  std::vector<std::string> names;  // of the user's variables
  Box bounds;                      // of the same
  Fields extra_fields;             // for --json
  bool lambda_counts = false;      // the run has chosen a split point with it

  // The run keeps `best`, the objective of the best feasible point, and `box` up to date.
  Report(const Arguments& arguments, const Options& options, const double& best,
         const AssumedBox& box)
      : out(arguments.has("--json") ? nullptr : std::cout.rdbuf()),
        history(options, !arguments.has("--oracle")),
        conditions{.epsilon = options.epsilon},
        arguments_(arguments),
        lambda_(options.lambda),
        best_(best),
        box_(box),
        quiet_(arguments.has("--quiet")),
        table_(out, arguments.has("--fast") || arguments.has("--gap") ? &best : nullptr),
        heartbeat_(out) {
    // A bilevel master has tangents that its Problem does not show.
    history.looks_for_ties = arguments.has("--html") && arguments.subject() != "bilevel";
    history.has_paper_subproblem = !arguments.has("--fast");  // which may put its own in that place
    history.caption = changes_to_problem();
  }

  void note(const std::string& words) {
    notes_.push_back(arguments_.spelled(words));
    out << "Note: " << notes_.back() << ".\n";
  }
  void remark(const std::string& words) {  // a note that --quiet drops
    if (!quiet_) note(words);
  }

  void observe(const Iteration& step, double seconds, Index evaluations = 0) {
    constexpr double long_run = 3;  // seconds
    if (step.k == 0 && box_.is_automatic && !box_.variables.empty())
      remark("this try assumes ±" + text(box_.radius) + " for the missing bounds");
    if (step.k == 0) history.notes = notes_;
    first_.reset();
    if (!quiet_) table_(step);
    note_tie(step);
    if (step.k == 0)
      has_several_inputs_ = std::ranges::any_of(
          step.covers, [](const Cover& cover) { return cover.f.inputs.size() > 1; });
    heartbeat_.saw_iteration(seconds);
    if (arguments_.has("--html") || arguments_.has("--svg")) history(step);
    if (arguments_.has("--csv")) csv_ += detail::csv_line(step, best_, evaluations, seconds);
    if (step.seconds > long_run && !quiet_) suggest_faster_ways();
  }
  // The first iteration has solved its master. If it fails, the page can still show line 1.
  void observe_first_master(const Iteration& step) {
    if (!arguments_.has("--html") && !arguments_.has("--svg")) return;
    history.notes = notes_;
    first_.emplace(step);
  }

  void waiting(const std::string& call, const Limits& limits) {
    if (!quiet_) heartbeat_.waiting(call, *limits.evaluations, limits.seconds());
  }

  // Also announces the best point, where that is the one for the caller to show next.
  void summarize(const Result& result) {
    conditions.assumption = arguments_.spelled(box_assumption(box_.radius, box_.variables));
    print_summary(summary_, result, conditions);
    out << summary_.str();
    const bool has_many_boxes = result.status == Status::iteration_limit && has_several_inputs_;
    if (result.status == Status::time_limit || has_many_boxes) suggest_faster_ways();
    announce_best(result);
  }

  std::string summary_with_notes() const { return summary_.str() + lines_of_notes(); }

  static const Vector& point_of(const Result& result) {
    return result.x.empty() ? result.best_x : result.x;
  }
  void show(const Vector& x) {
    out << printed(x);
    show_on_page(x);
  }

  // A line of the result that the page has too. A point that is shown next goes on with it there.
  void tell(const std::string& line) {
    out << line << '\n';
    findings_ +=
        detail::without_noise(line, noise_of_result()) + (line.ends_with(':') ? " " : "\n");
  }

  // The variables from `first` on come first.
  void show_on_page(const Vector& x, Index first = 0) {
    constexpr Index most = 10'000;  // so that the page stays small
    if (x.empty()) return;
    std::vector<std::string> all;
    Vector values = detail::without_noise(x, bounds);
    for (Index j = 0; j < x.size(); ++j)
      if (std::abs(x[j]) >= most_noise) values[j] = x[j];
    for (Index j = 0; j < std::min(x.size(), names.size()); ++j)
      all.push_back(shortened(names[j]) + " = " +
                    value_text(values[j], {}, conditions.printing_tolerance()));
    const auto before = static_cast<std::ptrdiff_t>(std::min(first, all.size()));
    std::rotate(all.begin(), all.begin() + before, all.end());
    if (findings_.empty()) findings_ = "The point found: ";
    findings_ += detail::some_of(all, most, ", ") + ".\n";
  }

  // Says whether a feasible point is known that would print differently from x, and announces it.
  bool announce_other_point(const Result& result, const Vector& x) {
    if (x.empty() || result.best_x.empty() || printed(x) == printed(result.best_x)) return false;
    tell("The best feasible point, with the objective " +
         value_text(result.best, {}, conditions.printing_tolerance()) + ":");
    return true;
  }

  // Writes the files and the JSON, and returns the exit code.
  int finish(const Result& result) {
    write_files(result);
    return finish_without_files(result);
  }
  int finish_without_files(const Result& result) {
    print_json(name_of(result.status), result);
    if (result.status == Status::solved) return 0;
    return result.status == Status::infeasible ? 1 : 3;
  }

  // For an ending that has written no page, such as an input that cannot be read.
  void warn_of_older_page() const {
    std::error_code ignored;
    if (has_written_page_ || !arguments_.has("--html")) return;
    if (std::filesystem::is_regular_file(arguments_.word("--html"), ignored))
      std::cerr << "slr: " << arguments_.word("--html") << " is as it was, and not from this run\n";
  }

  // For a command that has JSON fields of its own: prints them, with the assumed box and the notes.
  void finish_with(Fields fields) const {
    for (const auto& field : fields_of_input()) fields.push_back(field);
    if (arguments_.has("--json")) std::cout << json(fields) << '\n';
  }
  void finish_with(const std::string& object) const {  // Kept for released programs.
    if (arguments_.has("--json")) std::cout << with_fields(object, fields_of_input()) << '\n';
  }

  // Shows what was known when an error ended the run, and throws its message with the bound.
  [[noreturn]] void fail(const Result& known) {
    conditions.assumption = arguments_.spelled(box_assumption(box_.radius, box_.variables));
    conditions.is_bound_void = known.iterations > 0 && !std::isfinite(known.bound);
    print_effort(summary_, "error", known, conditions);
    print_findings(summary_, known, conditions);
    out << summary_.str();
    announce_best(known);
    show(known.best_x);
    write_files_despite_error(known);
    print_json("error", known);
    if (conditions.is_bound_void) throw Error(known.reason);
    if (!std::isfinite(known.bound)) throw Error(known.reason + "; no bound was proven yet");
    throw Error(known.reason + "; the last valid bound is " +
                bound_text(known.bound, conditions.sense) + conditions.assumption);
  }

 private:
  // In a result, only what the test of feasibility cannot tell from 0 may be shown as 0.
  static constexpr double most_noise = 2 * feasibility;
  const Arguments& arguments_;
  double lambda_;
  const double& best_;
  const AssumedBox& box_;
  bool quiet_;
  Table table_;
  Heartbeat heartbeat_;
  std::vector<std::string> notes_;
  std::ostringstream summary_;
  std::string findings_;  // the points, as the page shows them below the summary
  std::string csv_{detail::csv_header};
  bool has_several_inputs_ = false;  // whether some f_i has
  std::optional<Iteration> first_;
  bool has_written_page_ = false;
  bool suggested_ = false;
  bool noted_tie_ = false;

  // The log shows a violation of ε, at which a calculation by hand would stop, but the run goes on.
  void note_tie(const Iteration& step) {
    if (noted_tie_ || step.split_points.empty()) return;
    double size = conditions.epsilon;
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Nonlinearity& f = step.covers[i].f;
      if (step.violated[i]) size = std::max(size, f.scale * std::abs(step.x[f.output]));
    }
    if (std::abs(step.violation - conditions.epsilon) > sum_rounding * size) return;
    if (text(step.violation, 4) != text(conditions.epsilon, 4)) return;  // as the log shows it

    noted_tie_ = true;
    note("in iteration " + std::to_string(step.k) +
         " the violation equals epsilon, so line 8 would stop a calculation by hand; slr goes on, "
         "because rounding could hide a slightly larger violation");
  }

  void suggest_faster_ways() {
    if (names.empty() || suggested_) return;
    suggested_ = true;
    if (!arguments_.has("--fast"))
      note("--fast usually needs far fewer boxes than the paper's method");
    if (lambda_counts && lambda_ != 0.5)
      note("--lambda 0.5 may help: it splits each box at its centre, without a search");
  }
  void write_files(const Result& result) {
    history.end(result, names);
    note_departures();
    std::string words = detail::without_noise(summary_.str(), noise_of_result());
    const std::string no_miss = detail::line_on_miss(0);  // what is left of a miss that is noise
    if (const Index at = words.find(no_miss); at != words.npos) words.erase(at, no_miss.size());
    words += lines_of_notes() + findings_;
    if (arguments_.has("--html"))
      write_file(arguments_.word("--html"), page(history, title(), words));
    has_written_page_ = true;
    if (arguments_.has("--svg")) write_file(arguments_.word("--svg"), slide(history));
    if (arguments_.has("--csv")) write_file(arguments_.word("--csv"), csv_);
  }
  // A second error must not hide the one that has ended the run.
  void write_files_despite_error(const Result& known) {
    try {
      if (first_) history.begin(*first_);
      write_files(known);
    } catch (const std::exception& error) {
      std::cerr << "slr: " << error.what() << '\n';
    } catch (const Stop&) {  // a limit has passed while f was drawn
    }
  }
  double noise_of_result() const { return std::min(history.noise, most_noise); }
  std::string lines_of_notes() const {
    std::string lines;
    for (const std::string& note : notes_) lines += "Note: " + note + ".\n";
    return lines;
  }
  void note_departures() {
    if (!arguments_.has("--fast") && !arguments_.has("--gap")) return;
    const std::string words =
        arguments_.has("--fast")
            ? "Any step may differ. The text says what it did."
            : "It may also stop at a feasible point that is close to the bound.";
    history.variant = arguments_.has("--fast") ? "--fast" : "--gap";
    history.departures = words + (history.departures.empty() ? "" : " ") + history.departures;
  }
  void announce_best(const Result& result) {
    if (result.x.empty() && !result.best_x.empty()) tell("The best feasible point so far:");
  }

  std::string printed(const Vector& x) const {
    std::ostringstream lines;
    print_point(lines, names, x, bounds, conditions.printing_tolerance());
    return lines.str();
  }

  std::string title() const {
    std::vector<std::string> words;
    for (const std::string& word : arguments_.words)
      words.push_back(decoded(word.substr(word.rfind('/') + 1)));
    if (!history.caption.empty()) words.push_back(history.caption);
    return slr::detail::joined(words, " ");
  }
  std::string changes_to_problem() const {
    std::vector<std::string> words;
    for (const std::string option : {"--demand", "--box"})
      if (arguments_.has(option)) words.push_back(option + " " + arguments_.word(option));
    return slr::detail::joined(words, " ");
  }

  Fields fields_of_input() const {
    const Fields box{{"radius", json(box_.radius)}, {"variables", json_list(box_.variables)}};
    return {{"assumed_box", box_.variables.empty() ? "null" : json(box)},
            {"notes", json_list(notes_)}};
  }

  Fields fields_of_settings() const {
    const bool has_file = arguments_.words.size() > 1;
    return {{"file", has_file ? json(decoded(arguments_.words[1])) : "null"},
            {"epsilon", json(conditions.epsilon)},
            {"lambda", json(lambda_)},
            {"master", json(arguments_.has("--master") ? arguments_.word("--master") : "auto")},
            {"fast", arguments_.has("--fast") ? "true" : "false"}};
  }

  void print_json(const std::string& status, const Result& result) const {
    if (!arguments_.has("--json")) return;
    Fields fields = fields_of(result, names);
    fields[0] = {"status", json(status)};
    for (const auto& field : fields_of_best(result, names)) fields.push_back(field);
    for (const auto& field : fields_of_input()) fields.push_back(field);
    fields.insert(fields.end(), extra_fields.begin(), extra_fields.end());
    for (const auto& field : fields_of_settings()) fields.push_back(field);
    std::cout << json(fields) << '\n';
  }
};

}  // namespace slr::views
