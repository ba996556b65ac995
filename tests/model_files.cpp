// Model files: the language, the oracle of a formula, and files as people save them.
#include "oracles/model.hpp"
#include "oracles/random_problem.hpp"
#include "support.hpp"

namespace {
Model model_of(const std::string& text) { return read_model(Source("m.mod", text)); }
Problem problem_of(const std::string& text) { return translate(model_of(text)).problem; }
double value(const std::string& formula) {
  return value_of(*model_of("var x; minimize f: " + formula + ";").statements[0].body, {3});
}

std::string random_formula(Random& random, int depth) {
  const std::vector<std::string> leaves{"x", "y", "x", "y", "0.5", "2", "(-3)"};
  const std::vector<std::string> forms{"(A+B)",    "(A-B)",
                                       "(A*B)",    "(A/B)",
                                       "(A^B)",    "(A^2)",
                                       "(A^3)",    "(A^-1)",
                                       "(A^1.5)",  "min(A,B)",
                                       "max(A,B)", "abs(A)",
                                       "sqrt(A)",  "exp(A)",
                                       "log(A)",   "log10(A)",
                                       "sin(A)",   "cos(A)",
                                       "tan(A)",   "atan(A)",
                                       "tanh(A)",  "(if x < A or y = 1 then B else y)"};
  if (depth == 0) return leaves[random.below(leaves.size())];
  const std::string& form = forms[random.below(forms.size())];
  const std::string first = random_formula(random, depth - 1);
  return replaced(replaced(form, "A", first), "B",
                  random_formula(random, static_cast<int>(random.below(Index(depth)))));
}

std::string utf16(const std::string& ascii, bool big, bool mark) {
  std::string out = !mark ? "" : big ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) out += big ? std::string{'\0', c} : std::string{c, '\0'};
  return out;
}
}  // namespace

TEST_CASE("operators bind as in AMPL") {
  CHECK(value("-x^2") == -9);
  CHECK(value("2^x^2") == 512);
  CHECK(value("2**-1*x") == 1.5);
  CHECK(value("12/x/2") == 2);
  CHECK(value("sum{k in 1..3} k*x + 1") == 19);
  CHECK(value("sum{k in 5..1 by -2, j in {k, 7}: j != 3} j") == 27);
  CHECK(value("sum{k in 1..0} log(k - 1) + x") == 3);
  CHECK(value("if x > 4 then 1 else x + 10") == 13);
  CHECK(value("if 1 > 2 then 1/0") == 0);
  CHECK(value("min(5, x, 4) + max{k in 1..5} k") == 8);
  CHECK(std::isnan(value("0*log(-x)")));
}

TEST_CASE("a model with most of the language") {
  check_solved(solve_text(read_file("tests/data/language.mod")), -3.75, 1e-3);
}

TEST_CASE("terms get as few inputs as their form allows") {
  const auto inputs = [](const std::string& rest) {
    std::vector<Index> counts;
    for (const Nonlinearity& f : problem_of("var x{1..30} in [1, 2];" + rest).nonlinearities)
      counts.push_back(f.inputs.size());
    return counts;
  };
  using Counts = std::vector<Index>;
  CHECK(inputs("minimize f: x[1] + 2*(x[2] - x[3])/4;").empty());
  CHECK(inputs("minimize f: sin(x[1]) + 3*(x[1]^2 + x[1]*x[2] + x[2]*x[2]);") == Counts{1, 2, 1});
  CHECK(inputs("minimize f: (sum{i in 1..30} i*x[i])^2;") == Counts{1});
  CHECK(inputs("minimize f: x[1]*(x[2]^2 + x[3]^2);") == Counts{2, 2});
  CHECK(inputs("a: x[1]*x[2] <= 3; b: -2*x[1]*x[2] <= x[3];") == Counts{2});
  CHECK(inputs("a: x[1]^2 + x[2]^2 <= 3; let a.lipschitz := 6;") == Counts{2});
}

TEST_CASE("epsilon holds for a constraint as the user wrote it") {
  const Result result = solve_text(
      "var x{1..4} in [0, 2]; maximize f: sum{i in 1..4} x[i]; c: sum{i in 1..4} 5*x[i]^2 <= 20;",
      Mode::fast, {.epsilon = 0.05});
  check_solved(result, 4, 0.05, -1);
  double sum = 0;
  for (const double x : result.x) sum += 5 * x * x;
  CHECK(sum <= 20.05);
}

TEST_CASE("inputs take their bounds from the rows") {
  check_solved(solve_text("var x >= 0; var y >= 0; maximize f: x*y; c: x + 2*y <= 4;"), 2, 1e-3,
               -1);
  CHECK(solve_text("var x; minimize f: x^2; a: x >= 2; b: x <= 1;").status == Status::infeasible);
}

