// Boxes with an infinite range, which the paper's functions never have but formulas do: near a
// pole, or where interval arithmetic overestimates. They can make M(k) unbounded although (1) is
// not. Halving a box keeps the cover valid, so we halve them until the master has an optimum.
#pragma once

#include "../slr.hpp"

namespace slr {

inline Master halving_infinite_boxes(Master master) {
  return
      [master = std::move(master)](const Problem& problem, Covers& covers, const Limits& limits) {
        for (Index round = 0, halved = 0;; ++round) {
          Solution solution = master(problem, covers, limits);
          if (solution.bound > -infinity) return solution;
          LinearProgram region(problem, limits);
          const Index before = halved;
          for (Cover& cover : covers)
            for (const Index j : cover.leaves()) {
              Cell& cell = cover.cells[j];
              if (cell.range.lower > -huge && cell.range.upper < huge) continue;
              if (round > 40 || ++halved > 2000)
                throw Error("the objective is unbounded, or seems so because " + cover.f.name +
                            " has no finite bound" + cover.at(centre(cell.box)));
              Box bounds = problem.bounds;
              confine(bounds, cover.f, cell.box, cell.range);
              if (region.solve(bounds).bound == infinity)  // it misses the linear rows
                cell.range = nothing, --cover.boxes;
              else
                cover.refine(j, centre(cell.box));
            }
          if (halved == before) return solution;
        }
      };
}

}  // namespace slr
