// Bilevel problems, faster. In f(x, y) ≤ φ(x), only f's lower side and φ's upper side matter.
//
// Below f: adding a function of x alone to the follower's objective changes neither its choice nor
// f − φ. So we complete the square in each direction of y in which f is convex. Those squares
// become tangent cuts, and only the rest of f needs boxes.
//
// Above φ: any feasible answer y(x) gives φ(x) ≤ f(x, y(x)). We try two on each box, and both give
// a plane whose error falls with the square of the box's size.
#pragma once

#include "../../oracles/bilevel.hpp"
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

class PlaneAbovePhi {
 public:
  PlaneAbovePhi(const bilevel::Follower& follower, Index& solves)
      : follower_(follower), solves_(solves), curvatures_(eigenpairs(follower.f.q)) {}

  void operator()(const Estimate&, Cell& cell) {
    const Plane first = from_centre(cell.box), second = from_corners(cell.box);
    const Plane& lower = first.height < second.height ? first : second;
    set_band(cell, lower.slope, lower.height, {-infinity, cell.error});
  }

 private:
  struct Plane {
    double height;  // above the centre
    Vector slope;
  };
  const bilevel::Follower& follower_;
  Index& solves_;
  std::vector<Eigenpair> curvatures_;
  std::map<Vector, Vector> known_;

  const Vector& response(const Vector& x) {
    if (!known_.contains(x)) {
      ++solves_;
      known_[x] = follower_.responses(x).at(0);
    }
    return known_[x];
  }

  // The follower keeps its answer to the centre, if that is feasible on the whole box.
  Plane from_centre(const Box& box) {
    const Quadratic& f = follower_.f;
    Vector z = response(centre(box));
    Plane plane{f.at(z), {}};
    for (Index k = 0; k < box.size(); ++k) {
      plane.slope.push_back(f.slope(k, z));
      for (Index j = 0; j < box.size(); ++j)
        plane.height +=
            std::max(f.q[k][j], j == k ? 0 : -f.q[k][j]) * box[k].width() * box[j].width() / 8;
    }
    for (const Vector& x : corners(box)) {
      std::ranges::copy(x, z.begin());
      if (!follower_.allows(z)) plane.height = infinity;
    }
    return plane;
  }

  // The follower mixes its answers to the corners as x mixes the corners, which the linear rows
  // allow. A convex f is then at most the same mix of φ's values. Each direction of negative
  // curvature adds half of that curvature times the answers' variance, at most (spread/2)².
  Plane from_corners(const Box& box) {
    const Matrix points = corners(box);
    const Vector middle = centre(box);
    Plane plane{-infinity, Vector(box.size())};
    for (const Vector& x : points)
      for (Index d = 0; d < box.size(); ++d)
        if (box[d].width() > 0)
          plane.slope[d] += follower_.f.at(response(x)) * (x[d] == box[d].upper ? 2 : -2) /
                            box[d].width() / static_cast<double>(points.size());
    for (const Vector& x : points)
      plane.height = std::max(plane.height, follower_.f.at(response(x)) - dot(plane.slope, x) +
                                                dot(plane.slope, middle));
    for (const auto& [value, u] : curvatures_) {
      Interval spread = nothing;
      for (const Vector& x : points) spread = hull(spread, exactly(dot(u, response(x))));
      if (value < 0) plane.height -= value / 8 * spread.width() * spread.width();
    }
    return plane;
  }
};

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
