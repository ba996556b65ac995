// Functions that can only be evaluated: where they are called, and how often.
#include "extras/speed/model.hpp"
#include "support.hpp"

namespace {
using Knowledge = std::function<Estimate(const Box&)>;
Knowledge constant(double value) {
  return [value](const Box&) { return Estimate{{value}}; };
}

// Maximise f on a box.
Problem highest(const Function& f, const Box& box, const Knowledge& knowledge) {
  Problem problem;
  std::vector<Variable> inputs;
  for (const Interval side : box)
    inputs.push_back(problem.add_variable("x", side.lower, side.upper));
  const Variable y = problem.add_variable("y");
  problem.add_nonlinear(y, inputs, f, knowledge, "f");
  problem.maximize(y);
  return problem;
}

Result quickly(const Problem& problem, double epsilon, Options options = {}) {
  options.epsilon = epsilon;
  options.master = speed::tree_master();
  return speed::solve(problem, options, {.fast = true});
}

Result with_function(const std::string& text, const Function& f, bool fast, Options options) {
  const Model model = read_model(Source("m.mod", "function f;" + text), {{"f", f}});
  options.master = speed::tree_master();
  return fast ? speed::solve(model, options, {.fast = true})
              : solve(model, options, {.remember = true});
}

double hills(const Vector& v) { return 3 * std::sin(v[0]) + std::sin(v[1]); }
}  // namespace

TEST_CASE("an integer input gets only integers, and its constant need hold only between them") {
  const auto f = [](const Vector& v) {
    REQUIRE(v[0] == std::round(v[0]));
    return -std::abs(v[0] - 7) - std::abs(v[1] - 0.3);
  };
  Problem problem = highest(f, {{0, 7}, {0, 1}}, constant(1.5));
  problem.integer[0] = true;
  for (const double lambda : {0.3, 0.5})
    check_solved(
        solve(problem, {.epsilon = 0.05, .lambda = lambda, .master = speed::tree_master()}), 0,
        0.05, -1);
  check_solved(quickly(problem, 0.05), 0, 0.05, -1);
  // From n = 1, which stands in for the centre 0.5, the range must reach f(0) = 1.
  Problem step = highest([](const Vector& v) { return 1 - v[0]; }, {{0, 1}}, constant(1));
  step.integer[0] = true;
  CHECK(Cover(step, 0).cells[0].range.distance(1) == 0);
  step.nonlinearities[0].estimate = [](const Box&) { return Estimate{.derivatives = {{-1, -1}}}; };
  speed::add_slopes(step);
  CHECK_NEAR(Cover(step, 0).cells[0].band.centre(), 1, 1e-12);  // y + n = 1
}

TEST_CASE("no input leaves its bounds, and a fixed one arrives exactly") {
  Random random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const double fixed = random.in(0, 9), lower = random.in(-1, 1);
    const Box box{{lower, lower + 1e-15 * static_cast<double>(trial % 4)}, {fixed, fixed}, {0, 1}};
    const auto f = [&](const Vector& v) {
      REQUIRE(box[0].distance(v[0]) + box[1].distance(v[1]) + box[2].distance(v[2]) == 0);
      return v[2] / 2;
    };
    solve(highest(f, box, constant(1)), {.lambda = random.in(0.01, 0.5), .max_iterations = 1});
  }
}

