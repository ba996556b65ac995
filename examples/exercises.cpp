// Exercises 12 to 14: write the three functions, and main() checks them.
//   g++ -std=c++20 -O2 -D_GLIBCXX_ASSERTIONS -I. exercises.cpp -lglpk && ./a.out
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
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

// ---- The checks. You need not read on. Each function is tried on its own.

using MySolve = std::function<decltype(my_solve)>;
using MySubproblem = std::function<decltype(my_subproblem)>;
using MySplit = std::function<decltype(my_split)>;

std::string trial;  // the input that is being tried, and what is expected of it

void announce(const std::string& input, const std::string& expected) {
  trial = "\n  input:    " + input + "\n  expected: " + expected;
}
void require(bool condition, const std::string& got) {
  if (!condition) throw slr::Error(got);
}

std::string shown(double number) { return slr::text(number); }
std::string shown(slr::Interval side) {
  return "[" + shown(side.lower) + ", " + shown(side.upper) + "]";
}
std::string shown(const Vector& point) {
  std::string out;
  for (const double number : point) out += (out.empty() ? "" : ", ") + shown(number);
  return "(" + out + ")";
}
std::string shown(const Box& box) {
  std::string out;
  for (const slr::Interval side : box) out += (out.empty() ? "" : " x ") + shown(side);
  return out.empty() ? "a box without sides" : out;
}
std::string shown(const std::vector<Box>& parts) {
  std::string out;
  for (const Box& part : parts) out += (out.empty() ? "" : "  and  ") + shown(part);
  return out.empty() ? "no box" : out;
}
std::string shown(const Outcome& outcome) {
  return (outcome.x.empty() ? "no point" : "x = " + shown(outcome.x)) +
         ", with iterations = " + std::to_string(outcome.iterations);
}

// Equal up to rounding, since a right answer may compute in another order.
bool is_close(double a, double b) { return std::abs(a - b) <= 1e-11 * (1 + std::abs(b)); }
bool same_point(const Vector& a, const Vector& b) { return std::ranges::equal(a, b, is_close); }
bool same_box(const Box& a, const Box& b) {
  return std::ranges::equal(a, b, [](slr::Interval one, slr::Interval other) {
    return is_close(one.lower, other.lower) && is_close(one.upper, other.upper);
  });
}

// ---- Exercise 12

struct Example {
  std::string words;
  Problem problem;
};

double sin_of(double t) { return std::sin(t); }

// Figure 1, whose maximum is 1.
Example sine(double floor) {
  Problem problem;
  const auto x = problem.add_variable("x", 0, 3 * std::numbers::pi / 2);
  const auto y = problem.add_variable("y", floor);
  problem.add_nonlinear(y, {x}, sin_of, slr::Lipschitz{1});
  problem.maximize(y);
  return {"max y = sin x over (x, y), with x in [0, 3 pi/2] and y >= " + shown(floor), problem};
}

// Its maximum is 1 + sin 1.
Example ridge() {
  Problem problem;
  const auto a = problem.add_variable("a", 0, 4), b = problem.add_variable("b", 0, 1);
  const auto y = problem.add_variable("y");
  const auto f = [](double u, double v) { return std::sin(u) + std::sin(v); };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz{std::sqrt(2)});
  problem.maximize(y);
  return {"max y = sin a + sin b over (a, b, y), with (a, b) in [0, 4] x [0, 1]", problem};
}

// The error has the other sign, the values are far from 1, and the inputs come last and reversed.
Example valley() {
  Problem problem;
  const auto y = problem.add_variable("y");
  const auto b = problem.add_variable("b", -1, 0.5), a = problem.add_variable("a", 3, 5.5);
  const auto f = [](double u, double v) { return 9 + std::sin(u) + v / 2; };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz::weighted({1, 0.5}));
  problem.minimize(y);
  return {"min y = 9 + sin a + b/2 over (y, b, a), with (a, b) in [3, 5.5] x [-1, 0.5]", problem};
}

