// Formulas as trees: their values, and bounds on their values and derivatives over a box.
#pragma once

#include <array>
#include <cfenv>
#include <set>
#include <string_view>

#include "interval.hpp"

namespace slr {

// clang-format off
enum class Op {
  number, variable, sum, scale, call, choice,
  times, over, power, less, at_most, equal,  // written between two arguments
  min, max, abs, sqrt, exp, log, log10, sin, cos, tan, atan, tanh
};
inline constexpr std::array<std::string_view, 24> op_names{
  "", "", "+", "*", "", "if",
  "*", "/", "^", "<", "<=", "==",
  "min", "max", "abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh"};
// clang-format on
inline std::string name_of(Op op) { return std::string(op_names.at(static_cast<Index>(op))); }

struct Term;
using Formula = std::shared_ptr<const Term>;

struct Term {
  Op op;
  std::vector<Formula> args{};
  double number = 0;  // a constant, or the factor of Op::scale
  Index index = 0;    // of a variable
  Index offset = 0;   // where it stands in the model file
  std::shared_ptr<const std::pair<std::string, Function>> black_box{};
  // Derived from the arguments by make():
  Index depth = 0, size = 1;
  bool partial = false, opaque = false;  // may be undefined; calls a black box
};

// A comparison is 1 or 0. NaN stands for "undefined".
inline double value_of(const Term& term, const Vector& x) {
  const auto arg = [&](Index n) { return value_of(*term.args[n], x); };
  if (term.op == Op::number) return term.number;
  if (term.op == Op::variable) return x[term.index];
  if (term.op == Op::sum) {
    double sum = 0;
    for (Index n = 0; n < term.args.size(); ++n) sum += arg(n);
    return sum;
  }
  if (term.op == Op::call) {
    Vector inputs;
    for (Index n = 0; n < term.args.size(); ++n) inputs.push_back(arg(n));
    const bool finite = std::ranges::all_of(inputs, [](double v) { return std::isfinite(v); });
    return finite ? term.black_box->second(inputs) : undefined;
  }
  const double a = arg(0), b = term.args.size() == 2 ? arg(1) : 0;
  if (std::isnan(a) || std::isnan(b)) return undefined;
  switch (term.op) {
    case Op::scale: return term.number * a;
    case Op::choice: return arg(a != 0 ? 1 : 2);
    case Op::times: return a * b;
    case Op::over: return b == 0 ? undefined : a / b;
    case Op::power: return b == 2 ? a * a : a == 0 && b < 0 ? undefined : std::pow(a, b);
    case Op::less: return a < b ? 1 : 0;
    case Op::at_most: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::min: return std::min(a, b);
    case Op::max: return std::max(a, b);
    case Op::abs: return std::abs(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::log: return a > 0 ? std::log(a) : undefined;
    case Op::log10: return a > 0 ? std::log10(a) : undefined;
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::atan: return std::atan(a);
    default: return std::tanh(a);
  }
}

inline bool is_number(const Formula& f) { return f->op == Op::number; }
// a/c stays a division, because (1/49)·49 is not 1.
inline bool is_over_number(const Formula& f) { return f->op == Op::over && is_number(f->args[1]); }
inline bool is_linear(const Formula& f) {
  return (f->op <= Op::scale || is_over_number(f)) && std::ranges::all_of(f->args, is_linear);
}
inline Formula number(double value) { return std::make_shared<Term>(Term{Op::number, {}, value}); }
inline Formula variable(Index j) { return std::make_shared<Term>(Term{Op::variable, {}, 0, j}); }
inline bool same(const Formula& a, const Formula& b) {
  return a->op == b->op && a->number == b->number && a->index == b->index && a->size == b->size &&
         a->black_box == b->black_box && std::ranges::equal(a->args, b->args, same);
}

// Finishes a term: folds constants, moves factors to the front, and writes a·a as a².
inline Formula make(Term term) {
  auto& args = term.args;
  const auto scale = [](double factor, const Formula& f) { return make({Op::scale, {f}, factor}); };
  if (term.op != Op::call && !args.empty() && std::ranges::all_of(args, is_number))
    return number(value_of(term, {}));
  if (term.op == Op::sum && args.size() < 2) return args.empty() ? number(0) : args[0];
  if (term.op == Op::scale && args[0]->op == Op::scale)
    return scale(term.number * args[0]->number, args[0]->args[0]);
  if (term.op == Op::scale && term.number == 1) return args[0];
  if (term.op == Op::scale && term.number == 0 && !args[0]->partial) return number(0);
  if (term.op == Op::power && is_number(args[1]) && args[1]->number == 1) return args[0];
  if (term.op == Op::over && is_number(args[1]) && args[1]->number == 0) return number(undefined);
  for (Index n = 0; term.op == Op::times && n < 2; ++n) {
    if (is_number(args[n])) return scale(args[n]->number, args[1 - n]);
    if (args[n]->op != Op::scale) continue;
    const Formula factor = std::exchange(args[n], args[n]->args[0]);
    return scale(factor->number, make(term));
  }
  if (term.op == Op::times && same(args[0], args[1])) term.op = Op::power, args[1] = number(2);

  const bool polynomial = term.op == Op::power && is_number(args[1]) && args[1]->number >= 0 &&
                          args[1]->number == std::floor(args[1]->number);
  term.partial = (term.op == Op::over && !is_number(args[1])) || term.op == Op::sqrt ||
                 term.op == Op::log || term.op == Op::log10 ||
                 (term.op == Op::power && !polynomial);
  term.opaque = term.op == Op::call;
  term.depth = 0, term.size = 1;
  for (const Formula& arg : args) {
    term.depth = std::max(term.depth, arg->depth + 1), term.size += arg->size;
    term.partial |= arg->partial, term.opaque |= arg->opaque;
  }
  return std::make_shared<Term>(std::move(term));
}
inline Formula operator*(double factor, const Formula& f) { return make({Op::scale, {f}, factor}); }

// The same term with each argument replaced by change(argument).
inline Formula with_args(const Formula& f, const auto& change) {
  Term copy = *f;
  for (Formula& arg : copy.args) arg = change(arg);
  return make(std::move(copy));
}

inline void collect_variables(const Formula& f, std::set<Index>& found) {
  if (f->op == Op::variable) found.insert(f->index);
  for (const Formula& arg : f->args) collect_variables(arg, found);
}
inline std::vector<Index> variables_of(const Formula& f) {
  std::set<Index> found;
  collect_variables(f, found);
  return {found.begin(), found.end()};
}

inline std::string written(const Formula& f, const std::vector<std::string>& names, int digits) {
  const auto operand = [&](Index n) {
    const Formula& arg = f->args[n];
    const std::string inner = written(arg, names, digits);
    const bool tight = arg->op >= Op::min || arg->op == Op::call ||
                       (arg->args.empty() && inner.find_first_of(" -") == std::string::npos) ||
                       (arg->op == Op::power && f->op != Op::power) ||
                       (arg->op == Op::times && f->op == Op::scale);
    return tight ? inner : "(" + inner + ")";
  };
  if (f->op == Op::number) return text(f->number, digits);
  if (f->op == Op::variable) return names[f->index];
  if (f->op == Op::scale)
    return (f->number == -1 ? "-" : text(f->number, digits) + "*") + operand(0);
  if (f->op >= Op::times && f->op < Op::min) return operand(0) + name_of(f->op) + operand(1);
  std::string list;
  for (const Formula& arg : f->args) {
    const std::string next = written(arg, names, digits);
    if (list.empty() || f->op != Op::sum)
      list += (list.empty() ? "" : ", ") + next;
    else
      list += next.starts_with('-') ? " - " + next.substr(1) : " + " + next;
  }
  if (f->op == Op::sum) return list;
  return (f->black_box ? f->black_box->first : name_of(f->op)) + "(" + list + ")";
}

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

// Whether a formula has no value at x only because doubles cannot hold a step on the way.
inline bool overflows(const Formula& f, const Vector& x) {
  std::feclearexcept(FE_OVERFLOW | FE_UNDERFLOW);
  return !std::isfinite(value_of(*f, x)) && std::fetestexcept(FE_OVERFLOW | FE_UNDERFLOW) != 0;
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
