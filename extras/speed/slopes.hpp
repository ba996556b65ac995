// Sloped boxes: a band around a plane in place of the flat range (5).
//
// Let [g⁻, g⁺] bound the derivatives of f on a box, and let g be the middle slope. Then f − gᵀx has
// derivatives of at most (g⁺ − g⁻)/2, so Lemma 5.3 and (5) apply to it with those weights. For a
// smooth f the weights shrink with the box, so the band's height falls with the square of its size.
#pragma once

#include "../../oracles/interval.hpp"

namespace slr::speed {

inline constexpr double steepest_slope = 1e12;  // that a linear program can take

// Confines a cell to value + slopeᵀ(x − m) + deviation, where m is its centre. A cell has room
// for one band, and keeps the narrowest, or a one-sided band that was made for it.
inline void set_band(Cell& cell, const Vector& slope, double value, Interval deviation) {
  Interval band = exactly(value) + deviation, range = band;
  for (Index d = 0; d < slope.size(); ++d) {
    const Interval middle = exactly(cell.box[d].centre());
    band = band - slope[d] * middle;
    range = range + slope[d] * (cell.box[d] - middle);
    if (std::isnan(slope[d]) || std::abs(slope[d]) >= steepest_slope) return;
  }
  cell.range = intersect(cell.range, range);
  if (cell.slope.empty() || (cell.band.bounded() && band.width() < cell.band.width())) {
    cell.slope = slope;
    cell.band = band;
  }
}

inline void slope_cell(const Estimate& estimate, Cell& cell) {
  const Interval error{-cell.error, cell.error};
  cell.range = intersect(cell.range, estimate.range + error);  // the paper has no use for it
  if (estimate.derivatives.size() != cell.box.size() || std::isnan(cell.value)) return;
  Vector slope, weights;
  for (Index d = 0; d < cell.box.size(); ++d) {
    const Interval g = cell.box[d].width() == 0 ? exactly(0) : estimate.derivatives[d];
    if (!g.bounded()) return;
    slope.push_back(g.centre());
    weights.push_back(magnitude(g - exactly(slope[d])));
  }
  // The plane goes through f's known value, which may be off the centre.
  const Vector point = cell.point();
  Interval deviation = output_bounds(cell.box, point, 0, Lipschitz::weighted(weights)) + error;
  for (Index d = 0; d < cell.off_centre.size(); ++d)
    deviation = deviation + slope[d] * (exactly(cell.box[d].centre()) - exactly(point[d]));
  set_band(cell, slope, cell.value, deviation);
}

// Runs `next` on each new cell of f that is left after what already ran.
inline void also_tighten(Nonlinearity& f, const decltype(Nonlinearity::tighten)& next) {
  f.tighten = [first = f.tighten, next](const Estimate& estimate, Cell& cell) {
    if (first) first(estimate, cell);
    if (!cell.range.empty()) next(estimate, cell);
  };
}

struct Band {  // what values other than the centre's say about f on a box
  Vector slope;
  double value;  // of the plane at the centre
  Interval deviation, range;
};

namespace detail {
inline void shape_cell(const Estimate& estimate, Cell& cell) {
  if (estimate.shape) estimate.shape(cell);
}
}  // namespace detail

// Where `band_on` gives a band for a box, that band takes the place of the constant, so that the
// centre is not evaluated. A single point needs none.
inline void use_bands(
    Nonlinearity& f,
    const std::function<std::optional<Band>(const Box&, const Estimate&)>& band_on) {
  f.estimate = [band_on, plain = f.estimate](const Box& box) {
    Estimate estimate = plain(box);
    const std::optional<Band> band = band_on(box, estimate);
    if (!band || Lipschitz{1}.across(box) == 0) return estimate;
    const auto shape = [band, first = estimate.shape](Cell& cell) {
      if (first) first(cell);
      set_band(cell, band->slope, band->value, band->deviation);
    };
    return Estimate{.range = intersect(estimate.range, band->range),
                    .error = estimate.error,
                    .curvature = estimate.curvature,
                    .shape = shape};
  };
  also_tighten(f, detail::shape_cell);
}

inline bool is_usable(const Box& box) {
  return std::ranges::all_of(box, [](Interval a) { return !a.empty() && magnitude(a) < huge; });
}

inline void add_slopes(Problem& problem) {
  for (Nonlinearity& f : problem.nonlinearities) also_tighten(f, slope_cell);
}

}  // namespace slr::speed
