// Bounds on the values and the derivatives of a formula over a box.
#pragma once

#include "curve.hpp"

namespace slr {

// Bounds on a formula and on one of its partial derivatives. They rule out kinks no more than
// Lipschitz continuity does: at a kink, `slope` holds both one-sided derivatives.
struct Enclosure {
  Interval value, slope;
  bool continuous = true;  // false if the formula may jump or be undefined on the box
};

inline Enclosure enclose_curve(Curve curve, const Enclosure& a) {
  return {curve.range(a.value), curve.slope(a.value) * a.slope, curve.is_defined_on(a.value)};
}

inline Enclosure enclose_power(const Enclosure& a, const Enclosure& b, bool constant) {
  if (constant) return enclose_curve({Op::power, b.value.lower}, a);
  const Interval size = exp(b.value * log(abs(a.value)));
  if (a.value.lower > 0)
    return {size, size * (b.slope * log(a.value) + b.value * a.slope / a.value)};
  const Interval at_zero{0, holds_zero(b.value) ? 1.0 : 0.0};
  return {hull(at_zero, a.value.lower < 0 ? hull(size, -size) : size), {}, false};
}

inline Enclosure operator-(const Enclosure& a) { return {-a.value, -a.slope, a.continuous}; }

inline Enclosure enclose_max(const Enclosure& a, const Enclosure& b) {
  if (a.value.lower >= b.value.upper) return {a.value, a.slope};
  if (b.value.lower >= a.value.upper) return {b.value, b.slope};
  return {{std::max(a.value.lower, b.value.lower), std::max(a.value.upper, b.value.upper)},
          hull(a.slope, b.slope)};
}

inline Enclosure enclose_truth(bool always, bool never) {
  return {{always ? 1.0 : 0.0, never ? 0.0 : 1.0}, exactly(0), always || never};
}

// One step of the chain rule: the enclosure of a term from those of its one or two arguments.
inline Enclosure enclose_step(const Term& term, const Enclosure& a, const Enclosure& b) {
  const Interval u = a.value, v = b.value;
  switch (term.op) {
    case Op::scale: return {term.number * u, term.number * a.slope};
    case Op::times: return {u * v, a.slope * v + u * b.slope};
    case Op::over: return {u / v, (a.slope - u / v * b.slope) / v, !holds_zero(v)};
    case Op::power: return enclose_power(a, b, is_number(term.args[1]));
    case Op::less: return enclose_truth(u.upper < v.lower, u.lower >= v.upper);
    case Op::at_most: return enclose_truth(u.upper <= v.lower, u.lower > v.upper);
    case Op::equal: return enclose_truth(u == v && u.width() == 0, intersect(u, v).empty());
    case Op::max: return enclose_max(a, b);
    case Op::min: return -enclose_max(-a, -b);
    case Op::abs: return {abs(u), enclose_max(a, -a).slope};
    default: return enclose_curve({term.op}, a);
  }
}

// Encloses a formula and its derivative in variable `along`.
inline Enclosure enclose(const Term& term, const Box& box, Index along);

inline Enclosure enclose_sum(const Term& sum, const Box& box, Index along) {
  Enclosure total = enclose(*sum.args[0], box, along);
  for (Index n = 1; n < sum.args.size(); ++n) {
    const Enclosure next = enclose(*sum.args[n], box, along);
    total = {total.value + next.value, total.slope + next.slope,
             total.continuous && next.continuous};
  }
  return total;
}

inline Enclosure enclose_choice(const Term& choice, const Box& box, Index along) {
  const auto arg = [&](Index n) { return enclose(*choice.args[n], box, along); };
  const Enclosure test = arg(0);
  if (test.value.empty()) return {nothing, {}, false};
  if (test.value.width() > 0) return {hull(arg(1).value, arg(2).value), {}, false};
  const Enclosure taken = arg(test.value.lower != 0 ? 1 : 2);
  return {taken.value, taken.slope, taken.continuous && test.continuous};
}

inline Enclosure enclose(const Term& term, const Box& box, Index along) {
  if (term.op == Op::number) return {exactly(term.number), exactly(0)};
  if (term.op == Op::variable) return {box[term.index], exactly(term.index == along ? 1 : 0)};
  if (term.op == Op::call) return {{}, {}, false};
  if (term.op == Op::sum) return enclose_sum(term, box, along);
  if (term.op == Op::choice) return enclose_choice(term, box, along);
  const Enclosure a = enclose(*term.args[0], box, along);
  const Enclosure b = term.args.size() == 2 ? enclose(*term.args[1], box, along) : a;
  if (a.value.empty() || b.value.empty()) return {nothing, {}, false};
  Enclosure result = enclose_step(term, a, b);
  if (const auto u = entropy_argument(term)) result.value = entropy(*u == 0 ? a.value : b.value);
  result.continuous = result.continuous && a.continuous && b.continuous;
  return result;
}

// The oracle of a formula whose variables are the sides of the box.
inline Estimate estimate_of(const Formula& f, const Box& box) {
  Estimate estimate;
  bool smooth = true;
  for (Index d = 0; d < std::max<Index>(box.size(), 1) && smooth; ++d) {
    const Enclosure enclosure = enclose(*f, box, d);
    estimate.range = enclosure.value;
    if (d == box.size()) break;
    estimate.derivatives.push_back(enclosure.slope.bounded() ? enclosure.slope : Interval{});
    smooth = enclosure.continuous && (enclosure.slope.bounded() || box[d].width() == 0);
  }
  if (smooth)
    estimate.error =
        enclose(*f, box_at(centre(box)), box.size()).value.width();  // rounding in f(m)
  if (!smooth || !(0 <= estimate.error && estimate.error < huge)) return {.range = estimate.range};
  return estimate;
}

}  // namespace slr
