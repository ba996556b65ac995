// extras/views: the log, the page and the gas network say what the run did, in little space.
#include <sstream>

#include "extras/speed/speed.hpp"
#include "extras/speed/tree.hpp"
#include "extras/views/gas_picture.hpp"
#include "extras/views/gas_report.hpp"
#include "extras/views/log.hpp"
#include "extras/views/page.hpp"
#include "oracles/ampl.hpp"
#include "oracles/gas_instances.hpp"
#include "oracles/random_problem.hpp"
#include "support.hpp"

namespace {
using views::History;

History history_of(const Problem& problem, Options options, bool graphs = true) {
  History history(options, graphs);
  options.callback = std::ref(history);
  solve(problem, options);
  return history;
}

// Maximise y = f(a, b) on [0, 3]², where f has the constant 2.
Problem two_inputs(const Function& f, bool integer = false) {
  Problem problem;
  const auto a = integer ? problem.add_integer("a", 0, 3) : problem.add_variable("a", 0, 3);
  const auto b = problem.add_variable("b", 0, 3);
  const auto y = problem.add_variable("y");
  problem.add_nonlinear(y, {a, b}, f, Lipschitz{2}, "hill");
  problem.maximize(y);
  return problem;
}
double hill(const Vector& v) { return std::sin(v[0]) + std::sin(v[1]); }

Problem hill_on_a_budget() {
  Problem problem = two_inputs(hill);
  const Variable a{0}, b{1}, y{2}, n = problem.add_integer("n", 2, 5);
  problem.add_constraint(a + 2 * b <= 1 + n);
  problem.add_constraint(a <= 9);
  problem.maximize(y - 0.1 * n);
  return problem;
}

std::string first_page(const Problem& problem, Index iterations = 1) {
  const Options options{.lambda = 0.5, .max_iterations = iterations};
  return views::page(history_of(problem, options, false), "", "");
}

// Nodes a and b, a pipe between them, and a compressor from b to c.
gas::Network short_line() {
  gas::Network network{gas::gaslib_11().gas};
  network.add(gas::Node{"a", {40, 70}, exactly(35), 0, 0});
  network.add(gas::Node{"b", {40, 70}, exactly(0), 1, 0});
  network.add(gas::Node{"<c>", {68, 75}, exactly(-35), 2, 0});
  network.add(gas::Arc{gas::Kind::pipe, "line", 0, 1, {0, 50}, 55e3, 0.5, 1e-4});
  network.add(gas::Arc{gas::Kind::compressor, "station", 1, 2, {0, 50}});
  return network;
}
}  // namespace

TEST_CASE("a run that ends at another point does not claim that its last x was good enough") {
  const views::History history({.epsilon = 0.1});
  CHECK(has(views::about_check(history, {0, 1, 0, 0, 0.05, true}), "within ε"));
  CHECK(has(views::about_check(history, {0, 1, 0, 0, 7, true}), "above ε"));
}

TEST_CASE("the table thins out, and keeps the last iteration") {
  std::ostringstream out;
  const Result result = solve(figure_1(), {.epsilon = 1e-4,
                                           .lambda = 0.5,
                                           .callback = views::Table(out),
                                           .master = speed::tree_master()});
  CHECK(result.iterations > 200);
  CHECK(std::ranges::count(out.str(), '\n') < 45);
  CHECK(has(out.str(), " " + std::to_string(result.iterations - 1) + " "));
}

TEST_CASE("a printed value stays within its bounds") {
  CHECK(views::fixed_within(1.01325, {1.01325, 70}) == "1.01325");
  CHECK(views::fixed_within(1.01325, {1, 70}) == "1.013");
}

TEST_CASE("a printed bound is still a bound") {
  CHECK(views::bound_text(2.0 / 3, 1) == "0.66666666");
  CHECK(views::bound_text(1.0 / 3, -1) == "0.33333334");
}

TEST_CASE("a page tells the first iteration with its numbers") {
  const std::string page = first_page(figure_1());
  CHECK(has(page, "gives the bound 3.0633"));  // sin(3π/4) + 3π/4
  CHECK(has(page, "the split point is the centre, 2.35619"));
}

TEST_CASE("a page works (5) out, for the first box and for the active one") {
  // sin(3π/4) ± 3π/4, and then sin(3π/8) ± 3π/8 on the left half.
  const std::string page = first_page(figure_1(), 2);
  CHECK(
      has(page,
          "The first box is [0, 4.71239]. At its centre m = 2.35619, f(m) = 0.707107. With L = 1, "
          "(5) gives f(m) ± L‖v̄ − v̲‖/2 = 0.707107 ± 1 · 4.71239/2 = [-1.64909, 3.0633].<"));
  CHECK(has(page, "The active box is [0, 2.35619]. At its centre m = 1.1781, f(m) = 0.92388."));
  CHECK(has(page, "= 0.92388 ± 1 · 2.35619/2 = [-0.254218, 2.10198].<"));
}

