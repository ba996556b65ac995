// Formulas as trees, and their values.
#pragma once

#include <array>
#include <cfenv>
#include <set>
#include <string_view>

#include "../slr.hpp"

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

// Whether a formula has no value at x only because doubles cannot hold a step on the way.
inline bool overflows(const Formula& f, const Vector& x) {
  std::feclearexcept(FE_OVERFLOW | FE_UNDERFLOW);
  return !std::isfinite(value_of(*f, x)) && std::fetestexcept(FE_OVERFLOW | FE_UNDERFLOW) != 0;
}

}  // namespace slr
