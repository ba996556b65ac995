// slr verify: each row fails when the step that it is about is broken.
#include "extras/views/verify.hpp"

#include "support.hpp"

namespace {
using views::Verifier;

Verifier verified(const Problem& problem, const std::function<Result(Options)>& solver,
                  const Master& master = solve_big_m) {
  Verifier verifier(0.05, 0.25, 1);
  bool stopped = false;
  verifier.run({.epsilon = 0.05, .master = master}, solver, problem, stopped);
  return verifier;
}
// A run of Figure 1 in which something was changed behind the verifier's back.
Verifier tampered(
    const std::function<void(Options&)>& before,
    const std::function<void(Result&)>& after = [](Result&) {}) {
  return verified(figure_1(), [&](Options options) {
    before(options);
    Result result = solve(figure_1(), options);
    return after(result), result;
  });
}
}  // namespace

TEST_CASE("an honest run passes every check that it gives a case for") {
  const Verifier verifier = tampered([](Options&) {});
  for (const views::Check& check : verifier.checks)
    CHECK(check.verdict() == (check.name == "Lemma 3.3" ? "not tested" : "holds"));
}

TEST_CASE("Proposition 3.1 and Lemma 5.3 fail with too small a constant") {
  const Problem problem = figure_1(sine, 0.2);
  const Verifier verifier =
      verified(problem, [&](const Options& options) { return solve(problem, options); });
  CHECK(has(verifier.checks[Verifier::graph].witness, "wave is"));
  CHECK(verifier.checks[Verifier::weights].fails());
}

TEST_CASE("Lemma 3.2 fails with a master that is not optimal") {
  const auto lazy = [](Problem problem, const Covers& covers, const Limits& limits) {
    problem.bounds[0].lower = 3;
    return solve_big_m(problem, covers, limits);
  };
  const Verifier verifier = verified(
      figure_1(), [](const Options& options) { return solve(figure_1(), options); }, lazy);
  CHECK(verifier.checks[Verifier::milp].fails());
  CHECK(verifier.checks[Verifier::is_bound].fails());
}

TEST_CASE("Lemma 3.3 fails without (7)") {
  for (const bool shared : {false, true}) {
    Problem problem;
    const auto a = problem.add_variable("a", 0, 4), b = problem.add_variable("b", 0, 4);
    for (const Variable input : {a, shared ? a : b})
      problem.add_nonlinear(
          problem.add_variable("y"), {input}, [](const Vector& v) { return 9 * v[0]; },
          Lipschitz{9});
    const Covers covers = initial_covers(problem);
    Verifier verifier(0.05, 0.25, 1);
    verifier.check_separation(
        {.problem = problem, .covers = covers, .x = {2, 2, 0, 36}, .active = {0, 0}}, 0, 1);
    CHECK(verifier.checks[Verifier::separates].verdict() == (shared ? "fails" : "holds"));
  }
}

TEST_CASE("Proposition 3.4 fails when a box is lost") {
  const Problem problem = figure_1();
  Covers covers = initial_covers(problem);
  covers[0].refine(0, {2});
  covers[0].cells[2].box[0].lower = 2.5;
  Verifier verifier(0.05, 0.25, 1);
  verifier.check_iteration({.problem = problem,
                            .covers = covers,
                            .active = {0},
                            .violated = {true},
                            .split_points = {{2}}});
  CHECK(verifier.checks[Verifier::partition].fails());
}

TEST_CASE("Lemma 3.5 and Theorem 3.6 fail when the margin or epsilon is ignored") {
  const Verifier narrow = tampered([](Options& options) { options.lambda = 0.05; });
  CHECK(narrow.checks[Verifier::feasible].fails());
  CHECK(narrow.checks[Verifier::shrinks].fails());
  CHECK(tampered([](Options& options) { options.epsilon = 2; })
            .checks[Verifier::is_feasible]
            .fails());
}

TEST_CASE("Theorem 3.7 fails when a run refines beyond epsilon") {
  Verifier verifier(2, 0.5, 1);  // K = 1 + 2 + 4
  bool stopped = false;
  verifier.run(
      {.lambda = 0.5}, [](const Options& options) { return solve(figure_1(), options); },
      figure_1(), stopped);
  CHECK(verifier.checks[Verifier::count].bound == 7);
  CHECK(verifier.checks[Verifier::count].fails());
}
