// Five problems as a student writes them: slr.hpp alone, with one constant for each function.
#pragma once

#include "slr.hpp"

struct FirstProgram {
  std::string name;
  slr::Problem problem;
  double epsilon, optimum;
};

// Maximises a sum of sines on [0, upper], whose arguments may add up to `budget`.
inline slr::Problem sines(int count, double upper, double budget) {
  slr::Problem problem;
  slr::Linear arguments, values;
  for (int n = 0; n < count; ++n) {
    const auto x = problem.add_variable("x", 0, upper), y = problem.add_variable("y");
    problem.add_nonlinear(
        y, {x}, [](double t) { return std::sin(t); }, slr::Lipschitz{1});
    arguments += x;
    values += y;
  }
  if (budget < slr::infinity) problem.add_constraint(arguments <= budget);
  problem.maximize(values);
  return problem;
}

inline slr::Problem two_sines_as_one_function() {
  slr::Problem problem;
  const auto a = problem.add_variable("a", 0, 4), b = problem.add_variable("b", 0, 4);
  const auto y = problem.add_variable("y");
  const auto f = [](double s, double t) { return std::sin(s) + std::sin(t); };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz{1.42});
  problem.maximize(y);
  return problem;
}

// The second lesson, without its weights.
inline slr::Problem toy_with_one_constant() {
  slr::Problem problem;
  const auto a = problem.add_variable("a", 0, 5), b = problem.add_variable("b", 0, 4);
  const auto y = problem.add_variable("y", -1, 1), n = problem.add_integer("n", 0, 3);
  const auto f = [](double s, double t) { return std::sin(s) * std::cos(t); };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz{1});
  problem.add_constraint(a + 2 * b <= 1 + 2.5 * n);
  problem.minimize(y + 0.2 * n);
  return problem;
}

inline slr::Problem product_on_the_unit_disc() {
  slr::Problem problem;
  const auto a = problem.add_variable("a", -2, 2), b = problem.add_variable("b", -2, 2);
  const auto radius = problem.add_variable("squared radius", -10, 1);
  const auto product = problem.add_variable("product");
  const auto squares = [](double s, double t) { return s * s + t * t; };
  problem.add_nonlinear(radius, {a, b}, squares, slr::Lipschitz{5.7});
  problem.add_nonlinear(product, {a, b}, std::multiplies<double>(), slr::Lipschitz{2.9});
  problem.maximize(product);
  return problem;
}

inline std::vector<FirstProgram> first_programs() {
  return {{"sin x", sines(1, 4.7, slr::infinity), 1e-5, 1},
          {"sin a + sin b, as one function", two_sines_as_one_function(), 1e-2, 2},
          {"the toy, with L = 1", toy_with_one_constant(), 1e-2, -0.6},
          {"sin a + sin b with a + b <= 2.5", sines(2, 4, 2.5), 1e-3, 2 * std::sin(1.25)},
          {"a b on the unit disc", product_on_the_unit_disc(), 2e-2, 0.5}};
}
