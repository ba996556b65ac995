// Products whose one factor has overflowed, as in a·exp(−k·t) for a very negative k.
//
// An interval that has overflowed says only "above 1e308", so it cannot show that such a product is
// large for every a but 0. The logarithm of the factor still can.
#pragma once

#include "tape.hpp"

namespace slr::detail {

// A number that log |step s| is at least, where the steps lie within `ranges`.
inline double least_log_size(const Tape& tape, const Box& ranges, Index s) {
  constexpr double near_overflow = 1e300;
  const double least = ranges[s].distance(0);
  if (least < near_overflow) return std::log(least);

  const Step& step = tape.steps[s];
  const auto of_argument = [&](Index n) { return least_log_size(tape, ranges, step.args[n]); };
  double found = std::log(least);
  if (step.kind == Step::curve && step.op == Op::power && step.constant > 0) {
    found = step.constant * of_argument(0);
  } else if (step.kind == Step::curve && step.op == Op::exp) {
    found = ranges[step.args[0]].lower;
  } else if (step.kind == Step::binary && step.op == Op::power) {
    const Interval base = ranges[step.args[0]], exponent = ranges[step.args[1]];
    if (base.lower > 0) found = (exponent * log(base)).lower;
  } else if (step.kind == Step::sum) {  // if one summand dwarfs the others, as in 1 − exp(u)
    const auto is_large = [&](Index k) { return magnitude(ranges[k]) >= huge; };
    const auto large = std::ranges::find_if(step.args, is_large);
    const bool has_plain_weights =
        std::ranges::all_of(step.weights, [](double weight) { return std::abs(weight) < huge; });
    if (has_plain_weights && std::ranges::count_if(step.args, is_large) == 1) {
      const auto n = static_cast<Index>(large - step.args.begin());
      found = of_argument(n) + std::log(std::abs(step.weights[n]) / 2);
    }
  }
  return found;
}

// Whether step s is a variable, or a sum of variables and numbers with moderate weights. Doubles
// leave such a step no value between 0 and exp(−900).
inline bool is_zero_or_not_tiny(const Tape& tape, Index s) {
  constexpr double least_weight = 1e-40;
  const Step& step = tape.steps[s];
  if (step.kind != Step::sum) return step.kind == Step::input;
  for (Index n = 0; n < step.args.size(); ++n) {
    const Step::Kind kind = tape.steps[step.args[n]].kind;
    if (kind != Step::input && kind != Step::literal) return false;
    if (std::abs(step.weights[n]) < least_weight) return false;
  }
  return true;
}

// Whether step s must be 0, because its product with step `other` lies within `product`.
inline bool must_vanish(const Tape& tape, const Box& ranges, Index s, Index other,
                        Interval product) {
  constexpr double log_of_tiny = -900;
  if (ranges[other].bounded() || !product.bounded() || !is_zero_or_not_tiny(tape, s)) return false;
  return std::log(magnitude(product)) - least_log_size(tape, ranges, other) < log_of_tiny;
}

}  // namespace slr::detail
