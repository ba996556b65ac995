// The rows of Section 3, and what all their checks share.
#pragma once

#include "../../../oracles/random.hpp"
#include "../measures.hpp"

namespace slr::views::detail {

inline constexpr Index sampled_cells = 5000;   // of each cover
inline constexpr Index early_iterations = 20;  // get the checks that cost many solves
inline constexpr double relative_rounding = 1e-9;
inline constexpr double glpk_error = 1e-6;  // relative, in an optimum

struct Trials {
  // clang-format off
  enum Name { constant, graph, milp, separates, union_of_parts, partition, feasible, shrinks,
              is_feasible, is_bound, count, weights, master };
  std::vector<Check> checks{
      {"Hypothesis", "f obeys its Lipschitz constant", "change in f over change allowed"},
      {"Proposition 3.1", "the boxes hold the graph of f", "distance of f from its box"},
      {"Lemma 3.2", "the MILP (6) has the optimum of M(k)", "glp_intopt against trying all boxes"},
      {"Lemma 3.3", "under (7), the subproblem separates", "effect of one f's variables on another's answer"},
      {"Condition (4)", "the parts of a split cover its box, and no more", "share missed or added"},
      {"Proposition 3.4", "a split gives 2^l boxes that tile the old one", "error in count, volume, overlap"},
      {"Lemma 3.5", "the subproblem has a feasible point", "distance of its answer from the region"},
      {"Theorem 3.6", "a split shrinks every side by 1 - lambda", "ratio of sides"},
      {"Theorem 3.6", "the point returned is epsilon-feasible", "violation"},
      {"Theorem 3.6", "no feasible point beats the answer", "lead of a sampled point"},
      {"Theorem 3.7", "there are at most K refinements", "iterations that split"},
      {"Lemma 5.3", "each box's weights or constant bound f's slope", "change in f over change allowed"},
      {"Algorithm 1", "the run's master solves M(k)", "error in its point or its bound"}};
  // clang-format on
  std::string subject;  // names the problem in a witness
  double epsilon, lambda;
  Random random;

  Trials(double its_epsilon, double its_lambda, Index seed)
      : epsilon(its_epsilon), lambda(its_lambda), random(seed) {}

  double tolerance() const { return epsilon / 50; }  // twice what a linear program may be off

  void observe(Name name, double observed, double bound, double slack, const Witness& where) {
    checks[name].observe(observed, bound, slack, [&] { return subject + where(); });
  }
};

}  // namespace slr::views::detail
