// The functions of one argument that formulas are made of: their ranges, their first two
// derivatives, and their inverses, all over intervals.
#pragma once

#include <optional>

#include "interval.hpp"
#include "term.hpp"

namespace slr {

// The range of u·log(u), which is finite near 0 although that of log(u) is not.
inline Interval entropy(Interval u) {
  const auto f = [](double x) { return x > 0 ? x * std::log(x) : 0; };
  const Interval ends = image(nonnegative(u), f);
  return hull(ends, image(exactly(u.nearest(1 / std::numbers::e)), f));
}

// Whether a term is u·log(u), and which argument is u.
inline std::optional<Index> entropy_argument(const Term& term) {
  for (Index n = 0; term.op == Op::times && n < 2; ++n)
    if (term.args[n]->op == Op::log && same(term.args[n]->args[0], term.args[1 - n])) return 1 - n;
  return std::nullopt;
}

struct Curve {
  Op op;                // a function of one argument, Op::power or Op::entropy
  double exponent = 0;  // of a power

  double at(double u) const {
    return kind() == Op::entropy ? u * applied(Op::log, u, 0) : applied(op, u, exponent);
  }

  bool is_defined_on(Interval u) const {
    switch (kind()) {
      case Op::power:
        if (exponent == std::floor(exponent)) return exponent >= 0 || !holds_zero(u);
        return u.lower > 0 || (exponent > 0 && u.lower == 0);
      case Op::sqrt: return u.lower >= 0;
      case Op::entropy:
      case Op::log:
      case Op::log10: return u.lower > 0;
      case Op::tan: return tan(u).bounded();
      case Op::asin:
      case Op::acos: return magnitude(u) <= 1;
      default: return true;
    }
  }

  Interval range(Interval u) const {
    switch (kind()) {
      case Op::power: return exponent == 0 && !u.empty() ? exactly(1) : power(u, exponent);
      case Op::entropy: return u.upper >= 0 ? entropy(u) : nothing;  // with its limit at 0
      case Op::abs: return abs(u);
      case Op::sqrt: return power(u, 0.5);
      case Op::exp: return exp(u);
      case Op::log: return log(u);
      case Op::log10: return std::numbers::log10e * log(u);
      case Op::sin: return sin(u);
      case Op::cos: return cos(u);
      case Op::tan: return tan(u);
      case Op::atan: return atan(u);
      case Op::tanh: return tanh(u);
      case Op::asin: return asin(u);
      case Op::acos: return acos(u);
      case Op::sinh: return sinh(u);
      case Op::cosh: return cosh(u);
      default: return {};
    }
  }

  // The first derivative. At a kink inside u, it holds both one-sided ones.
  Interval slope(Interval u) const {
    const Interval one = exactly(1);
    switch (kind()) {
      case Op::power: return exponent == 0 ? exactly(0) : exponent * power(u, exponent - 1);
      case Op::entropy: return one + log(u);
      case Op::abs:
        return u == exactly(0) ? Interval{-1, 1}
                               : Interval{u.lower < 0 ? -1.0 : 1.0, u.upper > 0 ? 1.0 : -1.0};
      case Op::sqrt: return 0.5 * power(u, -0.5);
      case Op::exp: return exp(u);
      case Op::log: return inverse(u);
      case Op::log10: return std::numbers::log10e * inverse(u);
      case Op::sin: return cos(u);
      case Op::cos: return -sin(u);
      case Op::tan: return one + power(tan(u), 2);
      case Op::atan: return inverse(one + power(u, 2));
      case Op::tanh: return one - power(tanh(u), 2);
      case Op::asin: return power(one - power(u, 2), -0.5);
      case Op::acos: return -power(one - power(u, 2), -0.5);
      case Op::sinh: return cosh(u);
      case Op::cosh: return sinh(u);
      default: return {};
    }
  }

