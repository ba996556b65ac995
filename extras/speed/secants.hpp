// Half the evaluations for one input: the ends of an interval in place of its centre.
//
// A split makes two new centres but only one new end. With values at both ends and slopes within
// [g⁻, g⁺], the graph lies in the parallelogram that those slopes span from the ends. We keep its
// range, and the band around the secant. For a single constant, this is Piyavskii's bound.
#pragma once

#include "slopes.hpp"

namespace slr::speed {

using Secant = Band;

// The one side of a box that is not fixed, if there is exactly one.
inline std::optional<Index> only_free_side(const Box& box) {
  const auto is_free = [](Interval side) { return side.width() > 0; };
  if (std::ranges::count_if(box, is_free) != 1) return std::nullopt;
  return Index(std::ranges::find_if(box, is_free) - box.begin());
}

// [g⁻, g⁺] along side d, if the estimate gives usable ones.
inline std::optional<Interval> slopes_along(Index d, const Box& box, const Estimate& estimate) {
  const Index weights = estimate.lipschitz.weights.size();
  if (weights != 0 && weights != box.size()) return std::nullopt;  // the cover reports that
  const double steepest = estimate.lipschitz.across(box) / box[d].width();
  const bool has_derivatives = estimate.derivatives.size() == box.size();
  const Interval g = has_derivatives ? estimate.derivatives[d] : Interval{-steepest, steepest};
  if (g.lower <= g.upper && magnitude(g) < steepest_slope) return g;
  return std::nullopt;
}

// From the values a and b, a width h apart, widened by `margin`. The slope is left to the caller.
inline Band parallelogram(double a, double b, double h, Interval g, double margin) {
  const double secant = g.nearest((b - a) / h);
  // The lowest corner is reached with the slope g⁻ from the left, after this distance. The highest
  // is as far from the right.
  const double turn = g.width() > 0 ? h * (g.upper - secant) / g.width() : 0;
  const double height = turn * (secant - g.lower) + margin;
  return {.slope = {},
          .value = a / 2 + b / 2,
          .deviation = {-height, height},
          .range = {std::min({a, b, a + turn * g.lower}) - margin,
                    std::max({a, b, b - turn * g.lower}) + margin}};
}

// Nothing, unless exactly one input is free and f has slopes and accurate values there.
inline std::optional<Secant> secant_of(const Nonlinearity& f, const Box& box,
                                       const Estimate& estimate, double tolerance) {
  const std::optional<Index> side = only_free_side(box);
  if (!side || estimate.range.empty() || f.scale * estimate.error > tolerance) return std::nullopt;
  const Index d = *side;
  const std::optional<Interval> g = slopes_along(d, box, estimate);
  if (!g) return std::nullopt;

  Vector left = centre(box), right = left;
  left[d] = box[d].lower;
  right[d] = box[d].upper;
  const double a = f.function(left), b = f.function(right), h = box[d].width();
  const double noise =
      4 * estimate.error + 4 * rounding * (std::abs(a) + std::abs(b) + h * magnitude(*g));
  const bool drowned = f.scale * noise > tolerance && h * g->width() < 100 * noise;
  if (!std::isfinite(a + b) || drowned) return std::nullopt;

  const double secant = (b - a) / h, excess = h * g->distance(secant);
  if (excess > noise + tolerance / 100)
    throw Contradiction(f,
                        " contradicts its Lipschitz constant: between the inputs " + text(left[d]) +
                            " and " + text(right[d]) + " its slope is " + text(secant) +
                            ", outside [" + text(g->lower) + ", " + text(g->upper) + "]",
                        excess);
  Band band = parallelogram(a, b, h, *g, noise + excess);
  band.slope.resize(box.size());
  band.slope[d] = secant;
  return band;
}

// f should remember its values, since each end belongs to many intervals.
inline void add_secants(Problem& problem, double tolerance) {
  for (Nonlinearity& f : problem.nonlinearities)
    use_bands(f, [tolerance, plain = f](const Box& box, const Estimate& estimate) {
      return secant_of(plain, box, estimate, tolerance);
    });
}

}  // namespace slr::speed
