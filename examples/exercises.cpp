// Exercises 12 to 14: write the three functions, and main() checks them.
//   g++ -std=c++20 -O2 -D_GLIBCXX_ASSERTIONS -I. exercises.cpp -lglpk && ./a.out
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <numbers>

#include "slr.hpp"

using slr::Box, slr::Cover, slr::Index, slr::Problem, slr::Vector;

struct Outcome {
  Vector x;          // the last x^k, or empty if the problem is infeasible
  Index iterations;  // how many masters were solved
};

// Exercise 12: Algorithm 1, from the public steps of slr.hpp.
Outcome my_solve(const Problem& problem, double epsilon, double lambda) {
  // Answer:
  slr::Covers covers = slr::initial_covers(problem);  // line 1
  for (Index k = 0;; ++k) {
    const slr::Solution master = slr::solve_big_m(problem, covers);  // lines 3, 7 and 11
    if (master.x.empty()) return {{}, k + 1};                        // lines 4 and 5
    bool feasible = true;
    for (Index i = 0; i < covers.size(); ++i) {
      const slr::Nonlinearity& f = covers[i].f;
      const double value = f.function(f.inputs_of(master.x));
      if (std::abs(value - master.x[f.output]) <= epsilon) continue;  // lines 8 and 14
      feasible = false;
      const Index j = master.active[i];
      covers[i].refine(j, slr::solve_subproblem(covers[i], j, master.x, lambda));  // lines 12, 15
    }
    if (feasible) return {master.x, k + 1};  // line 9
  }
  // End of the answer.
}

// Exercise 13: in place of (8), the point of box j's λ-interior that is nearest to the inputs of x.
Vector my_subproblem(Cover& cover, Index j, const Vector& x, double lambda) {
  // Answer:
  const Box inner = slr::interior(cover.cells[j].box, lambda);
  Vector point = cover.f.inputs_of(x);
  for (Index d = 0; d < point.size(); ++d) point[d] = inner[d].nearest(point[d]);
  return point;
  // End of the answer.
}

// Exercise 14: in place of Proposition 3.4, cut only the longest side of box j, at `point`.
std::vector<Box> my_split(const Cover& cover, Index j, const Vector& point) {
  // Answer:
  const Box& box = cover.cells[j].box;
  Index longest = 0;
  for (Index d = 1; d < box.size(); ++d)
    if (box[d].width() > box[longest].width()) longest = d;
  Box left = box, right = box;
  left[longest].upper = point[longest];
  right[longest].lower = point[longest];
  return {left, right};
  // End of the answer.
}

// ---- The checks

void require(bool condition, const char* claim) {
  if (!condition) throw slr::Error(std::string("it should hold that ") + claim);
}

// Figure 1: the highest point of y = sin x on [0, 3π/2], which is 1, with y ≥ floor.
Problem sine(double floor) {
  Problem problem;
  const auto x = problem.add_variable("x", 0, 3 * std::numbers::pi / 2);
  const auto y = problem.add_variable("y", floor);
  problem.add_nonlinear(
      y, {x}, [](double t) { return std::sin(t); }, slr::Lipschitz{1});
  problem.maximize(y);
  return problem;
}

// The highest point of y = sin a + sin b on [0, 4] × [0, 1], which is 1 + sin 1.
Problem ridge() {
  Problem problem;
  const auto a = problem.add_variable("a", 0, 4), b = problem.add_variable("b", 0, 1);
  const auto y = problem.add_variable("y");
  const auto f = [](double u, double v) { return std::sin(u) + std::sin(v); };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz{std::sqrt(2)});
  problem.maximize(y);
  return problem;
}

// Solves a problem with the given options, and checks the result against its known maximum.
// `hint` is for a run that does not end.
void report(const char* name, const Problem& problem, slr::Options options, double maximum,
            const std::string& hint = "") {
  options.max_iterations = 60;  // the right answers take at most 43
  const slr::Result result = slr::solve(problem, options);
  if (result.status == slr::Status::iteration_limit)
    throw slr::Error("the run has not ended after 60 iterations. Hint: " + hint);
  require(result.status == slr::Status::solved, "the run ends as solved");
  require(result.bound >= maximum, "the bound is at least the maximum");
  require(result.objective <= maximum + options.epsilon, "the objective is within epsilon of it");
  std::printf("%s: %zu iterations, %zu evaluations, %zu boxes\n", name, result.iterations,
              result.evaluations, result.boxes);
}

// The same problem, whose function may be called only so many times.
Problem with_limit(Problem problem, Index calls) {
  slr::Function& f = problem.nonlinearities[0].function;
  f = [plain = f, left = std::make_shared<Index>(calls)](const Vector& point) {
    if (*left == 0)
      throw slr::Error(
          "my_solve does not end. Hint: refine the active box of each violated f, and return once "
          "none is violated");
    --*left;
    return plain(point);
  };
  return problem;
}

void check_loop() {
  const slr::Options options{.epsilon = 0.3, .master = slr::solve_big_m};
  for (const Problem& problem : {sine(0), ridge(), sine(1.5)}) {  // the last is infeasible
    const slr::Result theirs = slr::solve(problem, options);
    const Outcome mine =
        my_solve(with_limit(problem, 3 * theirs.evaluations), options.epsilon, options.lambda);
    require(mine.iterations == theirs.iterations, "my_solve solves as many masters as slr::solve");
    require(mine.x == theirs.x, "my_solve ends at the same point as slr::solve");
  }
}

void check_subproblem() {
  Cover cover(ridge(), 0);
  require(my_subproblem(cover, 0, {4, 0.4, 0}, 0.25) == Vector{3, 0.4},
          "(4, 0.4) moves to (3, 0.4) in [0, 4] x [0, 1]");
  report("subproblem (8)", sine(0), {}, 1);
  report("my_subproblem", sine(0), {.subproblem = my_subproblem}, 1,
         "the point must lie in the lambda-interior of box j, and not of the first box");
}

void check_split() {
  const std::vector<Box> parts = my_split(Cover(ridge(), 0), 0, {1, 0.5});
  const std::vector<Box> expected{{{0, 1}, {0, 1}}, {{1, 4}, {0, 1}}};
  require(std::ranges::is_permutation(parts, expected), "[0, 4] x [0, 1] is cut only at a = 1");
  slr::Options options{.epsilon = 0.2, .lambda = 0.5};
  report("Proposition 3.4", ridge(), options, 1 + std::sin(1));
  options.split = my_split;
  report("my_split", ridge(), options, 1 + std::sin(1),
         "the height (5) stays large unless every side of box j gets its turn to be cut");
}

// For a loop that no limit above can stop.
void give_up(int) {
  constexpr std::string_view words =
      "The next exercise fails: it has run for 30 seconds. Hint: look for a loop that never "
      "ends.\n";
  std::ignore = write(STDOUT_FILENO, words.data(), words.size());
  _exit(1);
}

int main() {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);  // so that a crash loses no line
  std::signal(SIGALRM, give_up);
  int exercise = 12, failed = 0;
  for (const auto check : {check_loop, check_subproblem, check_split}) {
    alarm(30);
    try {
      check();
      std::printf("Exercise %d passes.\n", exercise);
    } catch (const std::exception& error) {
      std::printf("Exercise %d fails: %s.\n", exercise, error.what());
      ++failed;
    }
    ++exercise;
  }
  return failed == 0 ? 0 : 1;
}
