// slr verify: each row fails when the step that it is about is broken. gas.cpp does Section 5.
#include <sstream>

#include "extras/speed/tree.hpp"
#include "extras/views/verify_command.hpp"
#include "oracles/basblib.hpp"
#include "oracles/gas_instances.hpp"
#include "support.hpp"

namespace {
using views::Verifier;
constexpr double epsilon = 0.05;

// A run with these options, in which `tamper` may then change the result.
Verifier verified(
    const Problem& problem, Options options,
    const std::function<void(Result&)>& tamper = [](Result&) {},
    Verifier verifier = Verifier(epsilon, 0.25, 1)) {
  options.epsilon = epsilon;
  options.max_iterations = std::min<Index>(options.max_iterations, 60);
  const auto run = [&](const Options& watched) {
    Result result = solve(problem, watched);
    tamper(result);
    return result;
  };
  bool stopped = false;
  verifier.run(options, run, problem, stopped);
  return verifier;
}

// Figure 1 twice: maximise sin(a) + sin(b), or sin(a) + sin(a).
Problem two_waves(bool shared = false) {
  Problem problem;
  const auto a = problem.add_variable("a", 0, 1.5 * pi);
  const auto b = problem.add_variable("b", 0, 1.5 * pi);
  const auto y = problem.add_variable("y");
  const auto z = problem.add_variable("z");
  problem.add_nonlinear(y, {a}, sine, Lipschitz{1});
  problem.add_nonlinear(z, {shared ? a : b}, sine, Lipschitz{1});
  problem.maximize(y + z);
  return problem;
}

bilevel::Bilevel bilevel_of(const std::string& text) {
  return bilevel::Reader(read_model(Source("m.mod", text))).read();
}
// The follower takes the least y with y ≥ 2x, so φ(x) = 6x. Its rows give L_H = 1 and ‖C‖ = 2.
const std::string steep_follower =
    "var x in [0, 1]; var y in [0, 2]; minimize outer_obj: (x - 0.3)^2 - y / 10;"
    "inner_obj: 3*y = 0; inner_con: y >= 2*x;";

struct Printed {
  int code;
  std::string table, json;
};
Printed printed(const std::function<int(const views::VerifyOutput&)>& command) {
  std::ostringstream table;
  std::ostringstream json;
  const int code = command({&table, &json});
  return {code, table.str(), json.str()};
}
}  // namespace

TEST_CASE("an honest run passes every check that it gives a case for") {
  const std::map<std::string, std::string> without_case{{"Lemma 3.3", "not tested"},
                                                        {"Lemma 5.3", "does not apply"}};
  for (const views::Check& check : verified(figure_1(), {}).checks)
    CHECK(check.verdict() ==
          (without_case.contains(check.name) ? without_case.at(check.name) : "holds"));
  const Verifier two = verified(two_waves(), {.max_iterations = 8, .master = speed::tree_master()});
  CHECK(!two.failed());
  CHECK(two.checks[Verifier::separates].verdict() == "holds");
  CHECK(two.checks[Verifier::milp].verdict() == "holds");
}

TEST_CASE("a false constant fails the first row, and the last sentence names it as the cause") {
  std::ostringstream out;
  out << views::verify(figure_1(sine, 0.2));
  CHECK(has(out.str(), "\n\nHypothesis       fails"));
  const std::string last = out.str().substr(out.str().rfind('\n', out.str().size() - 2));
  CHECK(last.starts_with("\nThe cause: a Lipschitz constant is too small"));
  CHECK(has(last, "wave"));
}

TEST_CASE("a spike that only one of the checks hits is still traced to the constant") {
  const auto spike = [](const Vector& v) { return std::abs(v[0] - 4) < 0.01 ? 3 : sine(v); };
  int noticed = 0;
  for (Index seed = 1; seed <= 12; ++seed) {
    const auto report = views::verify(figure_1(spike), {.epsilon = 2, .lambda = 0.5}, seed);
    noticed += report.fails() ? 1 : 0;
    CHECK(report.fails() == report.checks[Verifier::constant].fails());
  }
  CHECK(noticed > 3);
}

