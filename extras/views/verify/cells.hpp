// The hypothesis, Proposition 3.1 and Lemma 5.3, on samples of f in each new cell.
#pragma once

#include "trials.hpp"

namespace slr::views::detail {

inline double noise_of(const Cell& cell, double value) {
  return 2 * cell.error + relative_rounding * (1 + std::abs(value));
}

// One trial of a cell's constant, on two values of f.
inline void check_slope(Trials& trials, Trials::Name name, const Cover& cover, const Cell& cell,
                        const Vector& a, double value, const Vector& b, double other) {
  const double allowed = measures::allowed_change(cell.lipschitz, a, b);
  if (a == b || !std::isfinite(allowed + value + other)) return;
  trials.observe(name, std::abs(value - other) / (allowed + noise_of(cell, value)), 1, 0, [&] {
    return cover.f.name + " is " + text(value, 6) + cover.at(a) + " and " + text(other, 6) +
           cover.at(b);
  });
}

// Where the graph has left its boxes, the constant of any cell around that point may be why.
inline void check_constants_at(Trials& trials, const Cover& cover, const Vector& point,
                               double value) {
  for (const Cell& cell : cover.cells)
    if (measures::box_holds(cell.box, point))
      check_slope(trials, Trials::constant, cover, cell, point, value, cell.point(), cell.value);
}

inline std::optional<Vector> random_point(Trials& trials, const Cover& cover, const Cell& cell) {
  if (std::ranges::any_of(cell.box, &Interval::empty)) return std::nullopt;
  return cover.allowed_point(cell.box, trials.random.in(cell.box));
}

// Sections 4 and 5 let a cover lose those parts of the graph that hold no feasible point.
inline bool may_be_lost(const Problem& problem, const Cover& cover, const Cell& cell,
                        const Vector& point, double value) {
  if (!cell.range.empty() && !cover.f.tighten) return false;
  Box bounds = problem.bounds;
  fix_on_graph(bounds, cover.f, point, value);
  return !std::isfinite(linear_optimum(problem, bounds));
}

// Lemma 5.3 is about weights that come from bounds on the derivatives.
inline bool is_case_of_lemma_5_3(const Cover& cover, const Cell& cell) {
  return !cell.lipschitz.weights.empty() && !cover.f.estimate(cell.box).derivatives.empty();
}

inline void sample(Trials& trials, const Problem& problem, const Cover& cover, const Cell& cell) {
  const std::optional<Vector> a = random_point(trials, cover, cell);
  const std::optional<Vector> b = random_point(trials, cover, cell);
  if (!a || !b) return;
  const double value = cover.f.function(*a);
  if (!std::isfinite(value)) return;
  const double noise = noise_of(cell, value);
  const auto place = [&] { return cover.f.name + " is " + text(value, 6) + cover.at(*a); };
  const auto outside = [&] {
    if (cell.range.empty()) return place() + ", in a box that was dropped";
    return place() + ", outside [" + text(cell.range.lower, 6) + ", " + text(cell.range.upper, 6) +
           "]";
  };
  const double distance = cell.range.distance(value);
  const bool failed_before = trials.checks[Trials::graph].fails();
  if (distance > noise && may_be_lost(problem, cover, cell, *a, value))
    trials.checks[Trials::graph].note =
        "the boxes leave out parts of the graph that the linear rows or the bounds forbid.";
  else
    trials.observe(Trials::graph, distance, 0, noise, outside);
  if (trials.checks[Trials::graph].fails() && !failed_before)
    check_constants_at(trials, cover, *a, value);

  if (*a == *b || !std::isfinite(measures::allowed_change(cell.lipschitz, *a, *b))) return;
  const double other = cover.f.function(*b);
  check_slope(trials, Trials::constant, cover, cell, *a, value, *b, other);

  Check& lemma = trials.checks[Trials::weights];
  const bool is_case = is_case_of_lemma_5_3(cover, cell);
  if (is_case) check_slope(trials, Trials::weights, cover, cell, *a, value, *b, other);
  lemma.applies = is_case || lemma.trials > 0;
  lemma.note = lemma.applies ? "" : "no box has its constant from bounds on the derivatives.";
}

class CellChecks {  // of one run
 public:
  double worst_case = 0;  // K of Theorem 3.7

  void check_new_cells(Trials& trials, const Problem& problem, const Covers& covers,
                       const Limits& limits) {
    constexpr int on_first_box = 100, on_others = 4;
    seen_.resize(covers.size());
    for (Index i = 0; i < covers.size(); ++i) {
      if (seen_[i] == 0)
        worst_case += measures::worst_case(covers[i], trials.epsilon, trials.lambda);
      for (; seen_[i] < std::min(covers[i].cells.size(), sampled_cells); ++seen_[i]) {
        limits.check();
        for (int n = 0; n < (seen_[i] == 0 ? on_first_box : on_others); ++n)
          sample(trials, problem, covers[i], covers[i].cells[seen_[i]]);
      }
    }
  }

 private:
  std::vector<Index> seen_;  // how many cells of each cover were sampled
};

}  // namespace slr::views::detail