// Three nonlinearities, which need different numbers of splits. The middle one needs most.
Example waves() {
  Problem problem;
  const auto u = problem.add_variable("u"), a = problem.add_variable("a", 0.5, 2.1);
  const auto b = problem.add_variable("b", 2.5, 6.4), v = problem.add_variable("v");
  const auto w = problem.add_variable("w"), c = problem.add_variable("c", 1, 1.9);
  problem.add_nonlinear(u, {a}, sin_of, slr::Lipschitz{1});
  problem.add_nonlinear(v, {b}, sin_of, slr::Lipschitz{1});
  problem.add_nonlinear(w, {c}, sin_of, slr::Lipschitz{1});
  problem.maximize(u - v + w);
  return {
      "max u - v + w over (u, a, b, v, w, c), with u = sin a, v = sin b, w = sin c and "
      "(a, b, c) in [0.5, 2.1] x [2.5, 6.4] x [1, 1.9]",
      problem};
}

// The same function, which may be called only so many times.
template <class Result, class Input>
void limit_calls(std::function<Result(Input)>& f, Index calls) {
  f = [plain = f, left = std::make_shared<Index>(calls)](Input input) {
    require(*left > 0,
            "nothing, since my_solve does not end. Hint: refine the active box of each violated f, "
            "and return once none is violated");
    --*left;
    return plain(input);
  };
}

void check_loop(const MySolve& solve) {
  struct Case {
    Example example;
    double epsilon, lambda;
  };
  const std::vector<Case> cases{{sine(0), 0.3, 0.25},    // Figure 1
                                {sine(0), 5, 0.25},      // x^0 is good enough
                                {sine(9), 0.3, 0.25},    // M(0) is infeasible
                                {sine(1.5), 0.3, 0.25},  // a later master is
                                {sine(0), 0.1, 0.5},    {sine(0), 0.2, 0.1},  {ridge(), 0.3, 0.25},
                                {valley(), 0.25, 0.4},  {waves(), 0.3, 0.25}, {waves(), 0.2, 0.35}};

  for (const auto& [example, epsilon, lambda] : cases) {
    const slr::Result result = slr::solve(
        example.problem, {.epsilon = epsilon, .lambda = lambda, .master = slr::solve_big_m});
    const Outcome expected{result.x, result.iterations};
    announce(example.words + "; epsilon = " + shown(epsilon) + ", lambda = " + shown(lambda),
             shown(expected));

    Problem limited = example.problem;  // with far more calls than a right answer needs
    for (slr::Nonlinearity& f : limited.nonlinearities) {
      limit_calls(f.function, 10 * result.evaluations + 1000);
      limit_calls(f.estimate, 4 * result.boxes + 10);  // once for each new box
    }
    const Outcome got = solve(limited, epsilon, lambda);
    require(got.iterations == expected.iterations && same_point(got.x, expected.x), shown(got));
  }
}

// ---- Exercises 13 and 14

// A cover whose cell j has this box, and whose other cells have other places and shapes. The
// inputs of its f are the last variables, in reverse order, after the output and a bystander.
Cover cover_with(const Box& box, Index j) {
  Box whole = box;
  Vector weights;
  for (Index d = 0; d < box.size(); ++d) {
    const double room = j == 0 ? 0 : 100 * static_cast<double>(d + 1);
    whole[d] = {box[d].lower - room, box[d].upper + room};
    weights.push_back(std::pow(10, d));
  }

  Problem problem;
  const auto y = problem.add_variable("y");
  problem.add_variable("bystander");
  std::vector<slr::Variable> inputs(box.size());
  for (Index d = box.size(); d-- > 0;)
    inputs[d] = problem.add_variable("input" + std::to_string(d), whole[d].lower, whole[d].upper);
  const auto f = [](const Vector& v) { return std::sin(v[0]); };
  problem.add_nonlinear(y, inputs, f, slr::Lipschitz::weighted(weights));

  Cover cover(problem, 0);
  if (j == 0) return cover;
  Box other = whole;
  for (Index d = 0; d < box.size(); ++d) other[d].upper = box[d].lower - 1;
  std::vector<Box> parts(5, other);
  parts.at(j - 1) = box;
  cover.replace(0, parts);
  return cover;
}

