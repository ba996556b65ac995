// Planes above φ. Any feasible answer y(x) gives φ(x) ≤ f(x, y(x)). We try two on each box, and
// both give a plane whose error falls with the square of the box's size where φ is smooth.
#pragma once

#include "../../oracles/follower.hpp"
#include "slopes.hpp"

namespace slr::speed {

class PlaneAbovePhi {
 public:
  PlaneAbovePhi(const bilevel::Follower& follower, Index& solves, Limits limits = {})
      : follower_(follower),
        solves_(solves),
        limits_(std::move(limits)),
        curvatures_(eigenpairs(follower.f.q)) {}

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
  Limits limits_;
  std::vector<Eigenpair> curvatures_;
  std::map<Vector, Vector> known_;

  const Vector& response(const Vector& x) {
    if (!known_.contains(x)) {
      limits_.check();
      limits_.count_evaluation();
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

}  // namespace slr::speed
