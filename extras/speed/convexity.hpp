// Tangent planes to formulas that are convex as a whole, although their parts are not: a dense
// quadratic form is a sum of saddles. Without these planes, a form with five unknowns takes
// seconds.
//
// A formula is convex on a box if every matrix within the bounds of its Hessian there is positive
// semidefinite. That holds if the middle of those bounds still is once each diagonal entry has paid
// for the uncertainty in its row, and Cholesky's method shows it. A convex formula then lies above
// each of its tangent planes, and a concave one below.
#pragma once

#include "cholesky.hpp"
#include "derivatives.hpp"

namespace slr::speed {

// Whether sign·H + diag(extra) is positive semidefinite in the given variables, for each H within
// the bounds.
inline bool is_semidefinite(const std::vector<Box>& hessian, double sign,
                            const std::vector<Index>& variables, const Vector& extra) {
  const double margin = 4 * rounding * static_cast<double>(variables.size() * variables.size());
  Matrix middle;
  for (const Index j : variables) {
    Vector row;
    double uncertainty = margin * magnitude(hessian[j][j]);  // of Cholesky's method itself
    for (const Index k : variables) {
      row.push_back(sign * hessian[j][k].centre());
      uncertainty += hull(hessian[j][k], hessian[k][j]).width();
    }
    row[middle.size()] += extra[j] - uncertainty;
    middle.push_back(row);
  }
  return cholesky(middle);
}

class ConvexLines {
 public:
  struct Plane {  // step − slopeᵀx lies within the bounds
    Index step;
    Vector slope;
    Interval bounds;
  };

  ConvexLines(const Tape& tape, const Box& box, const Limits& limits = {})
      : tape_(tape), slopes_(tape, limits) {
    constexpr Index most_lines = 200;  // each takes a pass over the tape
    slopes_.update(tape.ranges_on(box));
    if (!slopes_.continuous) return;
    for (Index l = 0; l < std::min(tape.lines.size(), most_lines); ++l) {
      const Interval bounds = tape.lines[l].bounds;
      if (l == 0 || bounds.upper < infinity) try_line(l, 1);
      if (l > 0 && bounds.lower > -infinity) try_line(l, -1);
    }
  }

  // The planes that touch at x, a point of the first box. They hold on `box`, a part of it.
  std::vector<Plane> planes_at(const Vector& x, const Box& box) {
    if (lines_.empty()) return {};
    const Box values = tape_.ranges_on(box_at(x));
    slopes_.update(values);
    std::vector<Plane> planes;
    for (const Line& line : lines_) {
      Plane plane{line.step, Vector(x.size()), values[line.step]};
      for (const Index j : slopes_.support(line.step)) {
        const Interval g = slopes_.gradient(line.step)[j], away = box[j] - exactly(x[j]);
        plane.slope[j] = g.centre();
        plane.bounds = plane.bounds + (g - exactly(g.centre())) * away -
                       g.centre() * exactly(x[j]) - line.sign * line.extra[j] / 2 * power(away, 2);
      }
      plane.bounds = line.sign > 0 ? Interval{plane.bounds.lower, infinity}
                                   : Interval{-infinity, plane.bounds.upper};
      planes.push_back(plane);
    }
    return planes;
  }

 private:
  struct Line {
    Index step;
    double sign;   // −1 if it is concave
    Vector extra;  // the curvature that it lacks in each variable
  };
  const Tape& tape_;
  Derivatives<Interval> slopes_;
  std::vector<Line> lines_;

  // Rounding cannot tell a singular Hessian from an indefinite one. So the second try adds a trace
  // of curvature, which the planes then pay for.
  void try_line(Index l, double sign) {
    constexpr double trace = 1e-11;
    Vector weights(l + 1), extra(tape_.variables);
    weights[l] = 1;
    const std::vector<Box> hessian = slopes_.hessian(weights);
    std::vector<Index> curved;
    for (Index j = 0; j < hessian.size(); ++j)
      if (std::ranges::any_of(hessian[j], [](Interval h) { return h != exactly(0); }))
        curved.push_back(j);
    if (curved.size() < 2) return;  // a single curve has its own tangents
    if (!is_semidefinite(hessian, sign, curved, extra)) {
      for (const Index j : curved) extra[j] = trace * magnitude(hessian[j][j]);
      if (!is_semidefinite(hessian, sign, curved, extra)) return;
    }
    lines_.push_back({tape_.lines[l].step, sign, extra});
  }
};

}  // namespace slr::speed
