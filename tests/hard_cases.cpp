// Models at the edge of what doubles can decide: no answer may be wrong, and none of them may end
// with an error that mathematics does not force.
#include "extras/speed/small_lp.hpp"
#include "oracles/solve_model.hpp"
#include "support.hpp"

namespace {
const std::vector<Mode> main_modes{Mode::automatic, Mode::fast, Mode::fast_terms};

void expect_optimum(const std::string& model, double optimum, double tolerance = 0.011) {
  for (const Mode mode : main_modes) {
    INFO(model, " in mode ", static_cast<int>(mode));
    check_solved(solve_text(model, mode, {.epsilon = 0.01, .max_iterations = 2000}), optimum,
                 tolerance, has(model, "maximize") ? -1 : 1);
  }
}

// The status of a run, or its error.
std::string ending_of(const std::string& model, Mode mode) {
  std::string status;
  const std::string error = error_of([&] { status = text(solve_text(model, mode).status); });
  return status.empty() ? error : status;
}

// The least objective over all integer points with x, y and z in [−2, 2], by the formulas alone.
double optimum_by_enumeration(const Model& model) {
  double best = infinity;
  for (int n = 0; n < 125; ++n) {
    const int x = n % 5 - 2, y = n / 5 % 5 - 2, z = n / 25 - 2;
    const Vector point{1.0 * x, 1.0 * y, 1.0 * z};
    const double objective = value_of(*model.statements[0].body, point);
    const double row = value_of(*model.statements[1].body, point);
    if (std::isfinite(objective + row) && model.statements[1].bounds.distance(row) <= 1e-9)
      best = std::min(best, objective);
  }
  return best;
}

std::string any_integer_term(Random& random) {
  // clang-format off
  static const std::vector<std::string> forms{
      "A*B", "A^2", "1/(A + 0.5*B)", "A/(B^2 - C)", "1/(0.3*A + 0.7*B)", "log(A*B + C)",
      "sqrt(0.5*A - 0.25*B)", "(if A + B <= C then 1 else -1)", "A*log(A)", "tan(A + B)", "abs(A - B*C)"};
  // clang-format on
  std::vector<Index> order{0, 1, 2};
  random.shuffle(order);
  std::string term = forms[random.below(forms.size())];
  for (Index n = 0; n < 3; ++n) term = replaced(term, {"ABC"[n]}, {"xyz"[order[n]]});
  return term;
}
}  // namespace

TEST_CASE("two almost parallel rows that meet are never called infeasible") {
  for (const std::string third : {"0.3333333333", "0.333333333333", "0.33333333333333"})
    for (const std::string size : {"1e3", "1e6", "1e9"})
      for (const Mode mode : main_modes) {
        const std::string model = "var x in [0, 3*" + size + "]; var y in [0, " + size +
                                  "]; maximize o: y; c: y = " + third + "*x; d: 3*y = x;";
        const std::string ending = ending_of(model, mode);
        CHECK_MESSAGE((ending == "solved" || has(ending, "arithmetic")), model, ending);
      }
}

TEST_CASE("a ray whose cost almost cancels is never called solved") {
  for (const std::string gain : {"1e-4", "1e-6", "1e-8"})
    for (const std::string more : {"", " + a*b + sin(a)"})
      for (const Mode mode : main_modes) {
        const std::string model =
            "var u >= 0; var w >= 0; var a in [0, 1]; var b in [0, 1]; minimize o: 1e6*(u - w) - " +
            gain + "*w" + more + "; c: u >= w;";
        const std::string ending = ending_of(model, mode);
        CHECK_MESSAGE((has(ending, "is unbounded") || has(ending, "arithmetic")), model, ending);
      }
}

TEST_CASE("a small linear program proves nothing along a ray whose cost almost cancels") {
  const Variable u{0}, w{1};
  speed::SmallLp lp;
  lp.start({{0, infinity}, {0, infinity}}, (1e6 * (u - w) - 1e-7 * w).merged());
  lp.add_if_violated(u - w, {0, infinity});
  CHECK(lp.solve() == -infinity);
}

TEST_CASE("wide bounds that no optimum reaches do not weaken a linear program's bound") {
  for (const std::string size : {"1e9", "1e12", "1e20"})
    expect_optimum(replaced("var x in [-R, R]; var y in [-R, R]; minimize o: 700*x + 300*y; "
                            "c: 0.3*x + 0.1*y >= 1; d: 0.1*x + 0.7*y >= 1;",
                            "R", size),
                   2400, 0.25);  // at x = 3, y = 1, where the rows may be missed by ε/100
}

