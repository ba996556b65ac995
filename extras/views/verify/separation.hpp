// Lemma 3.3: under (7), the subproblem separates.
#pragma once

#include "trials.hpp"

namespace slr::views::detail {

inline bool uses(const Nonlinearity& f, Index j) {
  return j == f.output || std::ranges::count(f.inputs, j) > 0;
}
inline bool overlap(const Nonlinearity& f, const Nonlinearity& g) {
  return uses(g, f.output) || std::ranges::any_of(f.inputs, [&](Index j) { return uses(g, j); });
}

struct SeparationChecks {
  std::function<decltype(solve_subproblem)> subproblem = solve_subproblem;

  Vector solve_apart(const Trials& trials, const Iteration& step, Index i, const Vector& x) const {
    Cover cover = step.covers[i];
    return subproblem(cover, step.active[i], x, trials.lambda);
  }

  // Solves the subproblems of two nonlinearities apart, as the run does. That is a solution of
  // S(k) if the answers agree on the variables that they share, and neither depends on the rest.
  void check_separation(Trials& trials, const Iteration& step, Index i, Index other) const {
    const Vector mine = solve_apart(trials, step, i, step.x);
    const Vector theirs = solve_apart(trials, step, other, step.x);
    const Nonlinearity& f = step.covers[i].f;
    const Nonlinearity& g = step.covers[other].f;
    Vector joint = step.x;
    for (Index d = 0; d < theirs.size(); ++d) joint[g.inputs[d]] = theirs[d];
    joint[g.output] += 1 + std::abs(joint[g.output]);  // any other value will do
    const Vector again = solve_apart(trials, step, i, joint);
    const bool in_run = i < step.split_points.size() && step.violated[i];
    double effect = 0;
    for (Index d = 0; d < mine.size(); ++d) {
      effect = worse(effect, std::abs(again[d] - (in_run ? step.split_points[i][d] : mine[d])));
      if (uses(g, f.inputs[d])) effect = worse(effect, std::abs(mine[d] - joint[f.inputs[d]]));
    }
    trials.observe(Trials::separates, effect, 0, 0, [&] {
      return f.name + " and " + g.name + " in iteration " + std::to_string(step.k);
    });
  }

  // The partner is the next nonlinearity with which f_i satisfies (7).
  void check_with_a_partner(Trials& trials, const Iteration& step, Index i) const {
    const Nonlinearity& f = step.covers[i].f;
    for (Index shift = 1; shift < step.covers.size(); ++shift) {
      const Index other = (i + shift) % step.covers.size();
      const Nonlinearity& g = step.covers[other].f;
      if (!overlap(f, g)) return check_separation(trials, step, i, other);
      if (trials.checks[Trials::separates].note.empty())
        trials.checks[Trials::separates].note = trials.subject + "(7) does not hold for " + f.name +
                                                " and " + g.name +
                                                ", so each works on its own copy of x.";
    }
  }
};

}  // namespace slr::views::detail
