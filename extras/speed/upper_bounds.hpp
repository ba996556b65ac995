// Upper bounds, the second open topic of the paper's Section 6.
//
// Algorithm 1 sees no feasible point until its last iteration. But fix the inputs and the integer
// variables at x^k, and each output at the value of f: what remains is a linear program, and any
// solution of it is feasible for (1). Its objective bounds the optimum from the other side.
//
// Nonlinear equations rarely survive that. For them we now and then try Newton's method: replace
// each f by its tangent, solve the linear program, and repeat within a shrinking neighbourhood.
// It may fail, and then costs only time: a point counts only once f itself confirms it.
#pragma once

#include <optional>

#include "../../oracles/feasible_points.hpp"

namespace slr::speed {

using slr::feasibility, slr::Incumbent, slr::Repair;

class Repairer {
 public:
  Repairer(const Problem& problem, const Limits& limits, bool newton)
      : problem_(problem), limits_(limits), newton_(newton), fixer_(problem, limits) {
    limits_.tolerance = std::min(limits.tolerance, feasibility);
  }

  Vector operator()(const Iteration& step) const {
    try {
      Vector best = fixer_(step);
      const bool due =
          (step.k & (step.k - 1)) == 0 && !step.split_points.empty();  // k = 0, 1, 2, 4, …
      return best.empty() && newton_ && due ? by_newton(step) : best;
    } catch (const Numerics&) {  // costs only this attempt
      return {};
    }
  }

 private:
  const Problem& problem_;
  Limits limits_;
  bool newton_;
  Fixer fixer_;

  Box with_integers_at(const Vector& x) const {
    Box bounds = problem_.bounds;
    for (Index j = 0; j < bounds.size(); ++j)
      if (problem_.integer[j]) bounds[j] = exactly(std::round(x[j]));
    return bounds;
  }

  // Moves `at` to `point`, or part of the way if f has no derivative there, and returns
  // the tangent plane as an expression that is zero on it.
  static std::optional<Linear> tangent(const Nonlinearity& f, Vector& at, Vector point,
                                       const Vector& x) {
    for (int retreat = 0; retreat < 10; ++retreat) {
      const Estimate estimate = f.estimate(box_at(point));
      const double value = estimate.derivatives.empty() ? undefined : f.function(point);
      Linear plane = value - Variable{f.output};
      for (Index d = 0; d < estimate.derivatives.size(); ++d)
        plane += estimate.derivatives[d].centre() * (Variable{f.inputs[d]} - point[d]);
      if (plane.size_at(x) < 1e15) return at = point, plane.merged();
      for (Index d = 0; d < point.size(); ++d)
        point[d] = retreat < 8 ? (point[d] + at[d]) / 2 : at[d];
    }
    return std::nullopt;
  }

  Vector by_newton(const Iteration& step) const {
    Problem linear = problem_;  // and one row for each tangent, which may be missed at a high price
    double price = 1;
    for (auto [j, a] : problem_.objective.terms) price += std::abs(a);
    std::vector<Vector> anchors;
    std::vector<Linear> slacks;
    for (const Cover& cover : step.covers) {
      const auto smooth = std::ranges::find_if(
          cover.cells, [](const Cell& cell) { return !std::isnan(cell.value); });
      anchors.push_back(centre(smooth != cover.cells.end() ? smooth->box : cover.cells[0].box));
      const Variable up = linear.add_variable("up", 0), down = linear.add_variable("down", 0);
      slacks.push_back(up - down);
      linear.objective += 1e3 * price * (up + down);
    }
    LinearProgram lp(linear, limits_);
    Vector x = step.x;
    double reach = 1;
    for (int round = 0; round < 40 && !x.empty(); ++round, reach *= 0.6) {
      Box bounds = with_integers_at(step.x);
      bounds.resize(linear.bounds.size(), {0, infinity});
      bool feasible = true;
      for (Index i = 0; i < anchors.size(); ++i) {
        const Nonlinearity& f = step.covers[i].f;
        // The box's centre is a better start than x^k, a corner at which f is often flat or
        // undefined.
        const Vector point =
            round == 0 ? centre(step.covers[i].cells[step.active[i]].box) : f.inputs_of(x);
        const std::optional<Linear> plane = tangent(f, anchors[i], point, x);
        if (!plane) return {};
        feasible = feasible && anchors[i] == f.inputs_of(x) &&
                   f.scale * std::abs(plane->at(x)) <= limits_.tolerance;
        lp.set_row(problem_.constraints.size() + i,
                   {(*plane + slacks[i] - plane->constant).merged(), exactly(-plane->constant)});
        for (const Index j : f.inputs)
          bounds[j] = intersect(
              bounds[j], exactly(x[j]) + reach * problem_.bounds[j].width() * Interval{-1, 1});
      }
      if (feasible) return x.resize(step.x.size()), x;
      x = lp.solve(bounds).x;
    }
    return {};
  }
};

}  // namespace slr::speed