TEST_CASE("a constant that only the run's own values refute fails the first row") {
  const auto needle = [](const Vector& v) { return v[0] == 0.375 * pi ? 9 : sine(v); };
  const auto report = views::verify(figure_1(needle), {.lambda = 0.5});
  CHECK(has(report.checks[Verifier::constant].witness, "contradicts its Lipschitz constant"));
}

TEST_CASE("verify() takes the iterates of solve(), and calls the user's callback") {
  Index calls = 0;
  const Options options{.epsilon = 0.3, .callback = [&](const Iteration&) { return ++calls > 0; }};
  const Index iterations = solve(figure_1(), options).iterations;
  CHECK(views::verify(figure_1(), options).conclusion == "Nothing fails.");
  CHECK(calls == 2 * iterations);
}

TEST_CASE("the lesson on variants accepts one split and refutes the other") {
  const Outcome lesson = shell("build/examples/variant");
  CHECK(lesson.code == 0);
  CHECK(has(lesson.out, "Condition (4)    fails"));
}

TEST_CASE("Proposition 3.1 fails with too small a constant, and Lemma 5.3 does not apply") {
  const Verifier verifier = verified(figure_1(sine, 0.2), {});
  CHECK(has(verifier.checks[Verifier::graph].witness, "wave is"));
  CHECK(verifier.checks[Verifier::weights].verdict() == "does not apply");
}

TEST_CASE("Lemma 5.3 is tried on weights from derivatives, beside a function that has none") {
  const auto verdict = [](Index i, const Estimate& estimate) {
    Problem problem = two_waves();
    problem.nonlinearities[i].estimate = [estimate](const Box&) { return estimate; };
    return verified(problem, {.max_iterations = 2}).checks[Verifier::weights].verdict();
  };
  for (const Index i : {0U, 1U}) {
    CHECK(verdict(i, {.derivatives = {{-1, 1}}}) == "holds");
    CHECK(verdict(i, {.derivatives = {{-0.2, 0.2}}}) == "fails");
    CHECK(verdict(i, {.lipschitz = Lipschitz::weighted({0.2})}) == "does not apply");
  }
}

TEST_CASE(
    "Proposition 3.1 fails when (5) is too narrow, or a box with feasible points is dropped") {
  for (const bool dropped : {false, true}) {
    Problem problem = figure_1();
    problem.nonlinearities[0].tighten = [dropped](const Estimate&, Cell& cell) {
      if (!dropped) cell.range.upper = cell.value;
      if (dropped && cell.box[0].lower > 2) cell.range = nothing;
    };
    const Verifier verifier = verified(problem, {});
    CHECK(verifier.checks[Verifier::graph].fails());
    CHECK(!verifier.checks[Verifier::weights].fails());
    problem.add_constraint(Variable{0} <= 2);
    if (dropped) CHECK(!verified(problem, {}).failed());
  }
}

TEST_CASE("Lemma 3.2 fails without any one of the rows (6c) to (6g), whatever the master") {
  for (const std::string row : {"eq6c", "eq6d", "eq6e", "eq6f", "eq6g"}) {
    Verifier broken(epsilon, 0.25, 1);
    broken.milp_of = [&](const Problem& problem, const Covers& covers) {
      Problem milp = big_m_model(problem, covers);
      std::erase_if(milp.constraints, [&](auto& one) { return one.name.starts_with(row); });
      return milp;
    };
    const Options options{.master = speed::tree_master()};
    const Verifier verifier = verified(
        figure_1(), options, [](Result&) {}, broken);
    CHECK_MESSAGE(verifier.checks[Verifier::milp].fails(), row);
    CHECK(!verifier.checks[Verifier::master].fails());
  }
}

