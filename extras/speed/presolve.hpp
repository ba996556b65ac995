// Presolve and dimension reduction, the first open topic of the paper's Section 6.
//
// A cover needs to hold the graph only where the linear rows allow x to be. So we may shrink the
// inputs' bounds to what a linear program proves, and drop each box that misses the rows (Section
// 4.2.3). An input whose bounds meet is fixed, and so drops out of every split. And if the rows
// and the objective push an output only one way, an error in the other direction does not matter:
// x_r can simply move onto the graph.
#pragma once

#include <set>

#include "../../oracles/region.hpp"
#include "slopes.hpp"

namespace slr::speed {

inline bool is_usable(const Box& box) {
  return std::ranges::all_of(box, [](Interval a) { return !a.empty() && magnitude(a) < huge; });
}
inline Interval range_on(const Nonlinearity& f, const Box& box) {
  const Estimate estimate = f.estimate(box);
  return estimate.range + Interval{-estimate.error, estimate.error};
}

inline void tighten_inputs(Problem& problem, const Limits& limits) {
  std::vector<bool> in_rows(problem.names.size());
  for (const Constraint& row : problem.constraints)
    for (auto [j, a] : row.body.terms) in_rows[j] = true;
  Box bounds = problem.bounds;
  std::set<Index> inputs;
  for (const Nonlinearity& f : problem.nonlinearities) {
    const Box box = f.inputs_of(problem.bounds);
    for (const Index j : f.inputs)
      if (in_rows[j] && bounds[j].width() > 0) inputs.insert(j);
    if (is_usable(box)) bounds[f.output] = intersect(bounds[f.output], range_on(f, box));
  }
  if (inputs.empty()) return;
  LinearProgram region(problem, limits);
  for (const Index j : inputs) {
    Interval range = region.range(Variable{j}, bounds);
    if (range.lower == infinity || range.upper == -infinity) return;  // M(0) will say so
    // A bound that moved by rounding alone stays, and bounds that meet but for rounding are fixed.
    const Interval old = problem.bounds[j];
    range = {old.nearest(range.lower), old.nearest(range.upper)};
    if (range.width() <= 1e-13 * magnitude(range) && range.bounded())
      range = exactly(range.centre());
    problem.bounds[j] = problem.integer[j] ? integers_in(range) : range;
  }
}

// Cuts from each input's bounds the slices on which the oracle's range misses the output's bounds.
inline void shave_inputs(Problem& problem, const Limits& limits) {
  for (const Nonlinearity& f : problem.nonlinearities)
    for (Index d = 0; d < f.inputs.size(); ++d)
      for (const auto end : {&Interval::lower, &Interval::upper}) {
        Box slice = f.inputs_of(problem.bounds);
        if (!is_usable(slice) || problem.integer[f.inputs[d]]) continue;
        double& bound = problem.bounds[f.inputs[d]].*end;
        double far = slice[d].lower + slice[d].upper - bound;
        for (int step = 0; step < 12 && far != bound; ++step) {
          limits.check();
          const double middle = (bound + far) / 2;
          slice[d] = hull(exactly(bound), exactly(middle));
          (intersect(range_on(f, slice), problem.bounds[f.output]).empty() ? bound : far) = middle;
        }
      }
}

// Drops each new box that the linear rows rule out.
inline void filter_boxes(Problem& problem, const Limits& limits) {
  std::vector<int> rows_of(problem.names.size());
  for (const Constraint& row : problem.constraints)
    for (auto [j, a] : row.body.terms) ++rows_of[j];
  const auto region = std::make_shared<Region>(problem, limits);
  const auto is_tied = [&](Index j) { return rows_of[j] > 0 && problem.bounds[j].width() > 0; };
  for (Nonlinearity& f : problem.nonlinearities) {
    // Tightened bounds already say all that the rows know about a single input.
    if (std::ranges::count_if(f.inputs, is_tied) < 2) continue;
    also_tighten(f, [region, plain = f](const Estimate&, Cell& cell) {
      if (region->misses(plain, cell.box, cell.range)) cell.range = nothing;
    });
  }
}

inline void find_spare_sides(Problem& problem) {
  const Index n = problem.names.size();
  std::vector<bool> may_rise(n), may_fall(n);
  std::vector<int> uses(n);
  const auto hold = [&](Index j, double a, Interval bounds) {
    if ((a > 0 ? bounds.upper : -bounds.lower) < infinity) may_rise[j] = false;
    if ((a > 0 ? -bounds.lower : bounds.upper) < infinity) may_fall[j] = false;
  };
  for (Index j = 0; j < n; ++j)
    may_rise[j] = may_fall[j] = !problem.integer[j], hold(j, 1, problem.bounds[j]);
  for (auto [j, a] : problem.objective.terms) hold(j, a, {-infinity, 0});
  for (const Constraint& row : problem.constraints)
    for (auto [j, a] : row.body.terms) hold(j, a, row.bounds);
  for (const Nonlinearity& f : problem.nonlinearities) {
    ++uses[f.output];
    for (const Index j : f.inputs) ++uses[j];
  }
  for (Nonlinearity& f : problem.nonlinearities)
    if (uses[f.output] == 1) f.spare_side = may_fall[f.output] ? -1 : may_rise[f.output] ? 1 : 0;
}

inline void presolve(Problem& problem, const Limits& limits) {
  shave_inputs(problem, limits);
  tighten_inputs(problem, limits);
  find_spare_sides(problem);
}

}  // namespace slr::speed
