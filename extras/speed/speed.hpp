// Puts the pieces of this folder around slr::solve(). The command line's runs all come through
// here.
#pragma once

#include "../../oracles/poles.hpp"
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
  Incumbent* best = nullptr;    // if given, kept up to date for the callback and the caller
};

// How far the objective of a solved run may be from its bound.
inline double promised_gap(const Options& options, const Settings& settings) {
  return std::max(options.epsilon, settings.gap.value_or(0) + options.epsilon / 100);
}

struct Meter {
  Index evaluations = 0;
  bool paused = false;  // during the callback, whose evaluations are not the method's
};

// Makes every f_i count its evaluations and, if asked, look up old ones.
inline void count_evaluations(Problem& problem, Meter& meter, bool remember) {
  for (Nonlinearity& f : problem.nonlinearities)
    f.function = [plain = f.function, &meter, remember,
                  known = std::make_shared<std::map<Vector, double>>()](const Vector& x) {
      if (const auto found = known->find(x); found != known->end()) return found->second;
      const double value = plain(x);
      if (!meter.paused) ++meter.evaluations;
      if (!meter.paused && remember) known->emplace(x, value);
      return value;
    };
}

inline bool lacks_constant(const Iteration& step) {
  for (Index i = 0; i < step.covers.size(); ++i)
    if (step.violated[i] && step.covers[i].f.partial &&
        std::isnan(step.covers[i].cells[step.active[i]].value))
      return true;
  return false;
}

inline Result solve(Problem problem, Options options, const Settings& settings = {}) {
  const Limits limits = options.limits();
  if (settings.gap && !(*settings.gap >= 0)) throw Error("the gap must not be negative");
  Meter meter;
  count_evaluations(problem, meter, settings.remember || settings.fast);
  if (settings.fast) {
    try {
      presolve(problem, limits);
    } catch (const Stop&) {  // slr::solve() will stop for the same reason
    }
    add_slopes(problem);
    add_secants(problem, limits.tolerance);
    filter_boxes(problem, limits);
  }
  Incumbent own;
  Incumbent& best = settings.best != nullptr ? *settings.best : own;
  Repair repair = settings.repair;
  bool close = false;
  options.callback = [&, callback = options.callback](const Iteration& step) {
    const bool goes_on = !step.split_points.empty();
    if (!step.x.empty() && (settings.fast || settings.gap || lacks_constant(step))) {
      if (!repair) repair = Repairer(problem, limits, settings.fast || settings.gap);
      best.offer(problem, repair(step));
    }
    // The errors of inexact values use up some of the gap.
    double margin = limits.tolerance;
    for (Index i = 0; i < step.active.size(); ++i)
      margin =
          std::max(margin, step.covers[i].f.scale * step.covers[i].cells[step.active[i]].error);
    const double gap = settings.gap.value_or(options.epsilon - margin);
    close = goes_on && margin < options.epsilon && std::abs(best.objective - step.bound) <= gap;
    meter.paused = true;
    const bool wanted = !callback || callback(step);
    meter.paused = false;
    return wanted && !close;
  };
  options.master = halving_infinite_boxes(options.master);
  options.time_limit = std::max(options.time_limit - limits.seconds(), 0.0);

  Result result = slr::solve(problem, options);
  if (close) {
    result.status = Status::solved, result.reason = "found a feasible point close to the bound";
    result.x = best.x, result.objective = best.objective,
    result.violation = std::min(limits.tolerance, feasibility);
  }
  result.evaluations = meter.evaluations;
  result.seconds = limits.seconds();
  return result;
}

}  // namespace slr::speed