TEST_CASE("Lemma 3.2 does not blame (6) for boxes that miss each other by GLPK's tolerance") {
  // y is 1 for x ≤ 1/2 and z is 1 for x ≥ 1/2 + 5e-8, so y + z is at most 1.
  Problem problem;
  const auto x = problem.add_variable("x", 0, 1);
  const auto y = problem.add_variable("y");
  const auto z = problem.add_variable("z");
  for (const Variable output : {y, z}) problem.add_nonlinear(output, {x}, sine, Lipschitz{1});
  problem.maximize(y + z);
  Covers covers = initial_covers(problem);
  covers[0].refine(0, {0.5});
  covers[1].refine(0, {0.5 + 5e-8});
  covers[0].cells[1].range = covers[1].cells[2].range = {1, 1};
  covers[0].cells[2].range = covers[1].cells[1].range = {0, 0};
  CHECK(views::optimum_over_boxes(problem, covers, problem.bounds) == -1);
  CHECK_NEAR(views::optimum_over_wider_boxes(problem, covers, 1e-6), -2, 1e-5);
  Verifier verifier(epsilon, 0.25, 1);
  verifier.watch({}, [&](const Options& watched) {
    watched.master(problem, covers, {});
    return Result{};
  });
  CHECK(!verifier.checks[Verifier::milp].fails());
}

TEST_CASE("Lemma 3.2 is tried on 32 choices of boxes, which include the active ones") {
  const Problem problem = two_waves();
  Covers covers = initial_covers(problem);
  for (Cover& cover : covers)
    for (Index j = 0; j < 63; ++j) cover.refine(j, centre(cover.cells[j].box));

  views::detail::Trials trials(epsilon, 0.25, 1);
  std::set<std::vector<Index>> seen;  // the boxes that the second cover keeps
  for (int trial = 0; trial < 20; ++trial) {
    const Covers few = views::detail::few_boxes(trials, covers, {100, 120});
    CHECK(few[0].leaves().size() * few[1].leaves().size() == 32);
    CHECK(std::ranges::count(few[0].leaves(), 100) == 1);
    CHECK(std::ranges::count(few[1].leaves(), 120) == 1);
    seen.insert(few[1].leaves());
  }
  CHECK(seen.size() > 2);
}

TEST_CASE("Lemma 3.2 leaves out a master whose M would leak through GLPK, and says so") {
  Problem problem = figure_1([](const Vector& x) { return std::sin(x[0] / 1e7); }, 1e-7);
  problem.bounds[0] = {0, 4e7};
  const Verifier verifier = verified(problem, {});
  CHECK(!verifier.checks[Verifier::milp].fails());
  CHECK(has(verifier.checks[Verifier::milp].note, "above 1e6"));
}

TEST_CASE("a master fails that misses the optimum") {
  const auto lazy = [](Problem problem, const Covers& covers, const Limits& limits) {
    problem.bounds[0].lower = 3;
    return solve_big_m(problem, covers, limits);
  };
  const Verifier verifier = verified(figure_1(), {.master = lazy});
  CHECK(verifier.checks[Verifier::master].fails());
  CHECK(verifier.checks[Verifier::is_bound].fails());
  CHECK(!verifier.checks[Verifier::milp].fails());
}

TEST_CASE("a master fails that returns a point outside its boxes") {
  const auto boastful = [](const Problem& problem, const Covers& covers, const Limits& limits) {
    Solution solution = solve_big_m(problem, covers, limits);
    solution.x[1] += 1;
    solution.bound -= 1;
    return solution;
  };
  CHECK(verified(figure_1(), {.max_iterations = 3, .master = boastful})
            .checks[Verifier::master]
            .fails());
}

TEST_CASE("a master fails that calls a feasible M(k) infeasible") {
  const auto gives_up = [](const Problem&, const Covers&, const Limits&) { return Solution{}; };
  const Verifier infeasible = verified(figure_1(), {.master = gives_up});
  CHECK(infeasible.checks[Verifier::master].fails());
  CHECK(infeasible.checks[Verifier::is_bound].fails());
}

