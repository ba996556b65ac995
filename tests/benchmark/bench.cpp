// `make bench`: every speed target, measured in one run. It fails if an answer is wrong, and
// shows a missed target as a miss. Gas files named in $SLR_GASLIB_40 (.net, .scn) add GasLib-40.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <iostream>
#include <queue>

#include "cases.hpp"
#include "hansen.hpp"
#include "oracles/gaslib.hpp"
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
  double f(double x) const { return value_of(*model.statements[0].body, {x}); }
};

// The optimum and the constant come from a grid of 400,000 points, refined around the best.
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
    if (value > c.optimum) c.optimum = value, best = x;
  }
  for (int n = -1000; n <= 1000; ++n)
    c.optimum = std::max(c.optimum, c.f(c.bounds.nearest(best + n * h / 1000)));
  return c;
}

Problem with_one_constant(const Case& c) {
  Problem problem;
  const Variable x = problem.add_variable("x", c.bounds.lower, c.bounds.upper),
                 y = problem.add_variable("y");
  problem.add_nonlinear(
      y, {x}, [&c](const Vector& v) { return value_of(*c.model.statements[0].body, v); },
      Lipschitz{c.constant});
  problem.maximize(y);
  return problem;
}

Index estimates = 0;  // interval evaluations, which the other methods do not get

Index by_slr(const Case& c, Problem problem, const Master& master, double lambda, bool fast) {
  for (Nonlinearity& f : problem.nonlinearities)
    f.estimate = [plain = f.estimate](const Box& box) { return ++estimates, plain(box); };
  const Result result = speed::solve(
      problem, {.epsilon = epsilon, .lambda = lambda, .master = master}, {.fast = fast});
  if (result.status != Status::solved || result.bound < c.optimum - 1e-9 ||
      result.bound > c.optimum + 1.001 * epsilon)
    throw Error("wrong answer on " + c.model.source.content);
  return result.evaluations;
}

Index by_piyavskii(const Case& c) {
  std::priority_queue<std::array<double, 5>> teeth;  // height, a, f(a), b, f(b)
  const auto push = [&](double a, double fa, double b, double fb) {
    teeth.push({(fa + fb + c.constant * (b - a)) / 2, a, fa, b, fb});
  };
  push(c.bounds.lower, c.f(c.bounds.lower), c.bounds.upper, c.f(c.bounds.upper));
  Index count = 2;
  for (double best = std::max(teeth.top()[2], teeth.top()[4]); teeth.top()[0] > best + epsilon;
       ++count) {
    const auto [height, a, fa, b, fb] = teeth.top();
    teeth.pop();
    const double x = (a + b + (fb - fa) / c.constant) / 2, value = c.f(x);
    best = std::max(best, value);
    push(a, fa, x, value), push(x, value, b, fb);
  }
  return count;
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
  nlopt_set_lower_bounds1(solver, c.bounds.lower), nlopt_set_upper_bounds1(solver, c.bounds.upper);
  nlopt_set_stopval(solver, c.optimum - epsilon), nlopt_set_maxeval(solver, 100'000);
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
    request.set(value = c.f(request.x()(0)));
  }
  return count;
}
#endif

void target(const std::string& what, double measured, const std::string& relation, double limit) {
  const bool met = relation == "at most" ? measured <= limit : measured >= limit;
  std::cout << (met ? "met   " : "MISS  ") << what << ": " << text(measured, 3) << " (" << relation
            << " " << text(limit) << ")" << std::endl;
}

struct Cost {
  double seconds, megabytes, iterations, boxes;
};
// Runs in a process of its own, so that the peak memory is that of this run.
Cost cost_of(const std::function<Result()>& work) {
  std::array<int, 2> ends{};
  Cost cost{infinity, infinity, 0, 0};
  if (pipe(ends.data()) != 0) return cost;
  if (fork() == 0) {
    const Result result = work();
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    cost = {result.status == Status::time_limit ? infinity : result.seconds,
            static_cast<double>(usage.ru_maxrss) / 1024, static_cast<double>(result.iterations),
            static_cast<double>(result.boxes)};
    _exit(write(ends[1], &cost, sizeof cost) < 0 ? 1 : 0);
  }
  close(ends[1]), wait(nullptr);
  if (read(ends[0], &cost, sizeof cost) < 0) cost.seconds = infinity;
  close(ends[0]);
  return cost;
}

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
  target("time for ten times the iterations, ratio",
         large.seconds / small.seconds * 10 * small.iterations / large.iterations, "at most", 15);
  target("memory for ten times the iterations, ratio",
         large.megabytes / small.megabytes * 10 * small.iterations / large.iterations, "at most",
         15);
  target("MB for a million boxes", large.megabytes * 1e6 / large.boxes, "at most", 500);
}

