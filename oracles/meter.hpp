// Stands between a run and its functions: counts the values that are paid for, and looks up old
// ones.
#pragma once

#include "cache.hpp"

namespace slr {

struct Meter {
  Index evaluations = 0;  // that went through this meter
  bool paused = false;    // during the callback, whose evaluations are not the method's
  Limits limits{};
  std::function<void(Index i, const Vector& point)> on_new_value{};  // of a remembered f_i
  std::vector<Cache<double>> known{};                                // for each f_i
  std::vector<Function> functions{};                                 // as they were given
  bool counts = true;  // false if the functions add to the run's count themselves

  double pay_for(Index i, const Vector& x, bool remember) {
    if (counts) limits.count_evaluation();
    ++evaluations;
    const double value = functions[i](x);
    if (remember) known[i].store(x, value);
    return value;
  }
};

// Makes every f_i go through the meter, which must outlive the problem. The meter takes over the
// run's count from the covers.
inline void count_evaluations(Problem& problem, Meter& meter, bool remember) {
  meter.counts = meter.limits.progress->take_over_count();
  meter.known.resize(problem.nonlinearities.size());
  for (Index i = 0; i < problem.nonlinearities.size(); ++i) {
    meter.functions.push_back(problem.nonlinearities[i].function);
    problem.nonlinearities[i].function = [&meter, i, remember](const Vector& x) {
      if (const double* value = meter.known[i].find(x)) return *value;
      if (meter.paused) return meter.functions[i](x);
      const double value = meter.pay_for(i, x, remember);
      if (remember && meter.on_new_value) meter.on_new_value(i, x);
      return value;
    };
  }
}

}  // namespace slr
