// How far rounding may have put a formula's computed value off, at one point.
#pragma once

#include "enclosure.hpp"

namespace slr::detail {

// A sum and a product that stay single numbers where doubles hold them exactly. A root magnifies
// rounding, so without these, even sqrt(1 − x²) would be in doubt at x = 1.
inline Interval sharp_sum(Interval a, Interval b) {
  const double sum = a.lower + b.lower;
  const bool is_exact = sum - a.lower == b.lower && sum - b.lower == a.lower;
  return a.width() == 0 && b.width() == 0 && is_exact ? exactly(sum) : a + b;
}
inline Interval sharp_product(Interval a, Interval b) {
  const double product = a.lower * b.lower;
  const bool is_exact = std::isnormal(product) && std::fma(a.lower, b.lower, -product) == 0;
  return a.width() == 0 && b.width() == 0 && is_exact ? exactly(product) : a * b;
}

// Whether a step such as cos(0), log(1) or 12³ has no rounding.
inline bool is_exact(Op op, Interval a, Interval b) {
  if (a.width() != 0 || b.width() != 0) return false;
  const double u = a.lower, value = applied(op, u, b.lower);
  if (op != Op::power) return (u == 0 || u == 1) && (value == 0 || value == 1);
  const bool is_whole = u == std::floor(u) && b.lower == std::floor(b.lower) && b.lower >= 0;
  return u == 1 || (is_whole && std::abs(value) < 0x1p53);
}

// Whether a step has a vertical tangent at the edge of its domain.
inline bool is_like_root(Op op, Interval exponent) {
  if (op == Op::power) return 0 < exponent.lower && exponent.upper < 1;
  return op == Op::sqrt || op == Op::asin || op == Op::acos;
}

// The numbers within a share of x. A variable at 0 has no digits of its own, so we take those of
// 1000, whose twelfth is the accuracy of a feasible point.
inline Interval within_share(double x, double share) {
  const double reach = share * (x == 0 ? 1000 : std::abs(x));
  return {x - reach, x + reach};
}

// Whether the last digits of some variable move f by far more than `width`.
inline bool moves_beyond(double width, const Formula& f, const Vector& x) {
  constexpr double last_digits = 1e-12, far_more = 10;
  const double value = value_of(*f, x);
  for (const Index moved : variables_of(f)) {
    const Interval side = within_share(x[moved], last_digits);
    for (const double end : {side.lower, side.upper}) {
      const auto coordinate = [&](Index j) { return j == moved ? end : x[j]; };
      if (std::abs(value_where(*f, coordinate) - value) > far_more * width) return true;
    }
  }
  return false;
}

// At x = 10, the interval of 1 − x/10 is a few roundings wide, and a fifth root makes that 0.001.
// Yet the computed 0 is no noise, but the true value at a point that differs from x at most in its
// last digits. With `as_computed`, such an argument of a root stands. That of sqrt(1 − cos(r)) at
// r = 1e-9 does not, since no r nearby gives 0.
enum class Roots { enclosed, as_computed };

// Bounds on a formula's true value at x. A comparison is decided by the computed values.
inline Interval range_at(const Term& term, const Vector& x, Roots roots) {
  const auto arg = [&](Index n) { return range_at(*term.args[n], x, roots); };
  if (term.args.empty() || is_comparison(term.op)) return exactly(value_of(term, x));
  if (term.op == Op::choice) return arg(value_of(*term.args[0], x) != 0 ? 1 : 2);

  Interval a = arg(0);
  if (term.op == Op::sum) {
    for (Index n = 1; n < term.args.size(); ++n) a = sharp_sum(a, arg(n));
    return a;
  }
  const Interval b = term.args.size() == 2 ? arg(1) : a;
  if (const auto u = entropy_argument(term)) return entropy(*u == 0 ? a : b);
  if (term.op == Op::scale) return sharp_product(exactly(term.number), a);
  if (term.op == Op::times) return sharp_product(a, b);
  if (term.op == Op::power && b == exactly(2)) return nonnegative(sharp_product(a, a));
  if (is_exact(term.op, a, b)) return exactly(applied(term.op, a.lower, b.lower));

  if (roots == Roots::as_computed && is_like_root(term.op, b) &&
      moves_beyond(a.width(), term.args[0], x))
    a = exactly(value_of(*term.args[0], x));
  return enclose_step(term, {a, {}}, {b, {}}).value;
}

// Whether f, or any part of it, has an infinite range on a box.
inline bool has_pole(const Term& f, const Box& box) {
  const auto in_part = [&](const Formula& part) { return has_pole(*part, box); };
  return magnitude(enclose(f, box, box.size()).value) == infinity ||
         std::ranges::any_of(f.args, in_part);
}

// The interval by which f's value at x is judged. Only if it is wider than `enough` do we look at
// the roots. Near a pole we do not, because a quotient such as sqrt(1 − x/10)/sqrt(10 − x) needs
// both of its parts at the very same point.
inline Interval judged_range(const Term& f, const Vector& x, double enough) {
  constexpr double near = 1e-8;  // beyond it, a difference that vanishes at the pole has 7 digits
  const Interval range = range_at(f, x, Roots::enclosed);
  if (range.width() <= enough) return range;

  Box around;
  for (const double value : x) around.push_back(within_share(value, near));
  return has_pole(f, around) ? range : range_at(f, x, Roots::as_computed);
}

}  // namespace slr::detail
