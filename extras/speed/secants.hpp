// Half the evaluations for one input: the ends of an interval in place of its centre.
//
// A split makes two new centres but only one new end. With values at both ends and slopes within
// [g⁻, g⁺], the graph lies in the parallelogram that those slopes span from the ends. We keep its
// range, and the band around the secant. For a single constant, this is Piyavskii's bound.
#pragma once

#include <optional>

#include "slopes.hpp"

namespace slr::speed {

struct Secant {
  Vector slope;
  double value;  // at the centre
  Interval deviation, range;
};

// Nothing, unless exactly one input is free and f has slopes and accurate values there.
inline std::optional<Secant> secant_of(const Nonlinearity& f, const Box& box,
                                       const Estimate& estimate, double tolerance) {
  const auto is_free = [](Interval side) { return side.width() > 0; };
  if (std::ranges::count_if(box, is_free) != 1 || estimate.range.empty() ||
      f.scale * estimate.error > tolerance)
    return std::nullopt;
  const auto d = Index(std::ranges::find_if(box, is_free) - box.begin());
  const Index weights = estimate.lipschitz.weights.size();
  if (weights != 0 && weights != box.size()) return std::nullopt;  // the cover reports that
  const double h = box[d].width(), steepest = estimate.lipschitz.across(box) / h;
  const Interval g = estimate.derivatives.size() == box.size() ? estimate.derivatives[d]
                                                               : Interval{-steepest, steepest};
  if (!(g.lower <= g.upper && magnitude(g) < 1e12)) return std::nullopt;

  Vector left = centre(box), right = left;
  left[d] = box[d].lower, right[d] = box[d].upper;
  const double a = f.function(left), b = f.function(right), s = (b - a) / h;
  const double noise =
      4 * estimate.error + 4 * rounding * (std::abs(a) + std::abs(b) + h * magnitude(g));
  if (!std::isfinite(a + b) || (f.scale * noise > tolerance && h * g.width() < 100 * noise))
    return std::nullopt;
  if (h * g.distance(s) > noise + tolerance / 100)
    throw Error(f.name + " contradicts its Lipschitz constant: between the inputs " +
                text(left[d]) + " and " + text(right[d]) + " its slope is " + text(s) +
                ", outside [" + text(g.lower) + ", " + text(g.upper) + "]");

  // The lowest corner is reached with the slope g⁻ from the left, and the highest with g⁺.
  const double turn = g.width() > 0 ? h * (g.upper - g.nearest(s)) / g.width() : 0;
  const double margin = noise + h * g.distance(s),
               height = turn * (g.nearest(s) - g.lower) + margin;
  Secant result{Vector(box.size()),
                a / 2 + b / 2,
                {-height, height},
                {std::min({a, b, a + turn * g.lower}) - margin,
                 std::max({a, b, b - turn * g.lower}) + margin}};
  result.slope[d] = s;
  return result;
}

// f should remember its values, since each end belongs to many intervals.
inline void add_secants(Problem& problem, double tolerance) {
  for (Nonlinearity& f : problem.nonlinearities) {
    const auto last = std::make_shared<std::optional<Secant>>();  // of the box being added
    f.estimate = [last, tolerance, plain = f](const Box& box) {
      Estimate estimate = plain.estimate(box);
      *last = secant_of(plain, box, estimate, tolerance);
      if (!*last) return estimate;
      return Estimate{.range = intersect(estimate.range, (*last)->range), .error = estimate.error};
    };
    also_tighten(f, [last](const Estimate&, Cell& cell) {
      if (*last) set_band(cell, (*last)->slope, (*last)->value, (*last)->deviation);
    });
  }
}

}  // namespace slr::speed
