// What --box assumes of a model.
#pragma once

#include "../slr.hpp"

namespace slr {

// The user's leave to assume |x| ≤ radius where nothing bounds x, and the variables that needed it.
struct AssumedBox {
  double radius = infinity;
  std::vector<std::string> variables{};
  bool is_automatic = false;  // a fast run chooses the radius itself, and leaves it here
};

namespace detail {

inline void require_usable(const AssumedBox& box) {
  if (box.radius == infinity || (0 < box.radius && box.radius < huge)) return;
  throw Error("--box needs a positive number below " + text(huge));
}

// Gives −radius or radius to each missing side of variable j.
inline void assume_bounds(Problem& problem, Index j, double radius) {
  Interval& bounds = problem.bounds[j];
  if (bounds.lower <= -huge) bounds.lower = -radius;
  if (bounds.upper >= huge) bounds.upper = radius;
  if (problem.integer[j]) bounds = integers_in(bounds);
  if (bounds.empty())
    throw Error("--box " + text(radius) + " leaves no value for " + problem.names[j]);
}

}  // namespace detail
}  // namespace slr
