// The optima of M(k) other than x^k. A box ties if M(k) has an optimum in it. To find such boxes,
// we solve a copy of M(k), drop the box that wins, and go on until the optimum gets worse.
#pragma once

#include "choice.hpp"

namespace slr::views::detail {

struct Ties {  // of one cover
  bool are_all_known = false;
  std::vector<Index> boxes{};  // that tie with the chosen one
  Box leeway{};  // for each input, values that it takes at optima in the chosen box; or empty
};

// It evaluates no f, and its work is limited for the whole run, so late masters go unsearched.
class TieSearch {
 public:
  Ties of_cover(const Iteration& step, Index i) {
    Ties ties;
    if (!can_search(step)) return ties;
    try {
      search(step, i, ties);
    } catch (const Stop&) {   // the work is used up, and the ties found so far are true
    } catch (const Error&) {  // the same goes for numerical trouble, which must not end the run
    }
    std::ranges::sort(ties.boxes);
    return ties;
  }

 private:
  static constexpr Index most_cells = 400, most_ties = 8;
  Index work_left_ = 1'000'000;  // in entries of linear programs; a few tenths of a second

  static Index work_per_program(const Problem& problem) {
    constexpr Index overhead = 100;
    Index work = overhead + problem.names.size();
    for (const Constraint& row : problem.constraints) work += row.body.terms.size();
    return work;
  }
  void pay(Index work) {
    work_left_ -= std::min(work, work_left_);
    if (work_left_ == 0) throw Stop{Status::iteration_limit, "no more work for ties"};
  }

  bool can_search(const Iteration& step) const {
    Index cells = 0;
    for (Index i = 0; i < step.covers.size(); ++i) cells += cells_in_master(step, i);
    return work_left_ > 0 && cells <= most_cells && !has_loose_cost(step.problem);
  }
  // Whether the objective has a variable that nothing else ties down. The master may then have rows
  // for it that we cannot see, such as the tangents to a bilevel problem's squares.
  static bool has_loose_cost(const Problem& problem) {
    std::vector<bool> is_tied = problem.integer;
    for (const Constraint& row : problem.constraints)
      for (auto [j, a] : row.body.terms) is_tied[j] = true;
    for (const Nonlinearity& f : problem.nonlinearities) {
      is_tied[f.output] = true;
      for (const Index j : f.inputs) is_tied[j] = true;
    }
    const auto is_loose = [&](const auto& term) {
      return !is_tied[term.first] && problem.bounds[term.first].width() > 0;
    };
    return std::ranges::any_of(problem.objective.terms, is_loose);
  }

  static Covers covers_in_master(const Iteration& step) {
    Covers covers = step.covers;
    for (Index i = 0; i < covers.size(); ++i) {
      covers[i].cells.resize(cells_in_master(step, i));
      covers[i].cells[step.active[i]].children = 0;
    }
    return covers;
  }

  // Whether x has the objective of x^k, up to rounding.
  static bool is_as_good(const Iteration& step, const Vector& x) {
    const Linear& objective = step.problem.objective;
    if (x.empty()) return false;
    const double noise = sum_rounding * (1 + objective.size_at(step.x));
    return std::abs(objective.at(x) - objective.at(step.x)) <= noise;
  }

  void search(const Iteration& step, Index i, Ties& ties) {
    const Problem& problem = step.problem;
    const Index work = work_per_program(problem);
    pay(work);
    Limits limits{.tolerance = feasibility};
    limits.on_node = [&](const SearchNode&) { pay(work); };
    Covers covers = covers_in_master(step);
    slr::detail::CellSearch master(problem, covers, limits, 0);

    Solution found = master.solve(problem);
    if (!is_as_good(step, found.x)) return;  // the run's own steps gave no optimum of this M(k)
    pay(2 * covers[i].f.inputs.size() * work);
    ties.leeway = leeway(step, i);

    while (is_as_good(step, found.x)) {
      const Index j = found.active[i];
      if (j != step.active[i]) {
        if (ties.boxes.size() == most_ties) return;
        ties.boxes.push_back(j);
      }
      covers[i].cells[j].range = nothing;
      found = master.solve(problem);
    }
    ties.are_all_known = true;
  }

  // With the boxes and the integers of x^k, the optima are the points of one linear program.
  static Box leeway(const Iteration& step, Index i) {
    Problem optima = step.problem;
    optima.add_constraint(optima.objective <= optima.objective.at(step.x));
    for (Index j = 0; j < step.x.size(); ++j)
      if (optima.integer[j]) optima.bounds[j] = {step.x[j], step.x[j]};
    for (Index n = 0; n < step.covers.size(); ++n) {
      const Nonlinearity& f = step.covers[n].f;
      const Cell& cell = step.active_cell(n);
      if (!confine(optima.bounds, f, cell.box, cell.range)) return {};
      if (!cell.slope.empty()) optima.constraints.push_back(f.band_of(cell));
    }

    LinearProgram program(optima, {.tolerance = feasibility});
    Box sides;
    for (const Index j : step.covers[i].f.inputs)
      sides.push_back(intersect(program.range(Variable{j}, optima.bounds), optima.bounds[j]));
    return sides;
  }
};

}  // namespace slr::views::detail
