// A callback that keeps what the pictures need, in bounded space however long the run is.
#pragma once

#include <numeric>
#include <set>

#include "page/digits.hpp"
#include "page/ending.hpp"
#include "page/side_rows.hpp"
#include "page/ties.hpp"
#include "samples.hpp"
#include "statement.hpp"

namespace slr::views {

inline constexpr Index forever = std::numeric_limits<Index>::max();

// What a picture shows when it zooms in on a box: the box, and as much again on every side.
inline Box surroundings(Box box, const Box& whole) {
  for (Index d = 0; d < box.size(); ++d) {
    const double room = box[d].width() > 0 ? box[d].width() : whole[d].width() / 10;
    box[d] = intersect({box[d].lower - room, box[d].upper + room}, whole[d]);
  }
  return box;
}

namespace detail {
struct Gloss {  // what a page says of a function whose name does not explain it
  std::string title{};
  std::string meaning{};   // a sentence for line 1
  std::string no_value{};  // what it means if the function has no value
  std::string left_out{};  // a sentence for a split, if the new boxes may cover less than the old
};

// A page calls a function f, as the paper does. But where some function has that name itself, as
// in Section 4, each goes by its own.
inline std::string symbol_of(const Problem& problem, const Nonlinearity& f) {
  const auto is_called_f = [](const Nonlinearity& g) { return g.owner == "f"; };
  const bool has_own = f.name == "phi" || std::ranges::any_of(problem.nonlinearities, is_called_f);
  return has_own ? shortened(f.name) : "f";
}
}  // namespace detail

class History {
 public:
  struct Shape {  // a cell, and the iterations in which it is drawn
    Cell cell;
    Index index, first, last = forever;
    Index refined = forever;  // the first master that had its children, drawn or not
  };
  struct Panel {  // a nonlinearity with inputs that are not fixed
    Index i;
    std::vector<Index> axes;          // those inputs
    std::vector<std::string> labels;  // their names, then the output's, then the nonlinearity's
    std::vector<Shape> shapes;        // with more than two axes, only the first
    std::vector<std::pair<double, double>> graph{};  // with one axis: `samples`, as points
    std::vector<bool> integer{};                     // for each axis
    Samples samples{};                               // f on the first box
    std::map<Index, Samples> close_ups{};            // f around small active cells, by their index
    detail::SideRows side_rows{};                    // with one axis
    std::string symbol = "f";
    std::vector<Index> variables{};  // for each axis
    double noise = 0;                // of f's values, which the record holds without it
  };
  struct Row {  // a linear row in the plane of a panel's two axes, with the other variables at x^k
    std::string name;
    Vector factors;
    Interval bounds;
    bool has_others = false;  // whether it has such variables, and so moves with x^k
  };
  struct Part {  // one nonlinearity in one iteration
    Index i;
    std::string name;
    Cell cell;
    Vector inputs;
    double output, value, violation;
    Vector split{};
    double split_value = undefined;
    Index children = 0;
    Index index = 0;  // of the cell
    std::map<Index, Cell>
        pieces{};                // what became of it, by index; for the panels of one or two axes
    std::vector<Vector> cuts{};  // for each input, where its side was cut
    double scale = 1;            // how many times a difference counts as violation
    std::vector<Row> rows{};     // those that cut the first box; for the panels of two axes
    detail::Choice choice{};     // for the panels, in the steps that are drawn
    detail::Ties ties{};         // likewise
    bool solves_subproblem = false;  // whether `split` comes from (8), and f has a value there
    std::string symbol = "f";
    double noise = 0;             // as in a Panel
    bool is_in_cell = true;       // a check may have moved x^k out of it
    bool is_spare = false;        // whether the output is on the side of f that does no harm
    bool is_cut_at_split = true;  // whether the pieces meet in `split`
    Interval parent_range{};      // in the steps that are drawn, if it can have cut the cell's
    std::vector<Box> sides{};     // for each input, the different sides of the pieces that stay
  };
  struct Step {
    Index k, boxes, violated;
    double bound, violation;
    bool feasible;
    std::vector<Part> parts{};  // the panels' nonlinearities, and the most violated one
    bool drawn = true;          // whether the panels' shapes follow the run up to here
    std::string integers{};     // their values at x^k, in words
  };
  static constexpr Index max_panels = 48;

