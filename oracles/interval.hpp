// Interval arithmetic. Each result holds f(x) for every x of the argument at which f is defined,
// and is rounded outwards. An argument wholly outside the domain gives `nothing`.
#pragma once

#include <numbers>

#include "../slr.hpp"

namespace slr {

namespace detail {

// Below this size a double loses digits, and a result may underflow to 0.
inline constexpr double tiniest = std::numeric_limits<double>::min();

// How far a computed number may be from the true one. This is 0 for the number 0, so a function
// whose result may have underflowed to 0 must widen that result itself.
inline double rounding_of(double x) {
  const double size = std::abs(x);
  return size > 0 && size < tiniest ? size : rounding * size;
}

}  // namespace detail

inline Interval outward(double lower, double upper) {
  constexpr double largest = std::numeric_limits<double>::max();
  if (lower > upper) return nothing;
  lower = std::min(lower, largest);  // an overflow still stands for a finite number
  upper = std::max(upper, -largest);
  return {lower - detail::rounding_of(lower), upper + detail::rounding_of(upper)};
}
inline Interval exactly(double x) { return {x, x}; }
inline Box box_at(const Vector& point) {
  Box box(point.size());
  std::ranges::transform(point, box.begin(), exactly);
  return box;
}
inline Interval nonnegative(Interval a) { return intersect(a, {0, infinity}); }
inline Interval join(Interval a, Interval b) {  // the hull, also where one of them is empty
  if (a.empty()) return b;
  return b.empty() ? a : hull(a, b);
}
inline bool holds_zero(Interval a) { return a.lower <= 0 && 0 <= a.upper; }
inline double magnitude(Interval a) { return std::max(-a.lower, a.upper); }

// The image of an interval under a monotone function, which must be computed to within one unit in
// the last place. For a less exact one, use hyperbolic().
inline Interval image(Interval a, const auto& f) {
  if (a.empty()) return nothing;
  const double first = f(a.lower), second = f(a.upper);
  return outward(std::min(first, second), std::max(first, second));
}

inline Interval operator-(Interval a) { return {-a.upper, -a.lower}; }
inline Interval operator+(Interval a, Interval b) {
  return a.empty() || b.empty() ? nothing : outward(a.lower + b.lower, a.upper + b.upper);
}
inline Interval operator-(Interval a, Interval b) { return a + -b; }
// The least product of a and b, where that came out too small for a double to be trusted.
inline double below_underflow(double least, Interval a, Interval b) {
  if (std::abs(least) >= detail::tiniest) return least;
  const bool may_be_negative = (a.lower < 0 && b.upper > 0) || (a.upper > 0 && b.lower < 0);
  return may_be_negative ? -detail::tiniest : 0;
}
inline Interval operator*(Interval a, Interval b) {
  if (a.empty() || b.empty()) return nothing;
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };  // 0·∞ = 0
  const auto [lower, upper] = std::minmax({times(a.lower, b.lower), times(a.lower, b.upper),
                                           times(a.upper, b.lower), times(a.upper, b.upper)});
  return outward(below_underflow(lower, a, b), -below_underflow(-upper, -a, b));
}
inline Interval operator*(double factor, Interval a) {
  constexpr double moderate = 1e-100;  // a product of two such numbers does not underflow
  const auto is_plain = [](double x) { return x == 0 || std::abs(x) > moderate; };
  if (a.empty() || !is_plain(a.lower) || !is_plain(a.upper) || !is_plain(factor) ||
      std::isinf(factor))
    return exactly(factor) * a;
  const Interval product = scaled(factor, a);  // the same, but sooner
  return outward(product.lower, product.upper);
}

inline Interval inverse(Interval a) {
  if (a.empty() || a == exactly(0)) return nothing;
  if (a.lower < 0 && a.upper > 0) return {};
  return outward(a.upper == 0 ? -infinity : 1 / a.upper, a.lower == 0 ? infinity : 1 / a.lower);
}
inline Interval operator/(Interval a, Interval b) { return a * inverse(b); }

inline Interval abs(Interval a) {
  return a.empty() ? nothing : Interval{a.distance(0), magnitude(a)};
}
inline Interval exp(Interval a) {
  const Interval result = image(a, [](double x) { return std::exp(x); });
  return a.empty() ? nothing : hull(result, {result.lower, detail::tiniest});
}
inline Interval log(Interval a) {
  return a.upper <= 0 ? nothing : image(nonnegative(a), [](double x) { return std::log(x); });
}
// As in model files, a fractional exponent leaves out the negative part of a.
inline Interval power(Interval a, double exponent) {
  if (exponent < 0) return inverse(power(a, -exponent));
  if (exponent != std::floor(exponent)) a = nonnegative(a);
  if (exponent == 2 || std::fmod(exponent, 2) == 0) a = abs(a);
  if (a.empty()) return nothing;
  Interval result =
      image(a, [&](double x) { return exponent == 2 ? x * x : std::pow(x, exponent); });
  // An end that underflows must keep its sign, or a branch of the inverse would be lost.
  if (a.lower < 0) result.lower = std::min(result.lower, -detail::tiniest);
  if (a.upper > 0) result.upper = std::max(result.upper, detail::tiniest);
  return result;
}

// Whether the interval may hold phase + n·period for an integer n.
inline bool meets(Interval a, double phase, double period) {
  const double margin = 4 * rounding * (1 + magnitude(a));
  return !a.bounded() ||
         std::ceil((a.lower - margin - phase) / period) <= (a.upper + margin - phase) / period;
}
// Sine or cosine: monotone between a crest at `crest` and a trough half a period on.
inline Interval wave(Interval a, double crest, const auto& f) {
  using std::numbers::pi;
  if (a.empty()) return nothing;
  Interval result = a.bounded() ? intersect(image(a, f), {-1, 1}) : Interval{-1, 1};
  if (a.width() > 0 && meets(a, crest, 2 * pi)) result.upper = 1;
  if (a.width() > 0 && meets(a, crest + pi, 2 * pi)) result.lower = -1;
  return result;
}
inline Interval sin(Interval a) {
  return wave(a, std::numbers::pi / 2, [](double x) { return std::sin(x); });
}
inline Interval cos(Interval a) {
  return wave(a, 0, [](double x) { return std::cos(x); });
}
inline Interval tan(Interval a) {
  if (!a.empty() && meets(a, std::numbers::pi / 2, std::numbers::pi)) return {};
  return image(a, [](double x) { return std::tan(x); });
}

inline Interval atan(Interval a) {
  return image(a, [](double x) { return std::atan(x); });
}
inline Interval asin(Interval a) {
  return image(intersect(a, {-1, 1}), [](double x) { return std::asin(x); });
}
inline Interval acos(Interval a) {
  return image(intersect(a, {-1, 1}), [](double x) { return std::acos(x); });
}

// The C library computes these three less exactly than the others, so they get a wider margin.
inline Interval hyperbolic(Interval a, const auto& f) {
  const Interval result = image(a, f);
  return outward(result.lower, result.upper);
}
inline Interval sinh(Interval a) {
  return hyperbolic(a, [](double x) { return std::sinh(x); });
}
inline Interval cosh(Interval a) {
  return hyperbolic(abs(a), [](double x) { return std::cosh(x); });
}
inline Interval tanh(Interval a) {
  return hyperbolic(a, [](double x) { return std::tanh(x); });
}

}  // namespace slr
