// Whole formulas: the bounds that they imply, their relaxation on a box, and runs with one cover.
#include "extras/speed/model.hpp"
#include "extras/views/enumeration.hpp"
#include "support.hpp"

namespace {
Model parsed(const std::string& text) { return read_model(Source("m.mod", text)); }
Box implied(const std::string& text) { return problem_from(text).bounds; }

bool is_about(Interval found, Interval expected) {
  return std::abs(found.lower - expected.lower) + std::abs(found.upper - expected.upper) < 1e-6;
}

Result fast(const std::string& text, Options options, AssumedBox* box = nullptr) {
  options.master = speed::tree_master();
  return speed::solve(parsed(text), options, {.fast = true}, box);
}

// A random objective and a random constraint on a random box, whose ends are often whole numbers.
std::optional<Model> random_model(Random& random, bool integer) {
  std::string source;
  for (const std::string name : {"x", "y"}) {
    const double lower = random.below(2) == 0 ? std::round(random.in(-2, 1)) : random.in(-3, 2);
    source += "var " + name + (integer && name == "x" ? " integer" : "") + " in [" + text(lower) +
              ", " + text(lower + std::exp2(static_cast<double>(random.below(3)))) + "];";
  }
  source += "minimize f: " + any_formula(random, 2) + " + " + any_formula(random, 2) + ";";
  source += "c: " + any_formula(random, 2) + (random.below(2) == 0 ? " <= " : " >= ") + "x / 2;";
  try {
    return parsed(source);
  } catch (const Error&) {  // a constant part is undefined
    return std::nullopt;
  }
}

// The feasible points of a grid that includes the ends, with their objectives.
std::vector<std::pair<double, Vector>> feasible_grid(const Model& model, int steps) {
  const Box& box = model.variables.bounds;
  std::vector<std::pair<double, Vector>> found;
  for (int n = 0; n < (steps + 1) * (steps + 1); ++n) {
    const int row = n / (steps + 1), column = n % (steps + 1);
    Vector x{box[0].nearest(box[0].lower + box[0].width() * row / steps),
             box[1].nearest(box[1].lower + box[1].width() * column / steps)};
    if (model.variables.integer[0]) x[0] = std::round(x[0]);
    const double value = value_of(*model.statements[0].body, x);
    const double side = value_of(*model.statements[1].body, x);
    if (std::abs(value) < 1e6 && std::abs(side) < 1e6 &&
        model.statements[1].bounds.distance(side) == 0)
      found.emplace_back(value, x);
  }
  std::ranges::sort(found);
  return found;
}

// An interval whose ends have any size that a double can have, or are 0.
Interval extreme_interval(Random& random) {
  const auto end = [&] {
    constexpr std::array sizes{0.0, 1e-322, 1e-310, 1e-200, 1e-105, 1e-4,
                               1.0, 720.0,  1e105,  1e200,  1.7e308};
    return sizes.at(random.below(sizes.size())) * random.in(0.5, 1) *
           (random.below(2) == 0 ? 1 : -1);
  };
  const double first = end();
  return hull(exactly(first), exactly(random.below(4) == 0 ? first : end()));
}
double extreme_point(Random& random, Interval range) {
  return range.nearest(extreme_interval(random).lower);
}

// A curve's value and its two derivatives in long double, which has room for far larger exponents.
std::array<long double, 3> in_long_double(const Curve& curve, long double u) {
  const long double e = curve.exponent, cosine = std::cos(u), square = 1 + u * u;
  switch (curve.op) {
    case Op::power:
      return {std::pow(u, e), e * std::pow(u, e - 1), e * (e - 1) * std::pow(u, e - 2)};
    case Op::entropy: return {u * std::log(u), 1 + std::log(u), 1 / u};
    case Op::sqrt: return {std::sqrt(u), 0.5L / std::sqrt(u), -0.25L / u / std::sqrt(u)};
    case Op::exp: return {std::exp(u), std::exp(u), std::exp(u)};
    case Op::log: return {std::log(u), 1 / u, -1 / (u * u)};
    case Op::sin: return {std::sin(u), cosine, -std::sin(u)};
    case Op::tan: return {std::tan(u), 1 / (cosine * cosine), 2 * std::tan(u) / (cosine * cosine)};
    case Op::atan: return {std::atan(u), 1 / square, -2 * u / (square * square)};
    case Op::sinh: return {std::sinh(u), std::cosh(u), std::sinh(u)};
    default: return {std::cosh(u), std::sinh(u), std::cosh(u)};
  }
}
Curve extreme_curve(Random& random) {
  constexpr std::array ops{Op::entropy, Op::sqrt, Op::exp,  Op::log, Op::sin,
                           Op::tan,     Op::atan, Op::sinh, Op::cosh};
  constexpr std::array exponents{2.0, 3.0, 11.0, -1.0, -2.0, -3.0, -11.0, 0.5, 2.5, -1.5};
  if (random.below(2) == 0) return {ops.at(random.below(ops.size()))};
  return {Op::power, exponents.at(random.below(exponents.size()))};
}
bool encloses(Interval range, long double value) {
  return !std::isfinite(value) || (range.lower <= value && value <= range.upper);
}
}  // namespace