TEST_CASE("a master may keep what it proved with a cut that is gone") {
  Problem with_cut = figure_1();
  with_cut.add_constraint(Variable{1} <= 1);
  const auto remembers = [&](const Problem&, const Covers& covers, const Limits& limits) {
    return solve_big_m(with_cut, covers, limits);
  };
  for (const bool saw_cut : {false, true}) {
    Verifier verifier(epsilon, 0.25, 1);
    verifier.watch({.master = remembers}, [&](const Options& watched) {
      Covers covers = initial_covers(with_cut);
      if (saw_cut) watched.master(with_cut, covers, {});
      watched.master(figure_1(), covers, {});
      return Result{};
    });
    CHECK(verifier.failed() == !saw_cut);
  }
}

TEST_CASE("Lemma 3.3 fails without (7)") {
  // The point of the graph of 9x nearest to (2, 0) has x = 1, and that nearest to (2, 36) x = 3.
  for (const bool shared : {false, true}) {
    Problem problem;
    const auto a = problem.add_variable("a", 0, 4);
    const auto b = problem.add_variable("b", 0, 4);
    const auto line = [](const Vector& v) { return 9 * v[0]; };
    for (const Variable input : {a, shared ? a : b})
      problem.add_nonlinear(problem.add_variable("y"), {input}, line, Lipschitz{9});
    const Covers covers = initial_covers(problem);
    Verifier verifier(epsilon, 0.25, 1);
    verifier.check_separation(
        {.problem = problem, .covers = covers, .x = {2, 2, 0, 36}, .active = {0, 0}}, 0, 1);
    CHECK(verifier.checks[Verifier::separates].verdict() == (shared ? "fails" : "holds"));
  }
}

TEST_CASE("Lemma 3.3 does not apply to a run without (7), and a note says so") {
  const views::Check shared =
      verified(two_waves(true), {.max_iterations = 3}).checks[Verifier::separates];
  CHECK(shared.verdict() == "does not apply");
  CHECK(has(shared.note, "(7) does not hold for f1 and f2"));
}

TEST_CASE("Lemma 3.3 does not apply to a subproblem that looks at other variables") {
  const auto curious = [](Cover& cover, Index j, Vector x, double lambda) {
    x[cover.f.inputs[0]] = x[0] + x[1];
    return solve_subproblem(cover, j, x, lambda);
  };
  const Verifier verifier = verified(two_waves(), {.max_iterations = 5, .subproblem = curious});
  CHECK(verifier.checks[Verifier::separates].verdict() == "does not apply");
  CHECK(!verifier.failed());
}

TEST_CASE("(4) and Proposition 3.4 fail when a split misses a part of its box, or leaves it") {
  using Parts = std::vector<Box>;
  const std::vector<std::function<void(Parts&)>> faults{
      [](Parts& parts) { parts.pop_back(); }, [](Parts& parts) { parts[1][0].lower += 0.01; },
      [](Parts& parts) { parts[1][0].upper += 0.01; },
      [](Parts& parts) {
        parts[1][0] = {parts[1][0].lower - 0.01, parts[1][0].upper - 0.01};
      }};
  for (const auto& fault : faults) {
    const auto faulty = [&](const Cover& cover, Index j, const Vector& point) {
      Parts parts = split_at_point(cover, j, point);
      fault(parts);
      return parts;
    };
    const Verifier verifier = verified(figure_1(), {.max_iterations = 1, .split = faulty});
    CHECK(verifier.checks[Verifier::union_of_parts].fails());
    CHECK(verifier.checks[Verifier::partition].fails());
  }
}

TEST_CASE("Lemma 3.5 fails when the subproblem ignores the margin, or gives no number") {
  for (const double share : {0.1, undefined}) {
    const auto careless = [share](Cover& cover, Index j, const Vector&, double) {
      const Interval side = cover.cells[j].box[0];
      return Vector{side.lower + share * side.width()};
    };
    const Options options{.max_iterations = 2, .subproblem = careless};
    CHECK(verified(figure_1(), options).checks[Verifier::feasible].fails());
  }
}

