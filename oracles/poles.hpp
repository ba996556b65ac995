// Boxes with an infinite range, which the paper's functions never have but formulas do: near a
// pole, or where interval arithmetic overestimates. They can make M(k) unbounded although (1) is
// not. Halving a box keeps the cover valid, so we halve them until the master has an optimum.
#pragma once

#include "region.hpp"

namespace slr {

// Halves each box with an infinite range, or drops it if it misses the linear rows. `count` adds
// up those boxes, and the last of them is named if `give_up`, or if there are too many.
inline void halve_infinite_boxes(Cover& cover, Region& region, Index& count, bool give_up) {
  constexpr Index most_boxes = 2000;
  for (const Index j : cover.leaves()) {
    Cell& cell = cover.cells[j];
    if (cell.range.lower > -huge && cell.range.upper < huge) continue;
    if (give_up || ++count > most_boxes)
      throw Error("the objective is unbounded, or seems so because " + cover.f.name +
                  " has no finite bound" + cover.at(centre(cell.box)));
    if (region.misses(cover.f, cell.box, cell.range)) {
      cell.range = nothing;
      --cover.boxes;
    } else {
      cover.refine(j, centre(cell.box));
    }
  }
}

inline Master halving_infinite_boxes(Master master) {
  return
      [master = std::move(master)](const Problem& problem, Covers& covers, const Limits& limits) {
        constexpr int most_rounds = 40;  // a side is then 1e-12 of what it was
        Index count = 0;
        for (int round = 0;; ++round) {
          Solution solution = master(problem, covers, limits);
          if (solution.bound > -infinity) return solution;
          Region region(problem, limits);
          const Index before = count;
          for (Cover& cover : covers)
            halve_infinite_boxes(cover, region, count, round > most_rounds);
          if (count == before) return solution;
        }
      };
}

}  // namespace slr
