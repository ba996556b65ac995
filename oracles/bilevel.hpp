// Section 4: the bilevel problem (10), and its reformulation (13) as Problem (1).
#pragma once

#include "follower.hpp"
#include "interval.hpp"
#include "tangents.hpp"

namespace slr::bilevel {

struct Bilevel {
  // The variables and all linear rows. The follower's z comes first, then the leader's other x.
  Problem region;
  Quadratic leader;  // minimised; region.sense says whether that is the user's negative
  Index first_follower_row;
  Follower follower;

  Box box() const {
    return {region.bounds.begin(), region.bounds.begin() + std::ssize(follower.f.c)};
  }
  Vector x_of(const Vector& point) const {
    return {point.begin(), point.begin() + static_cast<std::ptrdiff_t>(follower.leaders)};
  }
};

enum class Constants { box, polytope };  // the paper's "fast" and "slow" methods

struct Formulation {
  Problem problem;  // φ is its first nonlinearity
  std::vector<Square> squares;
};

// A bound on the length of (∇f)_first…last−1 over a polytope: one pair of LPs for each component.
// With a `pivot` m it bounds ∇f((z + m)/2), which is what f(z) − f(m) needs even if m is outside.
inline double largest_gradient(const Quadratic& f, LinearProgram& polytope, const Box& bounds,
                               const std::vector<Index>& components, const Vector& pivot = {}) {
  double square = 0;
  for (const Index k : components) {
    Linear slope = linear_of(f.q[k], f.c[k]);
    if (!pivot.empty()) slope = 0.5 * (slope + f.slope(k, pivot));
    square += std::pow(magnitude(polytope.range(slope, bounds)), 2);
  }
  return std::sqrt(square);
}

// φ's constant on a box of x is L_H‖C‖·max‖∇_y f‖ + max‖∇_x f‖. Without terms x_i·y_j this is
// Theorem 4.2, and with C = 0 it is L_F of Section 4.2.4. With both, it is what Theorem 4.2 gives
// once the copies y_k = x_i of Section 4.2.2 are substituted back.
inline std::function<Estimate(const Box&)> phi_estimate(const Bilevel& model, Constants constants,
                                                        const Limits& limits = {}) {
  Problem rows = model.region;
  rows.constraints.erase(
      rows.constraints.begin(),
      rows.constraints.begin() + static_cast<std::ptrdiff_t>(model.first_follower_row));
  const auto polytope =
      constants == Constants::polytope ? std::make_shared<LinearProgram>(rows, limits) : nullptr;
  const double shift = model.follower.hoffman() * model.follower.coupling();
  return [=, f = model.follower.f, whole = model.box(), n = model.follower.leaders](const Box& x) {
    Box z = whole, bounds = rows.bounds;
    std::ranges::copy(x, z.begin()), std::ranges::copy(x, bounds.begin());
    double along_y = largest_gradient(f, z, n, z.size());
    if (polytope && shift > 0) {
      std::vector<Index> y(z.size() - n);
      std::iota(y.begin(), y.end(), n);
      along_y = std::min(along_y, largest_gradient(f, *polytope, bounds, y));
    }
    return Estimate{.lipschitz = {shift * along_y + largest_gradient(f, z, 0, n)},
                    .error = f.error_on(z)};
  };
}

// Section 4.2.3 and the "slow" constant of f: both need the part of a box within all linear rows.
inline void use_polytope(Problem& problem, const Quadratic& f, const Limits& limits) {
  const auto polytope = std::make_shared<LinearProgram>(problem, limits);
  for (Nonlinearity& g : problem.nonlinearities)
    g.tighten = [=, all = problem.bounds, plain = g, is_phi = &g == problem.nonlinearities.data()](
                    const Estimate&, Cell& cell) {
      Box bounds = all;
      confine(bounds, plain, cell.box, {});
      polytope->set_objective(0.0);
      if (polytope->solve(bounds).bound == infinity) cell.range = nothing;
      if (is_phi || cell.range.empty()) return;
      Vector pivot(f.c.size());
      for (Index d = 0; d < plain.inputs.size(); ++d) pivot[plain.inputs[d]] = cell.box[d].centre();
      const Lipschitz slow{largest_gradient(f, *polytope, bounds, plain.inputs, pivot)};
      cell.range = intersect(cell.range, output_bounds(cell.box, cell.value, slow) +
                                             Interval{-cell.error, cell.error});
    };
}

// (13), with the follower's objective given as `rest` plus the squares of `roots`. The paper has
// no roots. φ and f each get half of ε, so that f − φ ≤ ε holds as the user means it.
inline Formulation formulate(const Bilevel& model, Constants constants, const Limits& limits,
                             const Quadratic& rest, const std::vector<Linear>& roots = {}) {
  Formulation result{model.region, {}};
  Problem& problem = result.problem;
  const auto square_of = [&](const Linear& root) {
    result.squares.push_back(
        {root, problem.add_variable("square" + std::to_string(result.squares.size() + 1), 0)});
    return result.squares.back().value;
  };
  Linear objective = linear_of(model.leader.c, model.leader.constant), follower_value;
  for (const auto& [value, vector] : eigenpairs(model.leader.q))
    if (value > 0) objective += square_of(std::sqrt(value / 2) * linear_of(vector));
  model.region.sense > 0 ? problem.minimize(objective) : problem.maximize(-objective);
  for (const Linear& root : roots) follower_value += square_of(root);

  std::vector<Variable> x, z;
  std::vector<Index> used;
  bool curved = false;
  for (Index k = 0; k < rest.c.size(); ++k) {
    if (k < model.follower.leaders) x.push_back({k});
    if (rest.curves_in(k) || rest.c[k] != 0) z.push_back({k}), used.push_back(k);
    curved = curved || rest.curves_in(k);
  }
  const Variable eta_1 = problem.add_variable("eta1");
  const auto phi = [follower = std::make_shared<Follower>(model.follower)](const Vector& point) {
    return follower->phi(point);
  };
  problem.add_nonlinear(eta_1, x, phi, phi_estimate(model, constants, limits), "phi").scale = 2;
  if (curved) {
    const Quadratic f = rest.restricted_to(used);
    const auto estimate = [f](const Box& box) {
      Estimate on_box{.lipschitz = {largest_gradient(f, box, 0, box.size())},
                      .error = f.error_on(box)};
      for (Index k = 0; k < box.size(); ++k) {
        on_box.derivatives.push_back(exactly(f.c[k]));
        for (Index j = 0; j < box.size(); ++j)
          on_box.derivatives[k] = on_box.derivatives[k] + f.q[k][j] * box[j];
      }
      return on_box;
    };
    const Variable eta_2 = problem.add_variable("eta2");
    problem
        .add_nonlinear(
            eta_2, z, [f](const Vector& point) { return f.at(point); }, estimate, "f")
        .scale = 2;
    follower_value += eta_2;
  } else {
    follower_value += linear_of(rest.c, rest.constant);
  }
  problem.add_constraint(follower_value <= eta_1, "follower_is_optimal");
  if (constants == Constants::polytope) use_polytope(problem, rest, limits);
  return result;
}

// The follower's true answer to the x in `point`. Among several that we find, the leader chooses.
struct Response {
  Vector point{};
  double objective = undefined;  // the leader's, if the pair satisfies the leader's constraints
};

inline Response respond(const Bilevel& model, Vector point) {
  point.resize(model.region.names.size());
  Response best;
  for (const Vector& z : model.follower.responses(model.x_of(point))) {
    std::ranges::copy(z, point.begin());
    const bool feasible = std::ranges::all_of(model.region.constraints, [&](const Constraint& row) {
      return row.bounds.distance(row.body.at(point)) <= 1e-10 + 1e-13 * row.body.size_at(point);
    });
    if (best.point.empty()) best.point = point;
    if (feasible && !(model.leader.at(point) >= model.region.sense * best.objective))
      best = {point, model.region.sense * model.leader.at(point)};
  }
  return best;
}

// Restates a result in the terms of (10): the leader's objective, and how far y is from optimal.
inline Result assess(const Bilevel& model, Result result, double epsilon, double gap) {
  if (result.x.empty()) return result;
  result.x.resize(model.region.names.size());
  result.objective = model.region.sense * model.leader.at(result.x);
  result.violation =
      std::max(model.follower.f.at(result.x) - model.follower.phi(model.x_of(result.x)), 0.0);
  for (const Constraint& row : model.region.constraints)
    result.violation = std::max(result.violation, row.bounds.distance(row.body.at(result.x)));
  if (result.status == Status::solved &&
      !(result.violation <= epsilon && std::abs(result.objective - result.bound) <= gap))
    throw Numerics("for this bilevel problem");
  return result;
}

}  // namespace slr::bilevel
