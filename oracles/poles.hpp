// Boxes with an infinite range, which the paper's functions never have but formulas do: near a
// pole, or where interval arithmetic overestimates. They can make M(k) unbounded although (1) is
// not. Halving a box keeps the cover valid, so we halve them until the master has an optimum.
// A box that keeps its pole may hold no feasible point, and is dropped once M(k) shows that.
#pragma once

#include "infinite_range.hpp"
#include "region.hpp"

// Kept for released programs.
#include "feasible_points.hpp"

namespace slr {

namespace detail {

inline bool is_infinite(const Cell& cell) {
  return cell.range.lower <= -huge || cell.range.upper >= huge;
}

inline void drop(Cover& cover, Index j) {
  cover.cells[j].range = nothing;
  --cover.boxes;
}

// Splits each finite active box whose f_i a point of M(k) violates. Says whether there was one.
inline bool refine_where_violated(Covers& covers, const Solution& point, double tolerance) {
  bool refined = false;
  for (Index i = 0; i < covers.size(); ++i) {
    Cover& cover = covers[i];
    const Cell& cell = cover.cells[point.active[i]];
    if (is_infinite(cell) || Lipschitz{1}.across(cell.box) == 0) continue;
    const double value = cover.evaluate(cover.f.inputs_of(point.x), cell);
    if (std::abs(value - point.x[cover.f.output]) <= tolerance + 4 * cell.error) continue;
    cover.refine(point.active[i], centre(cell.box));
    refined = true;
  }
  return refined;
}

// Whether the other constraints and integrality exclude a box of f. This is Algorithm 1 on that
// box, without an objective and for a few iterations, which it takes out of `budget`.
inline bool is_excluded(Problem problem, Covers& covers, const Nonlinearity& f, const Box& box,
                        const Limits& limits, Index& budget) {
  constexpr int most_iterations = 32;
  problem.objective = 0.0;
  if (!confine(problem.bounds, f, box, {})) return true;
  CellSearch search(problem, covers, limits, 0);
  try {
    for (int k = 0; k < most_iterations && budget > 0; ++k) {
      --budget;
      const Solution point = search.solve(problem);
      if (point.x.empty()) return point.bound == infinity;
      if (!refine_where_violated(covers, point, limits.tolerance)) return false;
    }
  } catch (const Numerics&) {  // the box stays
  }
  return false;
}

inline void drop_excluded_boxes(const Problem& problem, Covers& covers, const Limits& limits,
                                Index& budget) {
  for (Cover& cover : covers)
    for (const Index j : cover.leaves())
      if (budget > 0 && is_infinite(cover.cells[j]) &&
          is_excluded(problem, covers, cover.f, cover.cells[j].box, limits, budget))
        drop(cover, j);
}

inline bool is_point(const Box& box) { return box == box_at(centre(box)); }

inline bool has_infinite_box(const Cover& cover) {
  return std::ranges::any_of(cover.leaves(), [&](Index j) { return is_infinite(cover.cells[j]); });
}

}  // namespace detail

// Halves each box with an infinite range, or drops it if it misses the linear rows. `count` adds
// up those boxes, and the last of them is named if `give_up`, or if there are too many. Boxes of
// integers do not count, since halving them comes to an end.
// Kept for released programs: the last argument, which has no effect.
inline void halve_infinite_boxes(Cover& cover, Region& region, Index& count, bool give_up,
                                 const Function& = {}) {
  constexpr Index most_boxes = 2000;
  const bool is_continuous = std::ranges::count(cover.integer(), false) > 0;
  for (const Index j : cover.leaves()) {
    const Cell& cell = cover.cells[j];
    if (!detail::is_infinite(cell)) continue;
    if (is_continuous) ++count;
    if (region.misses(cover.f, cell.box, cell.range))
      detail::drop(cover, j);
    else if (give_up || count > most_boxes || detail::is_point(cell.box))
      detail::refuse_infinite_range(cover, cell.box);
    else
      cover.refine(j, centre(cell.box));
  }
}

inline Master halving_infinite_boxes(Master master) {
  return
      [master = std::move(master)](const Problem& problem, Covers& covers, const Limits& limits) {
        constexpr int most_rounds = 40;  // a side is then 1e-12 of what it was
        // Two rounds of halving make most ranges finite that intervals have merely overestimated.
        // Only after those do we start the costly search for boxes without a feasible point.
        constexpr int plain_rounds = 2;
        Index count = 0, budget = 5000;
        for (int round = 0;; ++round) {
          Solution solution = master(problem, covers, limits);
          if (solution.bound > -infinity || std::ranges::none_of(covers, detail::has_infinite_box))
            return solution;
          limits.check_room(count_boxes(covers), "boxes");
          if (round >= plain_rounds) detail::drop_excluded_boxes(problem, covers, limits, budget);
          Region region(problem, limits);
          for (Cover& cover : covers)
            halve_infinite_boxes(cover, region, count, round > most_rounds);
        }
      };
}

}  // namespace slr