TEST_CASE("arithmetic on intervals holds where one end underflows or overflows") {
  Random random(6);
  for (int trial = 0; trial < 5000; ++trial) {
    const Interval a = extreme_interval(random), b = extreme_interval(random);
    const long double u = extreme_point(random, a), v = extreme_point(random, b);
    INFO(u, " and ", v);
    REQUIRE(encloses(a + b, u + v));
    REQUIRE(encloses(a * b, u * v));
    REQUIRE(encloses(static_cast<double>(u) * b, u * v));
    REQUIRE(encloses(a / b, u / v));
  }
}

TEST_CASE("a curve's range, derivatives and offsets hold at extreme magnitudes") {
  Random random(7);
  for (int trial = 0; trial < 10'000; ++trial) {
    const Curve curve = extreme_curve(random);
    const Interval range = extreme_interval(random);
    const double u = extreme_point(random, range);
    const auto [value, slope, bend] = in_long_double(curve, u);
    if (!std::isfinite(value)) continue;
    INFO(name_of(curve.op), " ", curve.exponent, " at ", u, " in ", range.lower, ", ", range.upper);
    REQUIRE(encloses(curve.range(range), value));
    REQUIRE(encloses(curve.slope(range), slope));
    REQUIRE(encloses(curve.bend(range), bend));
    if (!speed::is_defined_inside(curve, range)) continue;
    const double tilt = extreme_point(random, {}), touch = extreme_point(random, range);
    REQUIRE(encloses(speed::offsets(curve, range, tilt, touch),
                     value - static_cast<long double>(tilt) * u));
  }
}

TEST_CASE("narrowing keeps a feasible point at extreme magnitudes") {
  Random random(8);
  for (int trial = 0; trial < 5000; ++trial) {
    const Curve curve = extreme_curve(random);
    const Box box{extreme_interval(random), extreme_interval(random)};
    const Vector x{extreme_point(random, box[0]), extreme_point(random, box[1])};
    const double weight = extreme_point(random, {});
    const long double value = in_long_double(curve, x[0])[0];
    if (!std::isfinite(value) || weight == 0) continue;
    INFO(name_of(curve.op), " ", curve.exponent, " at ", x[0], ", ", x[1], " times ", weight);
    Tape tape(2);
    tape.steps.push_back(
        {.kind = Step::curve, .op = curve.op, .args = {0}, .constant = curve.exponent});
    tape.steps.push_back({Step::binary, Op::times, {2, 1}});
    tape.steps.push_back({Step::sum, Op::sum, {3}, {weight}});
    const auto total = static_cast<double>(value * x[1] * weight);
    tape.lines.push_back({4, outward(total, total), 2, 5});
    Narrowing narrowing(tape, {false, false});
    narrowing.start(box);
    REQUIRE(narrowing.run(3, {}));
    for (Index j = 0; j < 2; ++j) REQUIRE(narrowing.ranges[j].distance(x[j]) == 0);
  }
}

TEST_CASE("an odd power that underflows keeps its negative branch") {
  for (const Mode mode : all_modes)
    check_solved(solve_text("var x in [-1e-5, 1]; minimize f: x; c: atan(x^-75) <= 0;", mode),
                 -1e-5, 1e-3);
}