void comparison(const std::vector<Case>& cases) {
  std::cout << "\nThe 20 functions at epsilon = 1e-4, in total:\n"
            << views::padded("method", -54) << " evaluations  intervals    seconds  proves\n";
  const auto row = [&](const std::string& name, bool proves,
                       const std::function<Index(const Case&)>& method) {
    Cost best{infinity, 0, 0, 0};
    for (int repeat = 0; repeat < 5 && (repeat == 0 || best.seconds < 1);
         ++repeat) {  // short runs are noisy
      const Limits clock;
      Index count = estimates = 0;
      for (const Case& c : cases) count += method(c);
      best = {std::min(best.seconds, clock.seconds()), 0, static_cast<double>(count), 0};
    }
    std::cout << views::padded(name, -54) << views::padded(text(best.iterations), 12)
              << views::padded(name.ends_with("bounds") ? std::to_string(estimates) : "-", 11)
              << views::padded(fixed(best.seconds, 4), 11) << (proves ? "  yes" : "  no")
              << std::endl;
    return best;
  };
  const Cost big_m = row("slr, big-M, derivative bounds", true, [](const Case& c) {
    return by_slr(c, translate(c.model).problem, solve_big_m, 0.25, false);
  });
  const Cost tree = row("slr, tree, derivative bounds", true, [](const Case& c) {
    return by_slr(c, translate(c.model).problem, speed::tree_master(), 0.25, false);
  });
  const Cost fast = row("slr --fast, derivative bounds", true, [](const Case& c) {
    return by_slr(c, translate(c.model).problem, speed::tree_master(), 0.5, true);
  });
  row("slr --fast, one constant", true, [](const Case& c) {
    return by_slr(c, with_one_constant(c), speed::tree_master(), 0.5, true);
  });
  row("Piyavskii, the same constant", true, by_piyavskii);
  double dlib_seconds = undefined;
#if __has_include(<nlopt.h>)
  row("NLopt DIRECT-L, stopped at the known optimum", false, by_direct);
#endif
#ifdef WITH_DLIB
  dlib_seconds = row("dlib global search, stopped at the known optimum", false, by_dlib).seconds;
#endif
  target("big-M time over tree time", big_m.seconds / tree.seconds, "at least", 100);
  target("evaluations with --fast", fast.iterations, "at most", 1000);
  if (std::isnan(dlib_seconds))
    std::cout << "Install libdlib-dev and libnlopt-cxx-dev for the two missing rows.\n";
  else
    target("dlib time over --fast time", dlib_seconds / fast.seconds, "at least", 20);
}

// The largest time and memory, and the total time, of several runs.
void group(const std::string& name, const std::vector<std::function<Result()>>& runs, bool total,
           double seconds, double megabytes) {
  Cost worst{0, 0, 0, 0};
  for (const auto& run : runs) {
    const Cost cost = cost_of(run);
    worst = {total ? worst.seconds + cost.seconds : std::max(worst.seconds, cost.seconds),
             std::max(worst.megabytes, cost.megabytes), 0, 0};
  }
  target(name + (total ? ", seconds in all" : ", most seconds"), worst.seconds, "at most", seconds);
  target(name + ", most MB", worst.megabytes, "at most", megabytes);
}

void case_studies() {
  const auto solved = [](Result result, double optimum) {
    if (result.status != Status::solved || result.bound > optimum + 1e-7)
      result.status = Status::time_limit;
    return result;
  };
  std::vector<std::function<Result()>> table_4, fast_gas, loose, tight;
  for (const gas::Network& network : {gas::gaslib_11(), gas::gaslib_24()}) {
    for (const double lambda : {0.125, 0.25, 0.375, 0.5})
      table_4.emplace_back([=] {
        return solved(run_gas(network, {.epsilon = 0.1, .lambda = lambda, .time_limit = 30}, false),
                      0);
      });
    fast_gas.emplace_back([=] {
      return solved(run_gas(network, {.epsilon = 1e-3, .lambda = 0.5, .time_limit = 30}, true), 0);
    });
  }
  for (const auto& one : bilevel_optima) {
    loose.emplace_back([=] { return solved(run_bilevel(one.first, 0.1, false, 60), one.second); });
    tight.emplace_back([=] { return solved(run_bilevel(one.first, 1e-5, true, 20), one.second); });
  }
  std::cout << '\n';
  group("gas, the eight runs of Table 4", table_4, false, 10, 500);
  group("gas, --fast at 1e-3", fast_gas, false, 0.1, 500);
  if (const char* stem = std::getenv("SLR_GASLIB_40")) {
    const gas::GasLibReader files(Source::read(stem + std::string(".net")),
                                  Source::read(stem + std::string(".scn")));
    group("GasLib-40, --fast at 0.1", {[&] {
            return solved(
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
  target("time to read ten times the model, ratio", seconds(50'000) / seconds(5'000), "at most",
         15);
}
}  // namespace

int main() try {
  std::vector<Case> cases(hansen.size(), prepare(hansen[0]));
  std::ranges::transform(hansen, cases.begin(), prepare);
  reading();
  scaling(cases[2]);
  case_studies();
  comparison(cases);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
