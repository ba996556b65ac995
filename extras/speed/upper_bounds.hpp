// Upper bounds, the second open topic of the paper's Section 6.
//
// Algorithm 1 sees no feasible point until its last iteration. oracles/feasible_points.hpp makes
// some from x^k, but nonlinear equations rarely survive that. So we now and then start a local
// search from x^k, and from a master's own nodes if that master takes long. The run ends once a
// feasible point is close enough to the bound.
#pragma once

#include "../../oracles/driver.hpp"
#include "local_search.hpp"

namespace slr::speed {

using slr::feasibility, slr::Incumbent, slr::Repair;  // Kept for released programs.

inline bool is_power_of_two_or_zero(Index count) { return (count & (count - 1)) == 0; }

inline Vector searched_from(const Vector& x, const Problem& problem, const Covers& covers,
                            const Limits& limits, const Vector& first = {}) {
  try {
    return LocalSearch(problem, covers, limits).from(x, first);
  } catch (const Numerics&) {  // costs only this attempt
    return {};
  }
}

class Repairer {
 public:
  // `search` allows the local search, which takes many evaluations.
  Repairer(const Problem& problem, const Limits& limits, bool search)
      : problem_(problem), limits_(limits), search_(search), fixer_(problem, limits) {}

  Vector operator()(const Iteration& step) const {
    Vector best = fixer_(step);
    if (search_ && step.split_points.empty()) return polished(step, best);
    // With a single nonlinearity, the splits themselves soon improve a feasible point.
    const bool needed = best.empty() || step.covers.size() > 1;
    if (!search_ || !needed || !is_power_of_two_or_zero(step.k)) return best;
    keep_better(problem_, best, searched_from(step.x, problem_, step.covers, limits_));
    // x^k is a corner, at which f is often flat or undefined.
    if (best.empty()) best = searched_from(step.x, problem_, step.covers, limits_, centres(step));
    return best;
  }

 private:
  const Problem& problem_;
  Limits limits_;
  bool search_;
  Fixer fixer_;

  // The run ends at x^k, which is only ε-feasible. A feasible point is often close by.
  Vector polished(const Iteration& last, Vector best) const {
    const double epsilon = 100 * limits_.tolerance;
    const double known = std::min(limits_.progress->best->value,
                                  best.empty() ? infinity : problem_.objective.at(best));
    if (known - problem_.sense * last.bound <= epsilon) return best;
    try {
      keep_better(problem_, best, searched_from(last.x, problem_, last.covers, limits_));
    } catch (const Stop&) {  // the run is solved, and only this search ends
    }
    return best;
  }

  static Vector centres(const Iteration& step) {  // of the active boxes, as one point
    Vector x = step.x;
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Vector point = step.active_cell(i).point();
      for (Index d = 0; d < point.size(); ++d) x[step.covers[i].f.inputs[d]] = point[d];
    }
    return x;
  }
};

// Wraps the master of a run, so that a long search neither holds up the local search nor goes on
// once its bound is good enough.
inline void search_during_masters(Driver& run) {
  struct Count {
    Index nodes = 0;  // of the current master
    Index due = 64;   // the node from which to search next; it doubles each time
  };
  run.options.master = [&run, master = run.options.master, count = std::make_shared<Count>()](
                           const Problem& problem, Covers& covers, Limits limits) {
    count->nodes = 0;
    limits.on_node = [&run, &problem, &covers, count,
                      also = limits.on_node](const SearchNode& node) {
      if (also) also(node);
      if (!node.is_about(problem, covers)) return;
      if (++count->nodes == count->due) {
        count->due *= 2;
        Vector x = node.x;
        x.resize(problem.names.size());  // without the binaries of (6)
        run.offer(searched_from(x, problem, covers, run.limits));
      }
      if (count->nodes >= Count{}.due) run.end_if_close(node.bound);
    };
    return master(problem, covers, limits);
  };
}

}  // namespace slr::speed
