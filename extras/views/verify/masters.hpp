// Lemma 3.2, and whether the run's master solves M(k).
#pragma once

#include <bit>
#include <numeric>

#include "trials.hpp"

namespace slr::views::detail {

inline constexpr Index most_choices = 32;      // of boxes, that one enumeration tries
inline constexpr double integer_error = 1e-8;  // of a z from glp_intopt, with room to spare
inline constexpr double largest_m = 1e6;       // beyond it, a big M leaks through glp_intopt

using MilpOf = std::function<Problem(const Problem&, const Covers&)>;

// The covers with so few boxes that every choice can be tried: the active ones, and random
// others.
inline Covers few_boxes(Trials& trials, Covers covers, const std::vector<Index>& active) {
  std::vector<Index> order(covers.size());
  std::iota(order.begin(), order.end(), 0);
  trials.random.shuffle(order);
  Index room = most_choices;
  for (const Index i : order) {
    std::vector<Index> leaves = covers[i].leaves();
    trials.random.shuffle(leaves);
    const auto own = i < active.size() ? std::ranges::find(leaves, active[i]) : leaves.end();
    if (own != leaves.end()) std::iter_swap(leaves.begin(), own);
    const Index kept = std::min(leaves.size(), room);
    for (Index n = kept; n < leaves.size(); ++n) covers[i].cells[leaves[n]].range = nothing;
    covers[i].boxes = kept;
    room /= std::max<Index>(kept, 1);
  }
  return covers;
}

// (6) must have the points of M(k), and so its optimum for any objective.
inline Problem with_random_objective(Trials& trials, Problem problem) {
  Linear objective;
  for (const Nonlinearity& f : problem.nonlinearities) {
    objective += trials.random.in(-1, 1) * Variable{f.output};
    for (const Index j : f.inputs) objective += trials.random.in(-1, 1) * Variable{j};
  }
  problem.minimize(objective);
  return problem;
}

inline void check_milp(Trials& trials, const Problem& problem, const Covers& covers,
                       double expected, const MilpOf& milp_of) {
  const Problem model = milp_of(problem, covers);
  const double value = linear_optimum(model, model.bounds);
  if (std::isnan(value) || std::isnan(expected)) return;
  const double difference = value == expected ? 0 : std::abs(value - expected);
  const double slack = glpk_error * (1 + std::min(std::abs(value), std::abs(expected)));
  // glp_intopt takes boxes that almost touch for boxes that do, and lets M leak a little.
  if (value < expected - slack) {
    const double leak = glpk_error + integer_error * measures::largest_big_m(problem, covers);
    const double loosest = optimum_over_wider_boxes(problem, covers, leak);
    if (std::isnan(loosest) || value >= loosest - slack) return;
  }
  trials.observe(Trials::milp, difference, 0, slack, [&] {
    return "(6) gives " + text(value) + " and the boxes give " + text(expected);
  });
}

// M(k) is bounded if its linear part is, with each output confined to the ranges of its cover.
inline void check_unbounded(Trials& trials, const Problem& problem, const Covers& covers) {
  const Problem relaxed = linear_part(problem, covers);
  const double least = linear_optimum(relaxed, relaxed.bounds);
  if (std::abs(least) < open_column)
    trials.refute(Trials::master,
                  "it calls M(k) unbounded, but " + text(problem.sense * least) + " is a bound");
}

class MasterChecks {  // of one run
 public:
  void check_master(Trials& trials, const Problem& problem, const Covers& covers,
                    const Solution& solution, const Limits& limits, const MilpOf& milp_of,
                    double tie) {
    if (solution.bound == -infinity) return check_unbounded(trials, problem, covers);
    const Index k = masters_++;
    note_rows(problem.constraints);
    if (!solution.x.empty()) check_master_point(trials, problem, covers, solution, tie);
    const bool due = k < early_iterations || std::has_single_bit(k);
    if (!due || count_boxes(covers) > sampled_cells) return;
    limits.check();
    const Covers few = few_boxes(trials, covers, solution.active);
    const double least = optimum_over_boxes(problem, few, problem.bounds);
    if (std::isfinite(least) && !lost_rows_)
      trials.observe(Trials::master, solution.bound - least, 0,
                     trials.tolerance() + glpk_error * std::abs(least), [&] {
                       return "its bound is " + text(problem.sense * solution.bound) +
                              ", but a choice of boxes gives " + text(problem.sense * least);
                     });
    if (std::ranges::none_of(few, [](const Cover& cover) { return cover.boxes > 1; })) return;
    if (measures::largest_big_m(problem, few) > largest_m) {
      trials.checks[Trials::milp].note = "masters whose M is infinite, or above 1e6, are left out.";
      return;
    }
    check_milp(trials, problem, few, least, milp_of);
    const Problem turned = with_random_objective(trials, problem);
    check_milp(trials, turned, few, optimum_over_boxes(turned, few, turned.bounds), milp_of);
  }

  bool has_left_relaxation() const { return has_left_relaxation_; }  // with one of its points

 private:
  Index masters_ = 0;
  bool has_left_relaxation_ = false;
  std::vector<Constraint> rows_;  // of the last master
  bool lost_rows_ = false;

  void check_master_point(Trials& trials, const Problem& problem, const Covers& covers,
                          const Solution& solution, double tie) {
    const double above_bound = problem.objective.at(solution.x) - solution.bound - tie;
    const double distance =
        measures::distance_from_master(problem, covers, solution, trials.tolerance());
    double size = problem.objective.size_at(solution.x);
    for (const Constraint& row : problem.constraints)
      size = std::max(size, row.body.size_at(solution.x));

    const double slack = trials.tolerance() + relative_rounding * size;
    if (distance > slack) has_left_relaxation_ = true;
    trials.observe(Trials::master, worse(distance, above_bound), 0, slack, [&] {
      return distance > slack ? "its point is outside its boxes or the rows"
                              : "its point is worse than its bound";
    });
  }

  // Tangents come and go. A master may keep what it proved with one that is gone, and its bound can
  // then no longer be compared with the optimum of the rows that are left.
  void note_rows(const std::vector<Constraint>& rows) {
    if (lost_rows_) return;
    const auto same = [](const Constraint& a, const Constraint& b) {
      return a.bounds == b.bounds && a.body.terms == b.body.terms;
    };
    lost_rows_ = std::ranges::mismatch(rows_, rows, same).in1 != rows_.end();
    rows_ = rows;
  }
};

}  // namespace slr::views::detail
