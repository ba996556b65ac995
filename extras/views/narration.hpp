// What a run did, in words. A sentence appears only if the run's History shows it.
#pragma once

#include "history.hpp"
#include "page/digits.hpp"
#include "page/formulas.hpp"
#include "plot.hpp"

namespace slr::views {

inline std::string box_text(const Box& box) {
  const int digits = digits_to_read(box);
  std::vector<std::string> sides;
  for (const Interval side : box)
    sides.push_back("[" + text(detail::without_noise(side.lower, side), digits) + ", " +
                    text(detail::without_noise(side.upper, side), digits) + "]");
  return slr::detail::joined(sides, " × ");
}

namespace detail {

inline std::string point_in(const Box& box, const Vector& point) {
  return tuple_text(without_noise(point, box), digits_to_read(box));
}
inline std::string value_in(Interval range, double value) {
  if (std::isinf(value)) return value > 0 ? "∞" : "-∞";
  return text(value, digits_to_read({range}));
}
inline std::string range_text(Interval range) {
  return "[" + value_in(range, range.lower) + ", " + value_in(range, range.upper) + "]";
}
inline std::string violation_text(double violation) {
  return violation == infinity ? "∞" : text(violation, 6);
}

inline std::string about_place(const History::Part& part) {
  return "xᵏ is at " + point_in(part.cell.box, part.inputs) + ", with the output " +
         value_in(part.cell.range, part.output) + ".";
}

// The constant along input d alone.
inline double slope_along(const Cell& cell, Index d) {
  return cell.lipschitz.times_norm(cell.box.size(), [d](Index e) { return e == d ? 1.0 : 0.0; });
}

// "L = 2", or the weights, and then L‖v̄ − v̲‖ as a calculation. Fixed inputs play no part in it.
inline std::pair<std::string, std::string> constant_and_height(const Cell& cell) {
  Vector weights, widths;
  std::vector<std::string> products;
  for (Index d = 0; d < cell.box.size(); ++d) {
    if (cell.box[d].width() == 0) continue;
    weights.push_back(slope_along(cell, d));
    widths.push_back(cell.box[d].width());
    products.push_back(text(weights.back(), 6) + " · " + text(widths.back(), 6));
  }
  if (weights.size() == 1) return {"L = " + text(weights[0], 6), products[0]};
  const std::map<Norm, std::string> marks{{Norm::one, "₁"}, {Norm::two, "₂"}, {Norm::inf, "∞"}};
  const std::string& mark = marks.at(cell.lipschitz.norm);
  const std::string constant = text(cell.lipschitz.constant, 6);
  if (cell.lipschitz.weights.empty())
    return {"L = " + constant, constant + " · ‖" + tuple_text(widths, 6) + "‖" + mark};
  const std::string weighted = "the weights L = " + tuple_text(weights, 6);
  if (cell.lipschitz.norm == Norm::one)
    return {weighted, "(" + slr::detail::joined(products, " + ") + ")"};
  return {weighted, "‖(" + slr::detail::joined(products) + ")‖" + mark};
}

// (5) with the numbers of a cell that has a value. `plain` is its result.
inline std::string about_formula_5(const Cell& cell, const std::string& f, Interval plain) {
  const std::string value = value_in(plain, cell.value);
  const std::string point = point_in(cell.box, cell.point());
  const auto [constant, height] = constant_and_height(cell);
  if (cell.point() != centre(cell.box))
    return "In place of its centre, the run takes m = " + point + ", with " + f + "(m) = " + value +
           ". With " + constant + ", the farthest corner gives " + value + " ± " +
           text(plain.width() / 2, 6) + " = " + range_text(plain) + ".";
  return "At its centre m = " + point + ", " + f + "(m) = " + value + ". With " + constant +
         ", (5) gives " + f + "(m) ± L‖v̄ − v̲‖/2 = " + value + " ± " + height +
         "/2 = " + range_text(plain) + ".";
}

// How a cell came by its range: (5), and then each change that shows in the digits.
inline std::string about_range(const Cell& cell, const std::string& f = "f", double noise = 0,
                               Interval parent = {}) {
  if (cell.range.empty()) return "It holds no optimum, and is dropped.";
  const std::string range = range_text(cell.range);
  const std::string band = cell.slope.empty() ? "" : " The box also has a band.";
  if (std::isnan(cell.value)) return "Its range, " + range + ", does not come from (5)." + band;

  // A range that differs from the cell's only by rounding is that one, and is written alike.
  const auto settled = [&](Interval a) {
    const double room = 2 * noise + sum_rounding * magnitude(a);
    const bool is_same = std::abs(a.lower - cell.range.lower) <= room &&
                         std::abs(a.upper - cell.range.upper) <= room;
    return is_same ? cell.range : without_noise(a, noise);
  };
  const auto shown = [&](Interval a) { return range_text(settled(a)); };
  const Interval plain = output_bounds(cell.box, cell.point(), cell.value, cell.lipschitz);
  const Interval widened{plain.lower - cell.error, plain.upper + cell.error};
  std::string out = about_formula_5(cell, f, settled(plain));
  if (Lipschitz{1}.across(cell.box) == 0)
    out = "It is one point, m, and " + f + "(m) = " + value_in(cell.range, cell.value) + ".";
  if (shown(widened) != shown(plain))
    out += " " + f + "(m) may be off by " + text(cell.error, 6) + ", which widens the range to " +
           shown(widened) + ".";
  if (range == shown(widened)) return out + band;
  if (range == shown(intersect(widened, parent)))
    return out + " The parent’s range cuts that to " + range + "." + band;
  return out + " The range that the run keeps is " + range + "." + band;
}

inline Gloss gloss_of(const History& history, const History::Panel& panel) {
  const std::string& name = panel.labels.back();
  const std::string& output = panel.labels[panel.labels.size() - 2];
  Gloss gloss = history.glosses.contains(name) ? history.glosses.at(name) : Gloss{};
  const bool says_what_f_is = panel.symbol != name && is_formula_name(output);
  if (gloss.title.empty())
    gloss.title =
        shortened(name) + (says_what_f_is ? ": " + panel.symbol + " = " : ": ") + shortened(output);
  if (gloss.no_value.empty()) gloss.no_value = panel.symbol + " has no value";
  return gloss;
}

}  // namespace detail

inline std::string about_master(const History::Step& step) {
  const std::string master = "M(" + std::to_string(step.k) + "), on " + std::to_string(step.boxes) +
                             (step.boxes == 1 ? " box" : " boxes") +
                             (step.parts.size() > 1 ? " in all, " : ", ");
  if (!step.feasible) return master + "is infeasible.";
  const std::string integers = step.integers.empty() ? "" : " It chooses " + step.integers + ".";
  return master + "gives the bound " + text(step.bound, 6) + "." + integers;
}

inline std::string about_check(const History& history, const History::Step& step) {
  std::string largest = "The largest violation is " + detail::violation_text(step.violation) +
                        (step.violation > history.epsilon ? ", above" : ", within") +
                        " ε = " + text(history.epsilon) + ".";
  if (step.violated == 0 && step.violation > history.epsilon)
    return largest;  // the run ends otherwise
  if (step.violated == 0) return largest + " The check asks for no split.";
  if (history.nonlinearities == 1) return largest + " The check asks for a split.";
  return largest + " The check asks for a split in " + std::to_string(step.violated) + " of the " +
         std::to_string(history.nonlinearities) + " nonlinearities.";
}

inline std::string about_point(const History::Part& part) {
  return shortened(part.name) + ": " + detail::about_place(part);
}

// The violation is worked out only if the check has counted it as line 8 does.
inline std::string about_value(const History::Part& part) {
  const std::string& f = part.symbol;
  const std::string violation = detail::violation_text(part.violation);
  if (std::isnan(part.value) && part.violation == infinity)
    return "The check has no value of " + f + " at xᵏ, and counts a violation of ∞.";
  if (std::isnan(part.value)) return "The check counts a violation of " + violation + ".";

  const double difference = detail::without_noise(std::abs(part.value - part.output), part.noise);
  const double error = part.cell.error;
  const int digits =
      difference == 0 ? digits_to_read({part.cell.range})
                      : std::max(6, digits_for(Interval{part.value, part.value + difference}, 4));
  std::string out = "At xᵏ, " + f + " is " + text(part.value, digits) + " and the output is " +
                    text(part.output, digits) + ". ";
  if (part.is_spare) out += "An output on that side of " + f + " does no harm. ";
  const double miss = std::abs(part.scale * (difference + error) - part.violation);
  if (part.violation == 0 || miss > 1e-6 * part.violation + 3 * part.scale * part.noise)
    return out + "The check counts a violation of " + violation + ".";

  const bool shows_error = text(difference + error, 6) != text(difference, 6);
  std::string sum = text(difference, 6);
  if (shows_error) {
    sum += " + " + text(error, 6);
    out += f + "’s value may be off by " + text(error, 6) + ". ";
  }
  if (part.scale == 1)
    return out + "The violation is " + (shows_error ? sum + " = " : "") + violation + ".";
  const std::string scale = text(part.scale, 6);
  return out + "slr allows " + f + " only ε/" + scale + ", so the violation is " + scale + " · " +
         (shows_error ? "(" + sum + ")" : sum) + " = " + violation + ".";
}

inline std::string about_subproblem(const History& history, const History::Part& part) {
  if (part.split.empty()) return "The check has asked for no split in " + part.symbol + ".";
  if (!part.is_cut_at_split) return "This box is not cut at a single point.";
  const std::string point = detail::point_in(part.cell.box, part.split);
  if (history.lambda == 0.5 && part.split == centre(part.cell.box))
    return "With λ = 1/2 the split point is the centre, " + point + ".";
  if (!part.solves_subproblem) return "The split point is " + point + ".";
  return "A local search gives the split point " + point + ", where " + part.symbol + " is " +
         detail::value_in(part.cell.range, part.split_value) + " and that sum is " +
         text(detail::squared_distance(part), 4) + ".";
}

inline bool holds_point(const Cell& cell, const History::Part& part) {
  return detail::nearly_holds(cell, part.inputs, part.output, part.noise);
}

inline std::string about_pieces(const History::Part& part) {
  if (part.pieces.empty()) return "";
  Index dropped = 0;
  bool is_held = false;
  for (const auto& [j, piece] : part.pieces) {
    if (piece.range.empty()) ++dropped;
    if (holds_point(piece, part)) is_held = true;
  }
  std::string verdict =
      (is_held ? " A new box of " : " No new box of ") + part.symbol + " holds xᵏ with its output.";
  if (dropped == 0) return verdict;
  const char* rest =
      dropped == 1 ? " holds no optimum, and is dropped." : " hold no optimum, and are dropped.";
  return " Of these, " + std::to_string(dropped) + rest + verdict;
}

// The paper cuts every side at the split point. Other rules do not, so this reads the pieces.
inline std::string about_split(const History& history, const History::Part& part) {
  if (part.split.empty()) return part.symbol + " keeps its boxes.";
  if (part.children == 0) return "The box stays whole.";
  const auto panel = std::ranges::find(history.panels, part.i, &History::Panel::i);
  std::string out =
      "The box becomes " + std::to_string(part.children) + (part.children == 1 ? " box" : " boxes");
  const auto sides = std::ranges::count_if(part.cuts, [](auto& cuts) { return !cuts.empty(); });
  if (panel != history.panels.end() && sides == 1 && panel->axes.size() > 1)
    for (Index a = 0; a < panel->axes.size(); ++a)
      if (!part.cuts[panel->axes[a]].empty())
        out += ", cut along " + shortened(panel->labels[a]) + " only";
  out += "." + about_pieces(part);
  if (history.glosses.contains(part.name)) out += history.glosses.at(part.name).left_out;
  return out;
}

namespace detail {

// The elements of one line. Those about one nonlinearity carry its index as data-i.
struct Speaker {
  std::string line, whose{};
  std::string element(const std::string& tag, const std::string& html) const {
    if (html.empty()) return "";
    return "<" + tag + " class=" + line + whose + ">" + html + "</" + tag + ">";
  }
  std::string say(const std::string& words) const { return element("p", escaped(words)); }
};

inline std::string master_of(const History::Panel& panel, const History::Part& part,
                             const Speaker& master) {
  if (part.choice.rows.empty()) return "";
  const std::string ties = escaped(about_ties(panel, part));
  const bool has_tie = !part.ties.boxes.empty();
  return master.say(about_binaries(part)) + master.element("table", big_m_table(part)) +
         master.element("p", has_tie ? "<mark>" + ties + "</mark>" : ties);
}

inline std::string subproblem_of(const History& history, const History::Panel& panel,
                                 const History::Part& part, const Speaker& subproblem) {
  if (!part.solves_subproblem) return "";
  return subproblem.say("With λ = " + text(history.lambda) + " and the box " +
                        box_text(part.cell.box) + ", (8) is:") +
         subproblem.element("table", subproblem_table(panel, part, history.lambda));
}

inline std::string narration_of(const History& history, const History::Step& step,
                                const History::Part& part) {
  const std::string whose = " data-i=" + std::to_string(part.i);
  const Speaker master{"master", whose}, check{"check", whose}, box{"box", whose},
      subproblem{"subproblem", whose}, split{"split", whose};
  const auto panel = std::ranges::find(history.panels, part.i, &History::Panel::i);
  const bool has_panel = panel != history.panels.end();

  std::string out = master.say(history.nonlinearities > 1 ? about_point(part) : about_place(part));
  if (has_panel) out += master_of(*panel, part, master);
  out += check.say(about_value(part));
  if (step.violated == 0) return out;

  out += box.say("The active box is " + box_text(part.cell.box) + ". " +
                 about_range(part.cell, part.symbol, part.noise, part.parent_range));
  if (has_panel) out += subproblem_of(history, *panel, part, subproblem);
  return out + subproblem.say(about_subproblem(history, part)) +
         split.say(about_split(history, part));
}

// The words for line 1.
inline std::string opening(const History& history) {
  std::string out = "<h2>Line 1</h2>";
  for (const std::string& note : history.notes) out += Speaker{"start"}.say("Note: " + note + ".");
  for (const History::Panel& panel : history.panels) {
    const Speaker start{"start", " data-i=" + std::to_string(panel.i)};
    const Cell& first = panel.shapes[0].cell;
    out += start.say(gloss_of(history, panel).meaning) +
           start.say("The first box is " + box_text(first.box) + ". " +
                     about_range(first, panel.symbol, panel.noise));
  }

  const auto has_band = [](const History::Step& step) {
    return std::ranges::any_of(step.parts, [](auto& part) { return !part.cell.slope.empty(); });
  };
  if (std::ranges::any_of(history.steps, has_band))
    out += Speaker{"start"}.say(
        "A band limits how far a box’s output may lie above or below a linear function of its "
        "inputs.");
  return out;
}

// The words for the last step.
inline std::string closing(const History& history) {
  const Speaker end{"end"};
  const Ending& ending = history.ending;
  std::string out = "<h2>The end</h2>";
  if (!ending.reason.empty()) out += end.say("Why the run stopped: " + ending.reason + ".");
  if (!ending.is_solved || history.steps.empty()) return out;
  if (ending.is_last_iterate) return out + end.say("The run returns xᵏ.");

  const auto is_known = [&](Index j) { return j < ending.x.size() && !std::isnan(ending.x[j]); };
  for (const History::Panel& panel : history.panels) {
    if (!std::ranges::all_of(panel.variables, is_known)) continue;
    const std::string mark = panel.axes.size() == 1 ? "The green line" : "The star";
    out += Speaker{"end", " data-i=" + std::to_string(panel.i)}.say(mark +
                                                                    " marks the point returned.");
  }
  return out;
}

}  // namespace detail

// The words for each line of one iteration.
inline std::string narration(const History& history, const History::Step& step) {
  std::string out = "<h2>Iteration " + std::to_string(step.k) + "</h2>";
  out += detail::Speaker{"master"}.say(about_master(step));
  for (const History::Part& part : step.parts) out += detail::narration_of(history, step, part);
  if (step.feasible) out += detail::Speaker{"check"}.say(about_check(history, step));
  return out;
}

}  // namespace slr::views