TEST_CASE("the words for (5) follow the norm, and say what else shaped the range") {
  const auto words = [](const Lipschitz& lipschitz, Interval range, const Vector& point = {}) {
    return views::detail::about_range({.box = {{0, 3}, {0, 4}},
                                       .range = range,
                                       .value = 1,
                                       .lipschitz = lipschitz,
                                       .off_centre = point});
  };
  CHECK(words({2}, {-4, 6}).ends_with("1 ± 2 · ‖(3, 4)‖₂/2 = [-4, 6]."));
  CHECK(words({2, Norm::inf}, {-3, 5}).ends_with("1 ± 2 · ‖(3, 4)‖∞/2 = [-3, 5]."));
  CHECK(words(Lipschitz::weighted({2, 1}), {-4, 6}).ends_with("1 ± (2 · 3 + 1 · 4)/2 = [-4, 6]."));
  CHECK(words({2}, {-4, 5}).ends_with("keeps is [-4, 5]."));
  CHECK(words({2}, {-9, 11}, {0, 0}).ends_with("the farthest corner gives 1 ± 10 = [-9, 11]."));
}

TEST_CASE("the words for a box say where (5) does not apply as it stands") {
  using views::detail::about_range;
  const Lipschitz two{2};
  const Box line{{0, 3}, {5, 5}};
  CHECK(about_range({.box = line, .range = {-2, 4}, .value = 1, .lipschitz = two})
            .ends_with("1 ± 2 · 3/2 = [-2, 4]."));
  CHECK(has(about_range({.box = line, .range = nothing}), "is dropped"));
  CHECK(has(about_range({.box = line, .range = {0, 1}, .value = undefined}),
            "[0, 1], does not come from (5)"));
  CHECK(has(about_range({.box = {{5, 5}}, .range = {1, 1}, .value = 1}),
            "one point, m, and f(m) = 1."));

  Cell inexact{.box = line, .range = {-2.5, 4.5}, .value = 1, .lipschitz = two};
  inexact.error = 0.5;
  CHECK(about_range(inexact).ends_with("off by 0.5, which widens the range to [-2.5, 4.5]."));
}

TEST_CASE("a name with a sign in its subscript is not taken for a formula") {
  CHECK(!views::detail::is_formula_name("flow[in/out]"));
  CHECK(views::detail::is_formula_name("flow[1]*flow[2]"));
}

namespace {
// The page of a command's first iterations on a model.
std::string page_of(const std::string& command, const std::string& model) {
  const Scratch scratch;
  const std::string page = scratch.path + "/page.html";
  shell("build/slr " + command + " " + scratch.file("m.mod", model) +
        " --max-iterations 2 --html " + page);
  return read_file(page);
}
}  // namespace

TEST_CASE("a page states both levels of a bilevel problem, and explains the symbols of (13)") {
  const std::string page = page_of("bilevel",
                                   "var x in [0, 3]; var y in [-2, 1];"
                                   "minimize outer_obj: (x - y)^2; outer_con: x + y <= 3;"
                                   "inner_obj: -y^2 = 0; inner_con: y >= x - 2;");
  for (const std::string wanted :
       {"with outer_con: x + y ≤ 3; 0 ≤ x ≤ 3\n",
        "answers with y to minimise -y^2, with inner_con: y ≥ x - 2; -2 ≤ y ≤ 1\n",
        ", and f is the follower’s objective. eta1", "Tangents enforce square1 ≥ (-x + y)²",
        "adds tangents"})
    CHECK_MESSAGE(has(page, wanted), wanted);

  const std::string taxes = page_of("bilevel",
                                    "var x in [0, 3]; var y{1..2} in [0, 1]; minimize outer_obj: x;"
                                    "inner_obj: x*(y[1] + 2*y[2]) - y[1]^2 + 1e6*x^2 = 0;");
  CHECK(has(taxes, "are the products in the follower’s objective, up to terms in x alone"));
}

TEST_CASE("a page abbreviates the rows of (6), and marks one that has no M") {
  const std::string many =
      page_of("solve", "var x{1..4} in [1, 2]; maximize o: prod{i in 1..4} x[i];");
  CHECK(has(many, "and 6 for the other inputs"));
  CHECK(has(many, "and xᵣ for (x[1]*x[2])*(x[3]*x[4]):"));

  const std::string open = page_of("solve", "var x in [0, 1]; minimize o: 1/x + 9*x;");
  CHECK(has(open, "(6f)<td>xᵣ ≥ 1 "));
  CHECK(!has(open, "(6e)<td>xᵣ ≤ inf"));  // an open side has no row

  const std::string wide = page_of("solve", "var x in [0, 1e13]; minimize o: sin(x);");
  CHECK(has(wide, ", left out for want of a usable M"));
}