TEST_CASE("a wide column pays next to nothing for the rounding of the multipliers") {
  for (int cost = 701; cost < 710; ++cost) {
    const std::string model =
        "var x in [0, 1e11]; var y in [0, 1e11]; minimize o: " + std::to_string(cost) +
        "*x + 300*y; c: 0.3*x + 0.1*y >= 1; d: 0.1*x + 0.7*y >= 1;";
    check_solved(solve_text(model, Mode::automatic, {.epsilon = 1e-3}), 3 * cost + 300, 1e-3);
  }
}

TEST_CASE("a feasible point that beats the bound by more than epsilon is an error") {
  const auto too_high = [](const Problem& problem, Covers& covers, const Limits& limits) {
    Solution solution = solve_big_m(problem, covers, limits);
    solution.bound = 0;  // the maximum of the sine is 1
    return solution;
  };
  Options options{.master = too_high};
  options.answer = [](const Iteration&) { return Answer{{pi / 2, 1}, 0, "known"}; };
  CHECK_ERROR(solve(figure_1(), options), "has the objective 1, and beats the bound 0");
  CHECK_ERROR(solve(figure_1(), {.max_iterations = 8, .master = too_high}), "beats the bound 0");
}

TEST_CASE("a pole that other constraints exclude is not called unbounded") {
  const std::string start = "var x in [-1, 1]; var y in [-0.3, 0.3]; var up binary; ";
  expect_optimum(start + "minimize f: 1/x; c: x^2 >= 0.25;", -2, 0.06);
  expect_optimum(start + "minimize f: 1/x; c: x^2 + y^2 >= 0.25;", -2.5, 0.1);
  expect_optimum(start + "minimize f: 1/x; c: x >= 2*up - 1.5; d: x <= 2*up - 0.5;", -2);
}

TEST_CASE("a pole between integer points is not called unbounded") {
  const std::string start = "var a binary; var b binary; var c binary; ";
  expect_optimum(start + "maximize f: 1/(0.3*a + 0.7*b);", 1 / 0.3);
  expect_optimum(start + "maximize f: (a + 2*b + 1.5*c) / sqrt(4.1*a + 9*b + 5*c);",
                 4.5 / std::sqrt(18.1));
  expect_optimum(start + "minimize f: a + b; d: 1/(0.5*a + 0.2*b) >= 1;", 1);
}

TEST_CASE("a quotient is undefined where integers make its denominator zero") {
  const std::string start = "var x in [1, 2]; var n integer in [0, 3]; var m integer in [0, 3]; ";
  expect_optimum(start + "maximize f: x/(n - m);", 2);
  expect_optimum(start + "maximize f: x/(n*m - 2);", 2);
  for (const Mode mode : main_modes)
    CHECK(solve_text(start + "maximize f: x; c: x/(n - m) >= 3;", mode, {.max_iterations = 2000})
              .status == Status::infeasible);
}

TEST_CASE("a weighted count of many binaries has nothing between 0 and its least weight") {
  expect_optimum("var b{1..20} binary; maximize f: 1 / sum{i in 1..20} (0.1 + i/17)*b[i];",
                 1 / (0.1 + 1.0 / 17));
}

TEST_CASE("an equation in a tangent is solved although its pole lies within the bounds") {
  const std::string start = "var x in [1, 3]; var y in [0, 1]; maximize f: y^2 - x; ";
  const Options options{.epsilon = 1e-3, .max_iterations = 2000};
  check_solved(solve_text(start + "c: tan(x + 0.3) = -1;", Mode::fast, options), 1.3 - 0.75 * pi,
               2e-3, -1);
  check_solved(solve_text(start + "c: tan(x + y) = -1;", Mode::fast, options), 2 - 0.75 * pi, 2e-3,
               -1);
}

TEST_CASE("free variables that equations define do not cost the bound") {
  // Solved for u and v, the objective falls towards x = −2, y = π/2 and n = 4.
  const double first = -1 - 24, second = -12 - 6, determinant = -0.3 - 0.11 * 1.65;
  const double u = (-3 * first - 0.11 * second) / determinant;
  const double v = (0.1 * second - 1.65 * first) / determinant;
  expect_optimum(
      "var x in [-2, 2]; var y in [-1, 3]; var n integer in [0, 4]; var u; var v; "
      "minimize f: 0.3*exp(x) + 0.3*u + 0.1*v; c: 0.1*u + 0.11*v = 3*n*x - sin(y); d: 1.65*u - 3*v "
      "= 1.5*n*x - 3*sqrt(n);",
      0.3 * std::exp(-2) + 0.3 * u + 0.1 * v, 0.05);
}

