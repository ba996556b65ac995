// The one rule for "this point of a model is feasible, and has this value".
//
// A computed value may be mere noise: (1 − exp(−r))/r is below 1, but doubles give 1.11 at
// r = 7e-16. The formula's interval at the point shows that. If the interval confirms seven digits
// and is narrower than the run's tolerance, the value counts. Otherwise the point is judged by the
// interval's worse end.
#pragma once

#include "point_range.hpp"
#include "statements.hpp"

namespace slr::detail {

// Measures points on a model's formulas. It leaves out those that call a black box, whose values
// are dear.
class Judge {
 public:
  struct Verdict {
    double value = infinity;      // of the objective, as it is minimised; NaN for a black box
    double violation = infinity;  // the largest; infinite where a formula is undefined
    double relative_miss = 0;     // the largest of an unmet constraint, as a share of its terms
    bool is_value_known = false;  // well enough to print it
    bool is_feasible = false;     // and its value is known
  };

  // `tolerance` is that of the run's limits.
  Judge(const Model& model, double tolerance) : sense_(model.sense), tolerance_(tolerance) {
    for (const Statement& row : model.statements)
      rows_.push_back({row.body, row.bounds, take_apart(row.body)});
  }

  // A point from a linear program may miss a row by the rounding of its sum, which is forgiven. A
  // local search would use such an allowance to improve its objective, so it gets none.
  enum class Rounding { forgiven, counted };

  Verdict at(const Vector& x, Rounding sums) const {
    Verdict verdict{
        .value = undefined, .violation = 0, .is_value_known = true, .is_feasible = true};
    if (!rows_[0].body->opaque && !measure_objective(rows_[0], x, verdict)) return {};
    for (Index n = 1; n < rows_.size(); ++n)
      if (!rows_[n].body->opaque && !measure_constraint(rows_[n], x, sums, verdict)) return {};
    return verdict;
  }

 private:
  static constexpr double seven_digits = 1e-7;
  struct Row {
    Formula body;
    Interval bounds;
    Parts parts;
  };
  double sense_, tolerance_;
  std::vector<Row> rows_;  // the objective first

  static double size_of_terms(const Row& row, const Vector& x) {  // of the nonlinear ones
    double size = 0;
    for (const auto& [factor, term] : row.parts.terms)
      size += std::abs(factor * value_of(*term, x));
    return size;
  }

  // Each of the next two adds to the verdict, or returns false if its formula is undefined at x.
  // An objective with fewer than nine digits takes its worse end, so that it is never too good.
  bool measure_objective(const Row& goal, const Vector& x, Verdict& verdict) const {
    verdict.value = sense_ * value_of(*goal.body, x);
    if (!std::isfinite(verdict.value)) return false;
    const double scale = std::max(std::abs(verdict.value), 1.0);
    const Interval range = scaled(sense_, judged_range(*goal.body, x, feasibility * scale));
    if (range.width() <= feasibility * scale) return true;

    const double size = goal.parts.linear.size_at(x) + size_of_terms(goal, x);
    verdict.value = range.upper;
    verdict.is_value_known =
        range.width() <= std::min(seven_digits * scale + sum_rounding * size, tolerance_);
    verdict.is_feasible = verdict.is_value_known;
    return true;
  }

  bool measure_constraint(const Row& row, const Vector& x, Rounding sums, Verdict& verdict) const {
    double value = value_of(*row.body, x);
    if (!std::isfinite(value)) return false;
    const double constant = row.parts.linear.constant;  // it belongs to the right side
    const Interval sides{row.bounds.lower - constant, row.bounds.upper - constant};

    // Ordinary rounding grows with the terms. But nonlinear terms may cancel each other, and so
    // they excuse no more than a tenth of the tolerance.
    const double linear = row.parts.linear.size_at(x) + std::abs(row.bounds.nearest(value));
    const double nonlinear = size_of_terms(row, x);
    const auto counted_size = [&](double share) {
      return linear + std::min(nonlinear, tolerance_ / 10 / share);
    };
    const double size = counted_size(sum_rounding);
    const double blur = std::min(seven_digits * counted_size(seven_digits), tolerance_);
    const double allowed = std::max(feasibility_for(sides) + sum_rounding * size, blur);

    const Interval range = judged_range(*row.body, x, allowed);
    const auto miss_of = [&](double end) { return row.bounds.distance(end); };
    if (range.width() > allowed)
      value = miss_of(range.lower) > miss_of(range.upper) ? range.lower : range.upper;

    verdict.violation = std::max(verdict.violation, miss_of(value));
    const double forgiven = sums == Rounding::forgiven ? size : 0;
    if (miss_of(value) == 0 || counts_as_met(sides, value - constant, forgiven)) return true;
    verdict.is_feasible = false;
    verdict.relative_miss = std::max(verdict.relative_miss, miss_of(value) / (linear + nonlinear));
    return true;
  }
};

}  // namespace slr::detail
