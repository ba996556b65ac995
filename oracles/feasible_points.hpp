// Feasible points from values that a run already has.
//
// Fix the inputs and the integer variables at some point, and each output at the value of f there.
// What remains is a linear program, and any solution of it is feasible for (1). Its objective
// bounds the optimum from the other side than the master does.
#pragma once

#include "interval.hpp"

namespace slr {

// Returns a feasible point made from an iteration, or an empty vector.
using Repair = std::function<Vector(const Iteration&)>;

inline Interval if_defined(double value) { return std::isfinite(value) ? exactly(value) : nothing; }

class Fixer {
 public:
  Fixer(const Problem& problem, Limits limits) : problem_(problem) {
    limits.tolerance = std::min(limits.tolerance, feasibility);
    constexpr Index quickly_solved = 1000;  // variables and rows
    if (problem.names.size() + problem.constraints.size() <= quickly_solved) {
      limits.time_limit = infinity;  // a value that arrives just before a limit still counts
      limits.interrupt = nullptr;
    }
    lp_ = std::make_shared<LinearProgram>(problem, limits);
  }

  // The best point with the inputs and integers of x, where f_i's value is within output(i). It
  // asks for no further output once one rules the point out.
  Vector completed(const Vector& x, const std::function<Interval(Index)>& output) const {
    Box bounds = problem_.bounds;
    for (Index j = 0; j < bounds.size(); ++j)
      if (problem_.integer[j]) bounds[j] = intersect(bounds[j], exactly(std::round(x[j])));
    for (Index i = 0; i < problem_.nonlinearities.size(); ++i) {
      const Nonlinearity& f = problem_.nonlinearities[i];
      if (!confine(bounds, f, box_at(f.inputs_of(x)), output(i))) return {};
    }
    try {
      const Vector found = lp_->solve(bounds).x;
      return !found.empty() && meets_rows(problem_, found) ? found : Vector{};
    } catch (const Numerics&) {  // costs only this point
      return {};
    }
  }

  // The same, with the values at x^k where they serve, and new ones elsewhere.
  Vector completed(const Vector& x, const Iteration& step) const {
    return completed(x, [&](Index i) {
      const Nonlinearity& f = step.covers[i].f;
      const Vector point = f.inputs_of(x);
      return if_defined(point == f.inputs_of(step.x) ? step.values[i] : f.function(point));
    });
  }

  // The better of x^k and its opposite corner, completed.
  Vector operator()(const Iteration& step) const {
    Vector best = completed(step.x, step);
    const Vector corner = opposite_corner(step);
    if (corner != step.x) keep_better(problem_, best, completed(corner, step));
    return best;
  }

 private:
  const Problem& problem_;
  std::shared_ptr<LinearProgram> lp_;

  // Where f has no constant, x^k may stay on the wrong side of a jump or of the domain's edge
  // however small the box gets. The opposite corner is then on the right side.
  static Vector opposite_corner(const Iteration& step) {
    Vector x = step.x;
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Cell& cell = step.active_cell(i);
      if (!step.violated[i] || !std::isnan(cell.value)) continue;
      for (Index d = 0; d < cell.box.size(); ++d) {
        const Index j = step.covers[i].f.inputs[d];
        x[j] = step.x[j] < cell.box[d].centre() ? cell.box[d].upper : cell.box[d].lower;
      }
    }
    return x;
  }
};

}  // namespace slr