TEST_CASE("the last iteration of a solved run tells of no split") {
  const std::string page = views::page(history_of(figure_1(), {.epsilon = 10}, false), "", "");
  CHECK(has(page, "class=check"));
  CHECK(!has(page, "The active box"));
}

TEST_CASE("a page states the problem") {
  CHECK(has(
      first_page(hill_on_a_budget()),
      "maximise y - 0.1 n\nsubject to a + 2 b - n ≤ 1; a ≤ 9\nwith the nonlinear y = hill(a, b)\n"
      "and 0 ≤ a ≤ 3; 0 ≤ b ≤ 3; 2 ≤ n ≤ 5, integer<"));
}

TEST_CASE("a page states a model's formulas, with and without --fast") {
  const Scratch scratch;
  const std::string model =
      scratch.file("m.mod", "var x in [0, 4]; maximize top: sin(x); c: x^2 <= 2;");
  const std::string page = scratch.path + "/page.html";
  for (const std::string option : {"", " --fast"}) {
    shell("build/slr solve " + model + " --max-iterations 1 --html " + page + option);
    CHECK(has(read_file(page), "maximise sin(x)\nsubject to c: x^2 ≤ 2"));
  }
}

TEST_CASE("a row of a Problem is stated with its nonlinear terms on the right") {
  const std::vector<std::pair<std::string, std::string>> rows{
      {"y = sin(x)", "y = sin(x)"},    {"sin(x) - y = 1", "y = sin(x) - 1"},
      {"x^2 + 1 <= y", "y ≥ x^2 + 1"}, {"2*y <= exp(x)", "2 y ≤ exp(x)"},
      {"y <= 0.5*x", "y ≤ 0.5 x"},     {"-y >= -3", "y ≤ 3"},
      {"1 <= y - x^2 <= 2", "1 ≤ "},   {"sin(x + y) = 0.5", "sin(x + y) = 0.5\n"}};
  for (const auto& [written, wanted] : rows) {
    const std::string words = views::detail::statement_of(
        problem_from("var x in [0, 4]; var y in [0, 9]; minimize o: y; c: " + written + ";"));
    CHECK_MESSAGE(has(words, "subject to c: " + wanted), words);
  }
}

TEST_CASE("a nonlinearity is stated by its formula, if it has one") {
  const auto stated = [](const Problem& problem) {
    return views::detail::nonlinearity_text(problem, problem.nonlinearities.at(0));
  };
  CHECK(stated(figure_1()) == "y = wave(x)");
  CHECK(stated(problem_from("var x in [0, 4]; minimize o: sin(x);")) == "sin(x)");
}

TEST_CASE("a constraint of a model is stated as its author wrote it") {
  for (const std::string row :
       {"y = x^3 - 6*x^2 + 9*x + 1", "sin(x) - y = 1", "x^2 + 1 <= y", "2*y <= exp(x)",
        "3 - x >= x^2/4", "y <= 0.5*x", "x*y >= -x", "sin(x) <= -cos(y)", "1 <= y - x^2 <= 2"}) {
    const Model model = read_model(Source("m", "var x; var y; minimize o: y; c: " + row + ";"));
    const std::string words = views::detail::statement_of(model);
    CHECK(replaced(replaced(words, "≤", "<="), "≥", ">=") == "minimise y\nsubject to c: " + row);
  }
}

TEST_CASE("a page shows 0 for rounding, and keeps a small number that is none") {
  CHECK(views::box_text({{-7e-10, 161.177}}) == "[0, 161.177]");
  CHECK(views::box_text({{1e-8, 1}, {1e-12, 2e-12}}) == "[1e-08, 1] × [1e-12, 2e-12]");
  CHECK(views::box_text({{5, 1e12}}) == "[5, 1e+12]");
  CHECK(views::detail::without_noise("-4e-14 (3.5e-12), 2e-12. 1e-3 a-e-1", 1e-9) ==
        "0 (3.5e-12), 0. 1e-3 a-e-1");
}

TEST_CASE("a page shows (6) for the chosen box") {
  // M(1) has the halves of [0, 3π/2], with the ranges sin(3π/8) ± 3π/8 and sin(9π/8) ± 3π/8.
  const std::string page = first_page(figure_1(), 12);
  for (const char* wanted :
       {"In (6), z₁ = 1 and z₂ = 0.", "(6c)<td>x ≥ 0 <span>- <strong>0</strong> (1 - z₁)",
        "(6d)<td>x ≤ 2.35619 <span>+ <strong>2.35619</strong> (1 - z₁)",
        "(6e)<td>y ≤ 2.10198 <span>+ <strong>0</strong> (1 - z₁)",
        "(6f)<td>y ≥ -0.254218 <span>- <strong>1.30656</strong> (1 - z₁)",
        "with the same boxes, x can be anything from 0 to 2.35619.", "other 11 binaries are 0"})
    CHECK_MESSAGE(has(page, wanted), wanted);
}

