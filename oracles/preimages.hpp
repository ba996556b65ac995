// Where a function takes given values, for those that need more than one line to say so. Each
// returns a part of u that holds all points with a value in w.
#pragma once

#include "interval.hpp"

namespace slr::detail {

// The values that are not negative, with those too small for a double counted as one.
inline Interval before_underflow(Interval w) {
  if (w.upper < 0) return nothing;
  return {w.lower < tiniest ? 0 : w.lower, std::max(w.upper, tiniest)};
}

inline Interval either_sign(Interval size, Interval u) {
  return join(intersect(u, size), intersect(u, -size));
}

inline Interval power_preimage(Interval w, double exponent, Interval u) {
  constexpr double margin = 1e-13;  // 1/exponent is rounded, and a large w magnifies that
  const auto positive_root = [&](Interval values) {
    return power(before_underflow(values), 1 / exponent) * Interval{1 - margin, 1 + margin};
  };
  if (exponent != std::floor(exponent)) return intersect(u, positive_root(w));
  if (std::fmod(exponent, 2) == 0) return either_sign(positive_root(w), u);
  return join(intersect(u, positive_root(w)), intersect(u, -positive_root(-w)));
}

// The tangent has its values in w at atan(w) from each multiple of π, and so not at a pole.
inline Interval tan_preimage(Interval w, Interval u) {
  constexpr double farthest = 1e6, margin = 1e-8;
  if (magnitude(u) < std::numbers::pi / 2) return intersect(u, atan(w));
  if (magnitude(u) > farthest) return u;
  const Interval angle = atan(w) + Interval{-margin, margin};
  Interval found = nothing;
  for (const double end : {u.lower, u.upper})
    for (const double shift : {-1, 0, 1}) {
      const double zero = (std::round(end / std::numbers::pi) + shift) * std::numbers::pi;
      found = join(found, intersect(u, exactly(zero) + angle));
    }
  return found;
}

// A wave has its values in w at the distances acos(w) on either side of each crest.
inline Interval wave_preimage(Interval w, Interval u, double crest) {
  constexpr double period = 2 * std::numbers::pi, farthest = 1e6, margin = 1e-8;
  if (magnitude(u) > farthest || (w.lower <= -1 && w.upper >= 1)) return u;
  const Interval distance = acos(w) + Interval{-margin, margin};
  Interval found = nothing;
  for (const double end : {u.lower, u.upper})
    for (const double shift : {-1, 0, 1}) {
      const Interval near = exactly(crest + (std::round((end - crest) / period) + shift) * period);
      found = join(found, join(intersect(u, near + distance), intersect(u, near - distance)));
    }
  return found;
}

inline Interval atan_preimage(Interval w, Interval u) {
  return magnitude(w) < std::numbers::pi / 2 ? intersect(u, tan(w)) : u;
}

inline Interval tanh_preimage(Interval w, Interval u) {
  if (magnitude(w) >= 1) return u;
  return intersect(u, hyperbolic(w, [](double x) { return std::atanh(x); }));
}

inline Interval sinh_preimage(Interval w, Interval u) {
  return intersect(u, hyperbolic(w, [](double x) { return std::asinh(x); }));
}

inline Interval cosh_preimage(Interval w, Interval u) {
  const auto inverse_cosh = [](double x) { return std::acosh(x); };
  return either_sign(hyperbolic(intersect(w, {1, infinity}), inverse_cosh), u);
}

}  // namespace slr::detail
