// Rows that enclose one nonlinear step w of a tape, wherever its arguments are within their ranges.
//
// A convex curve lies above its tangents and below its secant. For w = a·b, the product of a's and
// b's distances from a corner has a known sign (McCormick). Any other step stays within a band, by
// the mean value theorem.
//
// A row's slopes are just numbers that we pick. Its bounds are then found by interval arithmetic,
// so that a poor or a rounded slope makes a row weak, but never wrong.
#pragma once

#include "derivatives.hpp"

namespace slr::speed {

struct Envelope {  // Σ factor·step lies within the bounds
  struct Summand {
    double factor;
    Index step;
  };
  std::vector<Summand> summands;
  Interval bounds;
};

// Bounds on curve(u) − slope·u over a range, by Taylor's theorem around `touch` and by the error of
// a secant. The first is tight for a tangent's slope, and the second for the secant's.
inline Interval offsets(const Curve& curve, Interval range, double slope, double touch) {
  const auto known = [](Interval a) { return a.empty() ? Interval{} : a; };  // empty at a pole
  const auto offset_at = [&](double u) {
    return std::isfinite(u) ? known(curve.range(exactly(u)) - slope * exactly(u)) : Interval{};
  };
  const Interval bend = known(curve.bend(range)), away = range - exactly(touch);
  const Interval tilt = known(curve.slope(exactly(touch))) - exactly(slope);
  const Interval by_tangent = offset_at(touch) + tilt * away + 0.5 * bend * power(away, 2);
  // On a range of width h, (u − lower)(u − upper)/2 is between −h²/8 and 0.
  const Interval sag = Interval{-0.125, 0} * power(range - range, 2);
  const Interval by_secant = hull(offset_at(range.lower), offset_at(range.upper)) + bend * sag;
  return intersect(by_tangent, by_secant);
}

// Whether a curve is defined on a range, but perhaps for an end at 0.
inline bool is_defined_inside(const Curve& curve, Interval range) {
  if (range.lower == 0) range.lower = slr::detail::tiniest;
  if (range.upper == 0) range.upper = -slr::detail::tiniest;
  return range.width() > 0 && curve.is_defined_on(range);
}

class Envelopes {
 public:
  // `values` is the point that the rows should cut off. Like `ranges`, it has an entry for each
  // step.
  Envelopes(const Box& ranges, const Vector& values) : ranges_(ranges), values_(values) {}

  // Offers rows for step s to `take`, which says whether it took one.
  void offer(const Step& step, Index s, const std::function<bool(const Envelope&)>& take) const {
    if (step.kind == Step::curve) offer_for_curve(step.as_curve(), s, step.args[0], take);
    if (step.kind != Step::binary) return;
    const Index a = step.args[0], b = step.args[1];
    if (step.op == Op::times) return offer_for_product(s, a, b, take);
    if (step.op == Op::over) return offer_for_product(a, s, b, take);
    if (step.op == Op::power)
      if (const auto exponent = slr::detail::only_exponent(ranges_[a], ranges_[b]))
        return offer_for_curve({Op::power, *exponent}, s, a, take);
    for (const Index arg : step.args) {
      if (step.op == Op::max) take({{{1, s}, {-1, arg}}, {0, infinity}});
      if (step.op == Op::min) take({{{1, s}, {-1, arg}}, {-infinity, 0}});
    }
    if (const auto row = band(step, s)) take(*row);
  }

 private:
  const Box& ranges_;
  const Vector& values_;

  // The tangent if the curve bends away from the point, and else the secant.
  void offer_for_curve(const Curve& curve, Index w, Index u, const auto& take) const {
    constexpr double inset = 1e-9;  // of the range; a slope may be infinite at its end
    const Interval range = ranges_[u];
    if (!is_defined_inside(curve, range)) return;
    const double margin = inset * (range.bounded() ? range.width() : 1);
    const double at = Interval{range.lower + margin, range.upper - margin}.nearest(values_[u]);
    const auto line = [&](double slope) {
      return std::isfinite(slope) &&
             take({{{1, w}, {-slope, u}}, offsets(curve, range, slope, at)});
    };
    const bool bends_away = scaled(curve.at(at) - values_[w], curve.bend(range)).upper > 0;
    if (bends_away && line(curve.slope(exactly(at)).centre())) return;
    const auto height = [&](double end) { return curve.range(exactly(end)).centre(); };
    if (range.bounded()) line((height(range.upper) - height(range.lower)) / range.width());
  }

  // w = a·b. For any numbers p and q, w − q·a − p·b = (a − p)(b − q) − p·q.
  void offer_for_product(Index w, Index a, Index b, const auto& take) const {
    for (const double p : {ranges_[a].lower, ranges_[a].upper})
      for (const double q : {ranges_[b].lower, ranges_[b].upper}) {
        if (!std::isfinite(p) || !std::isfinite(q)) continue;
        const Interval rest = (ranges_[a] - exactly(p)) * (ranges_[b] - exactly(q));
        take({{{1, w}, {-q, a}, {-p, b}}, rest - p * exactly(q)});
      }
  }

  std::optional<Envelope> band(const Step& step, Index w) const {
    const Interval a = ranges_[step.args[0]], b = ranges_[step.args[1]];
    const Partials by = partials_of(step, a, b);
    if (!by.continuous || !(a + b + by.a + by.b).bounded()) return std::nullopt;
    const Interval p = exactly(a.centre()), q = exactly(b.centre());
    const double g = by.a.centre(), h = by.b.centre();
    const Interval middle = enclose_step(*step.term, {p, exactly(0)}, {q, exactly(0)}).value;
    const Interval deviation = (by.a - exactly(g)) * (a - p) + (by.b - exactly(h)) * (b - q);
    return Envelope{{{1, w}, {-g, step.args[0]}, {-h, step.args[1]}},
                    middle - g * p - h * q + deviation};
  }
};

}  // namespace slr::speed