namespace {
// Runs Algorithm 1, and gives each part that the History kept to `check`, with the covers of M(k).
using PartCheck = std::function<void(const Problem&, const Covers&, const History::Part&)>;
void check_each_part(const Problem& problem, Options options, bool fast, const PartCheck& check) {
  History history(options, false);
  Covers before;
  options.master = [&](const Problem& asked, Covers& covers, const Limits& limits) {
    before = covers;
    return solve_big_m(asked, covers, limits);
  };
  options.callback = [&](const Iteration& step) {
    history(step);
    for (const History::Part& part : history.steps.back().parts) check(step.problem, before, part);
    return true;
  };
  speed::solve(problem, options, {.fast = fast});
}

// Shared inputs, an integer, and symmetries that make boxes tie.
const std::vector<std::string> small_models{
    "var x in [-2, 2]; maximize o: cos(3*x) + x^2/9;",
    "var x in [-2, 2]; var y in [-2, 2]; minimize o: x*y; c: x^2 + y^2 <= 3;",
    "var x in [0, 6]; var y <= 0.5; maximize o: y; c: y = sin(x); d: cos(2*x) <= 0.5;",
    "var x in [0, 5]; var n integer in [0, 3]; minimize o: sin(x*n) + n/5; c: x <= 1 + n;"};

// The optimum of M(k) if cover i has no box but j.
double optimum_in_box(const Problem& problem, Covers covers, Index i, Index j) {
  for (const Index other : covers[i].leaves())
    if (other != j) covers[i].cells[other].range = nothing;
  return solve_big_m(problem, covers).bound;
}
}  // namespace

TEST_CASE("the rows and the M on a page are those of big_m_model") {
  Index bands = 0;
  const auto compare = [&](const Problem& problem, const Covers& covers,
                           const History::Part& part) {
    const Problem milp = big_m_model(problem, covers);
    const std::string name = "z(" + part.name + "," + std::to_string(part.index) + ")";
    const auto z = Index(std::ranges::find(milp.names, name) - milp.names.begin());
    std::vector<Constraint> rows;
    for (const Constraint& row : milp.constraints)
      if (has(row.name, name.substr(1))) rows.push_back(row);

    CHECK(part.choice.boxes == covers[part.i].leaves().size());
    REQUIRE(part.choice.rows.size() == rows.size());
    for (Index n = 0; n < rows.size(); ++n) {
      const views::detail::BigMRow& shown = part.choice.rows[n];
      if (shown.label == "band") ++bands;
      CHECK(has(rows[n].name, shown.label.substr(1, 2)));
      CHECK_NEAR(shown.big_m, -views::detail::factor_of(rows[n].body, z), 1e-8);
      const double limit = shown.is_upper ? -shown.limit : shown.limit;
      if (shown.big_m > 0) CHECK_NEAR(limit - shown.big_m, rows[n].bounds.lower, 1e-8);
    }
  };
  for (const std::string& model : small_models)
    for (const bool fast : {false, true})
      check_each_part(problem_from(model), {.epsilon = 1e-4, .max_iterations = 5}, fast, compare);
  CHECK(bands > 0);
}

TEST_CASE("the boxes that are said to tie are those in which M(k) has its optimum") {
  Index with_ties = 0, without = 0;
  const auto compare = [&](const Problem& problem, const Covers& covers,
                           const History::Part& part) {
    const double optimum = solve_big_m(problem, covers).bound;
    std::vector<Index> tied;
    for (const Index j : covers[part.i].leaves())
      if (j != part.index && optimum_in_box(problem, covers, part.i, j) < optimum + 1e-11)
        tied.push_back(j);
    CHECK(part.ties.are_all_known);
    CHECK(part.ties.boxes == tied);
    if (tied.empty())
      ++without;
    else
      ++with_ties;
  };
  for (const std::string& model : small_models)
    for (const bool fast : {false, true})
      check_each_part(problem_from(model), {.lambda = 0.5, .max_iterations = 5}, fast, compare);
  CHECK(with_ties > 10);
  CHECK(without > 10);
}

TEST_CASE("a page tells of a tie, but not of a near miss") {
  const auto valley = [](double tilt) {
    return figure_1(
        [tilt](const Vector& v) { return std::abs(v[0] - 0.75 * pi) / 2 + tilt * v[0]; });
  };
  CHECK(has(first_page(valley(0), 2), "A tie: z"));
  CHECK(!has(first_page(valley(1e-8), 2), "A tie"));
}

