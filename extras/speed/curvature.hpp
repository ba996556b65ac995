// Sloped boxes from values alone, for a function with |∂²f/∂x_d²| ≤ K in each input d.
//
// Along one input, f is within K/2·|(x − a)(x − b)| of its chord through a and b, which is K·h²/8
// on a side of width h. Interpolating one input after the other adds these errors, so f is within
// Σ K·h_d²/8 of the multilinear interpolation of a box's corners. A multilinear function less a
// plane is extreme at corners. That gives a band whose height falls with the square of the box's
// size, and neighbours share the corners that it costs.
//
// Where the rows forbid a corner, we extrapolate from a smaller box nearby. That magnifies each
// later error by the sum of the absolute interpolation weights, which is 1 inside.
#pragma once

#include "../../oracles/matrix.hpp"
#include "slopes.hpp"

namespace slr::speed {

// The estimate of a function of which a curvature is known, and perhaps a constant.
inline std::function<Estimate(const Box&)> with_curvature(double curvature,
                                                          const Lipschitz& lipschitz = {}) {
  if (std::isnan(curvature) || curvature < 0 || curvature >= huge)
    throw Error("a curvature must be finite and not negative");
  return [=](const Box&) { return Estimate{.lipschitz = lipschitz, .curvature = curvature}; };
}

class Interpolation {
 public:
  Interpolation(const Function& f, const Box& nodes) : nodes_(nodes), points_(corners(nodes)) {
    for (const Vector& point : points_) values_.push_back(f(point));
  }
  bool is_defined() const {
    return std::ranges::all_of(values_, [](double value) { return std::isfinite(value); });
  }

  double at(const Vector& x) const {
    double sum = 0;
    for (Index n = 0; n < points_.size(); ++n) {
      double weight = 1;
      for (Index d = 0; d < x.size(); ++d)
        if (nodes_[d].width() > 0)
          weight *= points_[n][d] == nodes_[d].upper ? share(d, x[d]) : 1 - share(d, x[d]);
      sum += weight * values_[n];
    }
    return sum;
  }

  // How far the true f can be from at() anywhere in a box.
  double error_on(const Box& box, const Estimate& estimate) const {
    double error = 0, magnified = 1, size = 0;
    for (Index d = 0; d < box.size(); ++d) {
      if (nodes_[d].width() == 0) continue;
      double bulge = 0, weights = 1;
      for (const double x : {box[d].lower, box[d].upper, box[d].nearest(nodes_[d].centre())}) {
        bulge = std::max(bulge, std::abs((x - nodes_[d].lower) * (x - nodes_[d].upper)));
        weights = std::max(weights, std::abs(share(d, x)) + std::abs(1 - share(d, x)));
      }
      error += magnified * estimate.curvature / 2 * bulge;
      magnified *= weights;
    }
    for (const double value : values_) size += std::abs(value);
    const double roundings = rounding * static_cast<double>(2 + box.size());
    return error + magnified * (estimate.error + roundings * size) + roundings * error;
  }

 private:
  Box nodes_;
  Matrix points_;
  Vector values_;

