// `make paper`: the paper's Tables 2, 3 and 4 and Figures 1 and 5, beside the published figures.
#include <iostream>

#include "cases.hpp"
#include "extras/views/output_file.hpp"
#include "extras/views/pictures.hpp"

namespace {
constexpr double limit = 20;  // seconds for each of our runs

struct Published {
  const char* name;
  double epsilon;
  int iterations;
  double seconds;  // at the paper's time limit, the run was not solved
};

// clang-format off
const std::vector<Published> table_2{
    {"as_1981_01", 1e-1, 166, 3862}, {"as_1981_01", 1e-2, 580, 18000},
    {"d_2000_01", 1e-1, 37, 117}, {"d_2000_01", 1e-2, 64, 209}, {"d_2000_01", 1e-3, 95, 377},
    {"d_2000_01", 1e-4, 123, 513}, {"d_2000_01", 1e-5, 151, 692},
    {"sa_1981_01", 1e-1, 2092, 18000}, {"sa_1981_02", 1e-1, 464, 18000}};
const std::vector<Published> table_3{
    {"as_1981_01", 1e-1, 560, 18000},
    {"b_1998_02", 1e-1, 4, 1}, {"b_1998_02", 1e-2, 8, 5}, {"b_1998_02", 1e-3, 16, 11},
    {"b_1998_02", 1e-4, 40, 36}, {"b_1998_02", 1e-5, 37, 33},
    {"b_1998_03", 1e-1, 5, 3}, {"b_1998_03", 1e-2, 10, 7}, {"b_1998_03", 1e-3, 14, 8},
    {"b_1998_03", 1e-4, 27, 22}, {"b_1998_03", 1e-5, 84, 102},
    {"b_1998_04", 1e-1, 1180, 8038}, {"b_1998_04", 1e-2, 1538, 18000},
    {"b_1998_05", 1e-1, 1485, 18000},
    {"d_1978_01", 1e-1, 100, 237}, {"d_1978_01", 1e-2, 507, 18000},
    {"d_2000_01", 1e-1, 179, 193}, {"d_2000_01", 1e-2, 136, 132}, {"d_2000_01", 1e-3, 177, 272},
    {"d_2000_01", 1e-4, 206, 357}, {"d_2000_01", 1e-5, 385, 1078},
    {"fl_1995_01", 1e-1, 570, 18000},
    {"sa_1981_01", 1e-1, 330, 205}, {"sa_1981_01", 1e-2, 830, 1221},
    {"sa_1981_01", 1e-3, 3120, 18000}, {"sa_1981_02", 1e-1, 725, 18000}};
const std::vector<Published> table_4{  // with λ in place of ε
    {"GasLib-11", 0.125, 182, 248.76}, {"GasLib-11", 0.25, 89, 69.45},
    {"GasLib-11", 0.375, 74, 47.41}, {"GasLib-11", 0.5, 123, 104.24},
    {"GasLib-24", 0.125, 218, 1000}, {"GasLib-24", 0.25, 95, 158.43},
    {"GasLib-24", 0.375, 198, 896.17}, {"GasLib-24", 0.5, 216, 1000}};
// clang-format on

using Runner = std::function<Result(const Published&, bool fast)>;

std::string table(const std::string& title, const std::string& parameter,
                  const std::vector<Published>& rows, double their_limit, const Runner& run) {
  std::string out = "\n## " + title + "\n\n| instance | " + parameter +
                    " | published k | s | paper's method k | s | violation | off | --fast k | s | "
                    "violation | off |\n" +
                    "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n";
  for (const Published& row : rows) {
    out += "| " + std::string(row.name) + " | " + text(row.epsilon) + " | " +
           std::to_string(row.iterations) + " | " +
           (row.seconds < their_limit ? text(row.seconds) : "miss");
    for (const bool fast : {false, true}) {
      const Result result = run(row, fast);
      const double optimum = bilevel_optima.contains(row.name) ? bilevel_optima.at(row.name) : 0;
      if (result.bound > optimum + 1e-7) throw Error(std::string("wrong bound on ") + row.name);
      out += " | " + std::to_string(result.iterations) + " | " +
             (result.status == Status::solved
                  ? fixed(result.seconds, 3) + " | " + text(result.violation, 2) + " | " +
                        text(optimum - result.objective, 2)
                  : "miss | | ");
    }
    out += " |\n";
  }
  std::cout << out << std::flush;
  return out;
}

// The first two iterations on the paper's sine, from its own x^0: every x is optimal for M(0).
std::string figure_1() {
  using std::numbers::pi;
  Problem problem;
  const Variable x = problem.add_variable("x", 0, 1.5 * pi), y = problem.add_variable("sin(x)");
  problem.add_nonlinear(
      y, {x}, [](const Vector& v) { return std::sin(v[0]); }, Lipschitz{1}, "the sine");
  problem.maximize(y);
  Options options{.lambda = 1.0 / 6, .max_iterations = 2};
  options.master = [](const Problem& own, const Covers& covers, const Limits& limits) {
    Solution solution = solve_big_m(own, covers, limits);
    if (covers[0].boxes == 1) solution.x[0] = 3 * pi / 8;
    return solution;
  };
  views::History history(options);
  std::vector<std::string> panels;
  options.callback = [&](const Iteration& step) {
    history(step);
    panels.push_back(views::Pictures(history, false).all()[0]);
    return true;
  };
  solve(problem, options);
  std::cout << "Figure 1: our split point is " << text(history.steps[0].parts[0].split[0], 6)
            << ", the published one 1.44271.\n";
  return views::image(panels);
}

std::string figure_5() {
  std::vector<std::string> panels;
  for (const Published& row : {table_4[2], table_4[5]}) {
    Options options{.epsilon = 0.1, .lambda = row.epsilon, .time_limit = limit};
    views::History history(options, false);
    options.callback = std::ref(history);
    run_gas(panels.empty() ? gas::gaslib_11() : gas::gaslib_24(), options, false);
    panels.push_back(views::Pictures(history, false).progress(true) +
                     views::label(views::Plot::right, 92,
                                  row.name + (", λ = " + text(row.epsilon)) + "; published: " +
                                      std::to_string(row.iterations) + " iterations",
                                  "end"));
  }
  return views::image(panels);
}
}  // namespace

