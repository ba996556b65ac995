// The note on a model's result that is true, but may mislead: the objective is too small for ε, or
// the model is infeasible only because its data were rounded.
#pragma once

#include "../speed/model.hpp"
#include "../speed/second_look.hpp"
#include "statement.hpp"

namespace slr::views::detail {

// How closely the point of an optimal answer meets each constraint, with fast=1.
inline constexpr double accuracy = 1e-6;

// Whether intervals and the proven bound confine the objective to a range narrower than ε, but not
// to one value. Then any feasible point would have solved the model.
inline bool has_flat_objective(const Model& model, const Result& result, const AssumedBox& box,
                               double epsilon) {
  const Box bounds = slr::detail::bounds_in_box(model, &box);
  const Formula& goal = model.statements[0].body;
  if (result.status != Status::solved || slr::detail::is_fixed(goal, bounds)) return false;
  const double worst = scaled(model.sense, enclose(*goal, bounds, bounds.size()).value).upper;
  const double width = worst - model.sense * result.bound;
  return feasibility * std::abs(worst) < width && width < epsilon;
}

// Whether the best value is smaller than ε, yet clearly not 0, and the bound proves none of its
// digits.
inline bool has_unproven_digits(const Result& result, double epsilon) {
  const double size = std::abs(result.best);  // NaN without a feasible point
  const double as_good_as_zero = std::max(1e-4 * epsilon, 10 * feasibility);
  return result.status == Status::solved && as_good_as_zero < size && size < epsilon &&
         std::abs(result.best - result.bound) > size / 10;
}

struct SecondLook {    // at a result that is true, but may mislead
  std::string note{};  // empty if it does not
  Vector point{};      // one that is nearly feasible, although the result is "infeasible"
};

inline SecondLook second_look(const Model& model, const Result& result, const AssumedBox& box,
                              const speed::Settings& settings, const Options& options) {
  const std::string advice =
      std::string(", so the point found may be far from the optimum; choose a smaller --eps") +
      (settings.gap ? " and --gap" : "") + ", scale the objective up, or take its logarithm";
  if (has_flat_objective(model, result, box, options.epsilon))
    return {"the objective varies by less than epsilon over all feasible points" + advice};
  if (has_unproven_digits(result, options.epsilon))
    return {"the best value is smaller than epsilon, and the bound proves none of its digits" +
            advice};
  if (!settings.fast || result.status != Status::infeasible) return {};

  const auto near = speed::detail::nearly_feasible_point(model, box, accuracy, options.limits());
  if (near.x.empty()) return {};
  constexpr Index most_named = 20;
  std::vector<std::string> values;
  for (Index j = 0; j < near.x.size(); ++j)
    values.push_back(model.variables.names[j] + " = " + text(near.x[j]));
  return {
      "no point is exactly feasible, but the data may just be rounded: every constraint holds "
      "within " +
          text(near.violation, 3) + " at " + some_of(values, most_named, ", ") +
          ". That point has the objective " + text(model.sense * near.value, 8) +
          ", and is not proven to be the best of its kind",
      near.x};
}

}  // namespace slr::views::detail