TEST_CASE("a page offers other values of an input only if they are optimal too") {
  Problem problem = figure_1();
  const Variable x{0}, y{1};
  CHECK(has(first_page(problem), "x can be anything from 0 to 4.71239"));
  problem.maximize(y - 0.1 * x);
  CHECK(!has(first_page(problem), "not unique"));

  const Variable n = problem.add_integer("n", 0, 9);  // n = 1 is best, and n = 1.5 would free x
  problem.add_constraint(2 * n <= 3);
  problem.maximize(y + n - 0.1 * x);
  CHECK(!has(first_page(problem), "not unique"));
}

TEST_CASE("the row (6g) names its binaries, or counts them if there are many") {
  using views::detail::sum_of_binaries;
  CHECK(has(sum_of_binaries({.boxes = 2, .binaries = {1, 2}}), " + "));
  CHECK(sum_of_binaries({.boxes = 9}) == "the sum of all 9 z = 1");
}

TEST_CASE("a page has no empty paragraph") {
  const views::detail::Speaker speaker{"master"};
  CHECK(speaker.say("a < b") == "<p class=master>a &lt; b</p>");
  CHECK(speaker.say("").empty());
}

TEST_CASE("a page names at most eight boxes that tie") {
  const Problem flat = figure_1([](const Vector&) { return 0.0; });
  const History history = history_of(flat, {.lambda = 0.5, .max_iterations = 16}, false);
  const views::detail::Ties& ties = history.steps.back().parts[0].ties;  // of 16 equal boxes
  CHECK(ties.boxes.size() == 8);
  CHECK(!ties.are_all_known);
}

TEST_CASE("a page claims no tie where the master has rows of its own") {
  const Scratch scratch;
  shell("build/slr bilevel examples/bilevel/d_1978_01.mod --max-iterations 5 --html " +
        scratch.path + "/page.html");
  const std::string page = read_file(scratch.path + "/page.html");
  CHECK(has(page, "not checked for a tie"));
  CHECK(!has(page, "A tie"));
  CHECK(!has(page, "not unique"));
}

TEST_CASE("a history changes nothing in a run, and stops looking for ties in a long one") {
  const Options options{.epsilon = 1e-3, .max_iterations = 300};
  History history(options);
  const auto run = [&](bool records) {
    std::vector<Vector> iterates;
    Options own = options;
    own.callback = [&](const Iteration& step) {
      iterates.push_back(step.x);
      return !records || history(step);
    };
    const Index evaluations = solve(two_inputs(hill), own).evaluations;
    return std::pair(iterates, evaluations);
  };
  CHECK(run(true) == run(false));
  CHECK(history.steps[5].parts[0].ties.are_all_known);
  CHECK(!history.steps.back().parts[0].ties.are_all_known);
}

TEST_CASE("a page states (8), unless the run has a subproblem of its own") {
  // Maximise y = x on [0, 4] with x ≤ 0 and L = 2. M(0) gives (0, 6), and the foot of the
  // perpendicular from there is (3, 3).
  Problem problem = figure_1([](const Vector& v) { return v[0]; }, 2);
  problem.bounds[0] = {0, 4};
  problem.add_constraint(Variable{0} <= 0);
  Options options{.lambda = 0.125, .max_iterations = 1};
  const std::string page = views::page(history_of(problem, options), "", "");
  for (const char* wanted : {"With λ = 0.125", "<span>x²</span> + <span>(f(x) - 6)²</span>",
                             "0.5 ≤ x ≤ 3.5", "split point 3, where f is 3 and that sum is 18."})
    CHECK_MESSAGE(has(page, wanted), wanted);

  options.subproblem = [](Cover&, Index, const Vector&, double) { return Vector{1}; };
  const std::string own = views::page(history_of(problem, options), "", "");
  CHECK(has(own, "The split point is 1."));
  CHECK(!has(own, "(8) is:"));
}

TEST_CASE("a picture of one input has the rows on its two variables, and names the others") {
  const Problem problem = problem_from(
      "var x in [0, 6]; var y >= -1; var w in [0, 1]; maximize o: y + w;"
      "a: y = sin(x) + 1; b: y <= 0.25*x; c: x + w <= 6; d: x <= 7;");
  const views::detail::SideRows rows =
      history_of(problem, {.max_iterations = 1}).panels[0].side_rows;
  REQUIRE(rows.drawn.size() == 2);
  CHECK(rows.drawn[0].name == "y ≤ 0.25 x");  // sin(x) − x/4 ≤ −1
  CHECK(rows.drawn[0].factors == Vector{-0.25, 1});
  CHECK(rows.drawn[0].bounds == Interval{-infinity, -1});
  CHECK(rows.drawn[1].name == "y ≥ -1");  // sin(x) ≥ −2
  CHECK(rows.drawn[1].factors == Vector{0, 1});
  CHECK(rows.drawn[1].bounds == Interval{-2, infinity});
  CHECK(rows.others == std::vector<std::string>{"x + w ≤ 6"});
}