int main(int count, char** words) try {
  const std::string folder = count > 1 ? words[1] : "build";
  views::write_file(folder + "/figure-1.svg", figure_1());
  views::write_file(folder + "/figure-5.svg", figure_5());
  const auto with = [](bilevel::Constants constants) -> Runner {
    return [=](const Published& row, bool fast) {
      return run_bilevel(row.name, row.epsilon, fast, limit, constants);
    };
  };
  std::string report =
      "# The paper's experiments\n\nThe published times come from another machine and from "
      "commercial solvers, with a limit of five\n"
      "hours (bilevel) or 1,000 s (gas). Ours have a limit of " +
      text(limit) +
      " s. A miss is a run that reached a limit.\n"
      "k counts iterations, and \"off\" is the known optimum minus our objective. Our bilevel runs "
      "hold\nf - phi within epsilon, where the paper allows twice that.\n";
  std::cout << report;
  report += table("Table 2: constants over the polytope (\"slow\"), with box filtering", "ε",
                  table_2, 18000, with(bilevel::Constants::polytope));
  report += table("Table 3: constants over the box (\"fast\")", "ε", table_3, 18000,
                  with(bilevel::Constants::box));
  const std::string differences =
      "\nThe published count of a miss only says how far that run got. On as_1981_01 and "
      "d_2000_01, we can\nneed under a tenth of the published count. Their bound never moves after "
      "M(0), so the count depends\nonly on which of many optimal points a master returns. Ours "
      "stays within the box that was split last.\n";
  std::cout << differences;
  report += differences;
  report += table(
      "Table 4: gas networks at ε = 0.1", "λ", table_4, 1000, [](const Published& row, bool fast) {
        return run_gas(std::string(row.name) == "GasLib-11" ? gas::gaslib_11() : gas::gaslib_24(),
                       {.epsilon = 0.1, .lambda = row.epsilon, .time_limit = limit}, fast);
      });
  views::write_file(folder + "/paper.md",
                    report + "\n![Figure 1](figure-1.svg)\n\n![Figure 5](figure-5.svg)\n");
  std::cout << "\nWrote paper.md, figure-1.svg and figure-5.svg to " << folder << ".\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