void check_subproblem(const MySubproblem& subproblem) {
  struct Case {
    Box box;
    Vector inputs;
    double lambda;
    Vector expected;
  };
  const std::vector<Case> cases{
      {{{0, 4}, {0, 1}}, {4, 0.4}, 0.25, {3, 0.4}},
      {{{0, 4}, {0, 1}}, {1.5, 0.6}, 0.25, {1.5, 0.6}},
      {{{2, 12}}, {2.5}, 0.1, {3}},
      {{{2, 12}}, {3.3}, 0.1, {3.3}},
      {{{-7, -2}}, {-2}, 0.4, {-4}},
      {{{-3, 1}, {5, 6}}, {-2.9, 6}, 0.125, {-2.5, 5.875}},
      {{{-3, 1}, {5, 6}}, {0, 5.1}, 0.5, {-1, 5.5}},
      {{{1, 2}, {3, 3}}, {1.1, 3}, 0.2, {1.2, 3}},
      {{{1, 1.00001}}, {1}, 0.3, {1.000003}},
      {{{0, 1}, {-20, -10}, {4, 6}}, {0.45, -19, 5.9}, 0.3, {0.45, -17, 5.4}},
      {{{0, 1}, {1, 3}, {3, 6}, {6, 10}}, {1, 1, 4, 6}, 0.05, {0.95, 1.1, 4, 6.2}}};

  for (const auto& [box, inputs, lambda, expected] : cases)
    for (const Index j : {0U, 2U, 4U}) {
      Cover cover = cover_with(box, j);
      Vector x{0.7, -50};
      x.insert(x.end(), inputs.rbegin(), inputs.rend());
      announce("box j = " + std::to_string(j) + " is " + shown(box) +
                   ", lambda = " + shown(lambda) + ", and x = " + shown(x) +
                   ", in which the inputs of f are " + shown(inputs),
               shown(expected));

      Index calls = 0;
      cover.f.function = [&calls, plain = cover.f.function](const Vector& point) {
        ++calls;
        return plain(point);
      };
      const Box before = cover.cells[j].box;
      const Vector got = subproblem(cover, j, x, lambda);
      require(same_point(got, expected), shown(got));
      require(calls == 0, "that point, but f was evaluated for it");
      require(cover.cells[j].box == before, "that point, but box j was changed");
    }
}

void check_split(const MySplit& split) {
  using Parts = std::vector<Box>;
  struct Case {
    Box box;
    Vector point;
    std::vector<Parts> accepted;  // more than one if sides tie
  };
  // clang-format off
  const std::vector<Case> cases{
      {{{0, 4}, {0, 1}}, {1, 0.5}, {{{{0, 1}, {0, 1}}, {{1, 4}, {0, 1}}}}},
      {{{0, 1}, {0, 4}}, {0.5, 3}, {{{{0, 1}, {0, 3}}, {{0, 1}, {3, 4}}}}},
      {{{-7, -2}}, {-3.3}, {{{{-7, -3.3}}, {{-3.3, -2}}}}},
      {{{8, 9}, {-5, -2}}, {8.5, -4}, {{{{8, 9}, {-5, -4}}, {{8, 9}, {-4, -2}}}}},
      {{{-1, 2}, {-9, -7}}, {0, -8}, {{{{-1, 0}, {-9, -7}}, {{0, 2}, {-9, -7}}}}},
      {{{0, 2e-5}, {0, 3e-5}}, {1.2e-5, 1e-5}, {{{{0, 2e-5}, {0, 1e-5}}, {{0, 2e-5}, {1e-5, 3e-5}}}}},
      {{{0, 0.7}, {0, 0.6}}, {0.3, 0.4}, {{{{0, 0.3}, {0, 0.6}}, {{0.3, 0.7}, {0, 0.6}}}}},
      {{{3, 3}, {1, 2}}, {3, 1.25}, {{{{3, 3}, {1, 1.25}}, {{3, 3}, {1.25, 2}}}}},
      {{{0, 2}, {5, 7}}, {0.5, 6.5}, {{{{0, 0.5}, {5, 7}}, {{0.5, 2}, {5, 7}}},
                                      {{{0, 2}, {5, 6.5}}, {{0, 2}, {6.5, 7}}}}},
      {{{0, 5}, {1, 2}, {2, 6}}, {2, 1.5, 3}, {{{{0, 2}, {1, 2}, {2, 6}}, {{2, 5}, {1, 2}, {2, 6}}}}},
      {{{0, 1}, {1, 6}, {2, 6}}, {0.5, 3, 5}, {{{{0, 1}, {1, 3}, {2, 6}}, {{0, 1}, {3, 6}, {2, 6}}}}},
      {{{0, 3}, {1, 2}, {2, 6}}, {1, 1.5, 5}, {{{{0, 3}, {1, 2}, {2, 5}}, {{0, 3}, {1, 2}, {5, 6}}}}},
      {{{0, 1}, {0, 2}, {0, 1}, {0, 3}}, {0.5, 1, 0.5, 2},
       {{{{0, 1}, {0, 2}, {0, 1}, {0, 2}}, {{0, 1}, {0, 2}, {0, 1}, {2, 3}}}}}};
  // clang-format on

  for (const auto& [box, point, accepted] : cases)
    for (const Index j : {0U, 2U, 4U}) {
      std::string expected;
      for (const Parts& parts : accepted)
        expected += (expected.empty() ? "" : ", or ") + shown(parts);
      announce("box j = " + std::to_string(j) + " is " + shown(box) + ", and the point is " +
                   shown(point),
               expected);

      const Parts got = split(cover_with(box, j), j, point);
      const auto matches = [&](const Parts& parts) {
        return std::ranges::is_permutation(got, parts, same_box);
      };
      require(std::ranges::any_of(accepted, matches), shown(got));
    }
}

