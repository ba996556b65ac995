// Lesson 1: one iteration of Algorithm 1, a step at a time, and then the whole run.
// The problem is that of the paper's Figure 1: the highest point of sin(x) on [0, 3π/2].
#include <cstdio>
#include <numbers>

#include "slr.hpp"

int main() {
  using std::numbers::pi;
  slr::Problem problem;
  const auto x = problem.add_variable("x", 0, 3 * pi / 2);
  const auto y = problem.add_variable("y");
  problem.add_nonlinear(
      y, {x}, [](double t) { return std::sin(t); }, slr::Lipschitz{1});
  problem.maximize(y);

  // Line 1: a single box, whose range is (5).
  slr::Covers covers = slr::initial_covers(problem);
  const slr::Interval range = covers[0].cells[0].range;
  std::printf("first box: y in [%.5f, %.5f]\n", range.lower, range.upper);

  // Line 3, as the MILP (6): every x is optimal for M(0). We go on with the x of Figure 1.
  slr::Solution master = slr::solve_big_m(problem, covers);
  master.x[x.index] = 3 * pi / 8;

  // Lines 12 and 15: the nearest point of the graph over the λ-interior, and the split there.
  const slr::Vector point = slr::solve_subproblem(covers[0], master.active[0], master.x, 1.0 / 6);
  covers[0].refine(master.active[0], point);
  std::printf("split at x = %.5f into %zu boxes\n", point[0], covers[0].boxes);

  const slr::Result result = slr::solve(problem, {.epsilon = 1e-2, .lambda = 1.0 / 6});
  std::printf("maximum %.2f at x = %.1f, after %zu iterations\n", result.objective, result[x],
              result.iterations);
  return result.status == slr::Status::solved ? 0 : 1;
}
