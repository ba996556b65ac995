// The last step of a fast run on a model of formulas: Newton's method, from the best point.
//
// A point within ε of the bound can be about √ε away from the optimum, which looks wrong to someone
// who knows the answer. The polish proves nothing, and leaves the bound as it is.
#pragma once

#include "../../oracles/solve_model.hpp"
#include "multistart.hpp"

namespace slr::speed::detail {

inline constexpr Index most_dense_variables = 200;  // Newton's method uses dense matrices

// The model without the constants that it states, or nothing if its values are dear or inexact.
inline std::optional<Model> as_formulas(Model model) {
  for (Statement& row : model.statements) {
    if (row.body->opaque || row.error > 0) return std::nullopt;
    row.lipschitz.reset();
    row.curvature.reset();
  }
  return model;
}

// f as a formula of the variables first … end − 1, with all others fixed at x.
inline Formula within_block(const Formula& f, const Vector& x, Index first, Index end) {
  if (f->op == Op::variable)
    return first <= f->index && f->index < end ? variable(f->index - first) : number(x[f->index]);
  return with_args(f, [&](const Formula& arg) { return within_block(arg, x, first, end); });
}

// Moves the continuous ones among the variables first … end − 1 to a local optimum.
inline void descend_in_block(const Model& model, const Box& bounds, Vector& x, Index first,
                             Index end, const Limits& limits) {
  Tape tape(end - first, limits);
  bool is_linear_so_far = true;
  for (const Statement& row : model.statements) {
    const Parts parts = take_apart(within_block(row.body, x, first, end));
    const Formula body = put_together(parts);  // with its numbers added up
    if (!parts.terms.empty()) is_linear_so_far = false;
    if (tape.lines.empty())
      tape.add_line(model.sense * body, {});
    else if (!is_number(body))
      tape.add_line(body, row.bounds);
  }
  if (is_linear_so_far) return;  // the master's point is a vertex, and so is exact

  Box room;
  for (Index j = first; j < end; ++j)
    room.push_back(model.variables.integer[j] ? exactly(x[j]) : bounds[j]);
  const Vector moved = Newton(tape, limits).descend(slice(x, first, end), room);
  std::ranges::copy(moved, x.begin() + static_cast<std::ptrdiff_t>(first));
}

// The feasible point that the search reaches from x, if it reaches one. A large model is searched
// one block of variables at a time.
inline Incumbent polished_point(const Model& model, const Box& bounds, Vector x,
                                const Limits& limits) {
  try {
    for (Index first = 0; first < x.size(); first += most_dense_variables) {
      limits.check();
      descend_in_block(model, bounds, x, first, std::min(first + most_dense_variables, x.size()),
                       limits);
    }
    limits.count_evaluation();
  } catch (const Stop&) {  // the run keeps its status, and only this search ends
    return {};
  }

  using slr::detail::Judge;
  const Judge::Verdict verdict = Judge(model, limits.tolerance).at(x, Judge::Rounding::counted);
  if (!verdict.is_feasible) return {};
  return {x, value_of(*model.statements[0].body, x), verdict.value};
}

// `options` are those of the run, and `gap` is how far its objective may be from the bound.
inline Result with_polish(const Model& given, Result result, const Options& options, double gap,
                          const AssumedBox* box) {
  const bool is_best_close = std::abs(result.best - result.bound) <= gap;
  const Vector& start = is_best_close || result.x.empty() ? result.best_x : result.x;
  const std::optional<Model> model = start.empty() ? std::nullopt : as_formulas(given);
  if (!model) return result;

  const Incumbent point =
      polished_point(*model, slr::detail::bounds_in_box(*model, box), start, options.limits());
  result = slr::detail::with_effort_so_far(result, options);
  if (point.x.empty()) return result;

  // A point can beat a true bound, if a constraint is so flat that a miss of 1e-9 gains much.
  const double above_bound = point.value - given.sense * result.bound;
  if (above_bound < -options.epsilon && std::ranges::any_of(given.statements, is_stated))
    throw Contradiction("a feasible point has the objective " + text(point.objective) +
                            ", and beats the bound " + text(result.bound) +
                            "; the likely cause is too small a stated constant",
                        -above_bound);
  if (above_bound < -options.limits().tolerance) return result;

  const double known = result.best_x.empty() ? infinity : given.sense * result.best;
  if (point.value < known) {
    options.progress->offer_confirmed(point.x, point.value, given.sense);
    result.best = point.objective;
    result.best_x = point.x;
  }
  const bool is_as_good = point.value <= known + feasibility * (1 + std::abs(known));
  if (result.status != Status::solved || !is_as_good || above_bound > gap) return result;
  // A best point that is ahead only in its last digits gives way, so that the result has one point.
  result.x = point.x;
  result.best_x = point.x;
  result.best = point.objective;
  return assess(given, result, options.epsilon, gap);
}

}  // namespace slr::speed::detail
