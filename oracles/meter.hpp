// Stands between a run and its functions: counts the evaluations, enforces their limit, and looks
// up old ones.
#pragma once

#include "cache.hpp"

namespace slr {

struct Meter {
  Index evaluations = 0;
  bool paused = false;  // during the callback, whose evaluations are not the method's
  Limits limits{};
  std::function<void(Index i, const Vector& point)> on_new_value{};  // of a remembered f_i
  std::vector<Cache<double>> known{};                                // for each f_i
};

// Makes every f_i go through the meter, which must outlive the problem.
inline void count_evaluations(Problem& problem, Meter& meter, bool remember) {
  meter.known.resize(problem.nonlinearities.size());
  for (Index i = 0; i < problem.nonlinearities.size(); ++i) {
    Function& function = problem.nonlinearities[i].function;
    function = [plain = function, &meter, i, remember](const Vector& x) {
      if (const double* value = meter.known[i].find(x)) return *value;
      if (meter.paused) return plain(x);
      meter.limits.count_evaluation();
      ++meter.evaluations;
      const double value = plain(x);
      if (!remember) return value;
      meter.known[i].store(x, value);
      if (meter.on_new_value) meter.on_new_value(i, x);
      return value;
    };
  }
}

}  // namespace slr
