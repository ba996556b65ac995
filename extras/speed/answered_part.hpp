// The part of a box on which the follower has an answer, as a list of vertices with those answers.
//
// Weights v ≥ 0 with Dᵀv = 0 add the follower's rows up to a row in x alone, which holds on all of
// φ's domain. By Farkas' lemma, each x outside breaks such a row. So we cut the box by one for each
// vertex without an answer, until there is none.
#pragma once

#include "../../oracles/follower.hpp"
#include "clipped_box.hpp"

namespace slr::speed {

class AnsweredPart {
 public:
  AnsweredPart(const bilevel::Follower& follower, Index& solves, Limits limits)
      : follower_(follower), solves_(solves), limits_(std::move(limits)) {}

  // An optimal (x, y); empty if the follower has no feasible point.
  const Vector& response(const Vector& x) {
    if (!responses_.contains(x)) {
      limits_.check();
      limits_.count_evaluation();
      ++solves_;
      const Matrix all = follower_.responses(x);
      responses_[x] = all.empty() ? Vector{} : all[0];
    }
    return responses_[x];
  }

  // Each has a response. Empty if the box misses the domain, or if rounding hides its edge.
  Matrix vertices(const Box& box) {
    ClippedBox part(box);
    for (const Linear& row : domain_rows_) part.cut(row, limits_);
    while (true) {
      Matrix points = part.vertices();
      const auto outside =
          std::ranges::find_if(points, [&](const Vector& x) { return response(x).empty(); });
      if (outside == points.end()) return points;
      const std::optional<Linear> row = most_broken_row(*outside);
      if (!row || !part.cut(*row, limits_)) return {};
      domain_rows_.push_back(*row);
    }
  }

 private:
  static constexpr double cancelled = 1e-13;  // what rounding leaves of Dᵀv, for weights of sum 1

  const bilevel::Follower& follower_;
  Index& solves_;
  Limits limits_;
  std::map<Vector, Vector> responses_;
  std::vector<Linear> domain_rows_;  // those found so far; each is at most 0 on the domain

  // The weights with the sum 1 whose row x breaks most.
  Vector weights_against(const Vector& x) const {
    Problem farkas;
    Linear sum, excess;
    std::vector<Linear> in_y(follower_.followers());
    for (const Vector& row : follower_.rows) {
      const Variable v = farkas.add_variable("v", 0, 1);
      sum += v;
      excess += (dot(x, row) + row.back()) * v;
      for (Index k = 0; k < in_y.size(); ++k) in_y[k] += row[x.size() + k] * v;
    }
    farkas.add_constraint(sum == 1);
    for (const Linear& entry : in_y) farkas.add_constraint(entry == 0);
    farkas.maximize(excess);
    Limits strict = limits_;
    strict.tolerance = cancelled;
    try {
      return LinearProgram(farkas, strict).solve(farkas.bounds).x;
    } catch (const Numerics&) {  // costs only the plane on this box
      return {};
    }
  }

  std::optional<Linear> most_broken_row(const Vector& x) const {
    const Vector weights = weights_against(x);
    if (weights.empty()) return std::nullopt;
    Vector sum(follower_.f.c.size() + 1);
    for (Index r = 0; r < weights.size(); ++r)
      subtract_multiple(sum, -weights[r], follower_.rows[r]);
    return linear_of(slice(sum, 0, x.size()), sum.back());
  }
};

}  // namespace slr::speed
