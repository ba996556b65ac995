// Keeps a function from being called where the linear rows forbid it. A simulation may fail there.
//
// Such points are infeasible, so a cover need not hold the graph over them. A box that has only
// such points is dropped. In any other, f is evaluated at the allowed point nearest to the centre,
// and the range reaches from there to the farthest corner.
#pragma once

#include "interval.hpp"

namespace slr {

class AllowedPoints {
 public:
  // Rows that hold an output are nonlinear constraints, and do not count.
  AllowedPoints(const Problem& problem, const Nonlinearity& f, const Limits& limits)
      : rows_(problem), inputs_(f.inputs), limits_(limits) {
    limits_.tolerance = std::min(limits.tolerance, feasibility);
    std::vector<bool> is_output(problem.names.size());
    for (const Nonlinearity& g : problem.nonlinearities) is_output[g.output] = true;
    std::erase_if(rows_.constraints, [&](const Constraint& row) {
      return std::ranges::any_of(row.body.terms, [&](auto term) { return is_output[term.first]; });
    });
    rows_.nonlinearities.clear();
    rows_.objective = 0.0;
  }

  bool restricts_inputs() const {
    for (const Constraint& row : rows_.constraints)
      for (auto [j, a] : row.body.terms)
        if (std::ranges::count(inputs_, j) > 0) return true;
    return false;
  }

  bool allows(const Vector& point) const {
    constexpr double margin = 10 * feasibility;  // x^k meets the rows only so closely
    Problem nearby = within(box_at(point));
    for (Constraint& row : nearby.constraints) row.bounds = row.bounds + Interval{-margin, margin};
    return !solve_big_m(nearby, {}, limits_).x.empty();
  }

  // The nearest allowed point of a box, in the 1-norm with each side as its unit.
  std::optional<Vector> operator()(const Box& box, const Vector& wanted) const {
    if (!solve_big_m(within(box_at(wanted)), {}, limits_).x.empty()) return wanted;
    Problem nearest = within(box);
    for (Index d = 0; d < box.size(); ++d) {
      if (box[d].width() == 0) continue;
      const Variable distance = nearest.add_variable("distance", 0, box[d].width());
      nearest.add_constraint(Variable{inputs_[d]} - wanted[d] <= distance);
      nearest.add_constraint(wanted[d] - Variable{inputs_[d]} <= distance);
      nearest.objective += Lipschitz{1, Norm::inf}.across(box) / box[d].width() * distance;
    }
    const Vector x = solve_big_m(nearest, {}, limits_).x;
    if (x.empty()) return std::nullopt;
    Vector point;
    for (const Index j : inputs_) point.push_back(x[j]);
    return point;
  }

 private:
  Problem rows_;
  std::vector<Index> inputs_;
  Limits limits_;

  Problem within(const Box& box) const {
    Problem part = rows_;
    for (Index d = 0; d < box.size(); ++d) {
      const Index j = inputs_[d];
      part.bounds[j] = intersect(part.bounds[j], part.integer[j] ? integers_in(box[d]) : box[d]);
    }
    return part;
  }
};

// Call it once the problem has all its rows. Should anything still ask for f at a forbidden point,
// it gets NaN, which stands for an infeasible point.
inline void call_only_where_allowed(const Problem& problem, Nonlinearity& f,
                                    const Limits& limits = {}) {
  const auto allowed = std::make_shared<const AllowedPoints>(problem, f, limits);
  if (!allowed->restricts_inputs()) return;
  f.allowed_point = [allowed](const Box& box, const Vector& wanted) {
    return (*allowed)(box, wanted);
  };
  f.function = [allowed, plain = f.function](const Vector& point) {
    return allowed->allows(point) ? plain(point) : undefined;
  };
  f.partial = true;
}

}  // namespace slr
