// Bound propagation for a node of the tree master. Rows and covers shrink each other's bounds in
// turn: a row bounds each variable by the others, and a cover by the hull of those cells that the
// bounds leave visible. Nothing feasible for M(k) is lost, and many nodes need no linear program.
#pragma once

#include "../../oracles/interval.hpp"

namespace slr::speed {

class Propagation {
 public:
  Box bounds;                     // for the node's linear program
  Box implied;                    // tighter, but blurred by rounding; only for ruling out cells
  std::vector<Constraint> bands;  // for each cover, the band of the node's cell, narrowed

  explicit Propagation(const Covers& covers) : bands(covers.size()), covers_(covers) {}

  // Also moves `cells` down where only one child is visible. False if the node is infeasible.
  bool run(const std::vector<Constraint>& rows, const Box& start, std::vector<unsigned>& cells) {
    implied = bounds = start;
    std::vector<bool> moved(start.size(), true);
    const auto has_moved = [&](Index j) -> bool { return moved[j]; };
    for (int round = 0; round < 30 && std::ranges::count(moved, true) > 0; ++round) {
      const Box before = implied;
      for (Index i = 0; i < covers_.size(); ++i) {
        const Nonlinearity& f = covers_[i].f;
        if ((moved[f.output] || std::ranges::any_of(f.inputs, has_moved)) &&
            !shrink_by_cover(i, cells[i]))
          return false;
      }
      for (const Constraint& row : rows)
        if (std::ranges::any_of(row.body.terms, has_moved, &std::pair<Index, double>::first) &&
            !shrink_by_row(row))
          return false;
      for (Index j = 0; j < moved.size(); ++j)
        moved[j] = implied[j].width() < 0.9 * before[j].width();
    }
    return true;
  }

  // The part of a cell that the implied bounds leave, with its range last. False if there is none.
  bool visible_part(const Nonlinearity& f, const Cell& cell, Box& part) const {
    for (Index d = 0; d < cell.box.size(); ++d)
      if ((part[d] = intersect(cell.box[d], implied[f.inputs[d]])).empty()) return false;
    Interval sloped = cell.band;
    for (Index d = 0; d < cell.slope.size(); ++d) sloped = sloped + cell.slope[d] * part[d];
    part.back() = intersect(intersect(cell.range, implied[f.output]), sloped);
    return !part.back().empty();
  }

 private:
  const Covers& covers_;

  bool shrink_by_row(const Constraint& row) {
    const auto& terms = row.body.terms;
    rest_.assign(terms.size() + 1, exactly(0));  // rest_[n]: the sum of the terms from n on
    for (Index n = terms.size(); n-- > 0;)
      rest_[n] = rest_[n + 1] + terms[n].second * implied[terms[n].first];
    Interval wanted = row.bounds + Interval{-1e-9, 1e-9};  // as lenient as the linear program
    for (Index n = 0; n < terms.size(); ++n) {
      const auto [j, a] = terms[n];
      if ((implied[j] = intersect(implied[j], (1 / a) * (wanted - rest_[n + 1]))).empty())
        return false;
      wanted = wanted - a * implied[j];
    }
    return true;
  }
  Box rest_;

  // The values of x_r − slopeᵀx on the visible part of a cell.
  static Interval band_along(const Vector& slope, const Cell& cell, const Box& part) {
    Interval by_range = part.back(), by_band = cell.band;
    for (Index d = 0; d < slope.size(); ++d) {
      by_range = by_range - slope[d] * part[d];
      if (!cell.slope.empty()) by_band = by_band + (cell.slope[d] - slope[d]) * part[d];
    }
    return intersect(by_range, by_band);
  }

  bool shrink_by_cover(Index i, unsigned& top) {
    const Cover& cover = covers_[i];
    const Index l = cover.f.inputs.size();
    Box part(l + 1), parts(l, nothing), boxes(l, nothing);
    Interval outputs = nothing, ranges = nothing, band = nothing;
    std::vector<Index> queue{top};
    if (!visible_part(cover.f, cover.cells[top], part)) return false;
    for (Index next = 0; next < queue.size(); ++next) {
      const Cell& cell = cover.cells[queue[next]];
      if (next + 1 == queue.size() && ranges.empty()) top = static_cast<unsigned>(queue[next]);
      if (cell.children > 0 && queue.size() - next < 32) {  // deeper hulls cost more than they give
        for (Index j = cell.first_child; j < cell.first_child + cell.children; ++j)
          if (visible_part(cover.f, cover.cells[j], part)) queue.push_back(j);
        continue;
      }
      visible_part(cover.f, cell, part);
      for (Index d = 0; d < l; ++d)
        parts[d] = hull(parts[d], part[d]), boxes[d] = hull(boxes[d], cell.box[d]);
      outputs = hull(outputs, part.back()), ranges = hull(ranges, cell.range);
      if (const Vector& slope = cover.cells[top].slope; !slope.empty())
        band = hull(band, band_along(slope, cell, part));
    }
    if (!confine(bounds, cover.f, boxes, ranges) || !confine(implied, cover.f, parts, outputs))
      return false;
    if (cover.cells[top].slope.empty()) return bands[i].bounds = {}, true;
    bands[i] = cover.f.band_of(cover.cells[top]);
    bands[i].bounds = intersect(bands[i].bounds, band);
    return !bands[i].bounds.empty() && shrink_by_row(bands[i]);
  }
};

}  // namespace slr::speed