TEST_CASE("a power's range holds for any base and a variable exponent") {
  Random random(9);
  const auto half = [&] { return exactly(std::round(random.in(-6, 6)) / 2); };
  for (int trial = 0; trial < 3000; ++trial) {
    const Interval a = hull(half(), half()), b = hull(half(), half());
    const double value = applied(Op::power, a.nearest(half().lower), b.nearest(half().lower));
    REQUIRE(encloses(enclose_power({a, exactly(0)}, {b, exactly(1)}, false).value, value));
  }
}

TEST_CASE("a negative base with an integer exponent converges") {
  const std::vector<std::pair<std::string, double>> minima{
      {"var x in [-4, 1]; var n binary; minimize f: -x^n;", -1},
      {"var n integer in [0, 5]; minimize f: (-1)^n * n + n/2;", -2.5},
      {"var x in [-2, 1]; var n integer in [1, 2]; minimize f: -x^(n + 1);", -4},
      {"var x in [-2, 1]; var n integer in [1, 2]; minimize f: x^(2*n) + x;",
       -0.75 / std::cbrt(4.0)},
      {"var x in [-3, -2]; var n integer in [-3, -2]; minimize f: x^n;", -0.125},
      {"var x in [-2, 2]; var n integer in [-2, -1]; minimize f: x^(2*n);", 0.0625},
      {"var x in [-2, -1]; var n integer in [1, 5]; minimize f: x^(n/2);", -2}};
  for (const auto& one : minima)
    for (const Mode mode : {Mode::tree, Mode::fast, Mode::fast_terms}) {
      INFO(one.first, " in mode ", static_cast<int>(mode));
      check_solved(solve_text(one.first, mode, {.epsilon = 0.01, .max_iterations = 500}),
                   one.second, 0.011);
    }
}

TEST_CASE("bounds travel through formulas in both directions") {
  CHECK(is_about(implied("var x; var y; maximize f: x + y; c: x^2 + y^2 <= 4;")[1], {-2, 2}));
  CHECK(is_about(implied("var a in [0, 1]; var p; minimize f: p^2; c: p = exp(a);")[1],
                 {1, std::exp(1.0)}));
  CHECK(is_about(implied("var x; var y in [2, 4]; c: -6 <= x*y <= 8;")[0], {-3, 4}));
  CHECK(is_about(implied("var x; c: 1 <= log(x) <= 2;")[0], {std::exp(1.0), std::exp(2.0)}));
  CHECK(is_about(implied("var x; c: max(abs(x - 1), 0.5) <= 2;")[0], {-1, 3}));
  // A formula bounds s, the rows then bound x, and a formula bounds z by that.
  CHECK(is_about(implied("var x; var y; var s; var z; a: s^2 <= 4; b: x + y = s; c: x - y = 0; "
                         "d: z^2 <= 9 * exp(x - 1);")[3],
                 {-3, 3}));
}

TEST_CASE("finite bounds stay as they were written") {
  CHECK(implied("var x in [-9, 9]; c: x^2 <= 4;")[0] == Interval{-9, 9});
}

TEST_CASE("a formula that leaves a free variable no value makes the model infeasible") {
  for (const Mode mode : all_modes)
    CHECK(solve_text("var x; c: x^2 + exp(x) <= -1;", mode).status == Status::infeasible);
}

TEST_CASE("a model with vast bounds is solved") {
  for (const Mode mode : all_modes) {
    INFO(static_cast<int>(mode));
    const Options options{.epsilon = 0.02};
    check_solved(solve_text("var x in [-1e8, 1e8]; var y in [-1e160, 1e160]; minimize f: x; "
                            "a: x^2 + y^2 = 2; b: y = x;",
                            mode, options),
                 -1, 0.02);
  }
}

TEST_CASE("a model with a tiny coefficient is solved") {
  for (const Mode mode : all_modes) {
    INFO(static_cast<int>(mode));
    const Options options{.epsilon = 0.02};
    check_solved(solve_text("var x; var y; minimize f: (y + 6e-17*x)^2 + (6e-17*y - x)^2; "
                            "a: 0 <= x <= 1; b: 0 <= y <= 1;",
                            mode, options),
                 0, 0.02);
  }
}

