// `make bench`: every speed target, measured in one run. It fails if an answer is wrong, and
// shows a missed target as a miss. Gas files named in $SLR_GASLIB_40 (.net, .scn) add GasLib-40.
#include <numeric>

#include "baselines.hpp"
#include "cases.hpp"
#include "costs.hpp"
#include "extras/speed/model.hpp"
#include "first_programs.hpp"
#include "hansen.hpp"
#include "oracles/gaslib.hpp"
#include "oracles/solve_model.hpp"
#if __has_include(<nlopt.h>)
#include <nlopt.h>
#endif
#if __has_include(<dlib/revision.h>) && !defined(__clang_analyzer__)
#include <dlib/global_optimization.h>
#define WITH_DLIB
#endif

namespace {
constexpr double epsilon = 1e-4;

struct Case {
  Model model;
  Interval bounds;
  double constant, optimum = -infinity;
  double curvature = 0;
  double f(double x) const { return value_of(*model.statements[0].body, {x}); }
  Function function() const {
    return [this](const Vector& x) { return value_of(*model.statements[0].body, x); };
  }
};

// The optimum and the constant come from a grid of 400,000 points, refined around the best. The
// curvature is 1.1 times the largest second difference on every twentieth of them.
Case prepare(const TestFunction& one) {
  const std::string source = "var x in [" + text(one.lower) + ", " + text(one.upper) +
                             "]; maximize f: " + one.formula + ";";
  Case c{read_model(Source("hansen", source)), {one.lower, one.upper}, one.constant};
  const double h = c.bounds.width() / 4e5;
  double best = one.lower, previous = c.f(best);
  for (int n = 0; n <= 400'000; ++n) {
    const double x = one.lower + n * h, value = c.f(x),
                 slope = std::abs(value - std::exchange(previous, value)) / h;
    if (slope > c.constant) c.constant = 1.001 * slope;
    if (value > c.optimum) best = x;
    c.optimum = std::max(c.optimum, value);
    if (n % 20 != 0 || n == 0 || n == 400'000) continue;
    const double bend = (c.f(x - 20 * h) - 2 * value + c.f(x + 20 * h)) / std::pow(20 * h, 2);
    c.curvature = std::max(c.curvature, 1.1 * std::abs(bend));
  }
  for (int n = -1000; n <= 1000; ++n)
    c.optimum = std::max(c.optimum, c.f(c.bounds.nearest(best + n * h / 1000)));
  return c;
}

// Maximise f on a box, knowing only `estimate`.
Problem black_box(const Function& f, const Box& box, const Estimate& estimate) {
  Problem problem;
  std::vector<Variable> inputs;
  for (const Interval side : box)
    inputs.push_back(problem.add_variable("x", side.lower, side.upper));
  const Variable y = problem.add_variable("y");
  problem.add_nonlinear(y, inputs, f, [estimate](const Box&) { return estimate; });
  problem.maximize(y);
  return problem;
}
Problem with_one_constant(const Case& c) {
  return black_box(c.function(), {c.bounds}, {{c.constant}});
}

Index estimates = 0;  // interval evaluations, which the other methods do not get

Index evaluations_of(const auto& problem, const Options& options, bool fast, double maximum) {
  const Result result = speed::solve(problem, options, {.fast = fast});
  if (result.status != Status::solved || result.bound < maximum - 1e-8 ||
      result.bound > maximum + 1.001 * options.epsilon)
    throw Error("wrong answer for the maximum " + text(maximum));
  return result.evaluations;
}

Index by_slr(const Case& c, Problem problem, const std::string& master, double lambda, bool fast) {
  for (Nonlinearity& f : problem.nonlinearities)
    f.estimate = [plain = f.estimate, counts = f.formula != nullptr](const Box& box) {
      if (counts) ++estimates;
      return plain(box);
    };
  const Options options{
      .epsilon = epsilon, .lambda = lambda, .master = speed::master_named(master)};
  return evaluations_of(problem, options, fast, c.optimum);
}

#if __has_include(<nlopt.h>)
Index by_direct(const Case& c) {
  nlopt_opt solver = nlopt_create(NLOPT_GN_DIRECT_L, 1);
  Function f = [&](const Vector& x) { return c.f(x[0]); };
  nlopt_set_max_objective(
      solver,
      [](unsigned, const double* x, double*, void* data) {
        return (*static_cast<Function*>(data))({*x});
      },
      &f);
  nlopt_set_lower_bounds1(solver, c.bounds.lower);
  nlopt_set_upper_bounds1(solver, c.bounds.upper);
  nlopt_set_stopval(solver, c.optimum - epsilon);
  nlopt_set_maxeval(solver, 100'000);
  double x = c.bounds.centre(), value = 0;
  nlopt_optimize(solver, &x, &value);
  const auto count = static_cast<Index>(nlopt_get_numevals(solver));
  nlopt_destroy(solver);
  return count;
}
#endif
#ifdef WITH_DLIB
Index by_dlib(const Case& c) {
  dlib::global_function_search search(dlib::function_spec({c.bounds.lower}, {c.bounds.upper}));
  Index count = 0;
  for (double value = -infinity; value < c.optimum - epsilon && count < 1000; ++count) {
    auto request = search.get_next_x();
    value = c.f(request.x()(0));
    request.set(value);
  }
  return count;
}
#endif

void scaling(const Case& c) {
  const auto run = [&](double accuracy, Index iterations) {
    return cost_of([&] {
      return solve(with_one_constant(c), {.epsilon = accuracy,
                                          .lambda = 0.5,
                                          .max_iterations = iterations,
                                          .master = speed::tree_master()});
    });
  };
  const Cost small = run(1e-7, 100'000), large = run(1e-9, 1'000'000);
  std::cout << "\nTree master, one constant: " << text(small.iterations) << " iterations take "
            << fixed(small.seconds, 2) << " s, and " << text(large.iterations) << " take "
            << fixed(large.seconds, 2) << " s\n";
  at_most("time for ten times the iterations, ratio",
          large.seconds / small.seconds * 10 * small.iterations / large.iterations, 15);
  at_most("memory for ten times the iterations, ratio",
          large.megabytes / small.megabytes * 10 * small.iterations / large.iterations, 15);
  at_most("MB for a million boxes", large.megabytes * 1e6 / large.boxes, 500);
}

struct Total {
  double evaluations, seconds;
};

// One row of the table. Short runs are noisy, so they count by the best of five.
Total row(const std::vector<Case>& cases, const std::string& name, bool proves,
          const std::function<Index(const Case&)>& method) {
  Total total{0, infinity};
  for (int repeat = 0; repeat < 5 && (repeat == 0 || total.seconds < 1); ++repeat) {
    const Limits clock;
    Index count = 0;
    estimates = 0;
    for (const Case& c : cases) count += method(c);
    total = {static_cast<double>(count), std::min(total.seconds, clock.seconds())};
  }
  std::cout << views::padded(name, -54) << views::padded(text(total.evaluations), 12)
            << views::padded(estimates > 0 ? std::to_string(estimates) : "-", 11)
            << views::padded(fixed(total.seconds, 4), 11) << (proves ? "  yes" : "  no")
            << std::endl;
  return total;
}

void one_input(const std::vector<Case>& cases) {
  std::cout << "\nThe 20 functions at epsilon = 1e-4, in total:\n"
            << views::padded("method", -54) << " evaluations  intervals    seconds  proves\n";
  const auto formulas = [](const char* master, double lambda, bool fast) {
    return
        [=](const Case& c) { return by_slr(c, translate(c.model).problem, master, lambda, fast); };
  };
  row(cases, "slr, default master, formulas, lambda = 0.25", true, [](const Case& c) {
    return evaluations_of(translate(c.model).problem, {.epsilon = epsilon}, false, c.optimum);
  });
  row(cases, "slr, tree, formulas, lambda = 0.25", true, formulas("tree", 0.25, false));
  row(cases, "slr, tree, formulas, lambda = 0.5", true, formulas("tree", 0.5, false));
  const Total fast = row(cases, "slr --fast, formulas, lambda = 0.5", true, [](const Case& c) {
    const Options options{.epsilon = epsilon, .lambda = 0.5, .master = speed::tree_master()};
    return evaluations_of(c.model, options, true, c.optimum);
  });
  const Total curved = row(cases, "slr --fast, a curvature, lambda = 0.5", true, [](const Case& c) {
    return by_slr(c, black_box(c.function(), {c.bounds}, {.curvature = c.curvature}), "tree", 0.5,
                  true);
  });
  const Total flat = row(cases, "slr --fast, one constant, lambda = 0.5", true, [](const Case& c) {
    return by_slr(c, with_one_constant(c), "tree", 0.5, true);
  });
  const Total saw = row(cases, "Piyavskii, the same constant", true, [](const Case& c) {
    return by_piyavskii(c.function(), c.bounds, c.constant, epsilon);
  });
#if __has_include(<nlopt.h>)
  row(cases, "NLopt DIRECT-L, stopped at the known optimum", false, by_direct);
#endif
#ifdef WITH_DLIB
  const Total dlib = row(cases, "dlib global search, stopped at the known optimum", false, by_dlib);
  at_most("--fast time over dlib time", fast.seconds / dlib.seconds, 0.05);
#else
  std::cout << "Install libdlib-dev and libnlopt-cxx-dev for the two missing rows.\n";
#endif
  at_most("evaluations with --fast and formulas", fast.evaluations, 1350);  // against getting worse
  at_most("evaluations with a curvature", curved.evaluations, 1300);
  at_most("evaluations with one constant, over Piyavskii's", flat.evaluations / saw.evaluations,
          1.1);
}

double time_over_big_m(const Problem& problem, double accuracy, Index iterations) {
  Options options{.epsilon = accuracy, .max_iterations = iterations};
  const double usual = solve(problem, options).seconds;
  options.master = solve_big_m;
  return usual / solve(problem, options).seconds;
}

// Pure big-M would take minutes on these, so each of its runs has a time limit.
void masters(const std::vector<Case>& cases) {
  constexpr double patience = 5, short_patience = 1;  // seconds
  const auto checked = [](Result result, double optimum, double sense) {
    if (result.status == Status::infeasible || sense * (result.bound - optimum) > 1e-8)
      throw Error("wrong answer for the optimum " + text(optimum));
    return result;
  };
  std::cout << "\nslr.hpp alone: its default master, and pure big-M for up to " << patience
            << " s\n";
  double largest_ratio = 0;
  for (const auto& [name, problem, accuracy, optimum] : first_programs()) {
    Options options{.epsilon = accuracy, .time_limit = patience};
    const Result usual = checked(solve(problem, options), optimum, problem.sense);
    Options slow = options;
    slow.master = solve_big_m;
    const Result big_m = checked(solve(problem, slow), optimum, problem.sense);
    for (const Result& result : {usual, big_m})
      std::cout << views::padded(name, -34) << views::padded(text(result.status), -12)
                << result.iterations << " iterations in " << fixed(result.seconds, 3) << " s\n";
    largest_ratio = std::max(largest_ratio, time_over_big_m(problem, accuracy, big_m.iterations));
  }
  at_most("default master's time over big-M's for the same iterations, the largest", largest_ratio,
          0.05);
  const auto is_solved = [&](const Case& c) {
    const Options options{.epsilon = epsilon, .time_limit = short_patience, .master = solve_big_m};
    return checked(solve(c.model, options), c.optimum, -1).status == Status::solved;
  };
  std::cout << "Of the 20 functions, pure big-M solves " << std::ranges::count_if(cases, is_solved)
            << " within " << short_patience << " s each.\n";
}

// What solve() spends on checking the steps, where a split makes 4,096 boxes.
void checks_of_steps() {
  const auto f = [](const Vector& v) { return std::sin(std::accumulate(v.begin(), v.end(), 0.0)); };
  const Problem problem = black_box(f, Box(12, {0, 1}), {{std::sqrt(12)}});
  const auto ratio = [&](Options options) {
    std::array<double, 2> seconds{infinity, infinity};
    for (Index repeat = 0; repeat < 10; ++repeat) {
      options.trusts_steps = repeat % 2 == 1;
      seconds[repeat % 2] = std::min(seconds[repeat % 2], solve(problem, options).seconds);
    }
    return seconds[0] / seconds[1];
  };
  at_most("time with 12 inputs, over that with trusts_steps",
          ratio({.lambda = 0.5, .max_iterations = 30}), 1.5);

  const auto longest_side = [](const Cover& cover, Index j, const Vector& point) {
    std::vector<Box> parts(2, cover.cells[j].box);
    const auto d =
        Index(std::ranges::max_element(parts[0], {}, &Interval::width) - parts[0].begin());
    std::tie(parts[0][d], parts[1][d]) = halves(parts[0][d], point[d], false);
    return parts;
  };
  at_most("the same with a split of one side",
          ratio({.lambda = 0.5, .max_iterations = 3000, .split = longest_side}), 1.5);
}

struct Surface {
  const char* name;
  Function f;
  Box box;
  double epsilon, constant, curvature, maximum;
};

void more_inputs() {
  // The first maximum is 1 + 2 sin 2. The last is by Newton's method on the gradient.
  const std::vector<Surface> surfaces{
      {"sin(2a + 1) + 2 sin(3b + 2)",
       [](const Vector& v) { return std::sin(2 * v[0] + 1) + 2 * std::sin(3 * v[1] + 2); },
       {{0, 1}, {0, 1}},
       1e-3,
       6.33,
       18,
       1 + 2 * std::sin(2.0)},
      {"3 sin a + sin b",
       [](const Vector& v) { return 3 * std::sin(v[0]) + std::sin(v[1]); },
       {{0, 2}, {0, 4}},
       1e-3,
       3.163,
       3,
       4},
      {"a bowl in three inputs",
       [](const Vector& v) {
         return -std::pow(std::hypot(v[0] - 0.3, v[1] + 0.4, v[2] - 0.1), 2) -
                std::sin(v[0] * v[1]);
       },
       Box(3, {-1, 1}), 0.05, 5.6, 3, 0.22850837}};
  std::cout << "\nEvaluations with --fast for black boxes of two and three inputs:\n";
  for (const Surface& one : surfaces) {
    const auto count = [&](const Estimate& known) {
      const Options options{.epsilon = one.epsilon, .lambda = 0.5, .master = speed::tree_master()};
      return evaluations_of(black_box(one.f, one.box, known), options, true, one.maximum);
    };
    const Index ours = count({{one.constant}});
    const Index theirs = by_trisection(one.f, one.box, one.constant, one.epsilon);
    std::cout << one.name << " at epsilon = " << text(one.epsilon) << ": trisection " << theirs
              << ", one constant " << ours << ", a curvature "
              << count({.curvature = one.curvature}) << '\n';
    at_most("one constant over trisection", static_cast<double>(ours) / static_cast<double>(theirs),
            1.1);
  }
}

// The largest time and memory, and the total time, of several runs.
void group(const std::string& name, const std::vector<std::function<Result()>>& runs, bool total,
           double seconds, double megabytes) {
  Cost worst;
  for (const auto& run : runs) {
    const Cost cost = cost_of(run);
    worst.seconds = total ? worst.seconds + cost.seconds : std::max(worst.seconds, cost.seconds);
    worst.megabytes = std::max(worst.megabytes, cost.megabytes);
  }
  at_most(name + (total ? ", seconds in all" : ", most seconds"), worst.seconds, seconds);
  at_most(name + ", most MB", worst.megabytes, megabytes);
}

void case_studies() {
  std::vector<std::function<Result()>> table_4, fast_gas, loose, tight;
  for (const gas::Network& network : {gas::gaslib_11(), gas::gaslib_24()}) {
    for (const double lambda : {0.125, 0.25, 0.375, 0.5})
      table_4.emplace_back([=] {
        return checked(
            run_gas(network, {.epsilon = 0.1, .lambda = lambda, .time_limit = 30}, false), 0);
      });
    fast_gas.emplace_back([=] {
      return checked(run_gas(network, {.epsilon = 1e-3, .lambda = 0.5, .time_limit = 30}, true), 0);
    });
  }
  for (const auto& one : bilevel_optima) {
    loose.emplace_back([=] { return checked(run_bilevel(one.first, 0.1, false, 60), one.second); });
    tight.emplace_back([=] { return checked(run_bilevel(one.first, 1e-5, true, 20), one.second); });
  }
  std::cout << '\n';
  group("gas, the eight runs of Table 4", table_4, false, 10, 500);
  group("gas, --fast at 1e-3", fast_gas, false, 0.1, 500);
  if (const char* stem = std::getenv("SLR_GASLIB_40")) {
    const gas::GasLibReader files(Source::read(stem + std::string(".net")),
                                  Source::read(stem + std::string(".scn")));
    group("GasLib-40, --fast at 0.1", {[&] {
            return checked(
                run_gas(files.network, {.epsilon = 0.1, .lambda = 0.5, .time_limit = 30}, true), 0);
          }},
          false, 10, 500);
  }
  group("bilevel, all ten at 0.1", loose, true, 60, 1000);
  group("bilevel, all ten with --fast at 1e-5", tight, false, 20, 1000);
}

void reading() {
  const auto seconds = [](int size) {
    const std::string source = "var x{1.." + std::to_string(size) +
                               "} in [0, 1]; minimize f: sum{i in 1.." + std::to_string(size) +
                               "} sin(i*x[i]); c{i in 2.." + std::to_string(size) +
                               "}: x[i] + x[i-1] <= 1;";
    return cost_of([&] {
             const Limits clock;
             translate(read_model(Source("long", source)));
             return Result{.seconds = clock.seconds()};
           })
        .seconds;
  };
  at_most("time to read ten times the model, ratio", seconds(50'000) / seconds(5'000), 15);
}

// Least squares through points around a known curve, from the file's text to the proof.
void fits() {
  const auto seconds = [](const std::string& curve, const std::string& truth, int points) {
    const std::string source = "param n := " + std::to_string(points) +
                               "; param t{i in 1..n} := 4*i/n; var a in [0, 8]; var b in [0, 8];"
                               "minimize f: sum{i in 1..n} (" +
                               truth + " + cos(i*i)/8 - (" + curve + "))^2;";
    double at_truth = 0;  // the misfit of the known curve, which no bound may pass
    for (int i = 1; i <= points; ++i) at_truth += std::pow(std::cos(1.0 * i * i) / 8, 2);
    const Options options{.time_limit = 60, .master = speed::tree_master()};
    return cost_of([&] {
             const Limits clock;
             Result result =
                 speed::solve(read_model(Source("fit", source)), options, {.fast = true});
             result.seconds = clock.seconds();
             return checked(result, at_truth);
           })
        .seconds;
  };
  const auto pair = [&](const std::string& name, const std::string& curve,
                        const std::string& truth) {
    const double small = seconds(curve, truth, 1000), large = seconds(curve, truth, 10'000);
    at_most(name + " through 1,000 points, seconds", small, 2);
    at_most(name + " through ten times the points, ratio", large / small, 15);
  };
  pair("a line", "a + b*t[i]", "2 + 3*t[i]");
  pair("a decay", "a*exp(-b*t[i])", "4*exp(-0.9*t[i])");
}
}  // namespace

int main() try {
  std::vector<Case> cases(hansen.size(), prepare(hansen[0]));
  std::ranges::transform(hansen, cases.begin(), prepare);
  reading();
  fits();
  scaling(cases[2]);
  case_studies();
  more_inputs();
  one_input(cases);
  masters(cases);
  checks_of_steps();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
