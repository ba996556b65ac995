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
  using Name = Index;  // the place of a row in `checks`
  // clang-format off
  enum : Name { constant, graph, milp, separates, union_of_parts, partition, feasible, shrinks,
                is_feasible, is_bound, count, weights, master, decides, ends };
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
      {"Theorem 3.6", "no feasible point of (1) beats the answer", "lead of a sampled point"},
      {"Theorem 3.7", "there are at most K refinements", "iterations that split"},
      {"Lemma 5.3", "the largest partial derivatives are weights for f", "change in f over change allowed"},
      {"Algorithm 1", "the run's master solves M(k)", "error in its point or its bound"},
      {"Algorithm 1", "the check accepts x^k or asks for a split", "faulty answers"},
      {"Theorem 3.6", "the run ends", "runs that stall"}};
  // clang-format on
  std::string subject;  // names the problem in a witness
  double epsilon, lambda;
  Random random;
  // Whether the run's step has been seen to differ from the paper's.
  bool has_other_check = false, has_other_subproblem = false, has_other_split = false;

  Trials(double its_epsilon, double its_lambda, Index seed)
      : epsilon(its_epsilon), lambda(its_lambda), random(seed) {
    checks[is_bound].repair = "the paper claims the optimum of (2), which can be better";
    checks[count].repair = "S_i is 0 for a flat first box";
    checks[graph].repair = "the norm must be monotone, as slr's are";
    checks[weights].repair = "the set must be a box, as slr's are";
  }

  double tolerance() const { return epsilon / 50; }  // twice what a linear program may be off

  void observe(Name name, double observed, double bound, double slack, const Witness& where) {
    const bool was_true = checks[name].witness.empty();
    checks[name].observe(observed, bound, slack, [&] { return subject + where(); });
    if (!was_true || checks[name].witness.empty()) return;
    for (const Name other : resting_on(name))
      waive(other, "it rests on the claim that " + checks[name].claim + ", which is false here.");
  }
  void refute(Name name, const std::string& witness) {
    observe(name, name == decides || name == ends ? 1 : infinity, 0, 0, [&] { return witness; });
  }

  // A row that does not apply can still fail, because a user relies on it: a wrong bound is wrong,
  // whatever its cause. Only K promises nothing about a result.
  void waive(Name name, const std::string& why) {
    checks[name].waive(why);
    if (name == count) checks[count].assumption = true;
  }

  bool is_not_met(Name name) const {
    return !checks[name].witness.empty() && !checks[name].fails();
  }

  // The statements whose proofs use this one.
  static std::vector<Name> resting_on(Name name) {
    const std::map<Name, std::vector<Name>> users{{constant, {graph, is_bound, ends, count}},
                                                  {graph, {is_bound, ends, count}},
                                                  {union_of_parts, {graph, is_bound, ends, count}},
                                                  {master, {is_bound, ends, count}},
                                                  {partition, {count}},
                                                  {feasible, {shrinks, ends, count}},
                                                  {shrinks, {ends, count}},
                                                  {decides, {ends, count}},
                                                  {is_feasible, {count}},
                                                  {ends, {count}}};
    return users.contains(name) ? users.at(name) : std::vector<Name>{};
  }
};

}  // namespace slr::views::detail
