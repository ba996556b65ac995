// How a run ended, and where the point that it returned lies among the variables of its Problem.
#pragma once

#include "../../../slr.hpp"

namespace slr::views::detail {

struct Ending {
  std::string reason{};    // why the run stopped, in words; empty if that is not on record
  bool is_solved = false;  // so that `x` is the point returned, and not just the best one seen
  Vector x{};              // in the Problem's variables, with NaN for those that are not known
  bool is_last_iterate = false;  // whether line 9 has returned it, as x^k
};

// The point x, whose variables have the given names, in the variables of `problem`. A variable that
// slr has added, such as x + y for sin(x + y), gets its value from its equation.
inline Vector in_variables_of(const Problem& problem, const std::vector<std::string>& names,
                              const Vector& x) {
  std::map<std::string, double> given;
  for (Index j = 0; j < std::min(names.size(), x.size()); ++j) given.emplace(names[j], x[j]);
  Vector point;
  for (const std::string& name : problem.names)
    point.push_back(given.contains(name) ? given.at(name) : undefined);

  const auto is_unknown = [&](const auto& term) { return std::isnan(point[term.first]); };
  for (const Constraint& row : problem.constraints) {
    if (row.bounds.width() != 0 || std::ranges::count_if(row.body.terms, is_unknown) != 1) continue;
    const auto [j, factor] = *std::ranges::find_if(row.body.terms, is_unknown);
    point[j] = 0;
    point[j] = (row.bounds.lower - row.body.at(point)) / factor;
  }
  return point;
}

}  // namespace slr::views::detail
