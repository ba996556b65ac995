// What slr says around a bound: its values, its endings, its notes and its advice.
#include "extras/views/second_look.hpp"
#include "oracles/basblib.hpp"
#include "scratch_shell.hpp"
#include "support.hpp"

namespace {
namespace claims {
using slr::detail::Judge;

Model model_of(const std::string& text) { return read_model(Source("m.mod", text)); }

Outcome run(const std::string& model, const std::string& options) {
  const Scratch scratch;
  scratch.file("m.mod", model);
  return in(scratch, "slr solve m.mod --quiet " + options);
}

// ---- Values

struct Twins {  // one function of r, with A for a parameter
  std::string cancelling;
  std::function<double(double r, double a)> stable;
};

const std::vector<Twins> twins{
    {"(1 - exp(-A*r))/r", [](double r, double a) { return -std::expm1(-a * r) / r; }},
    {"r/(exp(A*r) - 1)", [](double r, double a) { return r / std::expm1(a * r); }},
    {"log(1 + A*r)/r", [](double r, double a) { return std::log1p(a * r) / r; }},
    {"r/((1 + r)^A - 1)", [](double r, double a) { return r / std::expm1(a * std::log1p(r)); }},
    {"sqrt(2 - 2*cos(A*r))/r",
     [](double r, double a) { return 2 * std::abs(std::sin(a * r / 2)) / r; }},
    {"(sqrt(1/r^2 + A) - 1/r)/r",
     [](double r, double a) { return a / (std::sqrt(1 + a * r * r) + 1); }},
    {"sqrt(1/r^2 + A)/r - 1/r^2",
     [](double r, double a) { return a / (std::sqrt(1 + a * r * r) + 1); }}};

TEST_CASE("a point that counts has the value of a formula that does not cancel") {
  Random random(36);
  Index counted = 0;
  Index refused = 0;
  for (int trial = 0; trial < 70; ++trial) {
    const Twins& twin = twins[random.below(twins.size())];
    const double a = 1 + static_cast<double>(random.below(16)) / 4;
    const double sense = random.below(2) == 0 ? 1 : -1;
    const Model model =
        model_of(std::string("var r in [0, 1]; ") + (sense > 0 ? "minimize" : "maximize") +
                 " f: " + replaced(twin.cancelling, "A", text(a)) + ";");
    const Judge judge(model, 1e-4);
    for (int n = 0; n < 50; ++n) {
      const double r = std::pow(10, random.in(-17, 0));
      const Judge::Verdict verdict = judge.at({r}, Judge::Rounding::counted);
      const double excess = verdict.value - sense * twin.stable(r, a);
      CHECK_MESSAGE(excess >= -1e-8, twin.cancelling, " at ", r);  // never too good
      if (verdict.is_feasible) CHECK_MESSAGE(excess <= 1e-4, twin.cancelling, " at ", r);
      if (r > 0.01) CHECK_MESSAGE(verdict.is_feasible, twin.cancelling, " at ", r);
      ++(verdict.is_feasible ? counted : refused);
    }
  }
  CHECK(std::min(counted, refused) > 500);
}

TEST_CASE("noise makes no point feasible, in any units") {
  Random random(37);
  for (const Twins& twin : twins)
    for (const double unit : {1e-6, 1.0, 1e6}) {
      double most = 0;  // of the function, with A = 2; each is monotone
      for (const double r : {1e-300, 1.0}) most = std::max(most, twin.stable(r, 2));
      const Model model =
          model_of("var r in [0, 1]; c: " + text(unit) + "*(" +
                   replaced(twin.cancelling, "A", "2") + ") >= " + text(1.001 * unit * most) + ";");
      const Judge judge(model, 1e-4 * unit);
      for (int n = 0; n < 200; ++n)
        CHECK(!judge.at({std::pow(10, random.in(-17, 0))}, Judge::Rounding::forgiven).is_feasible);
    }
}

TEST_CASE("ordinary rounding costs no point") {
  const auto verdict = [](const std::string& rest, const Vector& x) {
    return Judge(model_of("var x; var y;" + rest), 1e-4).at(x, Judge::Rounding::forgiven);
  };
  CHECK(verdict("c: x^2 + y^2 = 1e12;", {1e6 * std::cos(1), 1e6 * std::sin(1)}).is_feasible);
  CHECK(verdict("c: exp(x) >= 1;", {50, 0}).is_feasible);
  CHECK(verdict("c: x^3 = y^3 + 1e-3;", {std::cbrt(1e6 + 1e-3), 100}).is_feasible);
  CHECK(verdict("c: y = sqrt(4 - x^2);", {2, 0}).is_feasible);
  CHECK(verdict("minimize f: (1 - x)^0.1;", {1, 0}).value == 0);
  CHECK(verdict("minimize f: if x + y <= 0.1 + 0.2 then 1 else 2;", {0.1, 0.2}).value == 1);

  const Judge::Verdict expanded = verdict("minimize f: x^2 - 2e4*x + 1e8;", {1e4 + 0.1, 0});
  CHECK(expanded.is_feasible);
  CHECK_NEAR(expanded.value, 0.01, 1e-6);
}

TEST_CASE("no search reports a value that only noise reaches") {
  const Result discount = solve_text(
      "var r in [0, 1]; var y in [0, 1]; var z in [0, 1]; maximize f: (1 - exp(-r))/r*y*z; c: y + "
      "z <= 1;");
  CHECK(discount.best <= 0.25);
  CHECK_NEAR(discount.best, 0.25, 1e-3);

  const std::string roots = "var x in [1e8, 1e9]; maximize f: x*(sqrt(x^2 + 1) - x);";
  for (const Mode mode : {Mode::automatic, Mode::fast})
    CHECK(solve_text(roots, mode, {.max_iterations = 20}).best_x.empty());
}

std::string one_of(Random& random, const std::vector<std::string>& choices) {
  return choices[random.below(choices.size())];
}

TEST_CASE("an optimum where a root's argument is 0 is solved, and printed with its value") {
  Random random(41);
  for (int trial = 0; trial < 40; ++trial) {
    // Each profile is 0 at one end of [0, E], and rises from there faster than the line falls.
    const bool is_at_zero = trial % 4 == 0;
    const std::string inside =
        is_at_zero ? one_of(random, {"1 - cos(x/E)", "1 - exp(-x/E)", "log(1 + x/E)"})
                   : one_of(random, {"1 - x/E", "1 - (x/E)^2", "1 - x^2/E^2", "1 - (x/E)^3"});
    const std::string root = one_of(
        random, {"sqrt(U)", "(U)^0.2", "(U)^(1/7)", "acos(1 - (U))", "asin(1) - asin(1 - (U))"});
    const std::string profile = "900*(" + replaced(root, "U", inside) + ")";
    const std::string goal =
        one_of(random, {"minimize f: P + 3*x/E;", "var y; minimize f: y + 3*x/E; c: y = P;"});
    const std::string model = replaced("var x in [0, E]; " + replaced(goal, "P", profile), "E",
                                       one_of(random, {"3e-6", "0.7", "10", "1390", "7e6"}));
    CAPTURE(model);
    const double optimum = is_at_zero ? 0 : 3;
    for (const Mode mode : {Mode::automatic, Mode::fast}) {
      const Result result = solve_text(model, mode, {.epsilon = 1e-2, .max_iterations = 1000});
      check_solved(result, optimum, 1e-2);
      CHECK_NEAR(result.best, optimum, 1e-2);
      CHECK(result.best >= optimum - 1e-8);
    }
  }
}

TEST_CASE("a root's argument may be 0 where its variable is, and a tiny shift is still noise") {
  Random random(46);
  for (const std::string root :
       {"(1 - (E - x)/E)^(1/7)", "(1 - ((E - x)/E)^0.286)^0.25", "acos((E - x)/E)",
        "sqrt((1 + x/E)^2*6371.3^2 - 6371.3^2)", "sqrt(E^2 - (E - x)^2)/E"})
    for (const Mode mode : {Mode::automatic, Mode::fast}) {
      const std::string model = replaced("var x in [0, E]; minimize f: 1000*" + root + " + x/E;",
                                         "E", one_of(random, {"3e-6", "0.3", "1.3", "6371.3"}));
      CAPTURE(model);
      CHECK(solve_text(model, mode, {.epsilon = 1e-2, .max_iterations = 1000}).best == 0);
    }

  // Doubles give 0 for the first, which is 0.707, and 1.05 for the second, which is 1.
  for (const std::string shifted :
       {"sqrt(1 - cos(x + 1e-9))/(x + 1e-9)", "sqrt(exp(x + 1e-15) - 1)/sqrt(x + 1e-15)"})
    CHECK(!Judge(model_of("var x; minimize f: " + shifted + ";"), 1e-4)
               .at({0}, Judge::Rounding::counted)
               .is_feasible);
}

TEST_CASE("a root's argument does not stand beside a pole, where a quotient would be noise") {
  Random random(42);
  for (const std::string quotient : {"sqrt(1 - x/10)/sqrt(10 - x)", "sqrt(1 - x/10)*(10 - x)^-0.5",
                                     "sqrt(1 - x/10)/sqrt(10 - x)*y"}) {
    const Judge judge(model_of("var x; var y; maximize f: " + quotient + ";"), 1e-4);
    for (int n = 0; n < 300; ++n) {
      const double distance = std::pow(10, random.in(-14, 0));
      const Judge::Verdict verdict = judge.at({10 - distance, 1}, Judge::Rounding::counted);
      CHECK(-verdict.value <= std::sqrt(0.1) + 1e-8);  // never too good
      if (verdict.is_feasible) CHECK_NEAR(-verdict.value, std::sqrt(0.1), 1e-7);
      if (distance > 1e-5) CHECK(verdict.is_feasible);
    }
  }
}

TEST_CASE("a step without rounding leaves no doubt about a value") {
  const auto is_known = [](const std::string& formula, double x) {
    const Judge judge(model_of("var x; minimize f: " + formula + ";"), 1e-4);
    return judge.at({x}, Judge::Rounding::counted).is_value_known;
  };
  CHECK(is_known("(1 - cos(x))^0.2", 0));
  CHECK(is_known("abs(x^3 - 12345^3)", 12345));
  CHECK(!is_known("(1 - cos(x))^0.2", 1e-9));
  CHECK(!is_known("x^3 - 1e18", 1e6 + 1e-9));
  CHECK(!is_known("(1 - tanh(x))*exp(2*x)", 20));  // it is 2, and doubles give 0
}

TEST_CASE("a constraint whose formula keeps seven digits keeps its point") {
  Random random(43);
  for (int trial = 0; trial < 12; ++trial) {
    const double rate = std::pow(10, -3 - static_cast<double>(random.below(3)));
    const double months = 120 * static_cast<double>(1 + random.below(3));
    const double unit = std::pow(1000, static_cast<double>(trial % 3) - 1);
    const double debt = 250'000 * unit;
    const double payment = debt * rate / -std::expm1(-months * std::log1p(rate));
    const std::string model = "var r in [" + text(rate) +
                              ", 0.01]; var pay; minimize f: pay; c: pay = " + text(debt) +
                              "*r/(1 - (1 + r)^(-" + text(months) + "));";
    CAPTURE(model);
    for (const Mode mode : {Mode::automatic, Mode::fast}) {
      const Result result = solve_text(model, mode, {.epsilon = 0.01 * unit});
      CHECK_NEAR(result.best, payment, 0.01 * unit);
      CHECK(result.best >= payment * (1 - 1e-9));
    }
  }
}

TEST_CASE("the objective is the formula's value, and its worse end only decides on solved") {
  // At r = 1e-12 the quotient is 1 to eleven digits, and its interval is about 1e-3 wide.
  const Model model = model_of("var r in [1e-12, 1]; minimize f: r/(1 - exp(-r));");
  const double r = 1e-12, computed = r / (1 - std::exp(-r));
  const Result result{.status = Status::solved, .bound = 1, .x = {r}};
  CHECK(assess(model, result, 1e-2, 1e-2).objective == computed);
  REQUIRE(std::abs(computed - 1) < 2e-4);
  CHECK_ERROR(assess(model, result, 2e-4, 2e-4), "arithmetic");
}

TEST_CASE("the best value is the formula's too, although its interval is 1e-7 wide") {
  for (const Mode mode : {Mode::automatic, Mode::fast})
    CHECK(solve_text("var x in [1, 3]; maximize f: x - acos(x/x);", mode).best == 3);
}

// ---- Endings

const std::string undecided =
    "slr cannot bound this formula near this point; the objective may or may not be unbounded "
    "there; keep the variables away from that point, by bounds or a constraint";

TEST_CASE("a pole gets one message, whether or not the objective runs away there") {
  const auto error = [](const std::string& rest, Mode mode) {
    return error_of([&] { solve_text("var r in [0, 3]; var y in [1, 2]; var z; " + rest, mode); });
  };
  for (const Mode mode : {Mode::automatic, Mode::fast}) {
    for (const char* well :
         {"minimize f: 1/r^2 - 2/r;", "maximize f: 2/r - 1/r^2;", "minimize f: 1e-9/r^2 - 2e-9/r;",
          "minimize f: 1e9/r^2 - 2e9/r;", "minimize f: (3e-10/r)^12 - (3e-10/r)^6;",
          "minimize f: y^2 + y*r + 1/r^12 - 2/r^6;", "minimize f: z; c: z >= 1/r^2 - 2/r;"})
      CHECK_MESSAGE(!has(error(well, mode), "is unbounded"), std::string(well));
    CHECK(has(error("minimize f: 1/r^2 - 2/r;", mode), undecided));

    for (const char* pit : {"minimize f: 1e-4*log(r);", "minimize f: 1e9*log(r);",
                            "maximize f: 1/r;", "minimize f: 2/r - 1/r^2;",
                            "minimize f: y^2 + y*r + log(r);", "minimize f: z; c: z >= log(r);"})
      CHECK_MESSAGE(has(error(pit, mode), undecided), std::string(pit));
  }
}

TEST_CASE("a bounded ratio with a corner at 0/0 is not called unbounded, and the advice works") {
  Random random(44);
  for (int trial = 0; trial < 4; ++trial) {
    const double a = 1 + static_cast<double>(random.below(5));
    const double b = 1 + static_cast<double>(random.below(5));
    const bool is_mean = trial % 2 == 0;
    const std::string end = one_of(random, {"1e-3", "10", "1e4"});
    const std::string model = "var x in [0, " + end + "]; var y in [0, " + end +
                              "]; maximize f: (" + text(a) + "*x + " + text(b) +
                              (is_mean ? "*y)/(x + y);" : "*y)/sqrt(x^2 + y^2);");
    CAPTURE(model);
    for (const Mode mode : {Mode::automatic, Mode::fast}) {
      CHECK_ERROR(solve_text(model, mode, {.epsilon = 0.5}), undecided);
      check_solved(solve_text(model + "c: x + y >= " + end + "/2;", mode, {.epsilon = 0.5}),
                   is_mean ? std::max(a, b) : std::hypot(a, b), 0.5, -1);
    }
  }
}

TEST_CASE("the error at a pole names a point at which the formula has one") {
  for (const Mode mode : {Mode::automatic, Mode::fast}) {
    const std::string words =
        error_of([&] { solve_text("var p in [0, 1]; maximize f: log(p/(1 - p));", mode); });
    const Index at = words.find("p = ");
    REQUIRE(at != std::string::npos);
    const double p = std::stod(words.substr(at + 4));
    CHECK(std::min(p, 1 - p) < 1e-6);
  }
}

TEST_CASE("an error in mid-run reports the best point, and its advice works") {
  // The data lie on the curve with top = 100, start = 4 and rate = log 3.
  const std::string fit =
      "param h{1..4}; minimize f: sum{t in 1..4} (top/(1 + (top - start)/start*exp(-rate*t)) - "
      "h[t])^2;"
      "data; param h := 1 11.111111 2 27.272727 3 52.941176 4 77.7;";
  const Outcome free =
      run("var top := 90; var start := 5; var rate := 1;" + fit, "--fast --box 1000 --eps 1e-5");
  CHECK(free.code == 2);
  CHECK(has(free.out, "The best feasible point so far:\n  top = 10"));
  CHECK(has(free.err, "bounds around the best point"));
  CHECK(run("var top in [50, 150]; var start in [1, 9]; var rate in [0.5, 2];" + fit,
            "--fast --eps 1e-5")
            .code == 0);
}

TEST_CASE("an error that refutes the bound does not report it, and bad input reports nothing") {
  const Outcome refuted =
      run("suffix lipschitz; var x in [0, 9]; maximize f: sin(x); let f.lipschitz := 0.3;", "");
  CHECK(has(refuted.err, "contradicts"));
  CHECK(!has(refuted.out + refuted.err, "Proven"));
  CHECK(!has(refuted.err, "valid bound"));
  CHECK(run("var x; minimize f: sin(x);", "").out.empty());
}

TEST_CASE("a box without a feasible point shows none from outside it") {
  const Outcome far =
      run("var x; var y; minimize f: sin(x) + sin(y); c: x >= 2e15;", "--fast --box auto");
  CHECK(far.code == 1);
  CHECK(!has(far.out, "best feasible point"));
}

TEST_CASE("advice names only options that the command takes") {
  const Scratch scratch;
  scratch.file("m.mod", "var x; minimize f: sin(x);");
  CHECK(has(in(scratch, "slr solve m.mod").err, ", or --fast --box auto"));
  CHECK(has(in(scratch, "slr solve m.mod --fast").err, ", or --box auto"));
  CHECK(has(in(scratch, "slr verify m.mod").err, "--box R"));
  CHECK(!has(in(scratch, "slr verify m.mod").err, "auto"));
}

TEST_CASE("a limit with several inputs brings the advice to split at the centre") {
  const std::string two = "var x in [0, 3]; var y in [0, 3]; minimize f: sin(x*y);";
  for (const std::string limit : {"--max-iterations 3", "--max-boxes 9", "--max-evaluations 300"})
    CHECK(has(run(two, limit).out, "--lambda 0.5"));
  CHECK(!has(run(two, "--max-iterations 3 --lambda 0.5").out, "--lambda"));
  CHECK(!has(run("var x in [0, 9]; minimize f: sin(x);", "--max-iterations 3").out, "--lambda"));
}

TEST_CASE("a run that a limit stops is told of --fast first, and once, also with --quiet") {
  const std::string two = "var x in [0, 3]; var y in [0, 3]; minimize f: sin(x*y);";
  for (const std::string limit :
       {"--max-iterations 3", "--max-boxes 9", "--time-limit 0.2 --eps 1e-8"}) {
    const std::string out = run(two, limit).out;
    REQUIRE(has(out, "Note: --fast"));
    CHECK(out.find("Note: --fast") == out.rfind("Note: --fast"));
    CHECK(out.find("Note: --fast") < out.find("--lambda"));
  }
  CHECK(!has(run(two, "--max-iterations 1 --fast").out, "--fast"));
  CHECK(!has(run(two, "--eps 1").out, "--fast"));
}

// ---- Notes

TEST_CASE("an objective is flat if intervals and the bound confine it to less than epsilon") {
  const auto is_flat = [](const std::string& text) {
    const Result result = solve_text(text, Mode::fast, {});
    return views::detail::has_flat_objective(model_of(text), result, {}, 0.01);
  };
  CHECK(is_flat("var p in [0, 1]; maximize f: p^20*(1 - p)^40;"));
  CHECK(is_flat("var p in [0, 1]; maximize f: p^2000*(1 - p)^4000;"));  // it underflows
  CHECK(is_flat("var p in [0, 1]; var y; maximize f: y; c: y = p^20*(1 - p)^40;"));
  CHECK(is_flat("var p in [0, 1]; var y >= 0; maximize f: y; c: y = p^20*(1 - p)^40;"));
  CHECK(is_flat(
      "var p in [0, 1]; var y; var w; maximize f: w; d: w = 5 + 2*y; c: y = p^20*(1 - p)^40;"));
  CHECK(is_flat("var x in [0, 2]; var y; minimize f: y; c: 1e12*y = sin(3*x);"));
  CHECK(is_flat("var p in [0, 1]; var q in [0, 1]; maximize f: p^20*q^40; c: p + q = 1;"));
  CHECK(is_flat("var x in [0, 2]; minimize f: 100 + sin(3*x)/1000;"));
  CHECK(is_flat("var x in [400e-9, 700e-9]; maximize f: x*sin(1e7*x);"));

  CHECK(!is_flat("var p in [0, 1]; maximize f: p^2*(1 - p)^4;"));  // from 0 to 16/729
  CHECK(!is_flat("var x in [0, 1000]; maximize f: exp(-(x - 500)^2);"));
  CHECK(!is_flat("var x in [0, 100]; var y in [0, 1]; minimize f: x; c: x^2 >= 99.9^2;"));
  CHECK(!is_flat("var x in [0, 2]; minimize f: 3; c: x^2 >= 2;"));
  CHECK(!is_flat("var x in [-2, 2]; minimize f: x^2; c: x^4 = 4;"));
  CHECK(!is_flat("var x in [-1, 2]; minimize f: x; c: exp(x) = 1;"));  // there is only one point
  CHECK(!is_flat("var y in [0, 1]; var z in [0, 1]; minimize f: y - z; c: y = z;"));
  CHECK(!is_flat("var p in [0, 1]; var y; maximize f: y; c: y = p^2*(1 - p)^4;"));
  CHECK(
      !is_flat("var p in [0, 1]; var y; maximize f: y; c: y <= p^20*(1 - p)^40;"));  // y may be −9
  CHECK(!is_flat("var x; minimize f: x; c: exp(x) = 1;"));
  CHECK(!is_flat("var x in [-1, 2]; var y; minimize f: y; d: y = x; c: exp(x) = 1;"));
  for (const std::string value : {"0", "0.3", "7e8"})
    CHECK(!is_flat(
        "var x in [0, 2]; var z in [0, 2]; var y; minimize f: y; c: x*z + x^2 >= 1; d: 3*y = " +
        value + ";"));
  CHECK(!is_flat("var b binary; minimize f: b; c: b >= 0.5;"));
}

TEST_CASE("a best value below epsilon is noted, unless it is 0 or the bound proves a digit") {
  const auto is_noted = [](double bound, double best) {
    return views::detail::has_unproven_digits(
        {.status = Status::solved, .bound = bound, .best = best}, 0.01);
  };
  CHECK(is_noted(0.001, 0.005));
  CHECK(is_noted(-0.009, -0.002));
  CHECK(!is_noted(0.00499, 0.005));
  CHECK(!is_noted(-0.009, 1e-12));
  CHECK(!is_noted(0.011, 0.02));
  CHECK(!is_noted(0.001, undefined));
}

TEST_CASE("a note on scale says only what is known, and its first advice works") {
  const std::string advice = "; scale the objective up, or choose a smaller --eps.\n";
  const auto note = [](double bound, double best) {
    const Result result{.status = Status::solved, .bound = bound, .best = best};
    return views::detail::second_look(model_of("var x in [-2, 2]; minimize f: x;"), result, {}, {},
                                      {})
        .note;
  };
  CHECK(
      note(-0.004, 0.005).starts_with("the optimum cannot be told from 0 at this epsilon; scale"));
  CHECK(note(0.001, 0.005).starts_with("the best value is smaller than epsilon; scale"));

  const std::string likelihood =
      "var p in [0, 1]; var y; maximize f: S*y; c: y = S*p^20*(1 - p)^40;";
  for (const std::string options : {"", "--fast"}) {
    CHECK(has(run(replaced(likelihood, "S*", ""), options).out, advice));
    CHECK(!has(run("var x in [-2, 2]; minimize f: (x - 0.3)^2;", options).out, "far from"));
  }
  const Outcome scaled_up = run("var p in [0, 1]; maximize f: 1e17*p^20*(1 - p)^40;", "--fast");
  CHECK(!has(scaled_up.out, "Note"));
  CHECK(has(scaled_up.out, "p = 0.33333"));
}

TEST_CASE("an objective that is flat only in the assumed box is not called flat beyond it") {
  const std::string flat = "varies by less than epsilon over all feasible points";
  const std::string goal = " minimize f: 1e-9*x^2*cos(x);";  // about -1e-9 x² at x = π, 3π, …
  for (const std::string options : {"--box 100", "--box 100 --fast"}) {
    CHECK(has(run("var x;" + goal, options).out, flat + " in the assumed box, so"));
    CHECK(has(run("var x in [-100, 100];" + goal, options).out, flat + ", so"));
  }
}

TEST_CASE("a violation is said to equal epsilon only if the log shows that") {
  for (const std::string power : {"4", "5", "6"})
    for (const std::string options : {"", "--fast"})
      CHECK(!has(
          run("var t >= 1000; minimize f: t^" + power + ";", options + " --max-iterations 50").out,
          "equals epsilon"));
}

TEST_CASE("a miss counts as rounding only if it is tiny beside the constraint's terms") {
  const auto is_rounded = [](const std::string& limit) {
    const Model model =
        model_of("var x in [0, 1e-4]; var y in [0, 1e-4]; c: x*y >= " + limit + ";");
    return !speed::detail::nearly_feasible_point(model, {}, 1e-6, {}).x.empty();
  };
  CHECK(!is_rounded("5e-7"));
  CHECK(is_rounded("1.0000001e-8"));
}

// ---- Sides, limits and loops

TEST_CASE("no side falls far behind the one with the most blame") {
  const Box whole{{0, 1}, {0, 1e6}};
  const auto side = [&](const Box& cell, double blame) {
    return speed::side_to_cut(cell, {0, 1}, {false, false}, {.x = {0, 0}, .blame = {blame, 0}},
                              whole);
  };
  CHECK(side({{0, 0.2}, {0, 1e6}}, 1) == 0);
  CHECK(side({{0, 0.01}, {0, 1e6}}, 1) == 1);
  CHECK(side({{0, 0.01}, {0, 1e5}}, 1) == 0);
  CHECK(side({{0, 1e-5}, {0, 1e5}}, 1) == 1);
  CHECK(side({{0, 0.01}, {0, 1e6}}, infinity) == 0);  // a pole is found first
}

TEST_CASE("a bound rises although the blame keeps falling on the same sides") {
  // Two sites that are 50 apart serve three towns, and the farther site counts for each town.
  const Result result = solve_text(
      "param a{1..3}; param b{1..3}; var x{1..2} in [0, 100]; var y{1..2} in [0, 100];"
      "minimize f: sum{j in 1..3} max{i in 1..2} sqrt((x[i] - a[j])^2 + (y[i] - b[j])^2);"
      "c: (x[1] - x[2])^2 + (y[1] - y[2])^2 >= 2500; data; param: a b := 1 0 0 2 100 0 3 0 100;",
      Mode::fast, {.epsilon = 15, .max_iterations = 1000});
  CHECK(result.status == Status::solved);
}

TEST_CASE("convex variables beside one hard variable cost few iterations") {
  Random random(45);
  for (int trial = 0; trial < 4; ++trial) {
    // Under the budget Σy² ≤ B, the greatest Σ cᵢyᵢ is ‖c‖√B, which leaves a search in p alone.
    const Index count = 10 + random.below(4);
    const double offset = 5 + static_cast<double>(random.below(10));
    double squares = 0;
    for (Index i = 1; i <= count; ++i) squares += std::pow(offset + static_cast<double>(i), 2);
    double optimum = 0;
    for (int n = 0; n <= 100'000; ++n) {
      const double p = n / 1000.0;
      optimum =
          std::max(optimum, (p - 5) * 1000 * std::exp(-p / 10) + std::sqrt(squares * (100 + p)));
    }

    const std::string model = replaced(
        "var p in [0, 100]; var yI in [0, 50]; maximize f: (p - 5)*1000*exp(-p/10) + sumI (" +
            text(offset) + " + i)*y[i]; c: sumI y[i]^2 <= 100 + p;",
        "I", "{i in 1.." + std::to_string(count) + "}");
    CAPTURE(model);
    check_solved(solve_text(model, Mode::fast, {.epsilon = 0.01, .max_iterations = 100}), optimum,
                 0.02, -1);
  }
}

TEST_CASE("setting up a follower, and building (6), look at the limits") {
  std::atomic<bool> interrupt = true;
  const Options options{.interrupt = &interrupt};
  CHECK_THROWS_AS(bilevel::Follower(Quadratic(2), 0, {{1, 2, 0}}, options.limits()), Stop);
  const Model file = read_model(Source::read("examples/bilevel/b_1998_05.mod"));
  CHECK_THROWS_AS(corner_without_answer(bilevel::Reader(file).read(), options.limits()), Stop);

  Problem rows = figure_1();
  for (int n = 0; n < 10'000; ++n) rows.add_constraint(Variable{0} <= n);
  CHECK_THROWS_AS(LinearProgram(rows, options.limits()), Stop);

  interrupt = false;
  const Problem problem = figure_1();
  std::optional<Iteration> stored;
  Options watching = options;
  watching.callback = [&](const Iteration& step) {
    stored.emplace(step);
    interrupt = true;
    CHECK_THROWS_AS(big_m_model(problem, step.covers), Stop);
    return false;
  };
  solve(problem, watching);
  CHECK_NOTHROW(big_m_model(problem, stored.value().covers));  // the run is over
}

TEST_CASE("a (6) that GLPK could not set up in a second is refused") {
  Problem problem;
  std::vector<Variable> inputs;
  for (int d = 0; d < 14; ++d) inputs.push_back(problem.add_variable("x", 0, 1));
  problem.add_nonlinear(problem.add_variable("y"), inputs, sine, Lipschitz{1});
  Covers covers = initial_covers(problem);
  covers[0].boxes = 20'000;  // with 30 rows each
  CHECK_ERROR(solve_big_m(problem, covers), "(6) has 600000 rows");
}

TEST_CASE("a run that splits nothing and gains nothing ends, and names its master") {
  Problem problem = figure_1();
  problem.nonlinearities[0].estimate = [](const Box&) {
    return Estimate{.lipschitz = {1}, .error = 0.01};
  };
  const auto too_low = [exact = default_master()](const Problem& one, Covers& covers,
                                                  const Limits& limits) {
    Solution solution = exact(one, covers, limits);
    solution.bound -= 0.08;
    return solution;
  };
  const Options options{.epsilon = 0.1, .max_iterations = 5000, .master = too_low};
  CHECK_ERROR(solve(problem, options), "the master step leaves a gap of 0.08");
}

TEST_CASE("the function of a stored one-cover iteration refuses a call after its run") {
  const Model model = model_of("var x in [0, 2]; var y in [0, 2]; minimize f: sin(x*y) + x^2;");
  std::optional<Iteration> stored;
  const auto store = [&](const Iteration& step) {
    stored.emplace(step);
    CHECK_NEAR(step.covers[0].f.function({0, 0}), 0, 1e-6);
    return true;
  };
  speed::solve(model, {.callback = store}, {.fast = true});
  const Nonlinearity& f = stored.value().covers[0].f;
  CHECK_ERROR(f.function({0, 0}), "only during its run");
  CHECK_ERROR(f.estimate({{0, 1}, {0, 1}}), "only during its run");
}

// ---- The header's own traps

TEST_CASE("a range with swapped ends is named as the reason for infeasible") {
  Problem problem = figure_1();
  problem.nonlinearities[0].estimate = [](const Box&) { return Estimate{.range = {1, -1}}; };
  std::ostringstream printed;
  printed << solve(problem);
  CHECK(has(printed.str(),
            "infeasible after 1 iterations (the estimate of wave gives an empty range"));

  Problem high = figure_1();
  high.add_constraint(Variable{1} >= 9);
  CHECK(solve(high).reason.empty());
}

TEST_CASE("the worst case is refused for a lambda that a run refuses") {
  const Covers covers = initial_covers(figure_1());
  for (const double lambda : {0.0, -0.1, 0.6, undefined})
    CHECK_ERROR(worst_case_iterations(covers, 0.01, lambda), "lambda must lie in");
}

TEST_CASE("the header warns of -ffast-math") {
  const std::string preprocess =
      "${CXX:-c++} -std=c++20 $CPPFLAGS -E -x c++ -include slr.hpp /dev/null >/dev/null ";
  CHECK(has(shell(preprocess + "-ffast-math").err, "slr needs NaN"));
  CHECK(shell(preprocess).err.empty());
}

}  // namespace claims
}  // namespace