  double epsilon, lambda;
  std::vector<Panel> panels;
  std::vector<Step> steps;  // the first ones, then ever fewer, and the last
  Index nonlinearities = 0;
  std::string extra;          // a further picture, such as a gas network
  std::string model;          // the problem in words; if left empty, the run's Problem gives them
  std::string variant;        // what changes Algorithm 1 in this run, such as "--fast", if anything
  std::string departures;     // how, in a sentence or two
  bool has_paper_subproblem;  // whether line 12 solves (8), as far as the options tell
  bool looks_for_ties = true;  // this is sound only if the master has no rows besides those of M(k)
  std::function<std::string(const Problem&)> describe = [](const Problem& problem) {  // for `model`
    return detail::statement_of(problem);
  };
  std::map<std::string, detail::Gloss> glosses;  // by the function's name
  std::string statement;  // the problem as its author has it, which a page puts before `model`
  std::string caption;    // for a slide: the options that have changed the problem
  std::vector<std::string> notes;  // on the model, for line 1
  Index iterations = 0;            // of the run, whether kept or not
  double noise = 0;                // of the objective
  detail::Ending ending;

  // Graphs cost extra evaluations. Without them, the pictures show only values on record.
  explicit History(const Options& options, bool graphs = true)
      : epsilon(options.epsilon),
        lambda(options.lambda),
        has_paper_subproblem(is_paper_subproblem(options)),
        graphs_(graphs),
        max_iterations_(options.max_iterations) {}

  // Records line 1. The first iteration does so by itself, so this is for a run that fails in it.
  void begin(const Iteration& first) {
    forget_earlier_run();
    if (model.empty()) model = describe(first.problem);
    variables_.names = first.problem.names;
    variables_.constraints = first.problem.constraints;
    noise = detail::noise_of_objective(first, epsilon);
    choose_panels(first);
  }

  bool operator()(const Iteration& step) {
    if (step.k == 0) begin(step);
    iterations = step.k + 1;
    last_x_ = step.x;
    has_returned_ = step.split_points.empty();
    if (!steps.empty() && !steps.back().drawn) steps.pop_back();
    const bool last = has_returned_ || step.k + 1 == max_iterations_;
    steps.push_back({step.k, step.boxes, Index(std::ranges::count(step.violated, true)),
                     detail::without_noise(step.bound, noise), 0, !step.x.empty()});
    steps.back().drawn = last || step.k >= due_;
    if (steps.back().drawn) {
      due_ = step.k < dense_steps() ? 0 : step.k + 4 * step.k / dense_steps();
      steps.back().integers = detail::integers_at(step.problem, step.x);
      note_sizes(step);
      for (Panel& panel : panels)
        if (panel.axes.size() <= 2) follow(panel, step);
    }
    keep_parts(step);
    if (steps.back().drawn && !step.x.empty()) describe_master(step);
    return true;
  }

  // Records why the run stopped, and its point. `names` are those of the result's variables, if
  // these are not the Problem's.
  void end(const Result& result, const std::vector<std::string>& names = {}) {
    ending = {.reason = reason_of(result), .is_solved = !result.x.empty()};
    const Vector& x = ending.is_solved ? result.x : result.best_x;
    if (x.empty()) return;
    ending.x = names.empty() ? x : detail::in_variables_of(variables_, names, x);
    // After line 9, a polish may have put another point in the place of x^k.
    ending.is_last_iterate = has_returned_ && result.reason.empty() && x.size() <= last_x_.size() &&
                             std::equal(x.begin(), x.end(), last_x_.begin());
  }

 private:
  struct Sizes {  // how many cells each panel's cover had made when M(k) was solved
    Index k;
    std::map<Index, Index> cells;
  };
  bool graphs_;
  Index max_iterations_;
  Index due_ = 0;
  std::vector<Sizes> sizes_;
  detail::TieSearch tie_search_;
  Problem variables_;  // only the names and the rows
  Vector last_x_;
  bool has_returned_ = false;  // whether the last iteration ended in line 5 or line 9

  static bool is_paper_subproblem(const Options& options) {
    const auto* function = options.subproblem.target<decltype(&solve_subproblem)>();
    return function != nullptr && *function == &solve_subproblem;
  }

  void forget_earlier_run() {
    panels.clear();
    steps.clear();
    sizes_.clear();
    due_ = 0;
    tie_search_ = {};
    ending = {};
  }

