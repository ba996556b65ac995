// Upper bounds, the second open topic of the paper's Section 6.
//
// Algorithm 1 sees no feasible point until its last iteration. But fix the inputs and the integer
// variables at x^k, and each output at the value of f: what remains is a linear program, and any
// solution of it is feasible for (1). Its objective bounds the optimum from the other side.
#pragma once

#include "../../oracles/interval.hpp"

namespace slr::speed {

// Returns a feasible point made from an iteration, or an empty vector.
using Repair = std::function<Vector(const Iteration&)>;

inline Repair repair_by_fixing(const Problem& problem, const Limits& limits) {
  Limits strict = limits;
  strict.tolerance = std::min(limits.tolerance, 1e-9);
  const auto lp = std::make_shared<LinearProgram>(problem, strict);
  const auto complete = [lp](const Iteration& step, const Vector& x) -> Vector {
    Box bounds = step.problem.bounds;
    for (Index j = 0; j < x.size(); ++j)
      if (step.problem.integer[j]) bounds[j] = exactly(std::round(x[j]));
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Nonlinearity& f = step.covers[i].f;
      const Vector point = f.inputs_of(x);
      const double value = point == f.inputs_of(step.x) ? step.values[i] : f.function(point);
      Box box;
      for (const double input : point) box.push_back(exactly(input));
      if (!std::isfinite(value) || !confine(bounds, f, box, exactly(value))) return {};
    }
    try {
      return lp->solve(bounds).x;
    } catch (const Error&) {  // numerical trouble costs only this attempt
      return {};
    }
  };
  // Where f has no constant, x^k may stay on the wrong side of a jump or of the domain's edge
  // however small the box gets. The opposite corner is then on the right side.
  return [complete](const Iteration& step) {
    Vector opposite = step.x;
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Cell& cell = step.covers[i].cells[step.active[i]];
      for (Index d = 0; step.violated[i] && std::isnan(cell.value) && d < cell.box.size(); ++d) {
        const Index j = step.covers[i].f.inputs[d];
        opposite[j] = step.x[j] < cell.box[d].centre() ? cell.box[d].upper : cell.box[d].lower;
      }
    }
    const Vector near = complete(step, step.x), far = opposite == step.x ? Vector{} : complete(step, opposite);
    const Linear& objective = step.problem.objective;
    return far.empty() || (!near.empty() && objective.at(near) <= objective.at(far)) ? near : far;
  };
}

// The best feasible point so far.
struct Incumbent {
  Vector x;
  double objective = undefined;  // in its own sense

  void offer(const Problem& problem, const Vector& point) {
    if (point.empty() || problem.objective.at(point) >= problem.sense * objective) return;
    x = point;
    objective = problem.sense * problem.objective.at(point);
  }
};

}  // namespace slr::speed