TEST_CASE("a linear program whose costs cancel along a ray is solved") {
  // The objective is c1 + c2 + 0.3·c3, so a whole ray is optimal.
  const std::string degenerate =
      "var x0; var x1; var x2; var x3 >= 0; minimize f: 2.3*x0 - 0.06*x1 + 0.3*x2 - 1.5*x3; "
      "c1: 0.3*x0 + x2 - 3*x3 >= -7.1; c0: x0 - 3*x1 + 1.5*x2 >= 0.5; c2: 2*x0 - 0.7*x2 + 1.5*x3 "
      ">= 9.8; c3: -0.2*x1 >= -3.2;";
  expect_optimum(degenerate, -7.1 + 9.8 - 0.3 * 3.2);
}

TEST_CASE("a pole between two doubles is not lost") {
  for (const std::string pole : {"tan(x)", "1e-14*tan(x)", "1e-14/(x^2 - 2)"})
    for (const Mode mode : main_modes)
      CHECK(has(ending_of("var x in [1, 2]; var y in [0, 1]; minimize f: y^2 + x*y + " + pole + ";",
                          mode),
                "may or may not be unbounded"));
}

TEST_CASE("a part whose variables are fixed is decided by evaluating it") {
  const std::string start = "var x integer in [0, 20]; var y integer in [0, 20]; var t in [0, 1]; ";
  CHECK(solve_text(start + "minimize f: x; c: x^2 + y^2 = 258;").status == Status::infeasible);
  expect_optimum(start + "minimize f: (if x + y <= 3 then 1 else 0) + 2*(x - 1)^2 + 2*(y - 2)^2;",
                 1);
  expect_optimum(start + "minimize f: x*log(x) + x + t^2 + x*t;", 1);
  expect_optimum(start + "minimize f: (t + 1) * (if x + y <= 3 then 2 else 1) + (x + y - 3)^2 * 2;",
                 2);
  check_solved(solve_text("var x in [1, 3]; var t in [0, 1]; maximize f: t^2 - x; c: tan(x) = -1;",
                          Mode::fast, {.epsilon = 1e-3, .max_iterations = 2000}),
               1 - 0.75 * pi, 1e-3, -1);
}

TEST_CASE("sums of three squares are solved or refuted as Legendre's theorem says") {
  for (int r = 100; r < 130; ++r) {
    int odd_part = r;
    while (odd_part % 4 == 0) odd_part /= 4;
    const Result result = solve_text(
        "var x{1..3} integer in [0, 30]; minimize f: sum{i in 1..3} x[i]; "
        "c: sum{i in 1..3} x[i]^2 = " +
        std::to_string(r) + ";");
    CHECK(result.status == (odd_part % 8 == 7 ? Status::infeasible : Status::solved));
  }
}

TEST_CASE("small integer models agree with enumeration, with and without --fast") {
  Random random(18);
  for (int trial = 0; trial < 40; ++trial) {
    std::string source =
        "var x integer in [-2, 2]; var y integer in [-2, 2]; var z integer in [-2, 2]; minimize "
        "f: ";
    source += any_integer_term(random) + " + 0.1*y - ";
    source += any_integer_term(random) + "; c: z + ";
    source += any_integer_term(random) + (trial % 3 == 0 ? " = 1;" : " >= 1;");
    INFO(source);
    const double optimum = optimum_by_enumeration(read_model(Source("m.mod", source)));
    for (const Mode mode : main_modes) {
      INFO("in mode ", static_cast<int>(mode));
      Result result;
      REQUIRE(error_of([&] { result = solve_text(source, mode); }) == "no error");
      if (optimum == infinity) CHECK(result.status == Status::infeasible);
      if (optimum < infinity) check_solved(result, optimum, 1e-3);
    }
  }
}

TEST_CASE("a model has the same optimum in other units") {
  // On the circle of radius 2, a·b + a is largest where 2b² + b = 4.
  const double b = (std::sqrt(33.0) - 1) / 4, optimum = std::sqrt(4 - b * b) * (b + 1);
  Random random(19);
  for (int trial = 0; trial < 6; ++trial) {
    std::string model =
        "var a in [0, 3*U]; var b in [0, 3*V]; var t; maximize f: a/U * b/V + t/W; "
        "c: (a/U)^2 + (b/V)^2 <= 4; d: t/W <= a/U;";
    for (const char* unit : {"U", "V", "W"})
      model = replaced(model, unit, text(std::pow(10, std::round(random.in(-5, 5)))));
    expect_optimum(model, optimum, 0.03);
  }
}