  // The second derivative. It is infinite at a kink.
  Interval bend(Interval u) const {
    switch (kind()) {
      case Op::power:
        if (exponent == 2) return exactly(2);
        return exponent * (exponent - 1) * power(u, exponent - 2);
      case Op::entropy: return inverse(u);
      case Op::abs: return {0, u.lower < 0 && u.upper > 0 ? infinity : 0};
      case Op::sqrt: return -0.25 * power(u, -1.5);
      case Op::log: return -power(u, -2);
      case Op::log10: return -std::numbers::log10e * power(u, -2);
      case Op::sin:
      case Op::cos: return -range(u);
      case Op::tan: return 2 * tan(u) * slope(u);
      case Op::atan: return -2 * u * power(slope(u), 2);
      case Op::tanh: return -2 * tanh(u) * slope(u);
      case Op::asin:
      case Op::acos: return u * power(slope(u), 3);
      case Op::exp:
      case Op::sinh:
      case Op::cosh: return range(u);
      default: return {};
    }
  }

  // The part of u on which the curve is defined and may have a value in w.
  Interval preimage(Interval w, Interval u) const {
    using std::numbers::pi;
    switch (kind()) {
      case Op::power: return exponent == 0 ? u : roots(w, exponent, u);
      case Op::entropy: return intersect(u, {0, std::max(w.upper, std::numbers::e)});
      case Op::abs: return either_sign(nonnegative(w), u);
      case Op::sqrt: return intersect(u, power(nonnegative(w), 2));
      case Op::exp: return intersect(u, log(before_underflow(w)));
      case Op::log: return intersect(u, exp(w));
      case Op::log10: return intersect(u, exp(std::numbers::ln10 * w));
      case Op::sin: return wave_preimage(w, u, pi / 2);
      case Op::cos: return wave_preimage(w, u, 0);
      case Op::tan: return magnitude(u) < pi / 2 ? intersect(u, atan(w)) : tan_preimage(w, u);
      case Op::atan: return magnitude(w) < pi / 2 ? intersect(u, tan(w)) : u;
      case Op::tanh: return magnitude(w) < 1 ? intersect(u, hyperbolic(w, inverse_tanh)) : u;
      case Op::asin: return intersect(u, sin(w));
      case Op::acos: return intersect(u, cos(w));
      case Op::sinh: return intersect(u, hyperbolic(w, inverse_sinh));
      case Op::cosh: return either_sign(hyperbolic(intersect(w, {1, infinity}), inverse_cosh), u);
      default: return u;
    }
  }

 private:
  Op kind() const { return op == Op::times ? Op::entropy : op; }  // as version 1.1 called it

  static double inverse_tanh(double x) { return std::atanh(x); }
  static double inverse_sinh(double x) { return std::asinh(x); }
  static double inverse_cosh(double x) { return std::acosh(x); }

  // The values that are not negative, with those too small for a double counted as one.
  static Interval before_underflow(Interval w) {
    if (w.upper < 0) return nothing;
    return {w.lower < detail::tiniest ? 0 : w.lower, std::max(w.upper, detail::tiniest)};
  }

  static Interval either_sign(Interval size, Interval u) {
    return join(intersect(u, size), intersect(u, -size));
  }

  static Interval roots(Interval w, double exponent, Interval u) {
    constexpr double margin = 1e-13;  // 1/exponent is rounded, and a large w magnifies that
    const auto positive_root = [&](Interval values) {
      return power(before_underflow(values), 1 / exponent) * Interval{1 - margin, 1 + margin};
    };
    if (exponent != std::floor(exponent)) return intersect(u, positive_root(w));
    if (std::fmod(exponent, 2) == 0) return either_sign(positive_root(w), u);
    return join(intersect(u, positive_root(w)), intersect(u, -positive_root(-w)));
  }

  // The tangent has its values in w at atan(w) from each multiple of π, and so not at a pole.
  static Interval tan_preimage(Interval w, Interval u) {
    constexpr double farthest = 1e6, margin = 1e-8;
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
  static Interval wave_preimage(Interval w, Interval u, double crest) {
    constexpr double period = 2 * std::numbers::pi, farthest = 1e6, margin = 1e-8;
    if (magnitude(u) > farthest || (w.lower <= -1 && w.upper >= 1)) return u;
    const Interval distance = acos(w) + Interval{-margin, margin};
    Interval found = nothing;
    for (const double end : {u.lower, u.upper})
      for (const double shift : {-1, 0, 1}) {
        const Interval near =
            exactly(crest + (std::round((end - crest) / period) + shift) * period);
        found = join(found, join(intersect(u, near + distance), intersect(u, near - distance)));
      }
    return found;
  }
};

}  // namespace slr
