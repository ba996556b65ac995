// Faults that users of other solvers report, each in every master.
#include "support.hpp"

namespace {
void expect(const std::string& model, double optimum, double epsilon = 1e-3) {
  for (const Mode mode : all_modes) {
    INFO(model, " in mode ", static_cast<int>(mode));
    check_solved(solve_text(model, mode, {.epsilon = epsilon}), optimum, epsilon,
                 has(model, "maximize") ? -1 : 1);
  }
}
void expect_infeasible(const std::string& model) {
  for (const Mode mode : all_modes)
    CHECK_MESSAGE(solve_text(model, mode).status == Status::infeasible, model);
}
void expect_error(const std::string& model, const std::string& words) {
  for (const Mode mode : all_modes) CHECK_ERROR(solve_text(model, mode), words);
}
}  // namespace

TEST_CASE("a variable with equal bounds is solved like any other") {
  expect("var x in [3, 3]; var z in [0, 1]; minimize f: x^2 + cos(x * z);", 9 + std::cos(3.0),
         1e-2);
  expect("var x in [0, 0]; minimize f: sqrt(x) + 1;", 1);
  expect("var x in [0.1, 0.1]; var y in [0.2, 0.2]; minimize f: x * y; c: x + y = 0.3;", 0.02);
}

TEST_CASE("an integer input is solved over the integers within its bounds") {
  expect("var n integer in [-1.5, 3.9]; maximize f: n^2;", 9);
  expect("var n integer in [-2, 3]; minimize f: 1 / n;", -1);
  expect_infeasible("var n integer in [1.1, 1.9]; minimize f: exp(n);");
  expect_infeasible("var n integer in [0, 9]; c: n^2 = 5;");
}

TEST_CASE("the optimum is found among the points where a formula is defined") {
  expect("var x in [0, 9]; minimize f: x - 4 * sqrt(x);", -4, 0.05);
  expect("var x in [-1, 1]; minimize f: x + sqrt(x);", 0, 1e-2);
  expect("var x in [-2, 2]; minimize f: x + sqrt(1 - x^2);", -1, 1e-2);
  expect("var x in [-1, 3]; minimize f: x - log(x);", 1, 0.02);
  expect("var x in [0, 1]; minimize f: x * log(x);", -std::exp(-1.0));
  expect("var x in [0, 1]; maximize f: x; c: 1 / x >= 2;", 0.5);
  expect("var x in [-2, 2]; maximize f: 1 / (x^2 - x + 1);", 4.0 / 3, 1e-2);
  expect("var x in [-1, 5]; minimize f: log(x); c: x >= 2;", std::log(2.0));
  expect("var x in [-1, 1]; minimize f: if x <= 0 then 2 - x else x^2 + x;", 0, 1e-2);
  expect_infeasible("var x in [-1, 1]; minimize f: sqrt(x); c: x <= -0.5;");
}

TEST_CASE("arithmetic that is exact as written stays exact") {
  expect("var n integer in [0, 10]; maximize f: if n/10 <= 0.3 then n else 0;", 3);
  expect("var n integer in [0, 49]; maximize f: n; c: sqrt(n/49 - 1) >= 0;", 49);
  expect(
      "var n integer in [0, 3]; var m integer in [0, 3]; maximize f: if 11*n + 15*m = 15 then 1;",
      1);
  expect(
      "var n integer in [0, 3]; var m integer in [0, 1]; minimize f: m; c: sqrt(15 - 11*n - 15*m) "
      "<= 0;",
      1);
}

TEST_CASE("an overflow is an error, not an infeasible point") {
  for (const std::string rest :
       {"maximize f: log(1 + exp(n));", "maximize f: n; c: log(exp(-n)) <= 0;"})
    CHECK_ERROR(solve_text("var n integer in [0, 1000];" + rest, Mode::tree), "overflows");
}

TEST_CASE("huge values on the harmless side of a constraint cause no error") {
  expect("var x in [0, 1e7]; maximize f: x; c: x^2 >= 2;", 1e7);
  expect("var x in [0, 30]; maximize f: x; c: exp(x) >= 2;", 30);
}

TEST_CASE("a big M does not leak") {
  for (const std::string m : {"1e6", "1e7", "1e9", "1e12", "1e15"})
    expect(
        "var x in [0, 4]; var z binary; minimize f: 3*z - x + 0.001*cos(x); c: x <= " + m + " * z;",
        -1 + 0.001 * std::cos(4.0));
}

TEST_CASE("a tiny bound is not dropped") {
  expect("var x in [0, 1]; minimize f: 1e3 * atan(x); c: x >= 3e-4;", 1e3 * std::atan(3e-4));
  expect("var x in [0, 1]; minimize f: 1e9 * x; c: x >= 1e-10;", 0.1);
  expect("var x in [0, 1e12]; maximize f: 1e-12 * x; c: x <= 5e11;", 0.5);
}

TEST_CASE("a tiny coefficient of a free variable does not cost the bound") {
  expect(
      "var x in [1, 2]; var t; var u; minimize f: x + u; c: x - 1 <= t; d: t <= x + 1; e: u >= "
      "1e-17*t;",
      1);
}

TEST_CASE("a point that misses a tiny limit by its whole size is not called feasible") {
  const std::string start = "var x in [0, 1]; var y in [0, 1]; minimize f: x^2 + y^2;";
  for (const std::string rest : {"c: 1e-10*x*y >= 5e-11;", "c: 1e-10*x*y - 5e-11 >= 0;"})
    for (const Mode mode : {Mode::tree, Mode::fast, Mode::fast_terms}) {
      const Result result = solve_text(start + rest, mode, {.epsilon = 0.1});
      CHECK((result.best_x.empty() || result.best >= 1 - 1e-6));  // at x = y = √½
    }
}

TEST_CASE("models of very large and very small scales are solved") {
  expect("var x in [0, 3e-12]; maximize f: sin(1e12 * x);", 1);
  expect("var x in [0, 3e12]; maximize f: sin(1e-12 * x);", 1);
  expect("var x in [0, 3]; maximize f: 1e15 * sin(x);", 1e15, 1e12);
  expect("var x in [0, 3]; maximize f: 1e-7 * sin(x);", 1e-7, 5e-9);
  expect("var x in [-45, 45]; minimize f: exp(x) + exp(-x);", 2, 0.5);
}

TEST_CASE("an epsilon below the rounding of the values is an error") {
  expect_error("var x in [0, 3]; maximize f: 1e15 * sin(x);",
               "below what the arithmetic can prove");
  expect_error("var x in [0, 3]; maximize f: 1e20 + sin(x);",
               "below what the arithmetic can prove");
}

TEST_CASE("an unbounded objective is named") {
  expect_error("var x in [0, 1]; var y; minimize f: y + sin(x);", "is unbounded");
  expect_error("var n integer; var y; minimize f: y; c: y >= n;", "is unbounded");
  expect_error("var x in [0, 1]; minimize f: log(x);", "may or may not be unbounded");
}

TEST_CASE("a time limit holds inside a hard master") {
  for (const Mode mode : all_modes) {
    const Result result =
        solve_text("var z{1..41} binary; minimize f: z[1]; c: 2 * sum{i in 1..41} z[i] = 41;", mode,
                   {.time_limit = 0.1});
    CHECK(result.status == Status::time_limit);
    CHECK(result.iterations == 0);
  }
}
