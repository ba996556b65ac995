// Problems whose numbers are far from 1, and runs whose ε is.
#include "support.hpp"

namespace {
// min −2a − 4000b = −2(a + 1000b) − 2000b, where a is free and b has the lower bound −width.
Problem with_wide_column(double width, double steepness) {
  Problem problem;
  const auto a = problem.add_variable("a"), b = problem.add_variable("b", -width, width);
  problem.add_constraint(steepness * b - 50 * a >= 1000);
  problem.add_constraint({a + 1000 * b, {-60, 80}});
  problem.add_constraint(b <= 0.01);
  problem.minimize(-2 * a - 4000 * b);
  return problem;
}
}  // namespace

TEST_CASE("wide bounds do not make a bounded linear program unbounded") {
  for (const double width : {1e6, 1e9, 1e10, 1e11})
    for (const double steepness : {1e6, 3e8, 1e10})
      check_solved(solve(with_wide_column(width, steepness)), -180, 1e-3);
}

TEST_CASE("GLPK's word that a linear program is unbounded is not enough") {
  Problem problem;  // the second row allows at most a = 40 / 0.05
  const auto a = problem.add_variable("a", 0), b = problem.add_variable("b", 0);
  const auto c = problem.add_variable("c", 0, 1e11);
  problem.add_constraint(8e7 * a + 0.07 * c >= 10);
  problem.add_constraint({-0.05 * a - 9000 * c, {-40, -19.97}});
  problem.add_constraint({2000 * b, {2.92e6, 3.8e6}});
  problem.minimize(-6 * a + 5e7 * c);
  CHECK_NEAR(LinearProgram(problem, Options{}.limits()).solve(problem.bounds).bound, -4800, 1e-3);
}

TEST_CASE("a row on a column with wide bounds is met, although GLPK's point misses it") {
  Problem problem;
  const auto a = problem.add_variable("a", 0, 1e8), b = problem.add_variable("b", -1e11, 1e11);
  problem.add_constraint({5e7 * b, {7e7 - 0.07, 7.0002e7}});
  problem.add_constraint(5 * a >= -0.8);
  problem.minimize(0.3 * a);
  const Solution found = LinearProgram(problem, Options{}.limits()).solve(problem.bounds);
  CHECK(problem.constraints[0].bounds.distance(5e7 * found.x.at(1)) <= 1e-4);
}

TEST_CASE("a wide bound costs the point no digits") {
  Problem problem;
  const auto x = problem.add_variable("x", -1e11, 1e11);
  problem.add_constraint({5e7 * x, {7e7, 7.0002e7}});
  problem.minimize(x);
  CHECK_NEAR(solve(problem)[x], 1.4, 1e-12);
}

TEST_CASE("a linear program with a planted ray is unbounded, and with a row across it is not") {
  Random random(8);
  for (int trial = 0; trial < 200; ++trial) {
    Problem problem;
    Vector ray;
    Linear along;
    for (int j = 0; j < 5; ++j) {
      ray.push_back(std::ldexp(1 + double(random.below(7)), int(random.below(12))));
      along += ray.back() * problem.add_variable("x", -std::pow(10, random.below(10)));
    }
    for (int r = 0; r < 4; ++r) {  // each is parallel to the ray, and holds at 0
      const Index a = random.below(5), b = random.below(5);
      problem.add_constraint({ray[b] * Variable{a} - ray[a] * Variable{b}, {-1, 2}});
    }
    problem.maximize(along);
    CHECK(LinearProgram(problem, Options{}.limits()).solve(problem.bounds).bound == -infinity);
    problem.add_constraint(along <= 1000);
    const double bound = LinearProgram(problem, Options{}.limits()).solve(problem.bounds).bound;
    CHECK(bound <= -1000);
    CHECK(bound > -1001);  // it allows for the rounding of terms up to 1e13
  }
}

TEST_CASE("big-M chooses one box of each cover, however coarse epsilon is") {
  for (const double unit : {1e4, 1e10, 1e11})
    for (int phase = 0; phase < 40; ++phase) {
      Problem problem;
      const auto x = problem.add_variable("x", 0, 3 * unit), y = problem.add_variable("y");
      const auto wave = [=](double t) { return unit * std::sin(3 * t / unit + 0.37 * phase); };
      problem.add_nonlinear(y, {x}, wave, Lipschitz{3});
      problem.maximize(y);
      for (const double epsilon : {300.0, 1e99})
        CHECK(solve(problem, {.epsilon = epsilon, .max_iterations = 12}).bound >= unit);
    }
}

TEST_CASE("a search that ends up beside a pole of tan goes on elsewhere") {
  // For each x, some w puts z just before a pole, where c holds. So the maximum is at x = 4e-6.
  for (int percent = 66; percent < 73; ++percent) {
    const std::string model =
        "var x in [3e-6, 4e-6]; var w in [100, 3e6]; var u in [-5e4, 5e4]; var z;"
        "maximize f: 1000 * tanh(2e6 * (x - 3e-6));"
        "a: u = -13 * sqrt(w - 1.3e6) - 12000;"
        "b: z = -0.0006 * u - 1.4e6 * x - 26 * tan(2.5e-7 * w);"
        "c: 0.007 * (1 + 75000 * x)^2 - 0.003 * tan(0." +
        std::to_string(percent) + " * z) <= -0.012;";
    const Options options{.epsilon = 0.01, .max_iterations = 5000};
    check_solved(solve_text(model, Mode::fast, options), 1000 * std::tanh(2), 0.01, -1);
  }
}