TEST_CASE("an error is placed at the constraint that owns it, whatever that is called") {
  CHECK_ERROR(solve_text("suffix lipschitz; var x in [0, 4];\nc{s in {'a b'}}: sin(x) >= 0.99;\n"
                         "let c['a b'].lipschitz := 0.01; minimize f: x; d: x >= 0;",
                         Mode::fast_terms),
              "m.mod:2:");
}

TEST_CASE("a constraint is not blamed for an error that starts with its name") {
  const std::string model = "var x in [0, 3]; maximize f: 1e15 * sin(x); epsilon: x >= 0;";
  CHECK(ending_of(model, Mode::automatic).starts_with("epsilon is below"));
}

TEST_CASE("no reported point leaves a formula undefined by rounding") {
  const Model model = read_model(
      Source("m.mod", "var x in [0, 1]; var y in [0, 0.5]; minimize f: sqrt(x - y); c: x >= y;"));
  const auto rounding_badly = [](const Problem& problem, Covers& covers, const Limits& limits) {
    Solution solution = solve_big_m(problem, covers, limits);
    if (solution.x[0] == solution.x[1]) solution.x[1] += 1e-13;
    return solution;
  };
  const Result result = solve(model, {.epsilon = 0.05, .master = rounding_badly});
  check_solved(result, 0, 0.05);
  for (const Vector& point : {result.x, result.best_x}) CHECK(point.at(0) >= point.at(1));
}

TEST_CASE("a result whose point leaves a formula undefined is an error") {
  const Model model = read_model(Source("m.mod", "var x; var y; c: 1/(x - y) >= 1;"));
  CHECK_ERROR(
      assess(model, {.status = Status::solved, .bound = 0, .violation = 0, .x = {1, 1}}, 1, 1),
      "c, which is undefined at the point found");
}

TEST_CASE("--fast reports a feasible point close to the one that it returns") {
  // Duran and Grossmann's first synthesis problem, whose optimum MINLPLib gives as 6.0097589.
  const std::string model =
      R"(var a in [0, 2]; var b in [0, 2]; var c in [0, 1]; var u{1..3} binary;
      minimize cost: 10 + 10*a - 7*c + 5*u[1] + 6*u[2] + 8*u[3] - 18*log(1 + b) - 19.2*log(1 + a - b);
      first: 0.8*log(1 + b) + 0.96*log(1 + a - b) >= 0.8*c;
      second: log(1 + b) + 1.2*log(1 + a - b) - c - 2*u[3] >= -2;
      r1: b <= a; r2: b <= 2*u[1]; r3: a - b <= 2*u[2]; r4: u[1] + u[2] <= 1;)";
  for (const Mode mode : {Mode::fast, Mode::fast_terms})
    CHECK_NEAR(solve_text(model, mode).best, 6.0097589, 2e-3);
  const std::string on_a_row =
      "var x{1..3} in [0, 1]; var t >= 0; c: 10*x[1] + 10*x[3] + t <= 20; "
      "minimize f: -10*t - sum{i in 1..3} (x[i]^2/2 + 3*x[i]);";
  CHECK_NEAR(solve_text(on_a_row).best, -203.5, 1e-3);  // at x = (0, 1, 0)
}

TEST_CASE("a missing bound's message offers --fast only together with a box") {
  const std::string model = "suffix lipschitz; var x; minimize f: (x - 1)^2;";
  CHECK(ending_of(model, Mode::fast) == "solved");
  for (const char* stated : {"", "let f.lipschitz := 9;"})
    CHECK(has(ending_of(model + stated, Mode::automatic), "or --fast --box auto"));
}

TEST_CASE("drawing a --fast run leaves its evaluations as they are") {
  const Scratch scratch;
  const std::string run = "build/slr solve --fast --json --max-iterations 50 " +
                          scratch.file("m.mod",
                                       "var x{1..3} in [1e-7, 30]; minimize f: "
                                       "sum{i in 1..3} x[i] * log(x[i] / (x[1] + x[2] + x[3]));");
  CHECK(shell(run + " --svg " + scratch.path + "/run.svg").number("evaluations") ==
        shell(run).number("evaluations"));
}

TEST_CASE("every layer of a run shares one count, so that no limit is ever passed") {
  const std::string model =
      "var x{1..3} in [0, 4]; minimize f: sin(x[1]*x[2]) + cos(x[2]*x[3]) + x[1]/9; c: x[1]*x[3] "
      ">= 2;";
  for (const Mode mode : main_modes)
    for (const Index limit : {3U, 40U, 150U}) {
      const Result result = solve_text(model, mode, {.epsilon = 1e-6, .max_evaluations = limit});
      CHECK(result.evaluations == limit);
    }
}