TEST_CASE("a picture of one input has an upper bound, and a row with a fixed variable") {
  const Problem problem = problem_from(
      "var x in [0, 6]; var y <= 1.5; var w in [2, 2]; maximize o: y;"
      "a: y = sin(x) + 1; b: y <= w - 0.25*x;");
  const views::detail::SideRows rows =
      history_of(problem, {.max_iterations = 1}).panels[0].side_rows;
  REQUIRE(rows.drawn.size() == 2);
  CHECK(rows.drawn[0].factors == Vector{0.25, 1});  // sin(x) + x/4 ≤ 1
  CHECK(rows.drawn[0].bounds == Interval{-infinity, 1});
  CHECK(rows.drawn[1].name == "y ≤ 1.5");
  CHECK(rows.others.empty());
}

TEST_CASE("a slide marks a point that is off its scale") {
  const auto first_slide = [](double constant) {
    return views::slide(history_of(figure_1(sine, constant), {.max_iterations = 1}));
  };
  CHECK(has(first_slide(20), "↑ 47.83, off the scale"));  // sin(3π/4) + 20 · 3π/4
  CHECK(!has(first_slide(1), "off the scale"));
}

TEST_CASE("a page gives the integer variables at each master's point") {
  CHECK(has(first_page(hill_on_a_budget()), " It chooses n = 2.<"));  // a larger n only costs
}

TEST_CASE("a history keeps the rows that cut the picture, with the other variables at x") {
  const History history = history_of(hill_on_a_budget(), {.max_iterations = 1}, false);
  const std::vector<History::Row>& rows = history.steps[0].parts[0].rows;
  REQUIRE(rows.size() == 1);
  CHECK(rows[0].factors == Vector{1, 2});
  CHECK(rows[0].bounds == Interval{-infinity, 1 + 2});
  CHECK(rows[0].has_others);
}

TEST_CASE("a slide is 16 by 9, whatever it holds") {
  History history = history_of(figure_1(), {.max_iterations = 2}, false);
  const std::string with_one = views::slide(history);
  history.extra = views::network_picture(short_line(), {});
  const std::string with_two = views::slide(history);
  for (const std::string& slide : {with_one, with_two, views::slide(History({}))})
    CHECK(has(slide, R"(viewBox="0 0 1120 630")"));
}

TEST_CASE("a slide's legend has only what is drawn") {
  const std::string stopped = views::slide(history_of(two_inputs(hill), {.max_iterations = 1}));
  const std::string solved = views::slide(history_of(two_inputs(hill), {.epsilon = 9}));
  for (const char* entry : {">λ-interior<", ">split<"}) {
    CHECK(has(stopped, entry));
    CHECK(!has(solved, entry));
  }
  CHECK(!has(stopped, ">dropped<"));
}

TEST_CASE("a bound that moves by rounding noise gets short ticks") {
  History history({});
  history.steps = {{0, 1, 1, -3.6621e-4, 1, true}, {1, 2, 0, -3.6620e-4, 0, true}};
  CHECK(has(views::slide(history), ">-0.004<"));
  CHECK(!has(views::slide(history), "0.000366"));
}

TEST_CASE("long ticks move the axis away from its title") {
  const views::Plot plot("", "", "title", {0, 1}, {-1.00002e-5, -1e-5});
  const double digit = 0.6 * 15, title = 18 + 5;  // in pixels
  CHECK(has(plot.svg(), ">-1.000005e-05<"));
  CHECK(plot.pixel(-0.03, 0).first > title + 13 * digit);
}

TEST_CASE("a page and a slide keep names as text") {
  Problem problem = figure_1();
  problem.names[0] = problem.nonlinearities[0].name = "</script><b>&";
  const History history = history_of(problem, {.lambda = 0.5, .max_iterations = 3});
  const std::string page = views::page(history, "<i>", "<u>");
  for (const std::string& file : {page, views::slide(history)}) {
    CHECK(has(file, "&lt;/script&gt;&lt;b&gt;&amp;"));
    for (const char* unwanted : {"<b>", "<i>", "<u>", "nan", "src=", "href="})
      CHECK(!has(file, unwanted));
  }
}

TEST_CASE("a character that XML forbids does not reach an SVG") {
  CHECK(views::escaped("a\uFFFF\uFFFE\x01\uFFFD\U0001F600") == "a   \uFFFD\U0001F600");
}

