// Planes above φ. Any feasible answer y(x) gives φ(x) ≤ f(x, y(x)). We try two on each box, and
// both give a plane whose error falls with the square of the box's size where φ is smooth.
//
// A plane has to hold only where the follower has an answer. That part of the box is a polytope,
// and both arguments need nothing but its vertices. Under Assumption 1 they are the box's corners.
#pragma once

#include "../../oracles/units.hpp"
#include "answered_part.hpp"
#include "slopes.hpp"

namespace slr::speed {

// The slope of the least-squares plane through values at the corners of a box.
inline Vector slope_between_corners(const Box& box, const Matrix& points, const Vector& values) {
  const double on_each_face = static_cast<double>(points.size()) / 2;
  Vector slope(box.size());
  for (Index n = 0; n < points.size(); ++n)
    for (Index d = 0; d < box.size(); ++d) {
      if (box[d].width() == 0) continue;
      const double sign = points[n][d] == box[d].upper ? 1 : -1;
      slope[d] += sign * values[n] / box[d].width() / on_each_face;
    }
  return slope;
}

// The same for any points. It is 0 in the directions in which they hardly spread.
inline Vector fitted_slope(const Matrix& points, const Vector& values) {
  constexpr double least_spread = 1e-10;  // squared
  const Index size = points[0].size();
  Matrix offsets(size);  // from the mean; one row for each coordinate
  Vector units(size);    // so that each coordinate spreads by 1, or not at all
  for (Index d = 0; d < size; ++d) {
    double mean = 0;
    for (const Vector& x : points)
      mean += (x[d] - points[0][d]) / static_cast<double>(points.size());
    for (const Vector& x : points) offsets[d].push_back(x[d] - points[0][d] - mean);
    const double length = std::sqrt(dot(offsets[d], offsets[d]));
    units[d] = length > sum_rounding * std::abs(points[0][d]) ? length : infinity;
    for (double& offset : offsets[d]) offset /= units[d];
  }
  Vector rises, trend, slope(size);
  for (const double value : values) rises.push_back(value - values[0]);
  for (const Vector& row : offsets) trend.push_back(dot(row, rises));
  for (const auto& [spread, u] : eigenpairs(gram_matrix(offsets)))
    if (spread > least_spread) subtract_multiple(slope, -dot(u, trend) / spread, u);
  for (Index d = 0; d < size; ++d) slope[d] /= units[d];
  return slope;
}

class PlaneAbovePhi {
 public:
  // `box` holds the bounds of z, whose widths serve as units for the directions of curvature.
  PlaneAbovePhi(const bilevel::Follower& follower, Index& solves, const Limits& limits = {},
                Box box = {})
      : follower_(follower), part_(follower, solves, limits) {
    box.resize(follower.f.c.size(), {0, 1});
    const Vector units = slr::detail::units_of(box);
    curvatures_ = eigenpairs(slr::detail::in_units(follower.f, units).q);
    for (Eigenpair& pair : curvatures_)
      for (Index k = 0; k < units.size(); ++k) pair.vector[k] /= units[k];
  }

  void operator()(const Estimate&, Cell& cell) {
    const Matrix vertices = part_.vertices(cell.box);
    if (vertices.empty()) return;
    const Plane first = keeping_one_answer(cell, vertices);
    const Plane second = mixing_answers(cell.box, vertices);
    const Plane& lower = first.height < second.height ? first : second;
    set_band(cell, lower.slope, lower.height, {-infinity, cell.error});
  }

 private:
  struct Plane {
    double height = infinity;  // above the centre
    Vector slope{};
  };
  const bilevel::Follower& follower_;
  AnsweredPart part_;
  std::vector<Eigenpair> curvatures_;

  // The follower keeps its answer to the cell's point, if that is feasible at every vertex.
  Plane keeping_one_answer(const Cell& cell, const Matrix& vertices) {
    Vector z = part_.response(cell.point());
    if (z.empty()) return {};
    for (const Vector& x : vertices) {
      std::ranges::copy(x, z.begin());
      if (!follower_.allows(z)) return {};
    }
    const Quadratic& f = follower_.f;
    const Box& box = cell.box;
    std::ranges::copy(centre(box), z.begin());
    Plane plane{f.at(z)};
    for (Index k = 0; k < box.size(); ++k) {
      plane.slope.push_back(f.slope(k, z));
      for (Index j = 0; j < box.size(); ++j) {
        const double upwards = j == k ? std::max(f.q[k][k], 0.0) : std::abs(f.q[k][j]);
        plane.height += upwards * box[k].width() * box[j].width() / 8;
      }
    }
    return plane;
  }

  // The follower mixes its answers to the vertices as x mixes the vertices, which the linear rows
  // allow. A convex f is then at most the same mix of φ's values. Each direction of negative
  // curvature adds half of that curvature times the answers' variance, at most (spread/2)².
  Plane mixing_answers(const Box& box, const Matrix& vertices) {
    Vector values;
    for (const Vector& x : vertices) values.push_back(follower_.f.at(part_.response(x)));
    const Vector slope = vertices == corners(box) ? slope_between_corners(box, vertices, values)
                                                  : fitted_slope(vertices, values);
    const double at_centre = dot(slope, centre(box));
    double height = -infinity;
    for (Index n = 0; n < vertices.size(); ++n)
      height = std::max(height, values[n] - dot(slope, vertices[n]) + at_centre);
    for (const auto& [value, u] : curvatures_) {
      if (value >= 0) continue;
      Interval spread = nothing;
      for (const Vector& x : vertices) spread = hull(spread, exactly(dot(u, part_.response(x))));
      height -= value / 8 * spread.width() * spread.width();
    }
    return {height, slope};
  }
};

}  // namespace slr::speed
