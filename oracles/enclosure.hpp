// Bounds on the values and the derivatives of a formula over a box.
#pragma once

#include "interval.hpp"
#include "term.hpp"

namespace slr {

// Bounds on a formula and on one of its partial derivatives. They rule out kinks no more than
// Lipschitz continuity does: at a kink, `slope` holds both one-sided derivatives.
struct Enclosure {
  Interval value, slope;
  bool continuous = true;  // false if the formula may jump or be undefined on the box
};

inline Enclosure enclose_power(const Enclosure& a, const Enclosure& b, bool constant) {
  if (constant) {
    const double n = b.value.lower;
    const bool natural = n >= 0 && n == std::floor(n);
    const bool defined = n == std::floor(n) ? natural || !holds_zero(a.value)
                                            : a.value.lower > 0 || (n > 0 && a.value.lower == 0);
    if (n == 0) return {a.value.empty() ? nothing : exactly(1), exactly(0)};
    return {power(a.value, n), n * power(a.value, n - 1) * a.slope, defined};
  }
  const Interval size = exp(b.value * log(abs(a.value)));
  if (a.value.lower > 0)
    return {size, size * (b.slope * log(a.value) + b.value * a.slope / a.value)};
  const Interval at_zero{0, holds_zero(b.value) ? 1.0 : 0.0};
  return {hull(at_zero, a.value.lower < 0 ? hull(size, -size) : size), {}, false};
}

// The range of u·log(u), which is finite near 0 although that of log(u) is not.
inline Interval entropy(Interval u) {
  const auto f = [](double x) { return x > 0 ? x * std::log(x) : 0; };
  const Interval ends = image(nonnegative(u), f);
  return hull(ends, image(exactly(u.nearest(1 / std::numbers::e)), f));
}

// One step of the chain rule: the enclosure of a term from those of its one or two arguments.
inline Enclosure enclose_step(const Term& term, const Enclosure& a, const Enclosure& b) {
  const Interval u = a.value, v = b.value, one = exactly(1);
  const auto truth = [](bool always, bool never) {
    return Enclosure{{always ? 1.0 : 0.0, never ? 0.0 : 1.0}, exactly(0), always || never};
  };
  const auto larger = [](Interval p, Interval dp, Interval q, Interval dq) {
    return Enclosure{{std::max(p.lower, q.lower), std::max(p.upper, q.upper)},
                     p.lower >= q.upper   ? dp
                     : q.lower >= p.upper ? dq
                                          : hull(dp, dq)};
  };
  switch (term.op) {
    case Op::scale: return {term.number * u, term.number * a.slope};
    case Op::times: return {u * v, a.slope * v + u * b.slope};
    case Op::over: return {u / v, (a.slope - u / v * b.slope) / v, !holds_zero(v)};
    case Op::power: return enclose_power(a, b, is_number(term.args[1]));
    case Op::less: return truth(u.upper < v.lower, u.lower >= v.upper);
    case Op::at_most: return truth(u.upper <= v.lower, u.lower > v.upper);
    case Op::equal: return truth(u == v && u.width() == 0, intersect(u, v).empty());
    case Op::max: return larger(u, a.slope, v, b.slope);
    case Op::min: {
      const Enclosure negative = larger(-u, -a.slope, -v, -b.slope);
      return {-negative.value, -negative.slope};
    }
    case Op::abs: return {abs(u), larger(u, a.slope, -u, -a.slope).slope};
    case Op::sqrt: return enclose_power(a, {exactly(0.5), exactly(0)}, true);
    case Op::exp: return {exp(u), exp(u) * a.slope};
    case Op::log: return {log(u), a.slope / u, u.lower > 0};
    case Op::log10:
      return {std::numbers::log10e * log(u), std::numbers::log10e * a.slope / u, u.lower > 0};
    case Op::sin: return {sin(u), cos(u) * a.slope};
    case Op::cos: return {cos(u), -sin(u) * a.slope};
    case Op::tan: return {tan(u), (one + power(tan(u), 2)) * a.slope, tan(u).bounded()};
    case Op::atan:
      return {image(u, [](double x) { return std::atan(x); }), a.slope / (one + power(u, 2))};
    default: {
      const Interval t = image(u, [](double x) { return std::tanh(x); });
      return {t, (one - power(t, 2)) * a.slope};
    }
  }
}

// Encloses a formula and its derivative in variable `along`.
inline Enclosure enclose(const Term& term, const Box& box, Index along) {
  const auto arg = [&](Index n) { return enclose(*term.args[n], box, along); };
  if (term.op == Op::number) return {exactly(term.number), exactly(0)};
  if (term.op == Op::variable) return {box[term.index], exactly(term.index == along ? 1 : 0)};
  if (term.op == Op::call) return {{}, {}, false};
  Enclosure a = arg(0);
  if (a.value.empty()) return {nothing, {}, false};
  if (term.op == Op::choice) {
    if (a.value.width() > 0) return {hull(arg(1).value, arg(2).value), {}, false};
    const Enclosure taken = arg(a.value.lower != 0 ? 1 : 2);
    return {taken.value, taken.slope, taken.continuous && a.continuous};
  }
  if (term.op == Op::sum) {
    for (Index n = 1; n < term.args.size(); ++n) {
      const Enclosure next = arg(n);
      a = {a.value + next.value, a.slope + next.slope, a.continuous && next.continuous};
    }
    return a;
  }
  const Enclosure b = term.args.size() == 2 ? arg(1) : a;
  if (b.value.empty()) return {nothing, {}, false};
  Enclosure result = enclose_step(term, a, b);
  for (Index n = 0; term.op == Op::times && n < 2; ++n)
    if (term.args[n]->op == Op::log && same(term.args[n]->args[0], term.args[1 - n]))
      result.value = entropy(n == 0 ? b.value : a.value);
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
