// Seeded random problems whose Lipschitz constants are known exactly, for `verify` and the tests.
#pragma once

#include <random>

#include "../slr.hpp"

namespace slr {

class Random {  // unlike the standard distributions, the same on every platform
 public:
  explicit Random(Index seed) : engine_(seed) {}
  double in(double lower, double upper) {
    return lower + (upper - lower) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
  }
  Index below(Index count) { return engine_() % count; }
  Vector in(const Box& box) {
    Vector point;
    for (const Interval side : box) point.push_back(side.nearest(in(side.lower, side.upper)));
    return point;
  }

 private:
  std::mt19937_64 engine_;
};

// Two continuous inputs x and one integer n, then one or two outputs y = a·sin(wᵀx + b). The rows
// are random, so that some problems are infeasible.
inline Problem random_problem(Random& random) {
  Problem problem;
  const std::vector<Variable> x{problem.add_variable("x1", -1, random.in(0, 2)),
                                problem.add_variable("x2", random.in(-2, 0), 1)};
  problem.add_integer("n", 0, 2);
  for (Index i = 0, count = 1 + random.below(2); i < count; ++i) {
    const std::vector<Variable> inputs = random.below(3) == 0 ? x : std::vector{x[random.below(2)]};
    const double height = random.in(0.3, 1), phase = random.in(0, 6);
    const Vector w = random.in(Box(inputs.size(), {0.5, 2}));
    const auto f = [=](const Vector& v) {
      return height * std::sin(w[0] * v[0] + (v.size() > 1 ? w[1] * v[1] : 0) + phase);
    };
    const double a = height * w[0],
                 b = w.size() > 1 ? height * w[1] : 0;  // the largest derivatives
    Vector weights{a, b};
    weights.resize(w.size());
    const std::vector<Lipschitz> constants{{std::max(a, b), Norm::one},
                                           {std::hypot(a, b)},
                                           {a + b, Norm::inf},
                                           Lipschitz::weighted(weights)};
    const Lipschitz& constant = constants[random.below(4)];
    problem.add_nonlinear(problem.add_variable("y" + std::to_string(i + 1), -2, 2), inputs, f,
                          constant);
  }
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