  // Lines 5 and 9 of Algorithm 1 leave no reason in the result, but in the last iteration.
  std::string reason_of(const Result& result) const {
    if (!result.reason.empty() || !has_returned_) return result.reason;
    if (result.status == Status::infeasible && last_x_.empty())
      return "M(" + std::to_string(iterations - 1) + ") is infeasible (line 5)";
    return result.status == Status::solved && !last_x_.empty() ? "the check accepted xᵏ (line 9)"
                                                               : "";
  }

  // The panels share the room in a page. `total` is for all of them, and `most` for one.
  Index share(Index total, Index most) const {
    return std::min(most, total / std::max<Index>(panels.size(), 1));
  }
  Index dense_steps() const { return share(1800, 150); }  // none of these is left out

  // The most violated nonlinearities of the first iteration, in the problem's order.
  void choose_panels(const Iteration& step) {
    nonlinearities = step.covers.size();
    std::vector<Index> candidates(nonlinearities);
    std::iota(candidates.begin(), candidates.end(), 0);
    if (!step.violations.empty())
      std::ranges::stable_sort(candidates, std::greater{},
                               [&](Index i) { return step.violations[i]; });
    for (const Index i : candidates) {
      Panel panel = empty_panel(step.problem, step.covers[i], i);
      if (!panel.axes.empty() && panels.size() < max_panels) panels.push_back(std::move(panel));
    }
    std::ranges::sort(panels, {}, &Panel::i);
    for (Panel& panel : panels) {
      const Cover& cover = step.covers[panel.i];
      if (graphs_ && panel.axes.size() <= 2) sample_whole(panel, cover);
      if (panel.axes.size() == 1)
        panel.side_rows = detail::SideView(step.problem, cover, panel.axes[0]).rows();
    }
  }

  Panel empty_panel(const Problem& problem, const Cover& cover, Index i) const {
    const Cell root = detail::without_noise(cover.cells[0], detail::noise_of(cover, epsilon));
    Panel panel{i, {}, {}, {{root, 0, 0}}};
    panel.noise = detail::noise_of(cover, epsilon);
    for (Index d = 0; d < root.box.size(); ++d) {
      if (root.box[d].width() <= 0) continue;
      panel.axes.push_back(d);
      panel.variables.push_back(cover.f.inputs[d]);
      panel.labels.push_back(problem.names[cover.f.inputs[d]]);
      panel.integer.push_back(problem.integer[cover.f.inputs[d]]);
    }
    panel.labels.push_back(problem.names[cover.f.output]);
    panel.labels.push_back(cover.f.name);
    panel.symbol = detail::symbol_of(problem, cover.f);
    return panel;
  }

  void sample_whole(Panel& panel, const Cover& cover) const {
    const bool curve = panel.axes.size() == 1;
    const Index per_side = panels.size() <= 8 ? 81 : 41;
    panel.samples = sample(cover, cover.cells[0].box, panel.axes, curve ? 601 : per_side);
    for (Index n = 0; curve && n < panel.samples.values.size(); ++n)
      panel.graph.emplace_back(panel.samples.ticks[0][n], panel.samples.values[n]);
  }

  void note_sizes(const Iteration& step) {
    sizes_.push_back({step.k, {}});
    for (const Panel& panel : panels)
      sizes_.back().cells[panel.i] = detail::cells_in_master(step, panel.i);
  }
  // The first of the steps kept whose master had cell j of cover i, or else the next one.
  Index birth(Index i, Index j) const {
    const auto first = std::ranges::partition_point(
        sizes_, [&](const Sizes& sizes) { return sizes.cells.at(i) <= j; });
    return first == sizes_.end() ? sizes_.back().k + 1 : first->k;
  }

  // Adds the boxes that can be seen: first on the whole, and then around the active box.
  void follow(Panel& panel, const Iteration& step) const {
    const Cover& cover = step.covers[panel.i];
    const Box& whole = cover.cells[0].box;
    const bool curve = panel.axes.size() == 1;
    reveal(panel, cover, whole, curve ? 1000 : 200, share(8000, 4000));
    if (step.x.empty()) return;
    const Index active = step.active[panel.i];
    const Box window = surroundings(cover.cells[active].box, whole);
    reveal(panel, cover, window, curve ? 60 : 16, share(20'000, 16'000));
    if (!graphs_ || panel.samples.resolve(window, panel.axes)) return;
    const Index per_side = panels.size() <= 2 ? 19 : 11;
    if (!panel.close_ups.contains(active) && panel.close_ups.size() < share(1500, 500))
      panel.close_ups[active] = sample(cover, window, panel.axes, curve ? 41 : per_side);
  }

