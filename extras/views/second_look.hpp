// The note on a model's result that is true, but may mislead: the objective is too small for ε, or
// the model is infeasible only because its data were rounded.
#pragma once

#include "../speed/model.hpp"
#include "../speed/second_look.hpp"
#include "statement.hpp"

namespace slr::views::detail {

// How closely the point of an optimal answer meets each constraint, with fast=1.
inline constexpr double accuracy = 1e-6;

// The bounds, with the missing ones that the constraints imply, as y = sin(x) does for a free y.
// Given bounds stay: narrowing them would make the objective of every model with a single feasible
// point look flat.
inline Box with_missing_bounds_implied(const Model& model, const Box& given) {
  constexpr int passes = 4;  // each follows a chain of definitions by at least one link
  Box bounds = given;
  Box working_space;
  const auto cut = [&](Index j, Interval to) {
    if (magnitude(given[j]) >= vast) bounds[j] = intersect(bounds[j], to);
    return true;
  };
  for (int pass = 0; pass < passes; ++pass)
    for (Index n = 1; n < model.statements.size(); ++n) {
      const Parts parts = take_apart(model.statements[n].body);
      const Formula rest = put_together({parts.linear.constant, parts.terms});
      const Interval total =
          model.statements[n].bounds - enclose(*rest, bounds, bounds.size()).value;
      const auto term = [&](Index k) { return parts.linear.terms[k]; };
      slr::detail::cut_summands(parts.linear.terms.size(), term, total, bounds, cut, working_space);
    }
  return bounds;
}

// Whether intervals and the proven bound confine the objective to a range narrower than ε, but not
// to one value. Then any feasible point would have solved the model.
inline bool has_flat_objective(const Model& model, const Result& result, const AssumedBox& box,
                               double epsilon) {
  if (result.status != Status::solved) return false;
  const Box bounds = with_missing_bounds_implied(model, slr::detail::bounds_in_box(model, &box));
  const Formula& goal = model.statements[0].body;
  const Interval range = scaled(model.sense, enclose(*goal, bounds, bounds.size()).value);
  const double rounding_width = feasibility * std::abs(range.upper);
  if (slr::detail::is_fixed(goal, bounds) || range.width() <= rounding_width) return false;
  const double width = range.upper - model.sense * result.bound;
  return rounding_width < width && width < epsilon;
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
  const std::string advice = std::string("; scale the objective up, or choose a smaller --eps") +
                             (settings.gap ? " and --gap" : "");
  if (has_flat_objective(model, result, box, options.epsilon)) {
    const std::string where = box.variables.empty() ? "" : " in the assumed box";
    return {"the objective varies by less than epsilon over all feasible points" + where +
            ", so the point found may be far from the optimum" + advice};
  }
  if (has_unproven_digits(result, options.epsilon)) {
    const bool may_be_zero = result.best * result.bound <= 0;
    return {(may_be_zero ? "the optimum cannot be told from 0 at this epsilon"
                         : "the best value is smaller than epsilon") +
            advice};
  }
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