TEST_CASE("a model whose constraint has a huge slack is solved") {
  for (const Mode mode : all_modes) {
    INFO(static_cast<int>(mode));
    const Options options{.epsilon = 0.02};
    for (const double top : {30, 200})
      check_solved(solve_text("var x in [0, " + text(top) + "]; maximize f: x; c: exp(x) >= 2;",
                              mode, options),
                   top, 0.02, -1);
  }
}

TEST_CASE("a variable without usable bounds is refused, and a box is offered") {
  const Model model = parsed("var y; minimize f: cos(y);");
  CHECK_ERROR(translate(model), "needs finite bounds, because f is nonlinear in it");
  CHECK_ERROR(translate(model), "--box R");
  CHECK_ERROR(translate(parsed("var x in [0, 1e160]; minimize f: sin(x);")),
              "x needs bounds below 1e+100");
}

TEST_CASE("a box is assumed only where it is needed") {
  const Model model =
      parsed("var x >= -7; var y; var z; minimize f: cos(y) - x + sin(x); c: z^2 <= 400;");
  AssumedBox box{5};
  const Box bounds = translate(model, {}, &box).problem.bounds;
  CHECK(box.variables == std::vector<std::string>{"x", "y"});
  CHECK(bounds[0] == Interval{-7, 5});
  CHECK(is_about(bounds[2], {-20, 20}));
}

TEST_CASE("a box that leaves a variable no value is refused") {
  AssumedBox box{5};
  CHECK_ERROR(translate(parsed("var x >= 9; minimize f: sin(x);"), {}, &box), "no value for x");
}

TEST_CASE("no point outside an assumed box is reported") {
  AssumedBox box{5};
  // The local search runs far beyond the box, and what it finds there must not count.
  const Result result =
      fast("var x; var y; minimize f: exp(-x) + sin(y);", {.epsilon = 1e-4}, &box);
  check_solved(result, std::exp(-5.0) - 1, 1e-4);
  CHECK(result.best_x.at(0) <= 5);
}

TEST_CASE("a feasible value bounds the variables") {
  const std::string valley = "var x; var y; minimize f: 50*(y - x^2)^2 + (x - 300)^2;";
  CHECK_ERROR(solve_text(valley, Mode::tree), "--box R");
  AssumedBox box{10};
  const Result result = fast(valley, {.epsilon = 1e-3}, &box);
  check_solved(result, 0, 1e-3);
  CHECK(box.variables.empty());
  // Too many variables for one cover.
  check_solved(fast("var x{1..40}; minimize f: sum{i in 1..40} (x[i] - i)^4;", {}), 0, 0.01);
}

TEST_CASE("a curve's derivatives, preimage and offsets hold at random points") {
  std::vector<Curve> curves;
  for (Index n = 0; n < slr::detail::op_count; ++n)
    if (slr::detail::op_table[n].curve.value != nullptr) curves.push_back({static_cast<Op>(n)});
  for (const double exponent : {2.0, 3.0, -1.0, -2.0, 0.3, -1.5})
    curves.push_back({Op::power, exponent});
  Random random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    const Curve& curve = curves[random.below(curves.size())];
    const double end = random.below(3) == 0 ? 0 : random.in(-2, 2);
    const Interval range = hull(exactly(end), exactly(end + random.in(-1, 1) * random.in(0, 9)));
    const double u = random.in(range.lower, range.upper), value = curve.at(u), h = 1e-4;
    if (!std::isfinite(value)) continue;
    INFO(name_of(curve.op), " ", curve.exponent, " at ", u, " in ", range.lower, ", ", range.upper);
    const Interval wanted = exactly(value) + Interval{-random.in(0, 1), random.in(0, 1)};
    REQUIRE(curve.preimage(wanted, range).distance(u) == 0);
    if (!speed::is_defined_inside(curve, range)) continue;
    const double slope = random.in(-2, 2);
    const double touch = random.below(2) == 0 ? end : random.in(range.lower, range.upper);
    REQUIRE(speed::offsets(curve, range, slope, touch).distance(value - slope * u) < 1e-12);
    const Interval near{u - h, u + h};
    if (!curve.is_defined_on(near)) continue;
    const double left = curve.at(u - h), right = curve.at(u + h),
                 noise = 1e-6 * (1 + std::abs(value));
    REQUIRE(curve.slope(near).distance((right - left) / (2 * h)) < noise);
    REQUIRE(curve.bend(near).distance((right - 2 * value + left) / (h * h)) < noise);
  }
}

