// The points of a run, checked on the formulas as the user wrote them.
#pragma once

#include "confirming.hpp"
#include "judge.hpp"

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

// The options of a run that has begun, for a translation of the model. While this object lives, no
// point becomes the best unless the model's own formulas confirm it, and line 8 does not pass where
// a formula is undefined.
class CheckedOnModel {
 public:
  Options options;

  CheckedOnModel(const Model& model, const Problem& problem, Options given)
      : options(std::move(given)),
        model_(model),
        problem_(problem),
        judge_(model, options.limits().tolerance),
        confirming_(options.progress, [this](const Vector& x) { return confirmed_value(x); }) {
    options.check = [this, plain = options.check](Iteration& step, Covers& covers, double epsilon) {
      return plain(step, covers, epsilon) && !asks_for_split(step);
    };
  }

 private:
  const Model& model_;
  const Problem& problem_;
  Judge judge_;
  Confirming confirming_;

  double confirmed_value(const Vector& x) const {
    const Judge::Verdict verdict = judge_.at(x, Judge::Rounding::forgiven);
    if (!verdict.is_feasible) return undefined;
    return model_.statements[0].body->opaque ? problem_.objective.at(x) : verdict.value;
  }

  // Where a formula is undefined at x^k, we split the boxes without a value, which lie at the edge
  // of a domain. If there is none, no split can help, and assess() reports the point.
  bool asks_for_split(Iteration& step) const {
    require_point("check", problem_, step.x);
    if (is_defined_at(model_, step.x)) return false;
    step.violated.clear();
    for (Index i = 0; i < step.covers.size(); ++i)
      step.violated.push_back(std::isnan(step.active_cell(i).value));
    return std::ranges::count(step.violated, true) > 0;
  }
};

}  // namespace detail

// Restates a result in the user's own formulas and variables, and checks the promise of `solved`.
// `gap` is how far the objective may be from the bound.
inline Result assess(const Model& model, Result result, double epsilon, double gap) {
  const Term& goal = *model.statements[0].body;
  if (!result.best_x.empty()) {
    result.best_x.resize(model.variables.names.size());
    if (!goal.opaque) result.best = value_of(goal, result.best_x);  // the run had its worse end
  }
  if (result.x.empty()) return result;
  result.x.resize(model.variables.names.size());
  result.objective = value_of(goal, result.x);
  result.violation = 0;
  for (const Statement& row : model.statements) {
    const double value =
        &row == model.statements.data() ? result.objective : value_of(*row.body, result.x);
    if (!std::isfinite(value))
      throw Numerics("for " + row.name + ", which is undefined at the point found",
                     "keep its arguments away from the edge of its domain");
    result.violation = std::max(result.violation, row.bounds.distance(value));
  }

  const detail::Judge::Verdict verdict =
      detail::Judge(model, epsilon / 100).at(result.x, detail::Judge::Rounding::forgiven);
  result.violation = std::max(result.violation, verdict.violation);
  double distance = std::abs(result.objective - result.bound);
  if (!std::isnan(verdict.value))  // if rounding blurs the objective, this is its worse end
    distance = std::max(distance, std::abs(model.sense * verdict.value - result.bound));
  if (result.status == Status::solved && (result.violation > epsilon || distance > gap))
    throw Numerics("for the formulas of " + model.source.name);
  return result;
}

}  // namespace slr