TEST_CASE("ranges and derivative bounds hold for random formulas") {
  Random random(1);
  int smooth = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string source = random_formula(random, 3);
    INFO(source);
    Formula f;
    if (error_of([&] {
          f = model_of("var x; var y; minimize f: " + source + ";").statements[0].body;
        }) != "no error")
      continue;
    Box box;
    for (int d = 0; d < 2; ++d) {
      const double lower = random.below(3) == 0 ? std::round(random.in(-2, 2)) : random.in(-3, 3);
      box.push_back({lower, lower + std::exp2(static_cast<double>(random.below(6))) / 8});
    }
    const Estimate estimate = estimate_of(f, box);
    for (int n = 0; n < 6; ++n) {
      const Vector a = n == 0 ? Vector{box[0].lower, box[1].upper} : random.in(box),
                   b = random.in(box);
      const double fa = value_of(*f, a), fb = value_of(*f, b),
                   noise = 1e-9 * (1 + std::abs(fa) + std::abs(fb));
      if (std::isfinite(fa)) REQUIRE(estimate.range.distance(fa) == 0);
      if (estimate.derivatives.empty() || std::isinf(fa) || std::isinf(fb)) continue;
      const Interval change =
          (a[0] - b[0]) * estimate.derivatives[0] + (a[1] - b[1]) * estimate.derivatives[1];
      REQUIRE(change.distance(fa - fb) <= noise);
      ++smooth;
    }
  }
  CHECK(smooth > 4000);
}

TEST_CASE("errors give the cause, the line and the column") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "m.mod:1:1: the model is empty"},
      {"var x in [0, 1]\nminimize f: x;", "m.mod:2:1: expected ';'"},
      {"var x;\nminimize f: x + z;", "m.mod:2:17: z is not declared"},
      {"var x{1..2}; c: x[3] <= 1;", "1:17: x[3] is not a variable"},
      {"var x; var x;", "1:12: x is declared twice"},
      {"var x >= 2, <= 1;", "1:5: variable x has the impossible bounds"},
      {"var angle; minimize f: sin(angle);", "1:21: angle needs finite bounds"},
      {"var x in [-3, -1]; minimize f: 1 + exp(log(x));", "1:40: 'log' is undefined within all"},
      {"var x; minimize f: x / 0;", "1:22: '/' is undefined"},
      {"var x; minimize f: floor(x);", "'floor' is not in the subset"},
      {"var x; minimize f: prod{i in 1..2} x;", "'prod' is not in the subset"},
      {"var x; minimize f: x mod 2;", "'mod' is not in the subset"},
      {"var x; solve;", "'solve' is not in the subset"},
      {"var x; minimize f: x; maximize g: x;", "only one objective"},
      {"var x; c: x < 1;", "expected '<=', '>=' or '='"},
      {"var x; /* no end", "1:8: this comment has no end"},
      {"var x >= 0,5;", "decimal comma"},
      {"var x in [0,5, 1,5];", "decimal comma"},
      {"param p{1..2}; var x; data; param p := 1 0,5 2 3;", "decimal comma"},
      {"var x; minimize f: x²;", "1:21: the character '²' (U+00B2)"},
      {"param p; var x >= p;", "p has no value"},
      {"param p{1..2}; var x; data; param p := 3 1;", "p[3] is outside its index set"},
      {"param p > 0; var x; data; param p := 0;", "p = 0 breaks"},
      {"var x; data; param q := 1;", "q takes no data"},
      {"function g; var x;", "--oracle g=COMMAND"},
      {"var x; minimize f: 1e999 * x;", "out of range"},
      {"var x; minimize f: Infinity * x;", "1:17: the objective has the unusable"},
      {"var x{1..1e9};", "limit of 200000 members"},
      {"var x; minimize f: " + std::string(5000, '(') + "x", "nested deeper than the limit"},
      {"var x; minimize f: x" + replaced(std::string(5000, '.'), ".", "/x") + ";",
       "nested deeper than the limit"},
      {"var x; minimize f: sum{i in 1..1e5, j in 1..1e5} x;", "limit of 3000000 symbols"}};
  for (const auto& one : cases) {
    const std::string message = error_of([&] { problem_of(one.first); });
    CHECK_MESSAGE(has(message, one.second), message);
  }
  CHECK_ERROR(Source::read("tests"), "cannot read tests");
  CHECK_ERROR(Source::read("/dev/zero"), "limit of 16 MB");
}

TEST_CASE("a file gives the same result however it was saved") {
  const std::string clean = "# a comment\nvar x >= -1, <= 2;\nminimize f: x^2 - 2*x;\n";
  const Result expected = solve_text(clean);
  check_solved(expected, -1, 1e-3);
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, utf16(clean, false, true), utf16(clean, true, true),
        utf16(clean, false, false), replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
        replaced(clean, " ", "\t"), replaced(clean, " ", "\u00A0"),
        "# Gr\xFC"
        "bel\n" +
            clean,
        clean.substr(0, clean.size() - 1), replaced(replaced(clean, "-", "−"), "<=", "≤")})
    CHECK(solve_text(saved).x == expected.x);
  CHECK_ERROR(model_of("var x;\r\n\r\n/* ü */ ?"), "m.mod:3:9:");
}