// Solves an example with the given options, and prints what that took.
void report(const char* name, const Example& example, slr::Options options, double maximum) {
  announce(example.words + ", solved with " + name, "the maximum " + shown(maximum));
  options.max_iterations = 200;  // the solutions take at most 43
  const slr::Result result = slr::solve(example.problem, options);
  require(result.status == slr::Status::solved, "the status " + slr::text(result.status));
  require(result.bound >= maximum, "the bound " + shown(result.bound));
  require(result.objective <= maximum + options.epsilon,
          "the objective " + shown(result.objective));
  std::printf("%s: %zu iterations, %zu evaluations, %zu boxes\n", name, result.iterations,
              result.evaluations, result.boxes);
}

void exercise_12() { check_loop(my_solve); }

void exercise_13() {
  check_subproblem(my_subproblem);
  report("subproblem (8)", sine(0), {}, 1);
  report("my_subproblem", sine(0), {.subproblem = my_subproblem}, 1);
}

void exercise_14() {
  check_split(my_split);
  slr::Options options{.epsilon = 0.2, .lambda = 0.5};
  report("Proposition 3.4", ridge(), options, 1 + std::sin(1));
  options.split = my_split;
  report("my_split", ridge(), options, 1 + std::sin(1));
}

// ---- Running the checks

std::string heading;  // of a failure

// Ends the process of one exercise. A signal handler may call it, so it allocates nothing.
[[noreturn]] void fail(std::string_view got) {
  const std::array<std::string_view, 5> pieces{heading, trial, "\n  got:      ", got, "\n"};
  for (const std::string_view piece : pieces)
    std::ignore = write(STDOUT_FILENO, piece.data(), piece.size());
  _exit(1);
}

void fail_on_signal(int signal) {
  if (signal == SIGALRM) fail("nothing in 30 seconds. Hint: look for a loop that never ends");
  fail("a crash. Hint: look for an index that is out of range");
}

// Each exercise gets a process of its own, so that a crash spares the others.
bool passes(int number, void (*exercise)()) {
  const pid_t child = fork();
  if (child == 0) {
    heading = "Exercise " + std::to_string(number) + " fails:";
    for (const int signal : {SIGALRM, SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL})
      std::signal(signal, fail_on_signal);
    alarm(30);
    try {
      exercise();
    } catch (const std::exception& error) {
      fail(error.what());
    }
    std::printf("Exercise %d passes.\n", number);
    std::exit(0);
  }

  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0) {
    std::perror("cannot run the exercise");
    return false;
  }
  if (WIFSIGNALED(status)) std::printf("Exercise %d fails: it crashed.\n", number);
  return status == 0;
}

int main() {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);  // so that a crash loses no line
  int number = 12, failed = 0;
  for (const auto exercise : {exercise_12, exercise_13, exercise_14}) {
    if (!passes(number, exercise)) ++failed;
    ++number;
  }
  return failed == 0 ? 0 : 1;
}
