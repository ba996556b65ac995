// Seeded random problems whose Lipschitz constants are known exactly, for `verify` and the tests.
#pragma once

#include "random.hpp"

namespace slr {

// Adds an output y = a·sin(wᵀx + b) of one or both of the inputs x, with a constant in any norm.
inline void add_random_wave(Problem& problem, const std::vector<Variable>& x, Random& random) {
  const std::vector<Variable> inputs = random.below(3) == 0 ? x : std::vector{x[random.below(2)]};
  const double height = random.in(0.3, 1);
  const double phase = random.in(0, 6);
  const Vector w = random.in(Box(inputs.size(), {0.5, 2}));
  const auto f = [=](const Vector& v) {
    return height * std::sin(w[0] * v[0] + (v.size() > 1 ? w[1] * v[1] : 0) + phase);
  };
  Vector steepest;  // the largest partial derivatives
  for (const double frequency : w) steepest.push_back(height * frequency);
  const double a = steepest[0];
  const double b = w.size() > 1 ? steepest[1] : 0;
  const std::vector<Lipschitz> constants{{std::max(a, b), Norm::one},
                                         {std::hypot(a, b)},
                                         {a + b, Norm::inf},
                                         Lipschitz::weighted(steepest)};
  const std::string name = "y" + std::to_string(problem.nonlinearities.size() + 1);
  problem.add_nonlinear(problem.add_variable(name, -2, 2), inputs, f, constants[random.below(4)]);
}

// Two continuous inputs x and one integer n, then one or two waves. The rows are random, so that
// some problems are infeasible.
inline Problem random_problem(Random& random) {
  Problem problem;
  const std::vector<Variable> x{problem.add_variable("x1", -1, random.in(0, 2)),
                                problem.add_variable("x2", random.in(-2, 0), 1)};
  problem.add_integer("n", 0, 2);
  const Index waves = 1 + random.below(2);
  for (Index i = 0; i < waves; ++i) add_random_wave(problem, x, random);
  const auto form = [&] {
    Linear sum;
    for (Index j = 0; j < problem.names.size(); ++j) sum += random.in(-1, 1) * Variable{j};
    return sum;
  };
  for (int row = 0; row < 2; ++row)
    problem.add_constraint({form(), {-infinity, random.in(-1.5, 1)}});
  problem.minimize(form());
  return problem;
}

}  // namespace slr
