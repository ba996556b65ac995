// Section 4: the bilevel problem (10), and what the follower answers to a choice of the leader.
#pragma once

#include "follower.hpp"
#include "interval.hpp"

namespace slr::bilevel {

struct Bilevel {
  // The variables and all linear rows. The follower's z comes first, then the leader's other x.
  Problem region;
  Quadratic leader;  // minimised; region.sense says whether that is the user's negative
  Index first_follower_row;
  Follower follower;
  std::vector<std::string> notes{};  // for the user: where the model goes beyond the paper

  Box box() const {
    return {region.bounds.begin(), region.bounds.begin() + std::ssize(follower.f.c)};
  }
  Vector x_of(const Vector& point) const { return slice(point, 0, follower.leaders); }
};

// The follower's true answer to the x in `point`. Among several that we find, the leader chooses.
struct Response {
  Vector point{};
  double objective = undefined;  // the leader's, if the pair satisfies the leader's constraints
};

inline bool satisfies_rows(const Bilevel& model, const Vector& point) {
  constexpr double absolute = 1e-10, relative = 1e-13;  // rounding; a response is exact otherwise
  return std::ranges::all_of(model.region.constraints, [&](const Constraint& row) {
    double reach = 0;  // a row in small units gets a tolerance in those units
    for (auto [j, a] : row.body.terms) reach += std::abs(a) * magnitude(model.region.bounds[j]);
    const double allowed = absolute * std::min(1.0, reach) + relative * row.body.size_at(point);
    return row.bounds.distance(row.body.at(point)) <= allowed;
  });
}

inline Response respond(const Bilevel& model, Vector point) {
  point.resize(model.region.names.size());
  const double sense = model.region.sense;
  Response best;
  for (const Vector& z : model.follower.responses(model.x_of(point))) {
    std::ranges::copy(z, point.begin());
    if (best.point.empty()) best.point = point;
    if (!satisfies_rows(model, point)) continue;
    const double value = model.leader.at(point);
    if (std::isnan(best.objective) || value < sense * best.objective) best = {point, sense * value};
  }
  return best;
}

}  // namespace slr::bilevel