  // Replaces each split shape in `window` by its children, while there is room for `most` shapes.
  // A shape stays if the window is more than `detail` times as wide along every axis.
  void reveal(Panel& panel, const Cover& cover, const Box& window, double detail,
              Index most) const {
    for (Index n = 0; n < panel.shapes.size(); ++n) {
      Shape& shape = panel.shapes[n];
      if (shape.last != forever) continue;
      const Cell& cell = cover.cells[shape.index];
      if (cell.children == 0) continue;
      if (shape.refined == forever) shape.refined = birth(panel.i, cell.first_child);
      if (panel.shapes.size() >= most || !shows(window, detail, cell.box, panel.axes)) continue;
      const Index born = shape.refined;
      if (born == 0) shape.first = 1;  // split before M(0) was solved, and so never drawn
      shape.last = born == 0 ? 0 : born - 1;
      for (Index j = cell.first_child; j < cell.first_child + cell.children; ++j)
        panel.shapes.push_back({detail::without_noise(cover.cells[j], panel.noise), j, born});
    }
  }
  static bool shows(const Box& window, double detail, const Box& box,
                    const std::vector<Index>& axes) {
    const auto meets = [&](Index d) { return !intersect(box[d], window[d]).empty(); };
    const auto large = [&](Index d) { return box[d].width() * detail >= window[d].width(); };
    return std::ranges::all_of(axes, meets) && std::ranges::any_of(axes, large);
  }

  // The linear rows that forbid a part of a panel's first box.
  static std::vector<Row> cutting_rows(const Panel& panel, const Iteration& step) {
    constexpr Index most = 12;
    const Cover& cover = step.covers[panel.i];
    std::vector<Row> rows;
    for (const Constraint& row : step.problem.constraints) {
      Vector factors;
      double others = row.body.at(step.x);
      Box box;
      for (const Index d : panel.axes) {
        const Index j = cover.f.inputs[d];
        factors.push_back(detail::factor_of(row.body, j));
        others -= factors.back() * step.x[j];
        box.push_back(cover.cells[0].box[d]);
      }
      const Interval bounds{row.bounds.lower - others, row.bounds.upper - others};
      if (!detail::cuts(factors, bounds, box) || rows.size() == most) continue;
      if (detail::is_definition(step.problem, row)) continue;
      const auto is_other = [&](const auto& term) {
        return std::ranges::count(panel.variables, term.first) == 0 &&
               step.problem.bounds[term.first].width() > 0;
      };
      const bool has_others = std::ranges::any_of(row.body.terms, is_other);
      if (has_others && bounds.width() == 0) continue;  // its line would only follow x^k
      rows.push_back({detail::is_nameless(row) ? detail::row_text(step.problem, row) : row.name,
                      factors, bounds, has_others});
    }
    return rows;
  }

  Part part(const Iteration& step, Index i) const {
    Part result = checked_part(step, i);
    const auto panel = std::ranges::find(panels, i, &Panel::i);
    const Index axes = panel == panels.end() ? 0 : panel->axes.size();
    if (axes > 0) result.symbol = panel->symbol;
    if (axes == 2 && steps.back().drawn) result.rows = cutting_rows(*panel, step);
    if (steps.back().drawn) result.parent_range = parent_range(step.covers[i], result.index);
    if (!detail::was_split(step, i)) return result;
    describe_split(result, step);
    describe_pieces(result, step.covers[i], axes == 1 || axes == 2);
    return result;
  }