  double share(Index d, double x) const { return (x - nodes_[d].lower) / nodes_[d].width(); }
};

inline bool allows_corners(const Nonlinearity& f, const Box& box) {
  return !f.allowed_point || std::ranges::all_of(corners(box), [&](const Vector& corner) {
    return f.allowed_point(box_at(corner), corner).has_value();
  });
}

// A box near `box`, within `whole`, at whose corners f may be called.
inline std::optional<Box> allowed_nodes(const Nonlinearity& f, const Box& box, const Box& whole) {
  constexpr int halvings = 10;  // beyond that, extrapolation is useless
  Box around(box.size());
  for (Index d = 0; d < box.size(); ++d)
    around[d] = intersect(whole[d], {box[d].lower - box[d].width(), box[d].upper + box[d].width()});
  const Matrix targets = corners(around);
  Vector inside(box.size());
  for (const Vector& target : targets) {
    const Vector point = f.allowed_point(around, target).value_or(target);
    for (Index d = 0; d < box.size(); ++d)
      inside[d] += point[d] / static_cast<double>(targets.size());
  }
  for (int n = 1; n <= halvings; ++n) {
    Box nodes(box.size());
    for (Index d = 0; d < box.size(); ++d) {
      const double reach = std::ldexp(box[d].width(), -n);
      nodes[d] = {around[d].nearest(inside[d] - reach), around[d].nearest(inside[d] + reach)};
      if (nodes[d].width() == 0 && box[d].width() > 0) return std::nullopt;
    }
    if (allows_corners(f, nodes)) return nodes;
  }
  return std::nullopt;
}

// The plane with the interpolation's mean slopes, and how far f can be from it.
inline Band band_from(const Interpolation& interpolation, const Box& box,
                      const Estimate& estimate) {
  const Vector middle = centre(box);
  Band band{Vector(box.size()), interpolation.at(middle), nothing, nothing};
  for (Index d = 0; d < box.size(); ++d) {
    if (box[d].width() == 0) continue;
    Vector left = middle, right = middle;
    left[d] = box[d].lower;
    right[d] = box[d].upper;
    band.slope[d] = (interpolation.at(right) - interpolation.at(left)) / box[d].width();
  }
  const Interval error = interpolation.error_on(box, estimate) * Interval{-1, 1};
  for (const Vector& corner : corners(box)) {
    const Interval value = exactly(interpolation.at(corner)) + error;
    Interval deviation = value - exactly(band.value);
    for (Index d = 0; d < box.size(); ++d)
      deviation = deviation - band.slope[d] * (exactly(corner[d]) - exactly(middle[d]));
    band.range = hull(band.range, value);
    band.deviation = hull(band.deviation, deviation);
  }
  return band;
}

inline std::optional<Band> curved_band(const Nonlinearity& f, const Box& box, const Box& whole,
                                       const std::vector<bool>& integer, const Estimate& estimate) {
  if (estimate.curvature == infinity || estimate.range.empty()) return std::nullopt;
  std::optional<Box> nodes = box;
  if (!allows_corners(f, box)) {
    const bool has_constant = estimate.lipschitz.constant < infinity;
    if (has_constant || !f.allowed_point(box, centre(box))) return std::nullopt;
    for (Index d = 0; d < box.size(); ++d)
      if (integer[d] && box[d].width() > 0) return std::nullopt;  // splits will fix it
    nodes = allowed_nodes(f, box, whole);
  }
  if (!nodes)
    throw Error(f,
                " needs a Lipschitz constant too: the linear rows leave no box at whose "
                "corners it may be called");
  const Interpolation interpolation(f.function, *nodes);
  if (interpolation.is_defined()) return band_from(interpolation, box, estimate);
  if (!f.partial) throw Error(f, " returned NaN or an infinite value");
  return std::nullopt;
}

// Each new corner of a split is a chance to expose a wrong curvature.
inline void check_curvature(const Cover& cover, const Box& box, const std::vector<Box>& parts) {
  constexpr double sloppiness = 1e-9;  // as for a constant
  const Nonlinearity& f = cover.f;
  const Estimate estimate = f.estimate(box);
  if (estimate.curvature == infinity || !allows_corners(f, box)) return;
  const Interpolation interpolation(f.function, box);
  for (const Box& part : parts)
    for (const Vector& corner : corners(part)) {
      const double value = f.function(corner), expected = interpolation.at(corner);
      const double allowed = interpolation.error_on(box_at(corner), estimate) + estimate.error;
      const double excess = std::abs(value - expected) - allowed;
      if (excess > sloppiness * (allowed + std::abs(value)))
        throw Contradiction(f,
                            " contradicts its curvature: it is " + text(value) + cover.at(corner) +
                                ", but its neighbours allow only " + text(expected) + " ± " +
                                text(allowed, 4),
                            excess);
    }
}

// f should remember its values, since each corner belongs to many boxes.
inline void add_curved_bands(Problem& problem) {
  for (Nonlinearity& f : problem.nonlinearities)
    use_bands(
        f, [plain = f, whole = f.inputs_of(problem.bounds), integer = f.inputs_of(problem.integer)](
               const Box& box, const Estimate& estimate) {
          return curved_band(plain, box, whole, integer, estimate);
        });
}

}  // namespace slr::speed
