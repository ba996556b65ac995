// Beyond the paper: φ without Assumption 1.
//
// The x that leave the follower a feasible point form a polytope, the domain of φ. Any other x
// breaks the follower's rows in (13b), so a cover needs to hold φ's graph on the domain only.
// Lemma 4.1 and Theorem 4.2 hold between any two of its points, with the same constants. So (5)
// works from any point of the domain in a box, and a box without such a point is dropped.
#pragma once

#include "bilevel_problem.hpp"
#include "interval.hpp"

namespace slr::bilevel {

// A corner of the leader's bounds at which the follower has no feasible point. The domain is
// convex, so Assumption 1 holds if there is none.
inline std::optional<Vector> corner_without_answer(const Bilevel& model) {
  Box box = model.box();
  box.resize(model.follower.leaders);
  if (std::ranges::any_of(box, &Interval::empty)) return std::nullopt;
  for (const Vector& x : corners(box))
    if (model.follower.responses(x).empty()) return x;
  return std::nullopt;
}

// A linear program's x meets the follower's rows only up to rounding, and the domain may be as thin
// as a point. So we evaluate φ with a little slack in each row that depends on x. By Lemma 4.1, an
// answer to those rows is close to a true one, and so φ falls by at most `error`.
inline Follower with_slack(const Bilevel& model, double error) {
  const Follower& follower = model.follower;
  const double steepest =
      largest_gradient(follower.f, model.box(), follower.leaders, follower.f.c.size());
  const auto active_rows = static_cast<double>(follower.followers());  // at most
  const double fall_per_slack = steepest * follower.hoffman() * std::sqrt(active_rows);
  Matrix rows = follower.rows;
  for (Vector& row : rows) {
    const Vector c = slice(row, 0, follower.leaders);
    if (dot(c, c) > 0) row.back() -= error / std::max(fall_per_slack, 1.0);
  }
  return {follower.f, follower.leaders, rows};
}

// For Nonlinearity::allowed_point: the x of a box that is nearest to the wanted one, in the 1-norm,
// among those that the linear rows allow. φ does not mind if an integer leader gets a fraction.
class NearestAnswered {
 public:
  NearestAnswered(const Bilevel& model, const Limits& limits)
      : follower_(model.follower), problem_(model.region), limits_(limits) {
    // The wanted point is a variable that we fix, so that only bounds change from call to call.
    Linear total;
    for (Index k = 0; k < model.follower.leaders; ++k) {
      const Variable x{k};
      const Variable wanted = problem_.add_variable("wanted");
      const Variable distance = problem_.add_variable("distance", 0);
      problem_.add_constraint(distance >= x - wanted);
      problem_.add_constraint(distance >= wanted - x);
      wanted_.push_back(wanted);
      total += distance;
    }
    problem_.minimize(total);
    program_.emplace(problem_, limits);
  }

  std::optional<Vector> point_in(const Box& box, const Vector& wanted) {
    Box bounds = problem_.bounds;
    std::ranges::copy(box, bounds.begin());
    for (Index k = 0; k < wanted.size(); ++k) bounds[wanted_[k].index] = exactly(wanted[k]);
    Vector point = program_->solve(bounds).x;
    if (!point.empty() && !follower_.allows(slice(point, 0, follower_.f.c.size())))
      point = second_opinion(bounds, point);
    if (point.empty()) return std::nullopt;
    return slice(point, 0, box.size());
  }

 private:
  Follower follower_;
  Problem problem_;
  Limits limits_;
  std::vector<Variable> wanted_;
  std::optional<LinearProgram> program_;

  // A box that misses the domain by less than GLPK's usual tolerance would be split for ever.
  Vector second_opinion(const Box& bounds, const Vector& first) const {
    Limits strict = limits_;
    strict.tolerance = sum_rounding;
    try {
      return LinearProgram(problem_, strict).solve(bounds).x;
    } catch (const Numerics&) {
      return first;
    }
  }
};

}  // namespace slr::bilevel
