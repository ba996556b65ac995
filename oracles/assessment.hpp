// The points of a run, checked on the formulas as the user wrote them.
#pragma once

#include "statements.hpp"

namespace slr {

// Restates a result in the user's own formulas and variables, and checks the promise of `solved`.
// `gap` is how far the objective may be from the bound.
inline Result assess(const Model& model, Result result, double epsilon, double gap) {
  if (!result.best_x.empty()) result.best_x.resize(model.variables.names.size());
  if (result.x.empty()) return result;
  result.x.resize(model.variables.names.size());
  // A formula can be undefined by rounding alone: sqrt(x - y) where the row says x - y = 0.
  const double objective = value_of(*model.statements[0].body, result.x);
  if (std::isfinite(objective)) result.objective = objective;
  double violation = 0;
  for (Index n = 1; n < model.statements.size(); ++n) {
    const double value = value_of(*model.statements[n].body, result.x);
    violation =
        std::max(violation, std::isfinite(value) ? model.statements[n].bounds.distance(value)
                                                 : result.violation);
  }
  result.violation = violation;
  if (result.status == Status::solved &&
      (violation > epsilon || std::abs(result.objective - result.bound) > gap))
    throw Numerics("for the formulas of " + model.source.name);
  return result;
}

}  // namespace slr
