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
  times, over, power, less, at_most, equal,
  min, max, abs, sqrt, exp, log, log10, sin, cos, tan, atan, tanh, asin, acos, sinh, cosh,
  entropy  // u·log(u), as a Curve; a Term has it as a product
};

namespace detail {

struct Named {
  Op op;
  std::string_view name;
};
inline constexpr auto infix_operators = std::to_array<Named>({
  {Op::times, "*"}, {Op::over, "/"}, {Op::power, "^"},
  {Op::less, "<"}, {Op::at_most, "<="}, {Op::equal, "=="}});
inline constexpr auto functions = std::to_array<Named>({
  {Op::min, "min"}, {Op::max, "max"}, {Op::abs, "abs"}, {Op::sqrt, "sqrt"},
  {Op::exp, "exp"}, {Op::log, "log"}, {Op::log10, "log10"},
  {Op::sin, "sin"}, {Op::cos, "cos"}, {Op::tan, "tan"},
  {Op::asin, "asin"}, {Op::acos, "acos"}, {Op::atan, "atan"},
  {Op::sinh, "sinh"}, {Op::cosh, "cosh"}, {Op::tanh, "tanh"}});
inline constexpr auto other_operators = std::to_array<Named>({
  {Op::sum, "+"}, {Op::scale, "*"}, {Op::choice, "if"}, {Op::entropy, "u*log(u)"}});
// clang-format on

inline bool is_infix(Op op) { return std::ranges::count(infix_operators, op, &Named::op) > 0; }
inline bool is_function(Op op) { return std::ranges::count(functions, op, &Named::op) > 0; }
inline bool is_comparison(Op op) { return op == Op::less || op == Op::at_most || op == Op::equal; }

}  // namespace detail

inline constexpr auto op_names = [] {  // by each enumerator's value
  std::array<std::string_view, 29> names{};
  const auto enter = [&](const auto& list) {
    for (const auto& [op, name] : list) names.at(static_cast<Index>(op)) = name;
  };
  enter(detail::infix_operators);
  enter(detail::functions);
  enter(detail::other_operators);
  return names;
}();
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

// One operation on one or two numbers. A comparison is 1 or 0, and NaN stands for "undefined".
inline double applied(Op op, double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return undefined;
  switch (op) {
    case Op::times: return a * b;
    case Op::over: return b == 0 ? undefined : a / b;
    case Op::power:
      if (b == 2) return a * a;
      return a == 0 && b < 0 ? undefined : std::pow(a, b);
    case Op::less: return static_cast<double>(a < b);
    case Op::at_most: return static_cast<double>(a <= b);
    case Op::equal: return static_cast<double>(a == b);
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
    case Op::tanh: return std::tanh(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    default: return undefined;
  }
}

inline double value_of(const Term& term, const Vector& x) {
  const auto arg = [&](Index n) { return value_of(*term.args[n], x); };
  switch (term.op) {
    case Op::number: return term.number;
    case Op::variable: return x[term.index];
    case Op::scale: return term.number * arg(0);
    case Op::sum: {
      double sum = 0;
      for (Index n = 0; n < term.args.size(); ++n) sum += arg(n);
      return sum;
    }
    case Op::call: {
      Vector inputs;
      for (Index n = 0; n < term.args.size(); ++n) inputs.push_back(arg(n));
      const bool finite = std::ranges::all_of(inputs, [](double v) { return std::isfinite(v); });
      return finite ? term.black_box->second(inputs) : undefined;
    }
    case Op::choice: {
      const double test = arg(0);
      if (std::isnan(test)) return undefined;
      return arg(test != 0 ? 1 : 2);
    }
    default: {
      const double first = arg(0);
      return applied(term.op, first, term.args.size() == 2 ? arg(1) : 0);
    }
  }
}

inline bool is_number(const Formula& f) { return f->op == Op::number; }
// a/c stays a division, because (1/49)·49 is not 1.
inline bool is_over_number(const Formula& f) { return f->op == Op::over && is_number(f->args[1]); }
inline bool is_linear(const Formula& f) {
  if (is_number(f) || f->op == Op::variable) return true;
  const bool keeps_linear = f->op == Op::sum || f->op == Op::scale || is_over_number(f);
  return keeps_linear && std::ranges::all_of(f->args, is_linear);
}
inline Formula number(double value) { return std::make_shared<Term>(Term{Op::number, {}, value}); }
inline Formula variable(Index j) { return std::make_shared<Term>(Term{Op::variable, {}, 0, j}); }
inline bool same(const Formula& a, const Formula& b) {
  return a->op == b->op && a->number == b->number && a->index == b->index && a->size == b->size &&
         a->black_box == b->black_box && std::ranges::equal(a->args, b->args, same);
}

// Whether the operation at the top of a term is undefined for some arguments.
inline bool has_gaps(const Term& term) {
  switch (term.op) {
    case Op::over: return !is_number(term.args[1]);
    case Op::power: {
      const double exponent = term.args[1]->number;
      return !is_number(term.args[1]) || exponent < 0 || exponent != std::floor(exponent);
    }
    case Op::sqrt:
    case Op::log:
    case Op::log10:
    case Op::asin:
    case Op::acos: return true;
    default: return false;
  }
}

// Finishes a term: simplifies it, and derives its last four fields.
inline Formula make(Term term);

inline Formula operator*(double factor, const Formula& f) { return make({Op::scale, {f}, factor}); }

// A product with its factors moved to the front, and with a·a as a². Null if it stays as it is.
inline Formula simpler_product(const Term& product) {
  const std::vector<Formula>& args = product.args;
  for (Index n = 0; n < 2; ++n) {
    if (is_number(args[n])) return args[n]->number * args[1 - n];
    if (args[n]->op != Op::scale) continue;
    Term rest = product;
    rest.args[n] = args[n]->args[0];
    return args[n]->number * make(rest);
  }
  if (!same(args[0], args[1])) return nullptr;
  return make({.op = Op::power, .args = {args[0], number(2)}, .offset = product.offset});
}

// A simpler formula with the same value and the same domain, or null.
inline Formula simpler(const Term& term) {
  const std::vector<Formula>& args = term.args;
  if (term.op != Op::call && !args.empty() && std::ranges::all_of(args, is_number))
    return number(value_of(term, {}));
  const auto second_is = [&](double value) {
    return is_number(args[1]) && args[1]->number == value;
  };
  switch (term.op) {
    case Op::sum:
      if (args.empty()) return number(0);
      return args.size() == 1 ? args[0] : nullptr;
    case Op::scale:
      if (args[0]->op == Op::scale) return term.number * args[0]->number * args[0]->args[0];
      if (term.number == 0 && !args[0]->partial) return number(0);
      return term.number == 1 ? args[0] : nullptr;
    case Op::power: return second_is(1) ? args[0] : nullptr;
    case Op::over: return second_is(0) ? number(undefined) : nullptr;
    case Op::times: return simpler_product(term);
    default: return nullptr;
  }
}

inline Formula make(Term term) {
  if (Formula other = simpler(term)) return other;
  term.partial = has_gaps(term);
  term.opaque = term.op == Op::call;
  term.depth = 0;
  term.size = 1;
  for (const Formula& arg : term.args) {
    term.depth = std::max(term.depth, arg->depth + 1);
    term.size += arg->size;
    term.partial = term.partial || arg->partial;
    term.opaque = term.opaque || arg->opaque;
  }
  return std::make_shared<Term>(std::move(term));
}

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