TEST_CASE("a black box is never called where the rows forbid it") {
  const auto f = [](const Vector& v) {
    REQUIRE(v[0] + v[1] <= 0.7 + 1e-8);
    return std::pow(v[0] - 0.6, 2) + std::pow(v[1] - 0.5, 2);  // least on the row, at (0.4, 0.3)
  };
  const std::string model =
      "var a in [0, 1]; var b in [0, 1]; minimize g: f(a, b); c: a + b <= 0.7;";
  for (const bool fast : {false, true})
    check_solved(with_function(model + "let g.lipschitz := 2;", f, fast, {.epsilon = 0.1}), 0.08,
                 0.1);
  check_solved(with_function(model + "let g.curvature := 2;", f, true, {.epsilon = 0.01}), 0.08,
               0.01);
  CHECK_ERROR(
      with_function(replaced(model, "<= 0.7", "= 0.7") + "let g.curvature := 2;", f, true, {}),
      "needs a Lipschitz constant too");
  const auto plane = [](const Vector& v) {
    REQUIRE((v[0] == std::round(v[0]) && v[0] + v[1] <= 1.5 + 1e-8));
    return v[0] + v[1];
  };
  check_solved(with_function("var n binary; var x in [0, 1]; maximize g: f(n, x); c: n + x <= 1.5; "
                             "let g.curvature := 1;",
                             plane, true, {.max_boxes = 1000}),
               1.5, 0.01, -1);
  // The rows leave only 0 and [2, 5], although their relaxation leaves all of [0, 5].
  const auto off_or_on = [](const Vector& v) {
    REQUIRE((v[0] < 1e-8 || v[0] > 2 - 1e-8));
    return std::abs(v[0] - 1.5);
  };
  for (const bool fast : {false, true})
    check_solved(with_function("var x in [0, 5]; var z binary; minimize g: f(x); a: x >= 2*z; "
                               "b: x <= 5*z; let g.lipschitz := 1;",
                               off_or_on, fast, {.epsilon = 0.05}),
                 0.5, 0.05);
}

TEST_CASE("the limit on evaluations is never exceeded, and the best point is reported") {
  for (const bool fast : {false, true})
    for (const Index limit : {0U, 1U, 2U, 7U, 30U}) {
      Vector values;
      const auto f = [&](const Vector& v) {
        values.push_back(hills(v));
        return values.back();
      };
      const Problem problem = highest(f, {{0, 2}, {0, 4}}, constant(3.2));
      const Options options{.max_evaluations = limit};
      const Result result = fast ? quickly(problem, 0.01, options) : solve(problem, options);
      CHECK(result.status == Status::iteration_limit);
      CHECK(has(result.reason, "evaluations"));
      CHECK(values.size() == limit);
      CHECK(result.evaluations == limit);
      CHECK(result.bound >= 4);
      if (limit < 2) continue;
      REQUIRE(result.best_x.size() == 3);
      CHECK(result.best == hills(result.best_x));
      if (fast) CHECK(result.best == std::ranges::max(values));
    }
}

TEST_CASE("a split costs one value for one input, and two for more") {
  const Result line = quickly(figure_1(), 1e-4);
  check_solved(line, 1, 1e-4, -1);
  CHECK(line.evaluations == 2 + (line.boxes - 1));
  const Result plane = quickly(highest(hills, {{0, 2}, {0, 4}}, constant(3.2)), 0.05);
  check_solved(plane, 4, 0.05, -1);
  CHECK(plane.evaluations <= plane.boxes + plane.boxes / 50);  // one for each centre
  CHECK(plane.boxes == 1 + 2 * (plane.iterations - 1));
}

TEST_CASE("black boxes in constraints are solved, whether they bind or not") {
  const auto root =
      with_function("var x in [0, 3]; maximize g: x; c: f(x) = 0.5; let c.lipschitz := 1;", sine,
                    true, {.epsilon = 1e-4});
  check_solved(root, 5 * pi / 6, 2e-4, -1);
  CHECK(root.evaluations < 40);
  const auto slack =
      with_function("var x in [0, 3]; maximize g: x; c: f(x) <= 9; let c.lipschitz := 1;", sine,
                    true, {.epsilon = 1e-6});
  check_solved(slack, 3, 1e-9, -1);
  CHECK(slack.evaluations == 2);  // the two ends
  const auto plane = with_function(
      "var a in [0, 2]; var b in [0, 4]; maximize g: a + b; c: f(a, b) <= 20; "
      "let c.lipschitz := 3.2;",
      hills, true, {.epsilon = 1e-6});
  check_solved(plane, 6, 1e-9, -1);
  CHECK(plane.evaluations == 2);  // the centre, and the answer
  const auto both = with_function(
      "var x in [0, 3]; maximize g: f(x); c: f(x/2) <= 0.5; "
      "let g.lipschitz := 1; let c.curvature := 0.25;",
      sine, true, {.epsilon = 1e-4});
  check_solved(both, std::sin(pi / 3), 3e-4, -1);
}

TEST_CASE("a point that may be the best is worth the other black boxes' values") {
  Problem problem = highest(hills, {{0, 2}, {0, 4}}, constant(3.2));
  const Variable heat = problem.add_variable("heat", -infinity, 100);
  problem.add_nonlinear(heat, {{0}, {1}}, hills, Lipschitz{3.2});
  const Result result = quickly(problem, 1e-3, {.max_evaluations = 40});
  CHECK(result.best > hills({1, 2}) + 0.1);  // that centre is all that the slack one's cover has
}

