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

// A new variable, with the row that makes it equal to `sum`. It will be multiplied by up to
// `reach`, and so will any miss of that row. So the row is scaled up alike, by a power of two.
inline Variable add_sum(Problem& problem, const Linear& sum, double reach,
                        const std::string& name) {
  Interval range = exactly(sum.constant);
  for (auto [j, a] : sum.terms) range = range + a * problem.bounds[j];
  const Variable s = problem.add_variable(name);
  problem.bounds.back() = range;
  const double scale = reach > 1 ? std::exp2(std::ceil(std::log2(reach))) : 1;
  problem.add_constraint(scale * (s - sum) == 0, name);
  return s;
}

// z times a linear form, as the output of a nonlinearity of one or two inputs. Both factors are
// measured from the origin.
inline Variable add_product(Problem& problem, Variable z, const Vector& form, const Vector& origin,
                            const std::string& number) {
  const Linear sum = linear_of(form, -dot(form, origin));
  const bool single = sum.terms.size() == 1;
  const double reach = magnitude(problem.bounds[z.index] - exactly(origin[z.index]));
  const Variable other =
      single ? Variable{sum.terms[0].first} : add_sum(problem, sum, reach, "sum" + number);
  const double factor = single ? sum.terms[0].second : 1;
  const double z_origin = origin[z.index], other_origin = single ? origin[other.index] : 0;
  std::vector<Variable> inputs{z};
  if (other.index != z.index) inputs.push_back(other);

  const auto value = [=](const Vector& v) {
    return factor * (v.front() - z_origin) * (v.back() - other_origin);
  };
  const auto estimate = [=](const Box& box) {
    const Interval a = box.front() - exactly(z_origin), b = box.back() - exactly(other_origin);
    const Box derivatives = box.size() == 1 ? Box{2 * factor * a} : Box{factor * b, factor * a};
    return Estimate{.derivatives = derivatives, .error = 2 * rounding * magnitude(factor * a * b)};
  };
  const Variable output = problem.add_variable("product" + number);
  problem.add_nonlinear(output, inputs, value, estimate, "f#" + number);
  return output;
}

// f as its tangent plane at the origin plus its products, which together get ε/shares.
inline Linear add_products(Problem& problem, const Quadratic& f, double shares) {
  const Index first = problem.nonlinearities.size();
  const Vector origin = origin_of(problem.bounds);
  Vector slope;
  for (Index k = 0; k < f.c.size(); ++k) slope.push_back(f.slope(k, origin));
  Linear total = linear_of(slope, f.at(origin) - dot(slope, origin));
  Index count = 0;
  for (Index k = 0; k < f.c.size(); ++k) {
    Vector factors = f.q[k];
    std::fill_n(factors.begin(), k, 0);
    factors[k] /= 2;
    if (linear_of(factors).terms.empty()) continue;
    total += add_product(problem, {k}, factors, origin, std::to_string(++count));
  }
  for (Index n = 0; n < count; ++n)
    problem.nonlinearities[first + n].scale = shares * static_cast<double>(count);
  return total;
}

}  // namespace slr::detail