TEST_CASE("a product that underflows still has its sign and size") {
  CHECK((exactly(1e-200) * exactly(1e-200)).upper > 0);
  CHECK((-1e-200 * exactly(1e-200)).lower < 0);
  CHECK((Interval{0, 1} * Interval{0, 2}).lower == 0);
}

TEST_CASE("a product that occurs twice is one step of the tape") {
  const Tape tape = speed::tape_of(parsed("var x; var y; minimize f: x*y/(x*y + 1);"));
  CHECK(std::ranges::count(tape.steps, Op::times, &Step::op) == 1);
}

TEST_CASE("a curve of Op::times still means u*log(u)") {
  CHECK_NEAR(Curve{Op::times}.at(2), 2 * std::numbers::ln2, 1e-15);
  CHECK_NEAR(Curve{Op::times}.bend(exactly(2)).centre(), 0.5, 1e-15);
}

TEST_CASE("gradients and Hessians agree with a calculation by hand") {
  const Tape tape = speed::tape_of(parsed("var x; var y; minimize f: x^y + x*y/(x*y + 1) - x/y;"));
  speed::Derivatives<double> at(tape);
  at.update(tape.values_at({1, 1}));
  CHECK_NEAR(at.gradient(tape.lines[0].step)[0], 1 + 0.25 - 1, 1e-12);
  CHECK_NEAR(at.gradient(tape.lines[0].step)[1], 0 + 0.25 + 1, 1e-12);
  const Matrix hessian = at.hessian({1});
  CHECK_NEAR(hessian[0][0], 0 - 0.25 + 0, 1e-12);
  CHECK_NEAR(hessian[0][1], 1 + 0 + 1, 1e-12);
  CHECK_NEAR(hessian[1][1], 0 - 0.25 - 2, 1e-12);
}

TEST_CASE("only convex formulas get tangent planes") {
  const auto planes = [](const std::string& rest) {
    const Model model = parsed("var x in [1, 2]; var y in [1, 2];" + rest);
    const Tape tape = speed::tape_of(model);
    const Box& box = model.variables.bounds;
    return speed::ConvexLines(tape, box).planes_at({1, 2}, box);
  };
  const auto bowl = planes("minimize f: x^2 + x*y + y^2;");  // 7 + 4(x − 1) + 5(y − 2)
  REQUIRE(bowl.size() == 1);
  CHECK_NEAR(bowl[0].slope[0], 4, 1e-12);
  CHECK_NEAR(bowl[0].bounds.lower, -7, 1e-9);
  CHECK(planes("minimize f: x^2 + 2*x*y + y^2;").size() == 1);
  CHECK(planes("minimize f: x^2 + 2.0001*x*y + y^2;").empty());
  CHECK(planes("maximize f: x^2 + x*y + y^2;").empty());
  CHECK(planes("c: x^2 + x*y + y^2 >= 4;").empty());
  CHECK(planes("c: x*y - x^2 - y^2 >= -3;").at(0).bounds.lower == -infinity);
  CHECK(planes("minimize f: x^2 + x*y + y^2 - 9*abs(x - 1.5);").empty());
}

TEST_CASE("the small linear programs agree with GLPK") {
  Random random(2);
  int infeasible = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Problem problem;
    for (int j = 0; j < 5; ++j)
      problem.objective +=
          random.in(-1, 1) * problem.add_variable("v", random.in(-3, 0), random.in(0, 30));
    for (int r = 0; r < 7; ++r) {
      const double lower = random.in(-3, 2);
      problem.add_constraint(
          {linear_of(random.in(Box(5, {-1, 1}))), {lower, lower + (r == 0 ? 0 : 9)}});
    }
    speed::SmallLp lp;
    lp.start(problem.bounds, problem.objective);
    double bound = lp.solve();
    for (int round = 0; round < 8 && bound < infinity; ++round) {
      for (const Constraint& row : problem.constraints) lp.add_if_violated(row.body, row.bounds);
      bound = lp.solve();
    }
    const double expected = views::linear_optimum(problem, problem.bounds);
    REQUIRE((bound == expected || std::abs(bound - expected) < 1e-7));
    if (expected == infinity) ++infeasible;
  }
  CHECK(infeasible > 10);
  CHECK(infeasible < 250);
}

