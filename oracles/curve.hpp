// A function of one argument, over intervals: one of the table in operations.hpp, or a power with a
// constant exponent.
#pragma once

#include <optional>

#include "interval.hpp"
#include "term.hpp"

namespace slr {

// Whether a term is u·log(u), and which argument is u.
inline std::optional<Index> entropy_argument(const Term& term) {
  for (Index n = 0; term.op == Op::times && n < 2; ++n)
    if (term.args[n]->op == Op::log && same(term.args[n]->args[0], term.args[1 - n])) return 1 - n;
  return std::nullopt;
}

struct Curve {
  Op op;                // a function of one argument, Op::power or Op::entropy
  double exponent = 0;  // of a power

  double at(double u) const { return applied(kind(), u, exponent); }

  bool is_defined_on(Interval u) const {
    if (op != Op::power) return facts().is_defined_on == nullptr || facts().is_defined_on(u);
    if (exponent == std::floor(exponent)) return exponent >= 0 || !holds_zero(u);
    return u.lower > 0 || (exponent > 0 && u.lower == 0);
  }

  Interval range(Interval u) const {
    if (op != Op::power) return known_by(facts().range, u);
    return exponent == 0 && !u.empty() ? exactly(1) : power(u, exponent);
  }

  // The first derivative. At a kink inside u, it holds both one-sided ones.
  Interval slope(Interval u) const {
    if (op != Op::power) return known_by(facts().slope, u);
    return exponent == 0 ? exactly(0) : exponent * power(u, exponent - 1);
  }

  // The second derivative. It is infinite at a kink.
  Interval bend(Interval u) const {
    if (op != Op::power) return known_by(facts().bend, u);
    return exponent == 2 ? exactly(2) : exponent * (exponent - 1) * power(u, exponent - 2);
  }

  // The part of u on which the curve is defined and may have a value in w.
  Interval preimage(Interval w, Interval u) const {
    if (op != Op::power) return facts().preimage != nullptr ? facts().preimage(w, u) : u;
    return exponent == 0 ? u : detail::power_preimage(w, exponent, u);
  }

 private:
  Op kind() const { return op == Op::times ? Op::entropy : op; }  // Kept for released programs.
  const detail::CurveFacts& facts() const { return detail::facts(kind()).curve; }

  static Interval known_by(Interval (*rule)(Interval), Interval u) {
    return rule != nullptr ? rule(u) : Interval{};
  }
};

}  // namespace slr
