// The checker of exercises 12 to 14, on answers with one slip each, and on other right answers.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "support.hpp"

// The program's own headers are included above, so only its code lands in this namespace. That
// lets the answers below be tried without a compiler.
namespace exercises {
#include "examples/exercises.cpp"  // NOLINT(bugprone-suspicious-include)

// ---- Exercise 12

// What line 8 compares with ε, given f's value and x_r.
using Measure = std::function<double(double, double)>;
double distance(double value, double output) { return std::abs(value - output); }

// Algorithm 1, with the slip of this name, if there is one.
struct Loop {
  std::string slip{};
  Measure measure = distance;

  bool is_violated(const Nonlinearity& f, const Vector& x, double allowed) const {
    const Vector inputs = slip == "f at x" ? x : f.inputs_of(x);
    const double output = slip == "the last variable as output" ? x.back() : x[f.output];
    return measure(f.function(inputs), output) > (slip == "a fixed epsilon" ? 0.3 : allowed);
  }

  void refine(Cover& cover, Index j, const Vector& x, double lambda) const {
    if (slip == "no refinement") return;
    if (slip == "a fixed lambda") lambda = 0.25;
    if (slip == "a split at the centre") lambda = 0.5;
    const Vector point = solve_subproblem(cover, j, x, lambda);
    const Vector at = slip == "a split at x" ? cover.f.inputs_of(x) : point;
    cover.replace(j, slr::split(cover.cells[j].box, at));
  }

  // Lines 8 to 15. True if x^k is accepted.
  bool iterate(Covers& covers, const Solution& master, double allowed, double lambda) const {
    std::vector<bool> violated;
    for (const Cover& cover : covers) violated.push_back(is_violated(cover.f, master.x, allowed));
    if (std::ranges::count(violated, true) == 0) return true;
    if (slip == "one f within epsilon is enough" && std::ranges::count(violated, false) > 0)
      return true;
    if (slip == "the first f decides" && !violated.front()) return true;
    if (slip == "the last f decides" && !violated.back()) return true;

    for (Index i = 0; i < covers.size(); ++i) {
      if (slip == "line 12 for every f")
        solve_subproblem(covers[i], master.active[i], master.x, lambda);
      if (!violated[i] && slip != "every f is refined") continue;
      const Index j = slip == "the newest box" ? covers[i].leaves().back() : master.active[i];
      refine(covers[i], j, master.x, lambda);
      if (slip == "only the first violated f") break;
    }
    return false;
  }