TEST_CASE("a box's bound, and what is left of the box, lose no feasible point") {
  Random random(3);
  int bounded = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::optional<Model> model = random_model(random, trial % 5 == 0);
    const auto points = model ? feasible_grid(*model, 4) : std::vector<std::pair<double, Vector>>{};
    if (!model || points.empty()) continue;
    INFO(model->source.content);
    const Problem& variables = model->variables;
    speed::BoxBounder bounder(speed::tape_of(*model), variables.bounds, variables.integer, {});
    const auto& [middling, hint] = points[points.size() / 2];
    const double cutoff = trial % 2 == 0 ? infinity : middling + 1e-3;
    const speed::BoxBound found =
        bounder(variables.bounds, cutoff, trial % 3 == 0 ? Vector{} : hint);
    REQUIRE(found.bound <= points[0].first + 1e-9);
    for (const auto& [value, x] : points)
      REQUIRE(
          (value >= cutoff || found.box[0].distance(x[0]) + found.box[1].distance(x[1]) < 1e-9));
    if (std::isfinite(found.bound)) ++bounded;
  }
  CHECK(bounded > 400);
}

TEST_CASE("runs with one cover agree with a grid") {
  Random random(4);
  int solved = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const std::optional<Model> model = random_model(random, trial % 3 == 0);
    if (!model) continue;
    INFO(model->source.content);
    const Box& box = model->variables.bounds;
    if (enclose(*model->statements[0].body, box, 2).value.lower < -1e6) continue;  // a pole
    Result result;
    const Options options{.max_iterations = 40, .master = speed::tree_master()};
    const std::string error =
        error_of([&] { result = speed::solve(*model, options, {.fast = true}); });
    if (has(error, "undefined within all")) continue;
    CHECK(error == "no error");
    const auto points = feasible_grid(*model, 16);
    if (!points.empty() && error == "no error") CHECK(result.bound <= points[0].first + 1e-9);
    if (result.status == Status::solved) ++solved;
  }
  CHECK(solved > 25);
}

TEST_CASE("a least-squares fit takes few boxes") {
  const Options options{.epsilon = 1e-5, .max_iterations = 60};
  // The residuals ±1 are orthogonal to both columns, so the best line is 2 + 3t.
  check_solved(fast("var a in [-9, 9]; var b in [-9, 9]; minimize f: sum{t in 1..20} "
                    "(a + b*t - (2 + 3*t + if t mod 4 <= 1 then 1 else -1))^2;",
                    options),
               20, 1e-5);
}

TEST_CASE("a dense convex quadratic takes few boxes") {
  const Options options{.epsilon = 1e-5, .max_iterations = 60};
  // With A = (1/(i + j)), xᵀAx − 2·1ᵀAx + 1ᵀA1 is (x − 1)ᵀA(x − 1), and A is positive definite.
  check_solved(fast("var x{1..5} in [-9, 9]; minimize f: sum{i in 1..5, j in 1..5} "
                    "(x[i]*x[j] - 2*x[i] + 1) / (i + j);",
                    options),
               0, 1e-5);
}

TEST_CASE("a factor that two constraints share takes few boxes") {
  const Options options{.epsilon = 1e-5, .max_iterations = 60};
  CHECK(fast("var a in [0, 9]; var b in [0, 99]; var c in [1, 9]; p: a - b^2*c >= 1; "
             "q: (a - b^2*c) * (a + b) <= -1;",
             options)
            .status == Status::infeasible);
}

TEST_CASE("logarithms of ratios take few boxes") {
  const Options options{.epsilon = 1e-5, .max_iterations = 60};
  check_solved(fast("var a in [1e-7, 3]; var b in [1e-7, 3]; "
                    "minimize f: a*log(a/(a + b)) + b*log(b/(a + b));",
                    options),
               -6 * std::log(2.0), 1e-5);
}

