// The last sentence of a report: why rows fail, or which statements no longer apply.
#pragma once

#include "trials.hpp"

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
      {Trials::decides,
       "the check does not do its part in lines 8 and 14 of Algorithm 1, so Theorem 3.6 fails: the "
       "run cannot reach its end"},
      {Trials::ends, "the run makes no progress, so Theorem 3.6 fails: it does not end"},
      {Trials::is_feasible, "the run returned a point that is not epsilon-feasible"}};
  for (const auto& [name, words] : causes)
    if (trials.checks[name].fails())
      return "The cause: " + words + " (" + trials.checks[name].witness + ").";
  const Check& first = *std::ranges::find_if(trials.checks, &Check::fails);
  return "The cause: against " + first.name + ", it is not true here that " + first.claim + " (" +
         first.witness + ").";
}

// For a run in which no row fails.
inline std::string what_applies(const Trials& trials) {
  const bool other_master = trials.is_not_met(Trials::master);
  std::vector<std::string> departures;
  if (other_master) departures.emplace_back("the master does not solve M(k) as it stands");
  if (trials.has_other_check) departures.emplace_back("the check is stricter than the paper's");
  if (trials.is_not_met(Trials::partition) || trials.is_not_met(Trials::shrinks))
    departures.emplace_back("the split is not the paper's");
  if (departures.empty()) return "Nothing fails.";

  std::vector<std::string> lost;
  if (trials.is_not_met(Trials::partition)) lost.emplace_back("Proposition 3.4");
  if (!trials.checks[Trials::ends].applies)
    lost.emplace_back(other_master ? "Theorem 3.6's proof" : "Theorem 3.6's proof that a run ends");
  const std::string validity = other_master ? "no feasible point was found to beat the bound"
                                            : "bounds and answers stay valid";
  return "Nothing fails, and " + validity + ", but " + slr::detail::joined(departures) + ", so " +
         slr::detail::joined(lost) + " and Theorem 3.7 no longer apply.";
}

}  // namespace slr::views::detail
