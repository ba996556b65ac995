// Bounds for the inputs of a problem's formulas, where the model gives none or only vast ones.
#pragma once

#include "narrowing.hpp"

namespace slr {

// Modellers write numbers of this size for "no bound". Boxes so large defeat the arithmetic.
inline constexpr double vast = 1e6;

// The same formula, with each variable j replaced by variable(new_index(j)).
inline Formula renumbered(const Formula& f, const std::function<Index(Index)>& new_index) {
  if (f->op == Op::variable) return variable(new_index(f->index));
  if (f->args.empty()) return f;
  return with_args(f, [&](const Formula& arg) { return renumbered(arg, new_index); });
}

// The rows, and those constraints (1c) whose formula is known.
inline Tape tape_of(const Problem& problem) {
  Tape tape(problem.names.size());
  for (const Nonlinearity& f : problem.nonlinearities) {
    if (!f.formula) continue;
    const Formula body = renumbered(f.formula, [&](Index d) { return f.inputs[d]; });
    tape.add_line(make({Op::sum, {body, -1 * variable(f.output)}}), exactly(0));
  }
  for (const Constraint& row : problem.constraints) {
    Term sum{Op::sum};
    for (auto [j, a] : row.body.terms) sum.args.push_back(a * variable(j));
    tape.add_line(make(sum), row.bounds);
  }
  return tape;
}

// The inputs whose bounds reach `size`.
inline std::vector<Index> inputs_beyond(const Problem& problem, double size) {
  std::vector<Index> found;
  std::vector<bool> seen(problem.names.size());
  for (const Nonlinearity& f : problem.nonlinearities)
    for (const Index j : f.inputs) {
      if (!seen[j] && magnitude(problem.bounds[j]) >= size) found.push_back(j);
      seen[j] = true;
    }
  return found;
}

// Gives the variables the bounds that the linear rows imply within `known`.
inline void bound_by_rows(Problem& problem, const std::vector<Index>& variables, Box known,
                          const Limits& limits) {
  if (variables.empty()) return;
  LinearProgram rows(problem, limits);
  for (const Index j : variables) {
    known[j] = intersect(known[j], rows.range(Variable{j}, known));
    if (problem.integer[j]) known[j] = integers_in(known[j]);
    problem.bounds[j] = known[j];
  }
}

// Gives the inputs with vast bounds those that the formulas imply. Returns all that it learnt.
inline Box bound_by_formulas(Problem& problem, const Limits& limits) {
  constexpr Index most_steps = 20'000'000;  // about a second; a round may gain one link of a chain
  const Tape tape = tape_of(problem);
  Narrowing narrowing(tape, problem.integer);
  narrowing.start(problem.bounds);
  const bool feasible = narrowing.run(2 + most_steps / tape.steps.size(), limits);
  Box known = narrowing.ranges;
  known.resize(problem.bounds.size());
  if (!feasible) known.assign(known.size(), nothing);
  for (const Index j : inputs_beyond(problem, vast)) problem.bounds[j] = known[j];
  return known;
}

// Rows and formulas take turns, for as long as that bounds further inputs. Moderate bounds stay
// as the user wrote them, so that a run agrees with a calculation by hand.
inline void imply_bounds(Problem& problem, const Limits& limits) {
  bound_by_rows(problem, inputs_beyond(problem, huge), problem.bounds, limits);
  Index left = inputs_beyond(problem, vast).size();
  while (left > 0) {
    const Box known = bound_by_formulas(problem, limits);
    try {
      bound_by_rows(problem, inputs_beyond(problem, vast), known, limits);
    } catch (const Numerics&) {  // vast bounds are often too much for GLPK
      return;
    }
    const Index before = std::exchange(left, inputs_beyond(problem, vast).size());
    if (left == before) return;
  }
}

}  // namespace slr
