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

// A pair must pass the usual test of feasibility, and a stricter one: a response is exact but for
// rounding, and a small miss could put it on the wrong side of a jump.
inline bool satisfies_rows(const Bilevel& model, const Vector& point) {
  constexpr double absolute = 1e-10, relative = 1e-13;
  if (!meets_rows(model.region, point)) return false;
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

// The best true answer near the x of `point`; empty if none meets the leader's constraints.
//
// Where the follower's answer jumps, x^k nears the optimum from the wrong side of the jump. So we
// try the corners of ever smaller boxes, both around x^k and around the best x so far.
inline Vector best_response_near(const Bilevel& model, const Vector& point,
                                 const Limits& limits = {}) {
  constexpr int halvings = 24;  // down to 1e-7 of each side
  const Problem& region = model.region;
  Response best;
  const auto try_corners = [&](Vector x, double share) {
    Box box;
    for (Index k = 0; k < model.follower.leaders; ++k) {
      const double radius = share * region.bounds[k].width();
      const Interval side = intersect({x[k] - radius, x[k] + radius}, region.bounds[k]);
      box.push_back(region.integer[k] ? integers_in(side) : side);
    }
    if (std::ranges::any_of(box, &Interval::empty)) return;
    for (const Vector& corner : corners(box)) {
      limits.check();
      std::ranges::copy(corner, x.begin());
      const Response response = respond(model, x);
      if (std::isnan(response.objective)) continue;
      if (best.point.empty() || region.sense * (response.objective - best.objective) < 0)
        best = response;
    }
  };
  for (int n = 0; n <= halvings; ++n) {
    try_corners(point, std::exp2(-n));
    if (!best.point.empty()) try_corners(best.point, std::exp2(-n));
  }
  return best.point;
}

}  // namespace slr::bilevel

namespace slr::detail {

// f(x, y) − f(x, y₀), where y₀ is the y of `origin`. This is the follower's objective without its
// terms in x alone, which change neither its choice nor f − φ.
inline Quadratic terms_with_y(const bilevel::Follower& follower, Vector origin) {
  const Index n = follower.leaders;
  std::fill_n(origin.begin(), n, 0);
  Quadratic rest = follower.f;
  for (Index k = 0; k < n; ++k) {
    std::fill_n(rest.q[k].begin(), n, 0);
    rest.c[k] = -dot(rest.q[k], origin);
  }
  rest.constant = 0;
  rest.constant = -rest.at(origin);
  return rest;
}

// f(z) − φ(x), which no term in x alone can round. NaN if the follower has no answer to that x.
inline double excess_over_phi(const bilevel::Follower& follower, const Vector& z) {
  const Matrix best = follower.responses(slice(z, 0, follower.leaders));
  return best.empty() ? undefined : terms_with_y(follower, best[0]).at(z);
}

}  // namespace slr::detail
