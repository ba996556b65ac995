// Puts the pieces of this folder around a run.
#pragma once

#include "../../oracles/driver.hpp"
#include "black_box.hpp"
#include "inexact.hpp"
#include "presolve.hpp"
#include "secants.hpp"
#include "tree.hpp"
#include "upper_bounds.hpp"

namespace slr::speed {

struct Settings {
  bool fast = false;            // sloped boxes, presolve and upper bounds
  std::optional<double> gap{};  // stop at a feasible point this close to the bound
  bool remember = false;        // evaluate no f_i twice at one point; `fast` implies it
  Repair repair{};              // in place of a Repairer
  Incumbent* best = nullptr;    // if given, the run keeps its best point there

  Driving driving() const { return {remember || fast, best, repair, gap}; }
};

// How far the objective of a solved run may be from its bound.
inline double promised_gap(const Options& options, const Settings& settings) {
  return slr::promised_gap(options, settings.gap);
}

using slr::count_evaluations, slr::lacks_constant, slr::Meter;  // Kept for released programs.

// The cells of every cover get as tight as what is known of its function allows.
inline void tighten_cells(Problem& problem, const Limits& limits) {
  add_slopes(problem);
  add_secants(problem, limits.tolerance);
  add_curved_bands(problem);
  filter_boxes(problem, limits);
}

inline void end_at_feasible_points(Driver& run, bool cheap) {
  run.ends_at_feasible_points = true;
  if (run.repair) return;
  run.repair = Repairer(run.problem, run.limits, cheap);
  if (cheap && !run.problem.nonlinearities.empty()) search_during_masters(run);
}

inline Result solve(Problem problem, Options options, const Settings& settings = {}) {
  Driver run(std::move(problem), std::move(options), settings.driving());
  if (settings.remember) run.use_each_value();
  const std::vector<bool> dear = find_black_boxes(run.problem);
  if (settings.fast) {
    try {
      presolve(run.problem, run.limits);
    } catch (const Stop&) {  // the run will stop for the same reason
      return run.solve();
    }
    save_evaluations(run, dear);
    tighten_cells(run.problem, run.limits);
  }
  if (settings.fast || settings.gap)
    end_at_feasible_points(run, std::ranges::count(dear, true) == 0);
  return run.solve();
}

}  // namespace slr::speed