  Outcome operator()(const Problem& problem, double allowed, double lambda) const {
    Covers covers = initial_covers(problem);
    for (Index k = 1;; ++k) {
      const Solution master = solve_big_m(problem, covers);
      if (master.x.empty()) return {{}, slip == "the infeasible master is not counted" ? k - 1 : k};
      if (!iterate(covers, master, allowed, lambda)) continue;
      if (slip == "only the inputs are returned") return {covers[0].f.inputs_of(master.x), k};
      return {master.x, slip == "the last master is not counted" ? k - 1 : k};
    }
  }
};

TEST_CASE("the checker refuses each slip in Algorithm 1") {
  for (const char* slip :
       {"f at x", "the last variable as output", "a fixed epsilon", "no refinement",
        "a fixed lambda", "a split at the centre", "a split at x", "one f within epsilon is enough",
        "the first f decides", "the last f decides", "every f is refined", "the newest box",
        "only the first violated f", "the infeasible master is not counted",
        "only the inputs are returned", "the last master is not counted"})
    CHECK_THROWS_AS_MESSAGE(check_loop(Loop{slip}), Error, std::string(slip));

  const std::vector<Measure> measures{
      [](double value, double output) { return value - output; },
      [](double value, double output) { return output - value; },
      [](double value, double output) { return std::pow(value - output, 2); },
      [](double value, double output) { return std::trunc(distance(value, output)); },
      [](double value, double output) { return distance(value, output) / std::max(1.0, value); }};
  for (const Measure& measure : measures) CHECK_THROWS_AS(check_loop(Loop{"", measure}), Error);
}

TEST_CASE("the checker accepts Algorithm 1 with line 12 for every f, as the paper has it") {
  CHECK_NOTHROW(check_loop(Loop{"line 12 for every f"}));
}

// ---- Exercise 13

double clamped(const std::string& slip, Interval side, double x, double lambda) {
  if (slip == "a fixed lambda") lambda = 0.25;
  if (slip == "half of lambda") lambda /= 2;
  const double margin = slip == "lambda as a length" ? lambda : lambda * side.width();
  const double lower = side.lower + margin, upper = side.upper - margin;
  if (slip == "no margin") return x;
  if (slip == "no lower margin") return std::min(x, upper);
  if (slip == "no upper margin") return std::max(x, lower);
  if (slip == "the nearest corner") return x < side.centre() ? lower : upper;
  if (slip == "the centre if outside") return x < lower || x > upper ? side.centre() : x;
  if (slip == "single precision") return static_cast<float>(std::min(std::max(x, lower), upper));
  return std::min(std::max(x, lower), upper);
}

Index cell_taken(const std::string& slip, const Cover& cover, Index j) {
  if (slip == "cell 0") return 0;
  if (slip == "the last cell") return cover.cells.size() - 1;
  return slip == "the first leaf" ? cover.leaves().front() : j;
}

MySubproblem subproblem_with(const std::string& slip) {
  return [slip](Cover& cover, Index j, const Vector& x, double lambda) {
    Vector point = slip == "all of x" ? x : cover.f.inputs_of(x);
    if (slip == "f is evaluated") cover.f.function(point);

    const Box& box = cover.cells[cell_taken(slip, cover, j)].box;
    for (Index d = 0; d < box.size(); ++d) {
      if (slip == "only two inputs" && d == 2) break;
      if (slip == "the first variables") point[d] = x[d];
      if (slip == "the last variables") point[d] = x[x.size() - box.size() + d];
      point[d] = clamped(slip, box[slip == "side 0 for all" ? 0 : d], point[d], lambda);
    }
    return point;
  };
}

TEST_CASE("the checker refuses each slip in the subproblem, and accepts other arithmetic") {
  CHECK_NOTHROW(check_subproblem(subproblem_with("")));
  for (const char* slip :
       {"a fixed lambda", "half of lambda", "lambda as a length", "no margin", "no lower margin",
        "no upper margin", "the nearest corner", "the centre if outside", "single precision",
        "cell 0", "the last cell", "the first leaf", "all of x", "f is evaluated",
        "only two inputs", "the first variables", "the last variables", "side 0 for all"})
    CHECK_THROWS_AS_MESSAGE(check_subproblem(subproblem_with(slip)), Error, std::string(slip));
  CHECK_THROWS_AS(check_subproblem(solve_subproblem), Error);
}

// ---- Exercise 14

// Of sides that tie, this takes the last, and the solution takes the first.
Index side_to_cut(const std::string& slip, const Cover& cover, Index j) {
  const Box& box = cover.cells[slip == "the longest side of cell 0" ? 0 : j].box;
  const auto length = [&](Index d) {
    if (slip == "the shortest side") return -box[d].width();
    if (slip == "the upper end as length") return box[d].upper;
    if (slip == "whole lengths") return std::trunc(box[d].width());
    if (slip == "relative lengths") return box[d].width() / cover.cells[0].box[d].width();
    return box[d].width();
  };

  Index chosen = 0;
  for (Index d = 1; d < box.size(); ++d) {
    if (slip == "only two sides" && d == 2) break;
    Index rival = slip == "each side against the first" ? 0 : chosen;
    if (slip == "each side against its neighbour") rival = d - 1;
    if (length(d) >= length(rival)) chosen = d;
  }
  return chosen;
}

MySplit split_with(const std::string& slip) {
  return [slip](const Cover& cover, Index j, const Vector& point) {
    const Index d = side_to_cut(slip, cover, j);
    std::vector<Box> parts(2, cover.cells[slip == "cell 0" ? 0 : j].box);
    double cut = point[slip == "the point's first number" ? 0 : d];
    if (slip == "a cut in the middle") cut = parts[0][d].centre();
    parts[0][d].lower = slip == "a gap" ? cut + 1e-9 : cut;
    if (slip != "one half is the whole") parts[1][d].upper = cut;
    if (slip == "a half of the second side is lost" && d == 1) parts.pop_back();
    if (slip == "one half twice") parts[1] = parts[0];
    return parts;
  };
}

TEST_CASE("the checker refuses each slip in the split, and accepts any order and any tie") {
  CHECK_NOTHROW(check_split(split_with("")));
  for (const char* slip :
       {"the longest side of cell 0", "the shortest side", "the upper end as length",
        "whole lengths", "relative lengths", "only two sides", "each side against the first",
        "each side against its neighbour", "cell 0", "the point's first number",
        "a cut in the middle", "a gap", "one half is the whole",
        "a half of the second side is lost", "one half twice"})
    CHECK_THROWS_AS_MESSAGE(check_split(split_with(slip)), Error, std::string(slip));
  CHECK_THROWS_AS(check_split(split_at_point), Error);
}

}  // namespace exercises
