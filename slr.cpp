// The command line: arguments in, one of four paths, exit code out.
#include <iostream>
#include <sstream>

#include "extras/speed/bilevel.hpp"
#include "extras/speed/gas.hpp"
#include "extras/views/arguments.hpp"
#include "extras/views/gas_picture.hpp"
#include "extras/views/gas_report.hpp"
#include "extras/views/json.hpp"
#include "extras/views/lp_file.hpp"
#include "extras/views/page.hpp"
#include "extras/views/verify.hpp"
#include "oracles/basblib.hpp"
#include "oracles/gas_instances.hpp"
#include "oracles/gaslib.hpp"
#include "oracles/program.hpp"
#include "oracles/random_problem.hpp"

namespace {
using namespace slr;

std::atomic<bool> interrupted = false;

Options options_from(const views::Arguments& arguments) {
  const bool centre =
      arguments.has("--fast") || arguments.has("--oracle") || arguments.words[0] == "bilevel";
  Options options;
  options.epsilon = arguments.number("--eps", options.epsilon);
  options.lambda = arguments.number("--lambda", centre ? 0.5 : options.lambda);
  options.time_limit = arguments.number("--time-limit", options.time_limit);
  options.max_iterations = arguments.count("--max-iterations", options.max_iterations);
  options.max_boxes = arguments.count("--max-boxes", options.max_boxes);
  options.interrupt = &interrupted;
  return options;
}

// One run, with the master and the views that the arguments ask for.
class Job {
 public:
  const views::Arguments& arguments;
  Options options;
  Limits limits;  // its clock includes reading the input
  speed::Settings settings;
  views::Fields extra_fields;  // for --json
  views::History history;      // for --html and --svg
  std::ostream out;            // silent under --json

  explicit Job(const views::Arguments& given)
      : arguments(given),
        options(options_from(given)),
        limits(options.limits()),
        history(options, !given.has("--oracle")),
        out(given.has("--json") ? nullptr : std::cout.rdbuf()),
        table_(out, given.has("--fast") || given.has("--gap") ? &best_.objective : nullptr) {
    settings = {.fast = given.has("--fast"), .remember = given.has("--oracle"), .best = &best_};
    if (given.has("--gap")) settings.gap = given.number("--gap", 0);
    for (const char* name : {"--html", "--svg"})
      if (given.has(name)) views::require_writable(given.word(name));
    choose_master();
    options.callback = [this](const Iteration& step) { return observe(step); };
  }

  void note(const std::string& words) {
    notes_ += (notes_.empty() ? "" : ", ") + views::json(words);
    out << "Note: " << words << ".\n";
  }

  // Runs `work`, which may also stop or fail before or between iterations.
  Result solve(double sense, const std::function<Result()>& work) {
    Result result{.bound = -sense * infinity};
    try {
      result = work();
    } catch (const Stop& stop) {
      result.status = stop.status, result.reason = stop.reason, result.bound = sense * proven_;
    } catch (const OracleFailure& failure) {
      throw Error(failure.what() +
                  (std::isfinite(proven_)
                       ? "; the last valid bound is " + views::bound_text(sense * proven_, sense)
                       : "; no bound was proven yet"));
    }
    result.seconds = limits.seconds();
    views::print_summary(summary_, result, sense, options.epsilon);
    out << summary_.str();
    if (result.status != Status::solved && !best_.x.empty())
      out << "The best feasible point so far has the objective " << text(best_.objective, 8)
          << ".\n";
    if (result.status == Status::time_limit) suggest_fast();
    return result;
  }
  Options remaining() const {
    Options left = options;
    left.time_limit = std::max(options.time_limit - limits.seconds(), 0.0);
    return left;
  }

  int finish(const Result& result, const std::vector<std::string>& names) {
    views::Fields fields = views::fields_of(result, names);
    fields.insert(fields.end(), {{"best", views::json(best_.objective)},
                                 {"gap", views::json(std::abs(best_.objective - result.bound))},
                                 {"notes", "[" + notes_ + "]"}});
    fields.insert(fields.end(), extra_fields.begin(), extra_fields.end());
    std::string title;
    for (const std::string& word : arguments.words)
      title += (title.empty() ? "" : " ") + decoded(word.substr(word.rfind('/') + 1));
    if (arguments.has("--html"))
      views::write_file(arguments.word("--html"), views::page(history, title, summary_.str()));
    if (arguments.has("--svg")) views::write_file(arguments.word("--svg"), views::slide(history));
    if (arguments.has("--json")) std::cout << views::json(fields) << '\n';
    return result.status == Status::solved ? 0 : result.status == Status::infeasible ? 1 : 3;
  }

