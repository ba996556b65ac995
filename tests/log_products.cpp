// Products of a factor that tends to 0 and a logarithm, and formulas that intervals cannot bound.
#include "extras/speed/plain_entropy.hpp"
#include "oracles/ampl.hpp"
#include "oracles/infinite_range.hpp"
#include "oracles/tape.hpp"
#include "support.hpp"

namespace {
namespace log_products {
Formula formula_of(const std::string& text) {
  return read_model(Source("m.mod", "var x; var y; minimize f: " + text + ";")).statements[0].body;
}

// The range by enclose(), and by a tape.
std::array<Interval, 2> ranges_of(const Formula& f, const Box& box) {
  Tape tape(2);
  tape.add_line(f, {});
  return {enclose(*f, box, 2).value, tape.ranges_on(box)[tape.lines[0].step]};
}

// Evenly spaced numbers of a side, and ever nearer ones to its ends, to 0 and to 1.
Vector dense(Interval side) {
  Vector points;
  for (int n = 0; n <= 16; ++n) points.push_back(side.lower + side.width() * n / 16);
  for (const double place : {side.lower, side.upper, 0.0, 1.0})
    for (const double distance : {1e-2, 1e-4, 1e-7, 1e-12, 1e-40, 1e-100})
      points.insert(points.end(), {place - distance, place + distance});
  std::erase_if(points, [&](double x) { return side.distance(x) > 0; });
  return points;
}

void check_holds(const std::string& text, const Box& box) {
  const Formula f = formula_of(text);
  Interval values = nothing;
  for (const double x : dense(box[0]))
    for (const double y : dense(box[1]))
      if (const double value = value_of(*f, {x, y}); std::isfinite(value))
        values = hull(values, exactly(value));
  if (values.empty()) return;

  const double rounded = 1e-13 * (1 + magnitude(values));
  for (const Interval range : ranges_of(f, box))
    CHECK_MESSAGE(std::max(range.distance(values.lower), range.distance(values.upper)) <= rounded,
                  text, " on ", box[0].lower, " ", box[0].upper, " ", box[1].lower, " ",
                  box[1].upper);
}

TEST_CASE("a product of a vanishing factor and its logarithm has a range that tends to 0") {
  for (const char* text : {"x*(log(x) - 1)",
                           "x*log(x/0.3)",
                           "x*log(2*x)",
                           "log10(x)*x",
                           "x^2*log(x)",
                           "sqrt(x)*log(x)",
                           "x*log(x)^2",
                           "x*abs(log(x))",
                           "x*y*log(x)",
                           "y*log(x)*x",
                           "x*log(1 + 1/x)",
                           "x*log(x^2)",
                           "x*log(x/(x + y))",
                           "x*(1 + log(x/(x + y)))",
                           "x*(log(x) - log(x + y))",
                           "x*log(x + y)",
                           "x*log(x/(1 + y))",
                           "x/(1 + y)*log(x/3)",
                           "sin(x)*log(x)",
                           "x*log(1 - exp(-x))",
                           "(x + x*y)*(log(x + x*y) + y)"}) {
    for (const Interval range : ranges_of(formula_of(text), {{0, 1}, {0, 1}}))
      CHECK_MESSAGE(range.bounded(), std::string(text));
    for (const Interval range : ranges_of(formula_of(text), {{0, 1e-12}, {0, 1}}))
      CHECK_MESSAGE(magnitude(range) < 1e-4, std::string(text));
    for (const double end : {1e-12, 1e-3, 1.0, 3.0}) check_holds(text, {{0, end}, {0, 1}});
  }
}

TEST_CASE("the factor may vanish anywhere, and be spelled differently in the logarithm") {
  for (const char* text : {"(1 - x)*log(2 - 2*x)", "(10 - 10*x)*log(1 - x^2)",
                           "(x - 1)*(log(x - 1) - 1)", "(x - 1)*log(abs(3*x - 3))"})
    for (const Interval side : {Interval{0.5, 1}, Interval{1, 1.5}, Interval{0.7, 1.2}}) {
      for (const Interval range : ranges_of(formula_of(text), {side, {0, 1}}))
        CHECK_MESSAGE(magnitude(range) < 100, std::string(text));
      check_holds(text, {side, {0, 1}});
    }
}

TEST_CASE("the vanishing factor is found in any place, and after an earlier underflow") {
  const Box box{{0, 1e-3}, {1, 2}};
  for (const char* text :
       {"(y*x)*log(x)", "y*(y*(x*log(x)))", "log(x)*(y*x)", "(exp(x) - 1)*log(x)"}) {
    const Formula f = formula_of(text);
    std::feraiseexcept(FE_UNDERFLOW);
    CHECK_MESSAGE(magnitude(enclose(*f, box, 2).value) < 0.2, text);
  }
}

TEST_CASE("further factors that are bounded leave the product bounded") {
  const Box box{{0, 1}, {0, 1}};
  for (const char* text : {"x * (log(x) * atan(log(x)))", "x^0.2 * (log(x) * log(2 + y))"}) {
    CHECK_MESSAGE(enclose(*formula_of(text), box, 2).value.bounded(), text);
    check_holds(text, box);
  }
}

TEST_CASE("the range of a product with a logarithm calls no black box") {
  int calls = 0;
  const Function g = [&](const Vector& x) {
    ++calls;
    return x[0];
  };
  const Source file("m.mod", "function g; var x; minimize f: x * log(g(x));");
  CHECK(!enclose(*read_model(file, {{"g", g}}).statements[0].body, {{0, 1}}, 1).value.bounded());
  CHECK(calls == 0);
}

TEST_CASE("a product that is unbounded keeps its infinite range") {
  for (const char* text :
       {"y*log(x)", "x*log(x*y)", "x*log(y/x)", "(x + y)*log(x)", "x*log(x)/x^2"})
    for (const Interval range : ranges_of(formula_of(text), {{0, 1}, {0, 1}}))
      CHECK_MESSAGE(range.lower == -infinity, std::string(text));
}

TEST_CASE("the ranges of random products with logarithms hold all values") {
  const std::vector<std::string> small{
      "x",   "y",       "(1 - x)", "(x + y)", "(2*x)",       "(x - x^2)", "(x*y)", "sin(x)",
      "x^2", "sqrt(x)", "(x - y)", "abs(x)",  "(x/(1 + y))", "(x + 0.5)", "(-x)",  "x^(1/3)"};
  const std::vector<std::string> forms{
      "A*log(B)",        "A*log(B/C)",       "A*(log(B) - log(C))", "A*(C + log(B))",
      "A*C*log10(B)",    "A*log(B)^2",       "A*log(B + C)",        "A*log(1 + C/B)",
      "A*log(B)*log(C)", "A*atan(log(B))/C", "A*(log(B)/C + 1)",    "A*sqrt(-log(B*C))"};
  const std::vector<Interval> sides{{0, 1},   {0, 1e-6}, {-1, 0}, {-0.3, 0.8},
                                    {0.5, 1}, {0, 4},    {0, 0}};
  Random random(32);
  const auto any = [&](const auto& list) { return list[random.below(list.size())]; };
  for (int trial = 0; trial < 400; ++trial) {
    const std::string a = any(small), b = random.below(2) == 0 ? a : any(small);
    const std::string text =
        replaced(replaced(replaced(any(forms), "A", a), "B", b), "C", any(small));
    check_holds(text, {any(sides), any(sides)});
  }
}

TEST_CASE("models of entropy and equilibrium are solved, although a variable may be 0") {
  const double e = std::numbers::e;
  const std::vector<std::pair<std::string, double>> models{
      {"var x in [0, 3]; minimize g: x*(log(x) - 1);", -1},
      {"var p in [0, 1]; var q in [0, 1]; minimize d: p*log(p/q);", -1 / e},
      {"var a in [0, 1]; var b in [0, 1]; c: a + b = 1;"
       "minimize g: a*log(a/(a + b)) + b*(1 + log(b/(a + b)));",
       -std::log(1 + 1 / e)}};
  for (const auto& [model, optimum] : models)
    for (const Mode mode : {Mode::automatic, Mode::fast, Mode::fast_terms})
      check_solved(solve_text(model, mode, {.epsilon = 0.02, .lambda = 0.5}), optimum, 0.06);
}

TEST_CASE("a product keeps its values and its domain when it is rewritten with u log u") {
  for (const char* text :
       {"x*(log(x) - 1)", "(3 + 2*log10(x/7))*x", "y + exp((1 - x)*log(5*(1 - x)))"}) {
    const Formula f = formula_of(text);
    const Formula plain = speed::detail::with_plain_entropies(f, {{-1, 2}, {0, 1}});
    CHECK(!same(f, plain));
    for (const double x : {-0.5, 0.0, 0.3, 1.0, 1.7}) {
      const double before = value_of(*f, {x, 1}), after = value_of(*plain, {x, 1});
      CHECK((std::isnan(before) ? std::isnan(after) : std::abs(before - after) < 1e-13));
    }
  }
}

TEST_CASE("a divergence in ten variables needs few boxes") {
  // By Gibbs' inequality the least is at p = q/Σq, with the value −log Σq.
  const std::string model =
      "var p{1..10} >= 0; c: sum{i in 1..10} p[i] = 1; minimize d: sum{i in 1..10} "
      "p[i]*log(p[i]/i);";
  check_solved(solve_text(model, Mode::fast, {.epsilon = 1e-3, .max_iterations = 200}),
               -std::log(55), 1e-3);
}

TEST_CASE("a formula with moderate values that intervals cannot bound is not called unbounded") {
  const auto error = [](const std::string& formula, Mode mode) {
    const std::string model = "var y in [0, 1]; var x in [0, 1]; minimize f: " + formula + ";";
    return error_of([&] { solve_text(model, mode); });
  };
  for (const Mode mode : {Mode::automatic, Mode::fast}) {
    for (const char* formula :
         {"-sin(x)/x", "-(1 - cos(x))/x^2", "-y*sin(x)/x", "y^2 + (1 - exp(x))/x",
          "y^2 + x*y + sin(x - 0.5)/(0.5 - x)", "y^2 + x*y - sin(x - 0.3)/(x - 0.3)"}) {
      const std::string words = error(formula, mode);
      CHECK_MESSAGE(has(words, "slr cannot bound this formula"), words);
      CHECK(!has(words, "is unbounded"));
    }
    for (const char* formula : {"log(x)", "log(1 - x)", "-1/x", "y*log(x)", "-tan(2*x)"})
      CHECK_MESSAGE(has(error(formula, mode), "slr cannot bound this formula"),
                    std::string(formula));
  }
}

}  // namespace log_products
}  // namespace