TEST_CASE("a sum of separate curves is not searched in all its combinations") {
  // x·sin(x) has two crests on [0, 10], and the higher one solves tan(x) = −x.
  check_solved(fast("var x{1..20} in [0, 10]; maximize f: sum{i in 1..20} x[i]*sin(x[i]);",
                    {.max_iterations = 50}),
               20 * 7.9786657124 * std::sin(7.9786657124), 0.01, -1);
}

TEST_CASE("one cover of integers ends on single points") {
  // Of 7n + 5m = 58, only (4, 6) is whole. Rounding a local optimum does not find it.
  const std::string start = "var n integer in [0, 9]; var m integer in [0, 9];";
  check_solved(fast(start + "maximize f: n*m + sin(n); c: 7*n + 5*m = 58;", {}), 24 + std::sin(4.0),
               1e-9, -1);
  check_solved(fast(start + "minimize f: n*log(n) + n + (m - 0.5)^2 + cos(m*n);", {}),
               1.25 + std::cos(1.0), 1e-9);
  CHECK(fast(start + "c: n^2 + m^2 = 21;", {}).status == Status::infeasible);
}

TEST_CASE("a cover whose last boxes are infeasible points does not forget the best point") {
  // Only n = 0 is feasible. Its value cuts it out of the first box, which leaves n = 1 and n = 2.
  check_solved(fast("var n integer in [0, 2] := 0; var m in [1, 1]; maximize f: n*m; "
                    "c: (if n = 0 or n = 1.5 then 0 else 1) <= 0.5;",
                    {}),
               0, 1e-9, -1);
}

TEST_CASE("random problems in two integers agree with trying them all") {
  Random random(5);
  for (int trial = 0; trial < 60; ++trial) {
    const Vector c = random.in(Box(3, {-2, 2}));
    const std::string source =
        "var n integer in [0, 3]; var m integer in [0, 3]; minimize f: sin(" + text(c[0], 3) +
        "*n*m + n) + cos(" + text(c[1], 3) + "*m - n); c: sin(n*n + m) <= " + text(c[2] / 3, 3) +
        ";";
    INFO(source);
    const auto points = feasible_grid(parsed(source), 3);
    REQUIRE(!points.empty());  // n = 2 and m = 1 give −0.96
    check_solved(fast(source, {.epsilon = 1e-6}), points[0].first, 1e-6);
  }
}

TEST_CASE("a point that only just fails does not make a model infeasible") {
  // With z = 0 the rows miss each other by 1e-6. That point's value rules out z = 1.
  const Result result = fast(
      "var x{1..40} in [0, 1]; var z binary := 0; minimize f: z + sum{i in 1..40} (x[i] - 0.5)^2; "
      "a: x[1] - x[2] + z >= 1e-6; b: x[2] - x[1] >= 0;",
      {});
  REQUIRE(result.status == Status::solved);
  CHECK(result.bound <= 1);
}

TEST_CASE("a run with one cover keeps its limit of evaluations") {
  const std::string waves =
      "var x{1..3} in [0, 9]; maximize f: sum{i in 1..3} x[i]*sin(x[i]*x[1]);";
  for (const Index limit : {0U, 3U, 100U}) {
    const Result result = fast(waves, {.epsilon = 1e-7, .max_evaluations = limit});
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.evaluations == limit);
  }
}

TEST_CASE("a stopped run with one cover reports its best point and its bound") {
  const std::string waves =
      "var x{1..3} in [0, 9]; maximize f: sum{i in 1..3} x[i]*sin(x[i]*x[1]);";
  const Result stopped = fast(waves, {.epsilon = 1e-7, .max_iterations = 1});
  REQUIRE(stopped.best_x.size() == 3);
  CHECK(stopped.best == value_of(*parsed(waves).statements[0].body, stopped.best_x));
  CHECK(stopped.bound > stopped.best);
}

TEST_CASE("a run with one cover says that a model is unbounded") {
  CHECK_ERROR(fast("var x in [0, 1]; var y in [0, 1]; var z; minimize f: z + x*y + x^2;", {}),
              "is unbounded");
}