TEST_CASE("Theorem 3.6 fails when a split shrinks a side too little") {
  const Verifier verifier = verified(figure_1(), {.lambda = 0.05, .max_iterations = 3});
  CHECK(verifier.checks[Verifier::shrinks].fails());
}

TEST_CASE(
    "a split that ignores the split point loses the proof that a run ends, and does not fail") {
  const auto off_centre = [](const Cover& cover, Index j, const Vector&) {
    const Interval side = cover.cells[j].box[0];
    return split_at_point(cover, j, {side.lower + 0.1 * side.width()});
  };
  const auto report = views::verify(figure_1(), {.max_iterations = 2, .split = off_centre});
  CHECK(!report.fails());
  CHECK(report.checks[Verifier::shrinks].verdict() == "not met");
  CHECK(report.checks[Verifier::partition].verdict() == "holds");
  CHECK(has(report.conclusion, "so Theorem 3.6's proof that a run ends and Theorem 3.7 no longer"));
}

TEST_CASE("a split into other parts that cover the box loses Proposition 3.4, and does not fail") {
  // Three slices of each side all shrink, and overlap if they are wider than a third.
  for (const double share : {1.0 / 3, 0.4}) {
    const auto slices = [share](const Cover& cover, Index j, const Vector&) {
      const auto [lower, upper] = cover.cells[j].box[0];
      const double step = (upper - lower) / 3, width = share * (upper - lower);
      return std::vector<Box>{{{lower, lower + width}},
                              {{lower + step, lower + step + width}},
                              {{upper - width, upper}}};
    };
    const auto report = views::verify(figure_1(), {.epsilon = 0.3, .split = slices});
    CHECK(report.status() == "holds");
    CHECK(report.checks[Verifier::union_of_parts].verdict() == "holds");
    CHECK(report.checks[Verifier::partition].verdict() == "not met");
    CHECK(has(report.conclusion, "so Proposition 3.4 and Theorem 3.7 no longer apply"));
  }
}

TEST_CASE("Theorem 3.7 does not fail for a split that takes more than K iterations") {
  const auto sliver = [](const Cover& cover, Index j, const Vector&) {
    return split_at_point(cover, j, {cover.cells[j].box[0].upper - 0.05});
  };
  const auto report = views::verify(
      figure_1(), {.epsilon = 2, .lambda = 0.5, .max_iterations = 9, .split = sliver});
  CHECK(report.checks[Verifier::count].bound == 1 + 2 + 4);
  CHECK(report.checks[Verifier::count].verdict() == "does not apply");
  CHECK(!report.fails());
}

TEST_CASE("Proposition 3.1 fails for a cover with a hole, however thin") {
  const auto leaky = [](const Cover& cover, Index j, const Vector& point) {
    std::vector<Box> parts = split_at_point(cover, j, point);
    parts[1][0].lower += 2e-5;
    return parts;
  };
  const auto report =
      views::verify(figure_1(), {.lambda = 0.5, .max_iterations = 1, .split = leaky});
  CHECK(has(report.checks[Verifier::graph].witness, "no box holds wave at x = 2.35620449"));
  CHECK(has(report.conclusion, "The cause: the parts of a split do not make up its box"));
}

TEST_CASE("the gap between two neighbouring integers is no hole") {
  Problem problem;
  const auto n = problem.add_integer("n", 0, 3);
  problem.add_nonlinear(problem.add_variable("y"), {n}, sine, Lipschitz{1});
  Cover cover(problem, 0);
  cover.refine(0, {1.5});  // into [0, 1] and [2, 3]
  CHECK(views::measures::largest_hole(cover, cover.cells[0]).share == 0);
}

