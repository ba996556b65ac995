// Beyond the paper: a follower who pays a price or a tax x·Σ c_j·y_j.
//
// As one nonlinearity, such an f has every y as an input, and a split makes 2^l boxes. But with the
// row s = Σ c_j·y_j, the tax is x·s and has two. Any quadratic is a linear part plus such products:
// each z_k times a sum of itself and the later variables.
#pragma once

#include "interval.hpp"
#include "matrix.hpp"

namespace slr::detail {

// Whether an x multiplies several y, or multiplies one in an f that has too many inputs.
inline bool has_prices(const Quadratic& f, Index leaders) {
  constexpr Index few_inputs = 4;
  Index inputs = 0, most_priced = 0;
  for (Index k = 0; k < f.c.size(); ++k)
    if (f.curves_in(k) || f.c[k] != 0) ++inputs;
  for (Index k = 0; k < leaders; ++k)
    most_priced = std::max(most_priced, linear_of(slice(f.q[k], leaders, f.c.size())).terms.size());
  return most_priced > 1 || (most_priced == 1 && inputs > few_inputs);
}

// A new variable, with the row that makes it equal to `sum`.
inline Variable add_sum(Problem& problem, const Linear& sum, const std::string& name) {
  Interval range = exactly(0);
  for (auto [j, a] : sum.terms) range = range + a * problem.bounds[j];
  const Variable s = problem.add_variable(name);
  problem.bounds.back() = range;
  problem.add_constraint(s == sum, name);
  return s;
}

// z times a linear form, as the output of a nonlinearity of one or two inputs.
inline Variable add_product(Problem& problem, Variable z, Linear form, const std::string& number) {
  if (form.terms.size() > 1) form = add_sum(problem, form, "sum" + number);
  const double factor = form.terms[0].second;
  std::vector<Variable> inputs{z};
  if (form.terms[0].first != z.index) inputs.push_back({form.terms[0].first});
  const auto value = [factor](const Vector& v) { return factor * v.front() * v.back(); };
  const auto estimate = [factor](const Box& box) {
    const double size = magnitude(factor * box.front() * box.back());
    const Box derivatives =
        box.size() == 1 ? Box{2 * factor * box[0]} : Box{factor * box[1], factor * box[0]};
    return Estimate{.derivatives = derivatives, .error = 2 * rounding * size};
  };
  const Variable output = problem.add_variable("product" + number);
  problem.add_nonlinear(output, inputs, value, estimate, "f#" + number);
  return output;
}

// f as a linear expression in z and in its products, which together get ε/shares.
inline Linear add_products(Problem& problem, const Quadratic& f, double shares) {
  const Index first = problem.nonlinearities.size();
  Linear total = linear_of(f.c, f.constant);
  Index count = 0;
  for (Index k = 0; k < f.c.size(); ++k) {
    Vector factors = f.q[k];
    std::fill_n(factors.begin(), k, 0);
    factors[k] /= 2;
    const Linear form = linear_of(factors);
    if (!form.terms.empty()) total += add_product(problem, {k}, form, std::to_string(++count));
  }
  for (Index n = 0; n < count; ++n)
    problem.nonlinearities[first + n].scale = shares * static_cast<double>(count);
  return total;
}

}  // namespace slr::detail
