// Formulas as trees, and their values.
#pragma once

#include <array>
#include <cfenv>
#include <set>
#include <string_view>

#include "operations.hpp"

namespace slr {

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

namespace detail {

// The value of a term where each variable j is coordinate(j).
double value_where(const Term& term, const auto& coordinate) {
  const auto arg = [&](Index n) { return value_where(*term.args[n], coordinate); };
  if (term.op == Op::number) return term.number;
  if (term.op == Op::variable) return coordinate(term.index);
  if (term.op == Op::scale) return term.number * arg(0);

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

  const double first = arg(0);
  if (term.op == Op::choice) return std::isnan(first) ? undefined : arg(first != 0 ? 1 : 2);
  return applied(term.op, first, term.args.size() == 2 ? arg(1) : 0);
}

}  // namespace detail

inline double value_of(const Term& term, const Vector& x) {
  return detail::value_where(term, [&](Index j) { return x[j]; });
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
  if (term.op == Op::over) return !is_number(term.args[1]);
  if (term.op != Op::power) return detail::facts(term.op).curve.has_gaps();
  const double exponent = term.args[1]->number;
  return !is_number(term.args[1]) || exponent < 0 || exponent != std::floor(exponent);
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

namespace detail {
inline Formula simpler_multiple(double factor, const Formula& f) {
  if (f->op == Op::scale) return factor * f->number * f->args[0];
  if (factor == 0 && !f->partial) return number(0);
  return factor == 1 ? f : nullptr;
}
}  // namespace detail

// A simpler formula with the same value and the same domain, or null.
inline Formula simpler(const Term& term) {
  const std::vector<Formula>& args = term.args;
  if (term.op != Op::call && !args.empty() && std::ranges::all_of(args, is_number))
    return number(value_of(term, {}));
  const auto second_is = [&](double value) {
    return is_number(args[1]) && args[1]->number == value;
  };

  if (term.op == Op::sum && args.empty()) return number(0);
  if (term.op == Op::sum && args.size() == 1) return args[0];
  if (term.op == Op::scale) return detail::simpler_multiple(term.number, args[0]);
  if (term.op == Op::power && second_is(1)) return args[0];
  if (term.op == Op::over && second_is(0)) return number(undefined);
  return term.op == Op::times ? simpler_product(term) : nullptr;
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
