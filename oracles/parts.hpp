// A formula as a linear part plus multiples of nonlinear terms, and ways to give a term fewer
// inputs.
#pragma once

#include "term.hpp"

namespace slr {

struct Parts {  // linear + Σ factor·term
  Linear linear;
  std::vector<std::pair<double, Formula>> terms;
};

inline void take_apart(const Formula& f, double factor, Parts& parts) {
  if (f->op == Op::number) {
    parts.linear.constant += factor * f->number;
  } else if (f->op == Op::variable) {
    parts.linear.terms.emplace_back(f->index, factor);
  } else if (f->op == Op::scale) {
    take_apart(f->args[0], factor * f->number, parts);
  } else if (is_over_number(f)) {
    take_apart(f->args[0], factor / f->args[1]->number, parts);
  } else if (f->op == Op::sum) {
    for (const Formula& arg : f->args) take_apart(arg, factor, parts);
  } else {
    parts.terms.emplace_back(factor, f);
  }
}

inline Parts take_apart(const Formula& f) {
  Parts parts;
  take_apart(f, 1, parts);
  parts.linear = parts.linear.merged();
  return parts;
}

// The formula of the parts, divided by `factor`.
inline Formula put_together(const Parts& parts, double factor = 1) {
  Term sum{Op::sum};
  for (const auto& [a, term] : parts.terms) sum.args.push_back(a / factor * term);
  for (auto [j, a] : parts.linear.terms) sum.args.push_back(a / factor * variable(j));
  if (parts.linear.constant != 0) sum.args.push_back(number(parts.linear.constant / factor));
  return make(sum);
}

// a·(b + c) as a·b + a·c, and (b + c)/a alike, if that parts three or more inputs. Else null.
inline Formula multiplied_out(const Formula& f) {
  constexpr Index largest = 500;  // a product of sums grows fast
  if (f->op != Op::times && f->op != Op::over) return nullptr;
  if (f->size > largest || variables_of(f).size() < 3) return nullptr;
  const Index side = f->op == Op::times && f->args[1]->op == Op::sum ? 1 : 0;
  if (f->args[side]->op != Op::sum) return nullptr;
  return with_args(f->args[side], [&](const Formula& summand) {
    Term product = *f;
    product.args[side] = summand;
    return make(product);
  });
}

using Form = std::vector<std::pair<Index, double>>;  // a linear form with a positive first factor

// Replaces each linear form of several variables by one variable, named by `variable_for`.
inline Formula lifted(const Formula& f, const std::function<Index(const Form&)>& variable_for) {
  const auto lift = [&](const Formula& arg) { return lifted(arg, variable_for); };
  if (detail::is_comparison(f->op)) return f;  // rounding would change its truth
  if (f->op != Op::sum) return f->args.empty() ? f : with_args(f, lift);
  Parts parts = take_apart(f);
  Form form = parts.linear.terms;
  if (form.size() < 2) return with_args(f, lift);
  // Multiples of one form share a variable, unless dividing would round whole numbers.
  const double first = form[0].second;
  const auto divides = [&](const auto& term) { return std::fmod(term.second, first) == 0; };
  const double factor = std::ranges::all_of(form, divides) ? first : std::copysign(1.0, first);
  for (auto& [j, a] : form) a /= factor;
  for (auto& [a, term] : parts.terms) term = lift(term);
  parts.linear.terms = {{variable_for(form), factor}};
  return put_together(parts);
}

}  // namespace slr