TEST_CASE("a hole is found exactly where random parts leave an integer point out") {
  Problem problem;
  const auto a = problem.add_integer("a", 0, 3), b = problem.add_integer("b", 0, 3);
  problem.add_nonlinear(problem.add_variable("y"), {a, b}, sine, Lipschitz{1});
  Random random(1);
  const auto side = [&] { return Interval{random.in(-2, 2), random.in(2, 5)}; };
  int with_hole = 0;
  for (int trial = 0; trial < 100; ++trial) {
    Cover cover(problem, 0);
    std::vector<Box> parts(3);
    for (Box& part : parts) part = {side(), side()};
    for (const Box& part : parts) cover.cells.push_back({part});
    cover.cells[0].first_child = 1;
    cover.cells[0].children = parts.size();
    std::vector<Vector> missed;
    for (const double u : {0, 1, 2, 3})
      for (const double v : {0, 1, 2, 3}) {
        const auto holds = [&](const Box& box) {
          return box[0].distance(u) + box[1].distance(v) == 0;
        };
        if (std::ranges::none_of(parts, holds)) missed.push_back({u, v});
      }
    const views::measures::Hole hole = views::measures::largest_hole(cover, cover.cells[0]);
    REQUIRE((hole.share > 0) == !missed.empty());
    if (missed.empty()) continue;
    ++with_hole;
    REQUIRE(std::ranges::count(missed, hole.point) == 1);
  }
  CHECK((with_hole > 10 && with_hole < 90));
}

TEST_CASE("Theorem 3.6 fails for a point that is not epsilon-feasible, and names the culprit") {
  const auto lenient = [](Iteration& step, Covers& covers, double allowed) {
    return is_epsilon_feasible(step, covers, 10 * allowed);
  };
  CHECK(verified(figure_1(), {.check = lenient}).checks[Verifier::is_feasible].witness == "wave");

  Problem problem = figure_1();
  problem.add_integer("n", 0, 2);
  problem.add_variable("u", 0, 1);
  problem.add_constraint(problem.add_variable("v") <= 1, "cap");
  const auto culprit = [&](Index j, double value) {
    const Options options{.lambda = 0.5, .master = speed::tree_master()};
    const auto tamper = [&](Result& result) { result.x.at(j) = value; };
    return verified(problem, options, tamper).checks[Verifier::is_feasible].witness;
  };
  CHECK(culprit(3, 0.5).empty());
  CHECK(culprit(2, 1.01) == "the integrality of n");
  CHECK(culprit(3, 1.01) == "the bounds of u");
  CHECK(culprit(4, 1.1) == "cap");
  CHECK(culprit(1, undefined) == "the bounds of y");

  const auto nowhere = [](const Vector&) { return undefined; };
  CHECK(views::measures::violation(figure_1(nowhere), {1, 0}, 0).amount == infinity);
}

TEST_CASE("Theorem 3.6 fails for an answer that is feasible but not the best") {
  const auto content = [](const Iteration&) { return Answer{{0, 0}, 0, "good enough"}; };
  const Verifier verifier = verified(figure_1(), {.answer = content});
  CHECK(verifier.checks[Verifier::is_bound].fails());
  CHECK(!verifier.checks[Verifier::is_feasible].fails());
}

TEST_CASE("Theorem 3.7 fails when a run of the paper's steps takes more than K iterations") {
  const Verifier verifier =
      verified(figure_1(), {}, [](Result& result) { result.iterations = 1'000'000; });
  CHECK(verifier.checks[Verifier::count].fails());
}

TEST_CASE("Theorem 3.7 does not apply when a check refines beyond epsilon") {
  const auto strict = [](Iteration& step, Covers& covers, double) {
    return is_epsilon_feasible(step, covers, 0.01);
  };
  const auto report = views::verify(figure_1(), {.epsilon = 2, .lambda = 0.5, .check = strict});
  CHECK(report.checks[Verifier::count].bound == 1 + 2 + 4);
  CHECK(report.checks[Verifier::count].verdict() == "does not apply");
  CHECK(!report.fails());
  CHECK(has(report.conclusion, "the check is stricter than the paper's"));
}