TEST_CASE("extrapolation magnifies the errors of values") {
  // The true f is 0, and its values are off by ±0.1 like a chessboard.
  const auto noise = [](const Vector& v) { return 0.1 * (2 * v[0] - 1) * (2 * v[1] - 1); };
  const speed::Interpolation from_square(noise, {{0, 1}, {0, 1}});
  CHECK_NEAR(from_square.at({2, 2}), 0.9, 1e-12);
  CHECK_NEAR(from_square.error_on(box_at({2, 2}), {.error = 0.1, .curvature = 0}), 0.9, 1e-12);
}

TEST_CASE("each band from a curvature holds the graph at fresh random points") {
  Random random(2);
  for (int trial = 0; trial < 12; ++trial) {
    const Index inputs = 1 + random.below(3);
    const Vector w = random.in(Box(inputs, {-2, 2}));
    const double twist = inputs > 1 ? random.in(-30, 30) : 0;  // a mixed derivative costs nothing
    const auto f = [&](const Vector& v) { return std::sin(dot(w, v)) + twist * v[0] * v.back(); };
    const double steepest = std::max(std::ranges::max(w), -std::ranges::min(w));
    Problem problem = highest(f, Box(inputs, {-1, 2}), speed::with_curvature(steepest * steepest));
    problem.add_constraint({linear_of(Vector(inputs, 1)), {-infinity, trial % 2 == 0 ? 9 : 1.3}});
    call_only_where_allowed(problem, problem.nonlinearities[0]);
    speed::add_curved_bands(problem);
    Cover cover(problem, 0);
    for (Index j = 0; j < 6; ++j) cover.replace(j, speed::cut_longest_side(cover, j));
    for (const Cell& cell : cover.cells)
      for (int n = 0; n < 30 && !cell.range.empty(); ++n) {
        const Vector x = random.in(cell.box);
        REQUIRE(cell.range.distance(f(x)) == 0);
        REQUIRE(cell.band.distance(f(x) - dot(cell.slope, x)) == 0);
        REQUIRE(cell.band.bounded());
      }
  }
  // On a parabola with exactly this curvature, K·h²/8 is reached.
  Problem cap =
      highest([](const Vector& v) { return 1 - v[0] * v[0]; }, {{-1, 1}}, speed::with_curvature(2));
  speed::add_curved_bands(cap);
  CHECK_NEAR(Cover(cap, 0).cells[0].range.upper, 1, 1e-12);
}

TEST_CASE("a curvature proves an optimum with few evaluations") {
  const Box box{{0, 2}, {0, 4}};
  const Result curved = quickly(highest(hills, box, speed::with_curvature(3)), 1e-3);
  check_solved(curved, 4, 1e-3, -1);
  CHECK(curved.evaluations < 170);
  check_solved(quickly(highest(hills, box, speed::with_curvature(3, {3.2})), 1e-3), 4, 1e-3, -1);
}

TEST_CASE("a false or negative curvature is refused") {
  const Box box{{0, 2}, {0, 4}};
  CHECK_ERROR(quickly(highest(hills, box, speed::with_curvature(0.1)), 1e-3),
              "f contradicts its curvature");
  CHECK_ERROR(speed::with_curvature(-1), "not negative");
}

TEST_CASE("rounded values contradict a curvature, unless their error is stated") {
  const auto rounded = [](const Vector& v) { return std::round(1e3 * sine(v)) / 1e3; };
  const std::string model = "var x in [0, 3]; maximize g: f(x); let g.curvature := 1;";
  CHECK_ERROR(with_function(model, rounded, true, {.epsilon = 1e-6}),
              "m.mod:1:38: g contradicts its curvature");
  check_solved(with_function(model + "let g.error := 5e-4;", rounded, true, {.epsilon = 2.1e-3}), 1,
               2.1e-3, -1);
}

TEST_CASE("a curvature alone needs --fast") {
  const std::string model = "var x in [0, 3]; maximize g: f(x); let g.curvature := 1;";
  CHECK_ERROR(with_function(model, sine, false, {}), "needs --fast");
}