 private:
  speed::Incumbent best_;
  views::Table table_;
  std::string notes_;
  std::ostringstream summary_;
  Index k_ = 0;
  double proven_ = -infinity;
  bool suggested_ = false;

  void choose_master() {
    const std::string kind = arguments.choice("--master", {"auto", "big-m", "tree"});
    const double tie = arguments.words[0] == "bilevel" ? speed::bilevel_tie(options.epsilon) : 0;
    Master master = speed::automatic_master(
        [this](const std::string& words) {
          if (!arguments.has("--quiet") && arguments.words[0] != "verify") note(words);
        },
        tie);
    if (kind == "tree" || (kind == "auto" && settings.fast)) master = speed::tree_master(tie);
    if (kind == "big-m") master = solve_big_m;
    if (arguments.has("--write-lp"))
      master = views::writing_lp_files(master, arguments.word("--write-lp"), k_);
    options.master = [this, master](const Problem& problem, Covers& covers, const Limits& own) {
      Solution solution = master(problem, covers, own);
      proven_ = std::max(proven_, solution.bound);
      return solution;
    };
  }
  bool observe(const Iteration& step) {
    k_ = step.k + 1;
    if (!arguments.has("--quiet")) table_(step);
    if (arguments.has("--html") || arguments.has("--svg")) history(step);
    if (step.seconds > 3) suggest_fast();
    return true;
  }
  void suggest_fast() {
    if (!settings.fast && !arguments.has("--quiet") && !std::exchange(suggested_, true))
      note("this run follows the paper; --fast usually needs far fewer boxes");
  }
};

Model model_from(const views::Arguments& arguments, const Limits& limits) {
  if (arguments.words.size() != 2)
    throw Error("slr " + arguments.words[0] + " needs one model file; see slr --help");
  BlackBoxes programs;
  for (const auto& [option, value] : arguments.options) {
    if (option != "--oracle") continue;
    const Index sign = value.find('=');
    if (sign == std::string::npos || trimmed(value.substr(sign + 1)).empty())
      throw Error("--oracle needs NAME=COMMAND, but got '" + value + "'");
    programs[value.substr(0, sign)] =
        program(value.substr(0, sign), value.substr(sign + 1), limits);
  }
  return read_model(Source::read(arguments.words[1]), programs);
}

Problem problem_from(const Model& model, const Limits& limits, double epsilon) {
  auto [problem, origins] = translate(model, limits);
  for (Index i = 0; i < origins.size(); ++i)
    if (const double delta = model.statements[origins[i]].error; delta > 0)
      speed::allow_error(problem.nonlinearities[i], delta, epsilon);
  return problem;
}

int solve_model(Job& job) {
  job.arguments.forbid({"--demand", "--constants"});
  const Model model = model_from(job.arguments, job.limits);
  const double epsilon = job.options.epsilon;
  const Result result = job.solve(model.sense, [&] {
    const Problem problem = problem_from(model, job.limits, epsilon);
    const auto run = [&] { return speed::solve(problem, job.remaining(), job.settings); };
    return assess(model, with_places(model, run), epsilon,
                  speed::promised_gap(job.options, job.settings));
  });
  views::print_point(job.out, model.variables.names, result.x);
  return job.finish(result, model.variables.names);
}

gas::Network network_from(Job& job) {
  const std::vector<std::string>& words = job.arguments.words;
  if (words.size() == 2 && words[1] == "gaslib-11") return gas::gaslib_11();
  if (words.size() == 2 && words[1] == "gaslib-24") return gas::gaslib_24();
  if (words.size() != 3)
    throw Error("slr gas needs a network and a scenario file, or gaslib-11, or gaslib-24");
  const Source network = Source::read(words[1]);
  const gas::GasLibReader reader(network, Source::read(words[2]));
  for (const std::string& note : reader.notes) job.note(note);
  return reader.network;
}

int solve_gas(Job& job) {
  job.arguments.forbid({"--oracle", "--constants"});
  gas::Network network = network_from(job);
  for (gas::Node& node : network.nodes)
    node.supply = scaled(job.arguments.number("--demand", 1), node.supply);
  const Problem problem = formulate(network);
  const Result result =
      job.solve(1, [&] { return speed::solve(network, job.remaining(), job.settings); });
  if (!result.x.empty()) views::print_network(job.out, network, problem, result);
  job.history.extra = views::network_picture(network, result.x);
  return job.finish(result, problem.names);
}

int solve_bilevel(Job& job) {
  job.arguments.forbid({"--oracle", "--demand"});
  const bool slow = job.arguments.choice("--constants", {"box", "polytope"}) == "polytope";
  const Model file = model_from(job.arguments, job.limits);
  const bilevel::Bilevel model = bilevel::Reader(file).read();
  const std::vector<std::string>& names = model.region.names;
  const Result result = job.solve(file.sense, [&] {
    return speed::solve(model, job.remaining(), job.settings,
                        slow ? bilevel::Constants::polytope : bilevel::Constants::box);
  });
  views::print_point(job.out, names, result.x);
  const bilevel::Response response =
      result.x.empty() ? bilevel::Response{} : respond(model, result.x);
  const double gap = std::abs(response.objective - result.bound);
  if (!result.x.empty()) {
    job.out << "With the follower's true response to this x:\n";
    views::print_point(job.out, names, response.point);
    job.out << (std::isnan(gap)
                    ? "That pair breaks a constraint of the leader, so the optimum may be far from "
                      "the bound.\n"
                    : "That pair is feasible, with the objective " + text(response.objective, 8) +
                          ". The optimum lies between this and the bound, a gap of " +
                          text(gap, 3) + ".\n");
  }
  job.extra_fields = {{"response", views::json(names, response.point)},
                      {"response_objective", views::json(response.objective)},
                      {"response_gap", views::json(gap)}};
  return job.finish(result, names);
}

int verify(Job& job) {
  const views::Arguments& arguments = job.arguments;
  arguments.forbid({"--demand", "--constants", "--fast", "--gap", "--html", "--svg", "--write-lp"});
  views::Verifier verifier(job.options.epsilon, job.options.lambda, arguments.count("--seed", 1));
  const Index count = arguments.count("--random", 1);
  if (arguments.has("--random") && (count == 0 || arguments.words.size() > 1))
    throw Error("--random needs a positive count, and no model file");
  Random random(arguments.count("--seed", 1));
  bool stopped = false;
  for (Index n = 1; n <= count && !stopped; ++n) {
    const Problem problem =
        arguments.has("--random")
            ? random_problem(random)
            : problem_from(model_from(arguments, job.limits), job.limits, job.options.epsilon);
    verifier.subject = arguments.has("--random") ? "problem " + std::to_string(n) + ", " : "";
    const std::string ending = verifier.run(
        job.remaining(), [&](const Options& watched) { return speed::solve(problem, watched); },
        problem, stopped);
    if (count == 1 || stopped) job.out << "The run: " << ending << "\n\n";
  }
  verifier.print(job.out);
  if (arguments.has("--json")) std::cout << verifier.json() << '\n';
  return verifier.failed() ? 1 : stopped ? 3 : 0;
}

int dispatch(const views::Arguments& arguments) {
  if (arguments.has("--help")) return std::cout << views::usage, 0;
  if (arguments.has("--version"))
    return std::cout << "slr " << version << " with GLPK " << glp_version() << '\n', 0;
  if (arguments.words.empty()) throw Error("no command given; see slr --help");
  const std::map<std::string, int (*)(Job&)> commands{
      {"solve", solve_model}, {"gas", solve_gas}, {"bilevel", solve_bilevel}, {"verify", verify}};
  if (!commands.contains(arguments.words[0]))
    throw Error("unknown command '" + arguments.words[0] + "'; see slr --help");
  if (arguments.words[0] != "verify") arguments.forbid({"--random", "--seed"});
  Job job(arguments);
  return commands.at(arguments.words[0])(job);
}

}  // namespace

int main(int count, char** words) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP})
    std::signal(signal, [](int) { interrupted = true; });
  try {
    const int code = dispatch(slr::views::Arguments({words + 1, words + count}));
    if (!std::cout.flush()) throw slr::Error("cannot write to standard output");
    return code;
  } catch (const slr::Stop& stop) {  // before there was a run to report on
    std::cerr << "slr: " << stop.reason << '\n';
    return 3;
  } catch (const std::bad_alloc&) {
    std::cerr << "slr: out of memory; --max-boxes limits what a run keeps\n";
  } catch (const std::exception& error) {
    std::cerr << "slr: " << error.what() << '\n';
  }
  return 2;
}