  // What the master and the check have found, without noise.
  Part checked_part(const Iteration& step, Index i) const {
    const Nonlinearity& f = step.covers[i].f;
    const Cell& cell = step.active_cell(i);
    const double level = detail::noise_of(step.covers[i], epsilon);
    Vector inputs = f.inputs_of(step.x);
    double output = step.x[f.output];
    const bool is_in_cell = detail::nearly_holds(cell, inputs, output, level);

    const Cell shown = detail::without_noise(cell, level);
    for (Index d = 0; is_in_cell && d < inputs.size(); ++d)
      inputs[d] = cell.box[d].nearest(inputs[d]);
    if (is_in_cell) output = shown.range.nearest(output);
    return {.i = i,
            .name = f.name,
            .cell = shown,
            .inputs = detail::without_noise(inputs, cell.box),
            .output = detail::without_noise(output, level),
            .value = detail::without_noise(step.values[i], level),
            .violation = detail::without_noise(step.violations[i], 2 * f.scale * level),
            .index = step.active[i],
            .scale = f.scale,
            .noise = level,
            .is_in_cell = is_in_cell,
            .is_spare = f.spare_side * (step.values[i] - output) > level};
  }

  static Interval parent_range(const Cover& cover, Index j) {
    const Cell& cell = cover.cells[j];
    if (std::isnan(cell.value)) return {};
    if (cell.range.width() >= cell.lipschitz.across(cell.box) + cell.error) return {};  // not cut
    const auto parent = std::ranges::find_if(cover.cells, [j](const Cell& one) {
      return one.first_child <= j && j < one.first_child + one.children;
    });
    return parent == cover.cells.end() ? Interval{} : parent->range;
  }

  void keep_parts(const Iteration& step) {
    Step& kept = steps.back();
    const auto worst = Index(std::ranges::max_element(step.violations) - step.violations.begin());
    for (Index i = 0; i < step.violations.size(); ++i) {
      if (i != worst && std::ranges::count(panels, i, &Panel::i) == 0) continue;
      kept.parts.push_back(part(step, i));
      kept.violation = std::max(kept.violation, kept.parts.back().violation);
    }
  }

  void describe_master(const Iteration& step) {
    detail::Choices choices(step);
    for (Part& part : steps.back().parts) {
      if (!part.is_in_cell || std::ranges::count(panels, part.i, &Panel::i) == 0) continue;
      part.choice = choices.of_cover(part.i, part.noise);
      if (looks_for_ties) part.ties = tie_search_.of_cover(step, part.i);
    }
  }

  void describe_split(Part& part, const Iteration& step) const {
    const Cover& cover = step.covers[part.i];
    part.split = step.split_points[part.i];
    if (part.split == part.cell.point())
      part.split_value = part.cell.value;
    else if (part.split == cover.f.inputs_of(step.x))
      part.split_value = part.value;
    if (std::isnan(part.split_value) && graphs_ && steps.back().drawn)
      part.split_value = detail::without_noise(value_if_allowed(cover, part.split), part.noise);
    part.solves_subproblem = has_paper_subproblem && std::isfinite(part.split_value) &&
                             slr::detail::box_holds(interior(part.cell.box, lambda), part.split);
  }

  static void describe_pieces(Part& part, const Cover& cover, bool drawn) {
    part.children = part.cell.children;
    std::vector<Box> all_sides(part.split.size());
    part.sides = all_sides;
    const auto add_once = [](Box& sides, Interval side) {
      if (std::ranges::count(sides, side) == 0) sides.push_back(side);
    };
    for (Index j = part.cell.first_child; j < part.cell.first_child + part.children; ++j) {
      const Cell& piece = cover.cells[j];
      if (drawn) part.pieces[j] = detail::without_noise(piece, part.noise);
      for (Index d = 0; d < piece.box.size(); ++d) {
        add_once(all_sides[d], piece.box[d]);
        if (!piece.range.empty()) add_once(part.sides[d], piece.box[d]);
      }
    }
    for (Index d = 0; d < all_sides.size(); ++d) {
      part.cuts.push_back(cuts_between(all_sides[d]));
      const auto goes_past = [x = part.split[d]](Interval a) { return a.lower < x && x < a.upper; };
      if (!part.cuts[d].empty() && std::ranges::any_of(all_sides[d], goes_past))
        part.is_cut_at_split = false;
    }
  }

  // The ends of sides beyond which another one begins. A piece may also have shrunk, which is no
  // cut.
  static Vector cuts_between(const Box& sides) {
    std::set<double> cuts;
    for (const Interval side : sides)
      for (const Interval other : sides)
        if (other != side && other.lower >= side.upper) cuts.insert(side.upper);
    return {cuts.begin(), cuts.end()};
  }
};

}  // namespace slr::views