TEST_CASE("JSON escapes quotes, backslashes and control characters") {
  CHECK(views::json("a\"\\\n") == R"("a\"\\\u000a")");
}

TEST_CASE("the boxes drawn for an iteration are those of its master, however small") {
  std::map<Index, std::vector<Index>> leaves;
  Options options{.epsilon = 1e-7, .lambda = 0.5, .max_iterations = 400};
  options.master = [&, tree = speed::tree_master()](const Problem& problem, Covers& covers,
                                                    const Limits& limits) {
    leaves.emplace(leaves.size(), covers[0].leaves());
    return tree(problem, covers, limits);
  };
  const auto peak = [](const Vector& v) { return -0.9 * std::abs(v[0] - 1); };
  for (const Function& f : {Function(peak), Function(sine)}) {
    leaves.clear();
    const History history = history_of(figure_1(f), options);
    CHECK(history.steps.back().k + 1 == leaves.size());
    for (const History::Step& step : history.steps) {
      double covered = 0;
      bool shows_active = false;
      for (const History::Shape& shape : history.panels[0].shapes) {
        if (step.k < shape.first || step.k > shape.last) continue;
        covered += shape.cell.box[0].width();
        shows_active = shows_active || shape.index == step.parts[0].index;
        REQUIRE(std::ranges::binary_search(leaves[step.k], shape.index) ==
                (step.k < shape.refined));
      }
      CHECK_NEAR(covered, 1.5 * pi, 1e-12);
      CHECK(shows_active);
    }
  }
}

TEST_CASE("a graph holds f's values, also close up") {
  const History history =
      history_of(two_inputs(hill), {.epsilon = 0.1, .master = speed::tree_master()});
  const History::Panel& panel = history.panels[0];
  REQUIRE(!panel.close_ups.empty());
  for (const views::Samples& grid : {panel.samples, panel.close_ups.rbegin()->second}) {
    const Index row = grid.ticks[0].size();
    CHECK(grid.values.at(2 * row + 5) == hill({grid.ticks[0][5], grid.ticks[1][2]}));
  }
}

TEST_CASE("pictures call f only where the run may") {
  Index forbidden = 0;
  const auto watched = [&](const Vector& v) {
    if (v[0] != std::round(v[0]) || v[1] > 2) ++forbidden;
    return hill(v);
  };
  Problem problem = two_inputs(watched, true);
  problem.add_constraint(Variable{1} <= 2);
  problem.nonlinearities[0].allowed_point = [](const Box& box, Vector wanted) {
    wanted[1] = std::min(wanted[1], 2.0);
    return box[1].lower <= 2 ? std::optional(wanted) : std::nullopt;
  };
  const Options options{.epsilon = 0.1, .master = speed::tree_master()};
  CHECK(history_of(problem, options).panels[0].samples.ticks[0] == Vector{0, 1, 2, 3});
  CHECK(forbidden == 0);
}

TEST_CASE("pictures without graphs cost no evaluation") {
  Index calls = 0;
  const Problem problem = two_inputs([&](const Vector& v) {
    ++calls;
    return hill(v);
  });
  const Options options{.max_iterations = 5};
  const Index needed = solve(problem, options).evaluations;
  views::page(history_of(problem, options, false), "", "");
  CHECK(calls == 2 * needed);
}

TEST_CASE("the page tells what a user's own steps did") {
  Options options{.lambda = 0.5, .max_iterations = 1};
  options.split = [](const Cover&, Index, const Vector&) {
    return std::vector<Box>{{{0, 3}, {0, 1}}, {{0, 3}, {1, 2}}, {{0, 3}, {2, 3}}};
  };
  options.check = [](Iteration& step, Covers&, double) {
    step.values = {undefined};
    step.violations = {0.75};
    step.violated = {true};
    return false;
  };
  const History history = history_of(two_inputs(hill), options);
  CHECK(history.steps[0].parts[0].cuts == std::vector<Vector>{{}, {1, 2}});
  const std::string page = views::page(history, "", "");
  CHECK(has(page, "This box is not cut at a single point."));  // the centre lies within a piece
  CHECK(has(page, "The check counts a violation of 0.75."));
  // xᵏ has the output 2 sin(1.5) + √18 = 6.24, and no piece reaches above 2 sin(1.5) + √10.
  CHECK(
      has(page,
          "The box becomes 3 boxes, cut along b only. No new box of f holds xᵏ with its output."));
}

TEST_CASE("a page shows no rows for a point that a check has moved out of its box") {
  Options options{.epsilon = 10};
  options.check = [](Iteration& step, Covers& covers, double allowed) {
    step.x[1] += 1;
    return is_epsilon_feasible(step, covers, allowed);
  };
  CHECK(!has(views::page(history_of(figure_1(), options), "", ""), "In (6)"));
}

