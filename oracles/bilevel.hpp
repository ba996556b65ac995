// Section 4: a run on (13), in the terms of the bilevel problem (10).
#pragma once

#include "reformulation.hpp"

namespace slr::bilevel {

// Restates a result in the terms of (10): the leader's objective, and how far y is from optimal.
inline Result assess(const Bilevel& model, Result result, double epsilon, double gap) {
  if (result.x.empty()) return result;
  result.x.resize(model.region.names.size());
  result.objective = model.region.sense * model.leader.at(result.x);
  result.violation =
      std::max(model.follower.f.at(result.x) - model.follower.phi(model.x_of(result.x)), 0.0);
  for (const Constraint& row : model.region.constraints)
    result.violation = std::max(result.violation, row.bounds.distance(row.body.at(result.x)));
  const bool as_promised =
      result.violation <= epsilon && std::abs(result.objective - result.bound) <= gap;
  if (result.status == Status::solved && !as_promised) throw Numerics("for this bilevel problem");
  return result;
}

}  // namespace slr::bilevel