TEST_CASE("Lemma 4.1 and Theorem 4.2 fail with constants just below the true ones") {
  const bilevel::Bilevel model = bilevel_of(steep_follower);
  const auto verdicts = [&](const std::function<void(views::FollowerConstants&)>& change) {
    views::FollowerConstants constants(model);
    change(constants);
    std::string all;
    for (const views::Check& check : views::FollowerChecks(model, constants, 1).checks)
      all += check.verdict() + ";";
    return all;
  };
  CHECK(verdicts([](auto&) {}) == "holds;holds;holds;");
  CHECK(verdicts([](auto& constants) { constants.hoffman = 0.99; }) == "holds;fails;holds;");
  CHECK(verdicts([](auto& constants) { constants.coupling = 1.99; }) == "holds;fails;holds;");
  const auto flatter = [](const Box&) { return Estimate{.lipschitz = {5.99}}; };
  CHECK(verdicts([&](auto& constants) { constants.of_phi = flatter; }) == "holds;holds;fails;");
}

TEST_CASE("the checks say where Assumption 1 does not hold") {
  // Beyond x = 1, no y is left.
  const bilevel::Bilevel model = bilevel_of(replaced(steep_follower, "x in [0, 1]", "x in [0, 2]"));
  const Printed run = printed([&](const auto& out) {
    return views::verify_bilevel(model, {.epsilon = 0.1, .master = speed::tree_master()}, 1, out);
  });
  CHECK(run.code == 0);
  for (const char* words : {"Assumption 1     not met", "there is none for (x = 2)",
                            "Theorem 4.2      does not apply", "note: without Assumption 1"})
    CHECK(has(run.table, words));
}

TEST_CASE("a bilevel result fails if the follower could do better, or the leader") {
  const bilevel::Bilevel model = bilevel_of(steep_follower);
  const auto checked = [&](const Vector& x, double objective) {
    Verifier verifier(epsilon, 0.5, 1);
    const Result result{Status::solved, "", objective, objective, 0, x, 1};
    views::check_bilevel_result(verifier, model, result, {}, 1);
    return verifier.checks;
  };
  // On y = 2x, the leader's objective (x − 0.3)² − x/5 is least at x = 0.4.
  CHECK(std::ranges::none_of(checked({0.4, 0.8}, -0.07), &views::Check::fails));
  CHECK(checked({0.3, 2}, -0.2)[Verifier::is_feasible].witness == "the follower's optimality");
  CHECK(checked({0, 0}, 0.09)[Verifier::is_bound].fails());
}

