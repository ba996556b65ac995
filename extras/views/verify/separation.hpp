// Lemma 3.3: under (7), the subproblem (8) separates.
#pragma once

#include "trials.hpp"

namespace slr::views::detail {

inline bool uses(const Nonlinearity& f, Index j) {
  return j == f.output || std::ranges::count(f.inputs, j) > 0;
}
inline bool overlap(const Nonlinearity& f, const Nonlinearity& g) {
  return uses(g, f.output) || std::ranges::any_of(f.inputs, [&](Index j) { return uses(g, j); });
}

// The paper's subproblem, and never the user's, which may have a state or choose at random.
inline Vector solve_apart(const Iteration& step, Index i, const Vector& x, double lambda) {
  Cover cover = step.covers[i];
  return solve_subproblem(cover, step.active[i], x, lambda);
}

// Solves the subproblems of two nonlinearities apart, as the run does. That is a solution of
// S(k) if the answers agree on the variables that they share, and neither depends on the rest.
inline void check_separation(Trials& trials, const Iteration& step, Index i, Index other) {
  const Vector mine = solve_apart(step, i, step.x, trials.lambda);
  const bool in_run = i < step.split_points.size() && step.violated[i];
  if (in_run && step.split_points[i] != mine) {
    trials.has_other_subproblem = true;
    trials.waive(Trials::separates, "the run splits elsewhere than at the point of (8).");
    return;
  }

  const Vector theirs = solve_apart(step, other, step.x, trials.lambda);
  const Nonlinearity& f = step.covers[i].f;
  const Nonlinearity& g = step.covers[other].f;
  Vector joint = step.x;
  for (Index d = 0; d < theirs.size(); ++d) joint[g.inputs[d]] = theirs[d];
  joint[g.output] += 1 + std::abs(joint[g.output]);  // any other value will do
  const Vector again = solve_apart(step, i, joint, trials.lambda);

  double effect = 0;
  for (Index d = 0; d < mine.size(); ++d) {
    effect = worse(effect, std::abs(again[d] - mine[d]));
    if (uses(g, f.inputs[d])) effect = worse(effect, std::abs(mine[d] - joint[f.inputs[d]]));
  }
  trials.observe(Trials::separates, effect, 0, 0, [&] {
    return f.name + " and " + g.name + " in iteration " + std::to_string(step.k);
  });
}

// The partner is the next nonlinearity with which f_i satisfies (7). The lemma applies if there is
// one such pair in the run.
inline void check_with_a_partner(Trials& trials, const Iteration& step, Index i) {
  if (trials.has_other_subproblem) return;
  Check& row = trials.checks[Trials::separates];
  const Nonlinearity& f = step.covers[i].f;
  for (Index shift = 1; shift < step.covers.size(); ++shift) {
    const Index other = (i + shift) % step.covers.size();
    const Nonlinearity& g = step.covers[other].f;
    if (!overlap(f, g)) {
      row.applies = true;
      return check_separation(trials, step, i, other);
    }
    row.applies = row.trials > 0;
    if (row.note.empty())
      row.note = trials.subject + "(7) does not hold for " + f.name + " and " + g.name +
                 ", so each works on its own copy of x.";
  }
}

}  // namespace slr::views::detail
