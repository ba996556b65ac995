// Bilevel problems, faster. In f(x, y) ≤ φ(x), only f's lower side and φ's upper side matter.
//
// Below f: adding a function of x alone to the follower's objective changes neither its choice nor
// f − φ. So we complete the square in each direction of y in which f is convex. Those squares
// become tangent cuts, and only the rest of f needs boxes.
//
// Above φ: a plane on each box, from planes_above_phi.hpp.
#pragma once

#include "../../oracles/bilevel.hpp"
#include "planes_above_phi.hpp"
#include "speed.hpp"

namespace slr::speed {

// Changes the terms of f in x alone so that f = rest + Σ root², and returns the rest.
inline Quadratic complete_squares(bilevel::Follower& follower, std::vector<Linear>& roots) {
  constexpr double least_curvature = 1e-4;  // relative; a flatter square would be huge
  const Index n = follower.leaders, size = follower.f.c.size();
  const Quadratic f = follower.f;
  double largest = 0;
  for (const Vector& row : f.q) largest = std::max(largest, std::sqrt(dot(row, row)));
  Quadratic rest(size);
  // In the eigenvectors u of the y-block, f is a sum of terms ½·value·(uᵀy)² + (uᵀy)·shift(x).
  for (const auto& [value, u] : eigenpairs(f.restricted_to(indices_between(n, size)).q)) {
    Linear along, shift;
    for (Index k = 0; k < u.size(); ++k) {
      along += u[k] * Variable{n + k};
      shift += u[k] * linear_of(slice(f.q[n + k], 0, n), f.c[n + k]);
    }
    if (value > least_curvature * largest)
      roots.push_back((std::sqrt(value / 2) * (along + (1 / value) * shift)).merged());
    else
      rest.add_product(1, along, value / 2 * along + shift);
  }
  follower.f = rest;
  for (const Linear& root : roots) follower.f.add_product(1, root, root);
  return rest;
}

// Solves (13), by the paper's method unless settings.fast. The tangents and a tree master's `tie`
// each take a part of ε; give that master bilevel_tie(ε).
inline double bilevel_tie(double epsilon) { return epsilon / 4; }

inline Result solve(const bilevel::Bilevel& original, Options options, Settings settings = {},
                    bilevel::Constants constants = bilevel::Constants::box) {
  bilevel::Bilevel model = original;
  std::vector<Linear> roots;
  const Quadratic rest = settings.fast ? complete_squares(model.follower, roots) : model.follower.f;
  bilevel::Formulation form = formulate(model, constants, options.limits(), rest, roots);
  Index solves = 0;
  if (settings.fast)
    also_tighten(form.problem.nonlinearities[0], PlaneAbovePhi(model.follower, solves));
  // With roots, the rest of f shares its half of ε with their tangents.
  if (!roots.empty()) form.problem.nonlinearities.back().scale *= 1.5;
  options.master = WithTangents(options.master, form.squares, options.epsilon / 8);
  settings.repair = [&](const Iteration& step) {
    bilevel::Response response = respond(model, step.x);
    if (std::isnan(response.objective)) return Vector{};
    response.point.resize(step.x.size());
    for (const Square& square : form.squares)
      response.point[square.value.index] = std::pow(square.root.at(response.point), 2);
    return response.point;
  };
  Result result = solve(form.problem, options, settings);
  result.evaluations += solves;
  return assess(original, result, options.epsilon, promised_gap(options, settings));
}

}  // namespace slr::speed
