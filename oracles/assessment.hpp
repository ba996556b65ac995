// The points of a run, checked on the formulas as the user wrote them.
#pragma once

#include "parts.hpp"
#include "statements.hpp"

namespace slr {

namespace detail {

// A term's inputs may be linear forms, which meet their rows only within a tolerance. So a formula
// can be undefined, or far off, at a point that Problem (1) accepts. Stated terms are never
// rewritten, and their values are dear, so they are left out.
inline bool is_defined_at(const Model& model, const Vector& x) {
  return std::ranges::all_of(model.statements, [&](const Statement& row) {
    return is_stated(row) || std::isfinite(value_of(*row.body, x));
  });
}

inline double size_at(const Formula& f, const Vector& x) {  // rounding is proportional to this
  const Parts parts = take_apart(f);
  double size = parts.linear.size_at(x);
  for (const auto& [factor, term] : parts.terms) size += std::abs(factor * value_of(*term, x));
  return size;
}

inline bool is_feasible_at(const Model& model, const Vector& x) {
  return is_defined_at(model, x) &&
         std::ranges::all_of(model.statements, [&](const Statement& row) {
           const double missed = is_stated(row) ? 0 : row.bounds.distance(value_of(*row.body, x));
           return missed <= feasibility || missed <= sum_rounding * size_at(row.body, x);
         });
}

// The options of a run that has begun, for a translation of the model. No point becomes the best
// unless the model's own formulas confirm it, and line 8 does not pass where one is undefined.
inline Options checked_on(const Model& model, const Problem& problem, Options options) {
  options.progress->confirm = [&model, objective = problem.objective](const Vector& x) {
    if (!is_feasible_at(model, x)) return undefined;
    const Statement& goal = model.statements[0];
    return is_stated(goal) ? objective.at(x) : model.sense * value_of(*goal.body, x);
  };
  options.check = [&model, plain = options.check](Iteration& step, Covers& covers, double epsilon) {
    if (!plain(step, covers, epsilon)) return false;
    if (is_defined_at(model, step.x)) return true;
    for (Index i = 0; i < covers.size(); ++i)  // the boxes at the edge of a domain have no value
      step.violated[i] = std::isnan(step.active_cell(i).value);
    return std::ranges::count(step.violated, true) == 0;  // if no split can help, assess() objects
  };
  return options;
}

}  // namespace detail

// Restates a result in the user's own formulas and variables, and checks the promise of `solved`.
// `gap` is how far the objective may be from the bound.
inline Result assess(const Model& model, Result result, double epsilon, double gap) {
  if (!result.best_x.empty()) result.best_x.resize(model.variables.names.size());
  if (result.x.empty()) return result;
  result.x.resize(model.variables.names.size());
  result.objective = value_of(*model.statements[0].body, result.x);
  result.violation = 0;
  for (const Statement& row : model.statements) {
    const double value =
        &row == model.statements.data() ? result.objective : value_of(*row.body, result.x);
    if (!std::isfinite(value))
      throw Numerics("for " + row.name + ", which is undefined at the point found",
                     "keep its arguments away from the edge of its domain");
    result.violation = std::max(result.violation, row.bounds.distance(value));
  }
  if (result.status == Status::solved &&
      (result.violation > epsilon || std::abs(result.objective - result.bound) > gap))
    throw Numerics("for the formulas of " + model.source.name);
  return result;
}

}  // namespace slr