TEST_CASE("a row that checks a repaired statement says so") {
  Problem problem = figure_1([](const Vector&) { return 0.0; }, 0);
  problem.minimize(Variable{1});  // the run returns 0, and (2) has the optimum −ε
  const Printed flat =
      printed([&](const auto& out) { return views::verify_problem(problem, {}, 1, out); });
  for (const char* row : {"Theorem 3.6      holds           as repaired: no feasible point of (1)",
                          "Theorem 3.7      holds           as repaired: ",
                          "Proposition 3.1  holds           as repaired: ",
                          "Theorem 3.6      holds           the run ends"})
    CHECK_MESSAGE(has(flat.table, row), flat.table);
  CHECK(has(flat.json, R"("repair": "the paper claims the optimum of (2), which can be better)"));
  CHECK(!has(flat.table, ".md"));  // neither the handout nor `make install` has the notes
}

TEST_CASE("verify bilevel adds the rows of Section 4") {
  const Options options{.epsilon = 0.1, .master = speed::tree_master()};
  const Printed bilevel = printed([&](const auto& out) {
    return views::verify_bilevel(bilevel_of(steep_follower), options, 1, out);
  });
  CHECK(bilevel.code == 0);
  for (const char* row :
       {"Proposition 3.1  holds", "Lemma 4.1        holds", "Theorem 4.2      holds"})
    CHECK(has(bilevel.table, row));
}

TEST_CASE("verify gas adds the rows of Section 5") {
  const Options options{.epsilon = 5, .master = speed::tree_master()};
  const Printed gas = printed(
      [&](const auto& out) { return views::verify_gas(gas::gaslib_11(), options, 1, out); });
  CHECK(gas.code == 0);
  for (const char* row :
       {"Lemma 3.2        holds", "Assumption 2     not met", "Lemma A.6        holds"})
    CHECK(has(gas.table, row));
  CHECK(gas.json.starts_with(R"({"status": "holds")"));
}

TEST_CASE("a command returns 1 if a row fails, and else 0") {
  const Options options{.epsilon = 0.1, .master = speed::tree_master()};
  CHECK(views::verify_random(3, options, 1, {}) == 0);
  const Printed flat = printed(
      [&](const auto& out) { return views::verify_problem(figure_1(sine, 0.2), options, 1, out); });
  CHECK(flat.code == 1);
  CHECK(flat.json.starts_with(R"({"status": "fails")"));
}

TEST_CASE("a command offers its JSON as fields") {
  views::Fields fields;
  std::ostringstream json;
  views::verify_problem(figure_1(), {.max_iterations = 1}, 1, {.json = &json, .fields = &fields});
  CHECK(views::json(fields) + "\n" == json.str());
  CHECK(has(json.str(), R"("stopped": true, "conclusion": "Nothing fails.")"));
}

TEST_CASE("the checks of Section 4 obey the limits while they set up their own follower") {
  bilevel::Bilevel model = bilevel_of(steep_follower);
  const views::FollowerConstants constants(model);
  model.region.bounds[0] = nothing;  // so nothing is sampled, and only the setting up can stop
  CHECK_NOTHROW(views::FollowerChecks(model, constants, 1));
  CHECK_THROWS_AS(views::FollowerChecks(model, constants, 1, {.time_limit = 0}), Stop);
}

TEST_CASE("a run that never started does not hold") {
  for (const Options& options : {Options{.time_limit = 0}, Options{.max_iterations = 0}}) {
    const Printed never = printed(
        [&](const auto& out) { return views::verify_problem(figure_1(), options, 1, out); });
    CHECK(never.code == 3);
    CHECK(never.json.starts_with(R"({"status": "not tested")"));
    CHECK(!has(never.json, R"("verdict": "holds")"));
    CHECK(views::verify_gas(gas::gaslib_11(), options, 1, {}) == 3);
    CHECK(views::verify_bilevel(bilevel_of(steep_follower), options, 1, {}) == 3);
  }
}

TEST_CASE("a limit on evaluations counts those of the checks") {
  Index calls = 0;
  const Problem problem = figure_1([&](const Vector& v) {
    ++calls;
    return sine(v);
  });
  CHECK(views::verify_problem(problem, {.max_evaluations = 300}, 1, {}) == 3);
  CHECK(calls == 300);
}

TEST_CASE("the checks call f only where the run may") {
  Problem problem;
  const auto n = problem.add_integer("n", 0, 9);
  const auto y = problem.add_variable("y");
  Index forbidden = 0;
  const auto f = [&](const Vector& v) {
    if (v[0] != std::round(v[0]) || v[0] > 6) ++forbidden;
    return sine(v);
  };
  problem.add_nonlinear(y, {n}, f, Lipschitz{1}).allowed_point = [](const Box& box, Vector wanted) {
    wanted[0] = std::min(wanted[0], 6.0);
    return box[0].lower <= 6 ? std::optional(wanted) : std::nullopt;
  };
  problem.add_constraint(n <= 6);
  problem.maximize(y);
  CHECK(views::verify_problem(problem, {}, 1, {}) == 0);
  CHECK(forbidden == 0);
}
