// The last sentence of a report: why rows fail, or which statements no longer apply.
#pragma once

#include "splits.hpp"

namespace slr::views::detail {

// One fault can break many rows, so the rows are asked in the order in which they depend on
// each other.
inline std::string cause(const Trials& trials) {
  const std::vector<std::pair<Trials::Name, std::string>> causes{
      {Trials::constant,
       "a Lipschitz constant is too small, so the paper's hypothesis is false and its "
       "statements are not at fault"},
      {Trials::union_of_parts,
       "the parts of a split do not make up its box, so the bound may be wrong"},
      {Trials::graph, "a box misses a part of the graph, so the bound may be wrong"},
      {Trials::master, "the master does not solve M(k)"},
      {Trials::feasible,
       "the subproblem's point is not in the lambda-interior, so a run may never end"},
      {Trials::is_feasible, "the run returned a point that is not epsilon-feasible"}};
  for (const auto& [name, words] : causes)
    if (trials.checks[name].fails())
      return "The cause: " + words + " (" + trials.checks[name].witness + ").";
  const Check& first = *std::ranges::find_if(trials.checks, &Check::fails);
  return "The cause: against " + first.name + ", it is not true here that " + first.claim + " (" +
         first.witness + ").";
}

inline std::string what_applies(const Trials& trials, const SplitChecks& splits) {
  if (!splits.departs_from(trials, Trials::partition) &&
      !splits.departs_from(trials, Trials::shrinks))
    return "Nothing fails.";
  std::vector<std::string> lost;
  if (splits.departs_from(trials, Trials::partition)) lost.emplace_back("Proposition 3.4");
  if (splits.departs_from(trials, Trials::shrinks))
    lost.emplace_back("Theorem 3.6's proof that a run ends");
  return "Nothing fails, and bounds and answers stay valid, but the split is not the paper's, "
         "so " +
         slr::detail::joined(lost) + " and Theorem 3.7 no longer apply.";
}

}  // namespace slr::views::detail