TEST_CASE("a page tells how the run ended only once its history knows") {
  Problem problem = figure_1();
  problem.add_constraint(Variable{1} >= 5);  // the first box ends at 3.06
  Options options;
  History history(options);
  options.callback = std::ref(history);
  const Result result = solve(problem, options);
  CHECK(!has(views::page(history, "", ""), "Why the run stopped"));
  history.end(result);
  CHECK(has(views::page(history, "", ""), "Why the run stopped: M(0) is infeasible (line 5)."));
}

namespace {
History history_of_sixty_waves() {
  Problem problem;
  Linear sum;
  for (int i = 1; i <= 60; ++i) {
    const auto y = problem.add_variable("y");
    problem.add_nonlinear(y, {problem.add_variable("x", 0, i)}, sine, Lipschitz{1});
    sum += y;
  }
  problem.maximize(sum);
  return history_of(problem, {.lambda = 0.5, .max_iterations = 1}, false);
}
}  // namespace

TEST_CASE("a page of many nonlinearities offers the most violated") {
  const History history = history_of_sixty_waves();
  REQUIRE(history.panels.size() == History::max_panels);
  CHECK(history.panels.back().i == 59);
  CHECK(has(views::page(history, "", ""), "It draws 48 of the 60 nonlinearities."));
}

TEST_CASE("a page leaves nonlinearities out to stay under 5 MB") {
  History history = history_of_sixty_waves();
  // A picture and a summary this long leave too little room for all of that page.
  const Index room = views::page(history, "", "").size() - 1000;
  history.extra = std::string(views::max_page_bytes / 2, ' ');
  const std::string page = views::page(history, "", std::string(history.extra.size() - room, 's'));
  CHECK(page.size() < 5'000'000);
  CHECK(has(page, "It draws 36 of the 60 nonlinearities."));
}

TEST_CASE("labels never overlap, even where there is no room for all") {
  Random random(1);
  views::LabelPlaces room;
  const views::Pixel size(60, 30);
  std::vector<views::Pixel> placed;
  for (int n = 0; n < 150; ++n)
    if (const auto centre = room.find({random.in(0, 400), random.in(80, 300)}, size, 10))
      placed.push_back(*centre);
  CHECK(placed.size() > 30);
  CHECK(placed.size() < 150);
  for (Index a = 0; a < placed.size(); ++a)
    for (Index b = 0; b < a; ++b) {
      const views::Pixel apart = placed[a] - placed[b];
      REQUIRE((std::abs(apart.real()) >= 60 || std::abs(apart.imag()) >= 30));
    }
}

TEST_CASE("a network's title promises only the numbers that are drawn") {
  gas::Network network = short_line();
  const std::string small = views::network_picture(network, {70, 66.2, 68, 35, 35});
  for (const char* wanted : {"pressures in bar", ">66.2<", ">35<", "+1.8 bar", "&lt;c&gt;"})
    CHECK(has(small, wanted));
  CHECK(!has(views::network_picture(network, {}), "bar"));
  network.nodes.resize(100, network.nodes[1]);  // all in one place
  const std::string large = views::network_picture(network, Vector(102, 50));
  CHECK(!has(large, "pressures in bar"));
  CHECK(!has(large, "nan"));
  CHECK(has(large, "+0.0 bar</text>"));
}

TEST_CASE("a closed valve is crossed out, and an open one is not") {
  gas::Network network = short_line();
  network.arcs[1].kind = gas::Kind::valve;
  const auto picture = [&](double open) {
    return views::network_picture(network, {70, 70, 70, 0, 0, open});
  };
  const std::string cross = R"(stroke="black" stroke-width="5.5")";
  CHECK(has(picture(0), cross));
  CHECK(has(picture(0), ">closed<"));
  CHECK(!has(picture(1), cross));
  CHECK(!has(picture(1), ">closed<"));
}

TEST_CASE("the gas report tables each compressor, node and pipe with its state") {
  const gas::Network network = short_line();
  std::ostringstream out;
  views::print_network(out, network, formulate(network),
                       {.objective = 1.8, .x = {70, 66.2, 68, 35, 35, 1.8}});
  std::string report = out.str();
  while (has(report, "  ")) report = replaced(report, "  ", " ");
  CHECK(
      report.starts_with("\ncompressor from to flow, kg/s change, bar state\n"
                         "station b <c> 35.000 1.800 running\n"));
  CHECK(has(report, "a 70.000 35.000 40 to 70, at the upper limit\nb 66.200 0.000 40 to 70\n"));
  CHECK(has(report, "68 to 75, at the lower limit"));
  CHECK(has(report, "line a b 35.000 -3.800 pipe"));
  CHECK(has(report, "pipe law: 0.018 bar, in line"));  // integration gives 66.181978 bar at b
}
