// slr: successive linear relaxation for mixed-integer problems with Lipschitz nonlinearities.
// Sections 2 and 3 of Grübel, Krug, Schmidt and Wollner, doi 10.1007/s10957-023-02254-9, with its
// preprint's numbers. Compile as C++20 and link with -lglpk.
//
// Skim Part 1, the words. Part 2 is the paper, from the heading "Section 3.1" on, and Algorithm 1
// is its solve(). A student can stop there: Parts 3 and 4, the fine print and GLPK, are for
// maintainers. "Departure" marks where we differ from the paper.
#pragma once

#include <glpk.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <chrono>
#include <cmath>
#include <csetjmp>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace slr {

// ==== Part 1. The words ==========================================================================
//
//   paper         here                        paper          here
//   c             Problem::objective          B(v̲, v̄), m     Box, centre(box)
//   Ax ≥ b        Problem::constraints        Ω_i^k(j)       Cell
//   x̲, x̄          Problem::bounds             Ω_i^k, X_i^k   Cover
//   f_i           Nonlinearity::function      J_i^k          Cover::leaves()
//   I_i, r_i      inputs, output              x^k, j_i^k     Iteration::x, Iteration::active[i]
//   L_i and ‖·‖   Lipschitz                   x̃^k            Iteration::split_points

using Index = std::size_t;
using Vector = std::vector<double>;
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
inline constexpr Index unlimited = std::numeric_limits<Index>::max();

struct Interval {
  double lower = -infinity, upper = infinity;
  bool empty() const { return lower > upper; }
  bool bounded() const { return std::isfinite(lower) && std::isfinite(upper); }
  double width() const { return upper - lower; }
  double centre() const { return lower / 2 + upper / 2; }
  double nearest(double x) const { return std::min(std::max(x, lower), upper); }
  double distance(double x) const { return std::max({lower - x, x - upper, 0.0}); }
  bool operator==(const Interval&) const = default;
};
using Box = std::vector<Interval>;
inline Interval intersect(Interval a, Interval b);
inline Vector centre(const Box& box);
inline std::string at_point(const std::vector<std::string>& names, const Vector& x);  // as text

namespace detail {  // A student can skip these three, which serve the fine print.
inline void require_lambda(double lambda);
template <class T>
concept PlainNumber = std::is_arithmetic_v<T>;

struct Mark {  // tells an object from its copies, which each get a new token
  std::shared_ptr<const void> token = std::make_shared<char>();
  Mark() = default;
  Mark(const Mark&) {}
  Mark& operator=(const Mark&);
};
}  // namespace detail

// ---- Section 2: Problem (1)

struct Variable {
  Index index;
};
struct Linear {  // an expression such as x + 2 * n - 1, made with the usual operators
  std::vector<std::pair<Index, double>> terms;  // each variable with its coefficient
  double constant = 0;
  Linear(double number = 0) : constant(number) {}
  Linear(Variable variable) : terms{{variable.index, 1.0}} {}
  double at(const Vector& x) const;
  double size_at(const Vector& x) const;  // the sum of the terms' absolute values
  Linear merged() const;                  // with each variable once
  bool same_as(const Linear& b) const { return terms == b.terms && constant == b.constant; }
};
struct Constraint {  // one row of Ax ≥ b, here with two sides; made with <=, >= or ==
  Linear body;
  Interval bounds;
  std::string name{};
  bool is_cut = false;  // for extensions: every feasible point meets it, so a master may keep it
};
inline Linear& operator+=(Linear& a, const Linear& b);
inline Constraint operator<=(const Linear& a, const Linear& b);
inline Constraint operator>=(const Linear& a, const Linear& b);
inline Constraint operator==(const Linear& a, const Linear& b);

enum class Norm { one, two, inf };
struct Lipschitz {  // the claim |f(a) − f(b)| ≤ L‖a − b‖; an infinite L claims nothing
  double constant = infinity;
  Norm norm = Norm::two;
  Vector weights{};  // one for each input, or none
  static Lipschitz weighted(Vector weights) { return {1, Norm::one, std::move(weights)}; }  // (28)
  double times_norm(Index size, const auto& v) const;  // L‖(v(0), …, v(size − 1))‖
  double across(const Box& box) const;                 // L‖v̄ − v̲‖
};
struct Estimate {  // what is known of f on one box; of the first three, the first given counts
  Lipschitz lipschitz{};
  std::vector<Interval> derivatives{};        // bounds on each ∂f/∂x_d, for Lemma 5.3
  Interval range{};                           // bounds on f; beware: lower > upper drops the box
  double error = 0;                           // how far a computed value may be from the true one
  double curvature = infinity;                // for extensions: a bound on each |∂²f/∂x_d²|
  std::function<void(struct Cell&)> shape{};  // for extensions: bounds a cell without a value of f
};
struct Cell {  // Ω_i^k(j) = box × range; a cell that was split stays, as its children's parent
  Box box;
  Interval range{};          // bounds on x_r; empty for a dropped box
  double value = undefined;  // f at point()
  double error = 0;          // of that value
  Lipschitz lipschitz{};
  Index first_child = 0, children = 0;
  Vector slope{};  // for extensions: x_r − slopeᵀx_I lies in `band`
  Interval band{};
  Vector off_centre{};  // where f was evaluated, if it may not be called at m
  Vector point() const { return off_centre.empty() ? centre(box) : off_centre; }
};

using Function = std::function<double(const Vector&)>;
using Estimator = std::function<Estimate(const Box&)>;
template <class F>
concept TakesNumbers = !std::convertible_to<F, Function>;
struct Nonlinearity {  // f_i(x_I) = x_r, which is (1c)
  std::string name;
  Index output;
  std::vector<Index> inputs;
  Function function;
  Estimator estimate;
  // A student can skip these eight, which are for extensions. Part 3 explains them.
  bool partial = false;
  double scale = 1;
  std::function<void(const Estimate&, Cell&)> tighten{};
  double spare_side = 0;
  std::function<std::optional<Vector>(const Box&, const Vector&)> allowed_point{};
  std::shared_ptr<const struct Term> formula{};
  std::string owner = name;
  bool is_derived = false;

  template <class List>
  List inputs_of(const List& all) const;  // x_I, of a point or a box
  Constraint band_of(const Cell& cell) const;
};

struct Problem {
  std::vector<std::string> names;  // of the variables
  Box bounds;
  std::vector<bool> integer;
  Linear objective;  // always minimised: maximize() stores the negative, and sense = −1
  double sense = 1;
  std::vector<Constraint> constraints;
  std::vector<Nonlinearity> nonlinearities;

  Variable add_variable(const std::string& name, double lower = -infinity, double upper = infinity);
  Variable add_integer(const std::string& name, double lower, double upper);
  void add_constraint(const Constraint& row, std::string name = "");
  // output = f(inputs), with the paper's single constant or with an estimate for each box. The
  // reference that it returns is valid only until the next call of add_nonlinear().
  Nonlinearity& add_nonlinear(Variable output, const std::vector<Variable>& inputs, Function f,
                              const Lipschitz& lipschitz, const std::string& name = "");
  Nonlinearity& add_nonlinear(Variable output, const std::vector<Variable>& inputs, Function f,
                              Estimator estimate, std::string name = "");
  // The same for an f that takes each input as a number, such as [](double a, double b).
  template <TakesNumbers F, class Known = Lipschitz>
  Nonlinearity& add_nonlinear(Variable output, const std::vector<Variable>& inputs, F f,
                              const Known& known, const std::string& name = "");
  template <detail::PlainNumber Number>  // a bare number in place of Lipschitz{…} is an error
  Nonlinearity& add_nonlinear(Variable, const std::vector<Variable>&, const Function&, Number,
                              const std::string& = "");
  void minimize(const Linear& goal);
  void maximize(const Linear& goal);
};

// ---- A run

struct Limits;  // on time, boxes and evaluations; Part 3 has them

class Cover {  // Ω_i^k, the union (3) of cells whose boxes cover the bounds of the inputs, (4)
 public:
  Nonlinearity f;
  std::deque<Cell> cells;            // every cell so far; the first is on B(x̲_I, x̄_I)
  Index boxes = 0, evaluations = 0;  // |J_i^k|, and the calls of f
  Cover(const Problem& problem, Index i, const Limits& limits);
  std::vector<Index> leaves() const;                       // the cells not split or dropped
  double evaluate(const Vector& point, const Cell& cell);  // f, checked against the cell's L
  void replace(Index j, const std::vector<Box>& parts);    // box j, by its parts
  void refine(Index j, const Vector& point);               // the same, by split() at a point
  std::optional<Vector> allowed_point(const Box& box, Vector wanted) const;  // to call f at
  const std::vector<bool>& integer() const { return integer_; }              // for each input
  const std::vector<std::string>& names() const { return names_; }           // likewise
  const Vector& checked_point(const Vector& point) const;  // an error, unless it fits f
  void check_limits() const;                               // those of its run, while that lasts
  std::string at(const Vector& point) const { return at_point(names_, point); }
  const std::shared_ptr<const void>& mark() const { return mark_.token; }
  std::shared_ptr<const void> identity() const { return limits_; }  // Kept for released programs.

 private:
  std::vector<std::string> names_;
  std::vector<bool> integer_;
  std::shared_ptr<const Limits> limits_;
  detail::Mark mark_;
  void add(const Box& box, const Cell& parent);
  Estimate checked_estimate(const Box& box) const;
  double checked_value(Cell& cell, const Estimate& estimate, const Cell& parent);
  void keep(Cell cell, const Estimate& estimate);
};
using Covers = std::vector<Cover>;

struct Solution {           // of a master, or of a linear program
  double bound = infinity;  // on the objective as minimised: +∞ if infeasible, −∞ if unbounded
  Vector x{};
  std::vector<Index> active{};  // the cell of each cover that holds x
};
struct Iteration {  // one pass through the loop, as the callback sees it at the end of that pass
  const Problem& problem;
  const Covers& covers;      // already X^(k+1); a stored copy sees them as the run has left them
  Index k = 0, boxes = 0;    // the boxes are those of M(k)
  double bound = undefined;  // on the optimum of (1), in the objective's own sense
  Vector x{};                // empty if M(k) is infeasible
  std::vector<Index> active{};
  Vector values{}, violations{};  // f_i(x_I), and its distance from x_r
  double violation = 0;           // the largest
  std::vector<bool> violated{};
  std::vector<Vector> split_points{};  // where violated
  double seconds = 0;
  std::shared_ptr<const void> run{};  // so that you may store a copy for as long as `problem` lives
  const Cell& active_cell(Index i) const { return covers[i].cells[active[i]]; }
};

enum class Status { solved, infeasible, time_limit, iteration_limit, interrupted };
struct Result {
  Status status = Status::interrupted;
  std::string reason{};                                                    // why a run ended early
  double objective = undefined, bound = undefined, violation = undefined;  // the bound always holds
  Vector x{};  // only if solved: ε-feasible, and its objective is within ε of the bound
  Index iterations = 0, evaluations = 0, boxes = 0;
  double seconds = 0;
  double best = undefined;  // the objective at best_x
  Vector best_x{};          // under any status: the best feasible point of (1) seen, if any
  double operator[](Variable variable) const;  // its value in x
};

// The four steps of Algorithm 1, as the paper has them. Options can put others in their place.
inline Solution solve_big_m(const Problem& problem, const Covers& covers, const Limits& limits);
inline bool is_epsilon_feasible(Iteration& step, Covers& covers, double epsilon);
inline Vector solve_subproblem(Cover& cover, Index j, const Vector& x, double lambda);
inline std::vector<Box> split_at_point(const Cover& cover, Index j, const Vector& point);
using Master = std::function<Solution(const Problem&, Covers&, const Limits&)>;
inline Master default_master();  // solve_big_m() at first, and a quicker search for a large M(k)

struct Options {
  double epsilon = 1e-2, lambda = 0.25;  // with several inputs, λ = 1/2 is often far faster
  double time_limit = infinity;          // seconds
  Index max_iterations = unlimited, max_boxes = 2'000'000;
  std::function<bool(const Iteration&)> callback{};  // returns false to stop the run
  const std::atomic<bool>* interrupt = nullptr;      // stops the run once it is true
  Master master = default_master();                  // each run works on its own copy
  std::function<decltype(is_epsilon_feasible)> check = is_epsilon_feasible;
  std::function<decltype(solve_subproblem)> subproblem = solve_subproblem;
  std::function<decltype(split_at_point)> split = split_at_point;  // the parts must cover box j
  std::function<std::optional<struct Answer>(const Iteration&)> answer{};  // for extensions
  Index max_evaluations = unlimited;
  std::shared_ptr<struct Progress> progress{};  // for extensions: that of a run that has begun
  bool trusts_steps = false;  // for verify(), which judges by itself whether the steps are sound
  std::shared_ptr<const void> keeps_alive{};  // for extensions: their own copy of the problem
  std::optional<std::vector<std::string>> own_steps{};  // for extensions: see replaced_steps()
  Limits limits() const;
};

// Helpers of Part 3. Where the paper's part calls one, a comment says what for.
inline void allow_for_oracle(Cell& cell, const Estimate& estimate);
inline Problem linear_part(const Problem& problem, const Covers& covers);
inline void add_big_m_row(Problem& milp, const Constraint& row, Variable z,
                          const std::string& name);
inline void add_extension_rows(Problem& milp, const Cover& cover, Index j, Variable z);
inline Vector grid_search(Cover& cover, const Cell& cell, const Box& region, const Vector& start,
                          const std::function<double(const Vector&, double)>& objective);
inline std::pair<Interval, Interval> halves(Interval side, double cut, bool integer);
inline double epsilon_left(const Iteration& step, double epsilon);
inline double record_violation(Iteration& step, Index i, double value, double difference);
inline void require_precision(const Iteration& step, double epsilon);
Result with_bookkeeping(const Problem& problem, const Options& options, const auto& loop);

// ==== Part 2. The paper ==========================================================================

// ---- Section 3.1: the relaxation (3)–(5), and the master problem (6)

// (5): the values that f can take on a box, given its value at the centre.
// Departure: the paper allows any norm, but (5) needs a monotone one, as all of `Norm` are.
inline Interval output_bounds(const Box& box, double value, const Lipschitz& lipschitz) {
  const double reach = lipschitz.across(box) / 2;
  return {value - reach, value + reach};
}

// Makes the cell Ω_i^k(j) on a new box.
// Departure: L_i may differ from box to box, as it does in Sections 4 and 5.
// Departure: the range stays inside the parent's, so that the master's bound never gets worse.
inline void Cover::add(const Box& box, const Cell& parent) {
  const Estimate estimate = checked_estimate(box);              // what is known of f_i on this box
  Cell cell{.box = box, .lipschitz = estimate.lipschitz};       // L_i
  cell.value = checked_value(cell, estimate, parent);           // f_i(m), checked against L_i
  cell.range = output_bounds(box, cell.value, cell.lipschitz);  // (5)
  allow_for_oracle(cell, estimate);  // widens it if f_i(m) is inexact, or not to be had
  cell.range = intersect(cell.range, parent.range);
  keep(std::move(cell), estimate);  // adds it to the union (3)
}

// Lemma 3.2: M(k) as the MILP (6), which solve_big_m() solves. add_big_m_row() adds a row that
// binds if z = 1 and is relaxed by M(1 − z) otherwise. Departure: each row gets its smallest M.
inline Problem big_m_model(const Problem& problem, const Covers& covers) {
  Problem milp = linear_part(problem, covers);  // (6a), (6b)
  for (const Cover& cover : covers) {
    const Nonlinearity& f = cover.f;
    const Variable x_r{f.output};
    Linear sum_of_z;
    for (const Index j : cover.leaves()) {
      cover.check_limits();  // a large (6) takes seconds to build
      const Cell& cell = cover.cells[j];
      const std::string tag = "(" + f.name + "," + std::to_string(j) + ")";
      const Variable z = milp.add_integer("z" + tag, 0, 1);  // (6h)
      for (Index d = 0; d < f.inputs.size(); ++d) {
        const Variable x_d{f.inputs[d]};
        add_big_m_row(milp, x_d >= cell.box[d].lower, z, "eq6c" + tag + milp.names[x_d.index]);
        add_big_m_row(milp, x_d <= cell.box[d].upper, z, "eq6d" + tag + milp.names[x_d.index]);
      }
      add_big_m_row(milp, x_r <= cell.range.upper, z, "eq6e" + tag);
      add_big_m_row(milp, x_r >= cell.range.lower, z, "eq6f" + tag);
      add_extension_rows(milp, cover, j, z);  // none, in the paper's method
      sum_of_z += z;
    }
    milp.add_constraint(sum_of_z == 1, "eq6g(" + f.name + ")");
  }
  return milp;
}

// ---- Section 3.2: the subproblem (8)

// Ω̂: the box without a margin of λ times its width on every side.
inline Box interior(Box box, double lambda) {
  for (Interval& side : box) {
    const double lower = (1 - lambda) * side.lower + lambda * side.upper;
    const double upper = lambda * side.lower + (1 - lambda) * side.upper;
    side = {side.nearest(lower), side.nearest(upper)};  // inside, even in the last digit
  }
  return box;
}

// (8): the inputs of the point on f_i's graph, over Ω̂ of box j, that is closest to x^k.
// Departure: a shrinking grid finds a local minimum only; Theorem 3.6 needs just a feasible point.
// Each f_i works on its own copy of x, which gives it the auxiliary variables that (7) asks for.
inline Vector solve_subproblem(Cover& cover, Index j, const Vector& x, double lambda) {
  const Cell& cell = cover.cells[j];
  if (lambda == 0.5) return centre(cell.box);  // Remark 3.8
  const Vector x_inputs = cover.f.inputs_of(x);
  const auto squared_distance = [&](const Vector& point, double value) {  // value = f_i(point)
    double sum = std::pow(value - x[cover.f.output], 2);
    for (Index d = 0; d < point.size(); ++d) sum += std::pow(point[d] - x_inputs[d], 2);
    return sum;
  };
  return grid_search(cover, cell, interior(cell.box, lambda), x_inputs, squared_distance);
}

// ---- Section 3.3: Algorithm 1

// Proposition 3.4: the 2^l boxes that meet in `point`. Each side's two halves double the parts.
// Departure: a fixed input has no interior and is not cut. An integer is cut between two values.
// Departure: halves() cuts a side in its middle if `point` is on its edge, which λ > 0 rules out.
inline std::vector<Box> split(const Box& box, const Vector& point,
                              const std::vector<bool>& integer = {}) {
  std::vector<Box> parts{box};
  for (Index d = 0; d < box.size(); ++d) {
    if (box[d].width() == 0) continue;
    const auto [left, right] = halves(box[d], point[d], d < integer.size() && integer[d]);
    const Index count = parts.size();
    for (Index n = 0; n < count; ++n) {
      parts.push_back(parts[n]);
      parts[n][d] = left;
      parts.back()[d] = right;
    }
  }
  return parts;
}
inline std::vector<Box> split_at_point(const Cover& cover, Index j, const Vector& point) {
  return split(cover.cells[j].box, cover.checked_point(point), cover.integer());
}

// Line 1: each cover starts with the single box B(x̲_I, x̄_I).
inline Covers initial_covers(const Problem& problem, const Limits& limits) {
  Covers covers;
  for (Index i = 0; i < problem.nonlinearities.size(); ++i) covers.emplace_back(problem, i, limits);
  return covers;
}

// Line 8: whether |f_i(x_I) − x_r| ≤ ε for all i. Line 14 reads the outcome for each i in `step`.
// Departure: the little that x^k misses of the linear rows is taken out of ε, and the violation is
// the difference plus the error of f_i's value, in the units of the user's constraint.
inline bool is_epsilon_feasible(Iteration& step, Covers& covers, double epsilon) {
  const double allowed = epsilon_left(step, epsilon);
  for (Index i = 0; i < covers.size(); ++i) {
    const Nonlinearity& f = covers[i].f;
    const double value = covers[i].evaluate(f.inputs_of(step.x), step.active_cell(i));
    const double difference = std::abs(value - step.x[f.output]);
    const double violation = record_violation(step, i, value, difference);
    step.violated.push_back(violation > allowed);
  }
  require_precision(step, epsilon);  // an error, if doubles are too coarse for this ε
  return std::ranges::count(step.violated, true) == 0;
}

// Algorithm 1. The numbers on the right are its lines. with_bookkeeping() supplies `run`, which
// watches the limits, and calls the steps from above or those that Options puts in their place.
// Departure: line 3 solves (6) by solve_big_m() only while M(k) is small. A large M(k) goes to the
// tree search of Part 4, which finds the same optimal value.
// Departure: lines 11 and 12 run only for the violated f_i, because line 17 would ignore the rest.
// Departure: a limit, the callback, or an extension with a good enough point can end the loop.
inline Result solve(const Problem& problem, const Options& options = {}) {
  return with_bookkeeping(problem, options, [&](auto& run) -> Result {
    Covers& covers = run.covers;
    // clang-format off
    covers = initial_covers(problem, run.limits);                                        // 1
    while (true) {                                                                       // 2
      Iteration step = run.solve_master();  // solve_big_m(), or the tree search         // 3, 7
      if (step.x.empty())                                                                // 4
        return run.finished(Status::infeasible, step);                                   // 5
      if (run.check(step, options.epsilon))  // is_epsilon_feasible()                    // 8
        return run.finished(Status::solved, step);                                       // 9
      run.record(step);  // for the callback, and in case a limit stops the run
      for (Index i = 0; i < covers.size(); ++i) {                                        // 13
        if (!step.violated[i]) continue;                                                 // 14, 17
        const Index j = step.active[i];                                                  // 11
        step.split_points[i] = run.subproblem(covers[i], j, step.x, options.lambda);     // 12
        covers[i].replace(j, run.split(covers[i], j, step.split_points[i]));             // 15
      }
      if (const auto result = run.early_end(step)) return *result;  // calls the callback
    }
    // clang-format on
  });
}

// Theorem 3.7: K, from the first box of each cover. It is a double because it outgrows 64 bits.
// Departure: S_i is 0 where the paper's formula is negative or undefined.
inline double worst_case_iterations(const Covers& covers, double epsilon, double lambda) {
  detail::require_lambda(lambda);  // an error, unless 0 < λ ≤ 1/2
  double total = 0;
  for (const Cover& cover : covers) {
    const Cell& first = cover.cells[0];
    const double height = cover.f.scale * first.lipschitz.across(first.box);
    const double splits =
        height <= epsilon ? 0 : std::ceil(std::log(epsilon / height) / std::log1p(-lambda));  // S_i
    const double parts = std::exp2(static_cast<double>(first.box.size()));
    total += parts == 1 ? 1 : (std::pow(parts, splits + 1) - 1) / (parts - 1);  // (9)
  }
  return total;
}

// ---- Section 5.2: a constant from derivatives

// Lemma 5.3: the largest absolute partial derivatives are weights for (28).
inline Lipschitz weights_from(const std::vector<Interval>& derivatives) {
  Vector weights;
  for (const Interval g : derivatives) weights.push_back(std::max(-g.lower, g.upper));
  return Lipschitz::weighted(weights);
}

// ==== Part 3. The fine print =====================================================================

// ---- Numbers and errors

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ > 0
#warning "slr needs NaN and infinity, so with -ffast-math or -Ofast its results can be wrong"
#endif

inline constexpr const char* version = "1.5.1";
inline constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();  // relative
inline constexpr double huge = 1e100;          // GLPK's scaling overflows on larger numbers
inline constexpr double integrality = 1e-9;    // this close to an integer counts as one: 0.1 * 30
inline constexpr double feasibility = 1e-9;    // how closely a "feasible" point meets a constraint
inline constexpr double least_epsilon = 1e-9;  // GLPK is no more accurate than this
inline constexpr double sum_rounding = 1e-12;  // of a long sum, relative to its terms' sizes
inline constexpr double open_column = 1e12;    // a bound beyond it is as good as none
inline constexpr Index max_inputs = 16;        // a split makes 2^l boxes

inline std::string text(double number, int digits = 10) {
  std::array<char, 32> out{};
  const double shown = number + 0.0;  // which turns −0 into 0
  std::to_chars(out.data(), &out.back(), shown, std::chars_format::general, digits);
  return out.data();
}

// Bad input, a failed evaluation, or numerical trouble. The message names the cause.
struct Error : std::runtime_error {
  std::string owner{};  // the constraint at fault, if there is one
  using std::runtime_error::runtime_error;

  Error(const Nonlinearity& f, const std::string& rest) : Error(f.name + rest) { owner = f.owner; }
};

// Doubles are too coarse to prove a result within ε. The message says where, and what may help.
struct Numerics : Error {
  static constexpr const char* usual =
      "raise epsilon, narrow the bounds, or change units so that values are nearer 1";

  explicit Numerics(const std::string& where, const std::string& advice = usual)
      : Error("epsilon is below what the arithmetic can prove " + where + "; " + advice) {}
};

// Two values of f contradict what was stated about f. `excess` is how far off they are.
struct Contradiction : Error {
  double excess;

  Contradiction(const std::string& message, double by) : Error(message), excess(by) {}

  Contradiction(const Nonlinearity& f, const std::string& fault, double by)
      : Error(f, fault), excess(by) {}
};

namespace detail {
// A relaxation is unbounded. The problem itself may not be.
struct SeemsUnbounded : Error {
  using Error::Error;
};

[[noreturn]] inline void refuse_ray() {
  throw SeemsUnbounded("the objective is unbounded, if the problem is feasible at all");
}
}  // namespace detail

inline std::string text(Status status) {
  constexpr std::array names{"solved", "infeasible", "time_limit", "iteration_limit",
                             "interrupted"};
  return names.at(static_cast<Index>(status));
}

inline double Result::operator[](Variable variable) const {
  if (!x.empty()) return x.at(variable.index);
  throw std::out_of_range("the result has no point, because its status is " + text(status) +
                          (best_x.empty() ? "" : "; best_x holds the best feasible point found"));
}

// ---- Printing, if the caller asks for it
// These are templates so that this header need not include <ostream>.

template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out, Status status) {
  return out << text(status);
}

namespace detail {
inline std::string point_text(const Vector& x) {
  std::string list;
  for (const double value : x) list += (list.empty() ? "" : ", ") + text(value);
  return "(" + list + ")";
}

// The first 20 iterations, and then 20, 30, …, 100, 200, and so on.
inline bool is_worth_a_line(Index k) {
  Index leading = k;
  while (leading >= 10 && leading % 10 == 0) leading /= 10;
  return k < 20 || leading < 10;
}
}  // namespace detail

// A few lines, without a line end after the last: the status, and all that is known of the optimum.
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             const Result& result) {
  out << result.status << " after " << result.iterations << " iterations";
  if (!result.reason.empty()) out << " (" << result.reason << ")";
  if (std::isfinite(result.bound)) out << "\nbound: " << text(result.bound);
  if (!result.x.empty())
    out << "\nobjective: " << text(result.objective) << " at " << detail::point_text(result.x)
        << ", with the violation " << text(result.violation, 3);
  if (!result.best_x.empty())
    out << "\nbest feasible: " << text(result.best) << " at " << detail::point_text(result.best_x);
  return out;
}

// A callback that logs a run, with ever fewer lines: options.callback = slr::log_to(std::cout).
template <class Traits>
std::function<bool(const Iteration&)> log_to(std::basic_ostream<char, Traits>& out) {
  return [&out](const Iteration& step) {
    const bool is_last = step.split_points.empty();
    if (!is_last && !detail::is_worth_a_line(step.k)) return true;

    out << "k = " << step.k << ": ";
    if (step.x.empty())
      out << "infeasible";
    else
      out << "bound " << text(step.bound, 8) << ", violation " << text(step.violation, 4);
    out << ", boxes " << step.boxes << '\n';
    out.flush();
    return true;
  };
}

// ---- Intervals, boxes and linear expressions

inline constexpr Interval nothing{infinity, -infinity};

inline Interval intersect(Interval a, Interval b) {
  return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
}

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

inline Interval scaled(double factor, Interval a) {
  if (factor == 0) return {0, 0};
  if (factor < 0) std::swap(a.lower, a.upper);
  return {factor * a.lower, factor * a.upper};
}

inline Interval integers_in(Interval a) {
  return {std::ceil(a.lower - integrality), std::floor(a.upper + integrality)};
}

inline Vector centre(const Box& box) {
  Vector point(box.size());
  for (Index d = 0; d < box.size(); ++d) point[d] = box[d].nearest(box[d].centre());
  return point;
}

// A side, cut at `cut`, or in the middle if that is not inside. Where no usable number lies between
// the halves (an integer input, or neighbouring doubles), they do not share an end.
inline std::pair<Interval, Interval> halves(Interval side, double cut, bool integer) {
  const auto is_inside = [&] { return side.lower < cut && cut < side.upper; };
  if (!is_inside()) cut = side.centre();
  if (!is_inside()) return {{side.lower, side.lower}, {side.upper, side.upper}};
  if (integer) return {{side.lower, std::floor(cut)}, {std::floor(cut) + 1, side.upper}};
  return {{side.lower, cut}, {cut, side.upper}};
}

inline double Linear::at(const Vector& x) const {
  double sum = constant;
  for (auto [j, a] : terms) sum += a * x[j];
  return sum;
}

inline double Linear::size_at(const Vector& x) const {  // rounding errors are proportional to this
  double sum = std::abs(constant);
  for (auto [j, a] : terms) sum += std::abs(a * x[j]);
  return sum;
}

inline Linear Linear::merged() const {  // GLPK refuses a variable that occurs twice
  std::map<Index, double> sums;
  for (auto [j, a] : terms) sums[j] += a;
  Linear result = constant;
  for (auto [j, a] : sums)
    if (a != 0) result.terms.emplace_back(j, a);
  return result;
}

inline Linear& operator+=(Linear& a, const Linear& b) {
  a.terms.insert(a.terms.end(), b.terms.begin(), b.terms.end());
  a.constant += b.constant;
  return a;
}

inline Linear operator*(double factor, Linear a) {
  for (auto& term : a.terms) term.second *= factor;
  a.constant *= factor;
  return a;
}

inline Linear operator*(const Linear& a, double factor) { return factor * a; }

inline Linear operator/(const Linear& a, double divisor) { return 1 / divisor * a; }

inline Linear operator+(Linear a, const Linear& b) { return std::move(a += b); }

inline Linear operator-(const Linear& a) { return -1.0 * a; }

inline Linear operator-(Linear a, const Linear& b) { return std::move(a += -b); }

inline Constraint operator<=(const Linear& a, const Linear& b) { return {a - b, {-infinity, 0}}; }

inline Constraint operator>=(const Linear& a, const Linear& b) { return {a - b, {0, infinity}}; }

inline Constraint operator==(const Linear& a, const Linear& b) { return {a - b, {0, 0}}; }

// Whether a row holds at x, within `tolerance` and the rounding of its sum.
inline bool holds(const Linear& body, Interval bounds, const Vector& x, double tolerance) {
  const double value = body.at(x);
  const double noise = sum_rounding * body.size_at(x);
  return std::isfinite(value) && bounds.distance(value) <= tolerance + noise;
}

double Lipschitz::times_norm(Index size, const auto& v) const {
  double length = 0;
  for (Index d = 0; d < size; ++d) {
    if (v(d) == 0) continue;  // its weight may be infinite
    const double step = std::abs(v(d)) * (weights.empty() ? 1 : weights[d]);
    if (norm == Norm::one) length += step;
    if (norm == Norm::two) length = length == 0 ? step : std::hypot(length, step);
    if (norm == Norm::inf) length = std::max(length, step);
  }
  return length == 0 ? 0 : constant * length;
}

inline double Lipschitz::across(const Box& box) const {
  return times_norm(box.size(), [&](Index d) { return box[d].width(); });
}

// ---- Limits, and other ways to end a run

// A point that an extension has found, with which a run may end as solved. `reason` is for the
// user.
struct Answer {
  Vector x;
  double violation;
  std::string reason;
};

// Ends a run early, from anywhere inside solve(). It is thrown, and solve() turns it into a Result.
struct Stop {
  Status status;
  std::string reason;
  std::optional<Answer> answer{};  // for extensions, with Status::solved
};

// What a master reports at each node of its search: no point of `problem` within `covers` is below
// `bound`. A master may search other problems too, so a listener first asks is_about().
struct SearchNode {
  const Problem& problem;
  const Covers& covers;
  double bound;
  const Vector& x;  // the optimum of the node's linear program

  bool is_about(const Problem& one, const Covers& its) const {
    return &problem == &one && &covers == &its;
  }
};

// The best feasible point so far. It takes each offer on trust, so a run offers through Progress.
struct Incumbent {
  Vector x;
  double objective = undefined;  // in the problem's own sense
  double value = infinity;       // the same, as it is minimised

  void offer(const Vector& point, double its_value, double sense) {
    if (!point.empty() && its_value < value) *this = {point, sense * its_value, its_value};
  }

  void offer(const Problem& problem, const Vector& point) {
    if (!point.empty()) offer(point, problem.objective.at(point), problem.sense);
  }
};

namespace detail {
// Kept for released programs.
// They initialise a Progress field by field, which rules out a copy constructor. This last field
// does that job: when a Progress is copied, it points the copy's `best` at the copy's `own_best`.
class CopyHook {
 public:
  CopyHook(Incumbent& own_best, Incumbent*& best) : own_best_(&own_best), best_(&best) {}

  CopyHook(const CopyHook& original)
      : own_best_(same_field(original, original.own_best_)),
        best_(same_field(original, original.best_)) {
    *this = original;
  }

  CopyHook& operator=(const CopyHook& original) {
    if (this != &original && *best_ == original.own_best_) *best_ = own_best_;
    return *this;
  }

 private:
  Incumbent* own_best_;
  Incumbent** best_;

  // A field lies as far from this hook as the original's field lies from the original's hook. C++
  // leaves subtracting pointers to two different fields undefined, so we subtract their addresses.
  template <class Field>
  Field* same_field(const CopyHook& original, Field* field) {
    const auto address = [](const void* object) {
      return reinterpret_cast<std::uintptr_t>(object);
    };
    const std::uintptr_t distance = address(&original) - address(field);
    return reinterpret_cast<Field*>(address(this) - distance);  // NOLINT(performance-no-int-to-ptr)
  }
};
}  // namespace detail

// The one state of a run, which every layer around Algorithm 1 shares. It outlasts an error. Anyone
// may read the fields, but they change only through the functions below and through Limits.
struct Progress {
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  Index evaluations = 0;
  Index iterations = 0;
  Index boxes = 0;
  bool counts_calls = true;  // whether the covers add each call of an f_i to `evaluations`
  double bound = -infinity;  // on the objective as it is minimised

  Incumbent own_best{};
  Incumbent* best = &own_best;  // a caller may put its own in place

  // Where Problem (1) is a translation, this checks a point on the user's own problem. It may move
  // the point, and returns its objective value as minimised, or NaN if the point is infeasible.
  std::function<double(Vector&)> confirm{};

  bool is_under_way = false;
  Vector suggestion{};  // what `best` held before the run, which may not be feasible in this one
  detail::CopyHook copy_hook{own_best, best};

  // Starts the work on a problem, unless it is under way. The clock and the counts go on, but what
  // was known of an earlier problem is dropped. The best point is kept in `place`, if one is given.
  void begin(Incumbent* place = nullptr) {
    if (is_under_way && (place == nullptr || place == best)) return;
    if (place != nullptr) best = place;
    suggestion = withdraw_best().x;
    bound = -infinity;
    is_under_way = true;
  }

  void end() { is_under_way = false; }

  Vector take_suggestion() { return std::exchange(suggestion, {}); }

  // Takes a feasible point of `problem` as the best, if it is better and `confirm` agrees.
  void offer(const Problem& problem, Vector point) const {
    if (point.empty() || problem.objective.at(point) >= best->value) return;
    const double value = confirm ? confirm(point) : problem.objective.at(point);
    offer_confirmed(point, value, problem.sense);
  }

  void offer_confirmed(const Vector& point, double value, double sense) const {
    best->offer(point, value, sense);
  }

  Incumbent withdraw_best() const { return std::exchange(*best, {}); }

  void raise_bound(double proven) { bound = std::max(bound, proven); }

  Index count_iteration() { return iterations++; }

  void note_boxes(Index count) { boxes = count; }

  // A layer with a cache knows better than the covers which calls are real evaluations, so it does
  // the counting. take_over_count() returns false if another layer has taken over already.
  bool take_over_count() { return std::exchange(counts_calls, false); }

  void hand_back_count() { counts_calls = true; }
};

namespace detail {
// The scope of a run. Every function or object that solves a problem opens one, so scopes nest. The
// outermost begins the run. However a scope is left, the work on its problem ends, so that no bound
// carries over to the next one, and `best` no longer points at the caller's `place`.
class RunScope {
 public:
  explicit RunScope(std::shared_ptr<Progress> progress, Incumbent* place = nullptr)
      : progress_(std::move(progress)), best_before_(progress_->best) {
    progress_->begin(place);
  }

  RunScope(const RunScope&) = delete;

  ~RunScope() {
    progress_->end();
    if (best_before_ == &progress_->own_best) progress_->own_best = *progress_->best;
    progress_->best = best_before_;
  }

 private:
  std::shared_ptr<Progress> progress_;
  Incumbent* best_before_;
};
}  // namespace detail

// What a run may spend, as Options::limits() derives it from the options. Every long loop calls
// check(), which throws Stop once the time is up or the user has interrupted.
struct Limits {
  double tolerance = 1e-8;  // how far a linear program's answer may be off
  double time_limit = infinity;
  Index max_boxes = 2'000'000;
  const std::atomic<bool>* interrupt = nullptr;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  Index max_evaluations = unlimited;
  std::shared_ptr<Index> evaluations = std::make_shared<Index>(0);  // so far, by all copies
  std::function<void(const SearchNode&)> on_node{};  // hears how a master is getting on
  std::shared_ptr<Progress> progress = std::make_shared<Progress>();

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  void check() const {
    if (interrupt != nullptr && *interrupt) throw Stop{Status::interrupted, "interrupted"};
    if (time_limit < infinity && seconds() >= time_limit)
      throw Stop{Status::time_limit, "reached the time limit"};
  }

  // Stops the run if `count` things take more memory than the allowed number of boxes.
  void check_room(Index count, const char* things) const {
    if (count > max_boxes)
      throw Stop{Status::iteration_limit,
                 "reached the limit of " + std::to_string(max_boxes) + " " + things};
  }

  void count_evaluation() const {  // before it is made
    if (*evaluations >= max_evaluations)
      throw Stop{Status::iteration_limit,
                 "reached the limit of " + std::to_string(max_evaluations) + " evaluations"};
    ++*evaluations;
  }
};

// ---- Building a problem

namespace detail {
inline bool is_same_row(const Constraint& a, const Constraint& b) {
  return a.body.same_as(b.body) && a.bounds == b.bounds && a.is_cut == b.is_cut;
}

inline bool differ_only_in_rows(const Problem& a, const Problem& b) {
  return a.bounds == b.bounds && a.integer == b.integer && a.objective.same_as(b.objective);
}

inline std::string name_or_next(const Problem& problem, const std::string& name) {
  return name.empty() ? "f" + std::to_string(problem.nonlinearities.size() + 1) : name;
}

// f as a function of a vector. It tries ever more arguments, until f can be called with them.
template <class F, Index... d>
Function of_vector(F f, Index inputs, const std::string& name) {
  constexpr Index count = sizeof...(d);
  static_assert(count <= max_inputs, "f must take one double for each input, or an slr::Vector");
  if constexpr (std::is_invocable_v<F&, decltype(1.0 * d)...> || count > max_inputs) {
    if (count == inputs) return [f](const Vector& v) mutable { return f(v[d]...); };
    throw Error(name + " has " + std::to_string(inputs) + (inputs == 1 ? " input" : " inputs") +
                ", but its function takes " + std::to_string(count));
  } else {
    return of_vector<F, d..., count>(f, inputs, name);
  }
}
}  // namespace detail

inline void require_bounds(Interval a, const std::string& owner) {
  if (a.lower <= a.upper && a.lower < huge && a.upper > -huge) return;
  throw Error(owner + " has the impossible bounds [" + text(a.lower) + ", " + text(a.upper) + "]");
}

inline Linear checked_linear(const Problem& problem, const Linear& expression,
                             const std::string& owner) {
  const auto is_usable = [](double number) { return std::abs(number) < huge; };  // so not NaN
  Linear result = expression.merged();
  if (!is_usable(result.constant))
    throw Error(owner + " has the unusable constant " + text(result.constant));
  for (auto [j, a] : result.terms) {
    if (j >= problem.names.size()) throw Error(owner + " uses a variable of another problem");
    if (!is_usable(a))
      throw Error(owner + " has the unusable coefficient " + text(a) + " for " + problem.names[j]);
  }
  return result;
}

inline Variable Problem::add_variable(const std::string& name, double lower, double upper) {
  require_bounds({lower, upper}, "variable " + name);
  names.push_back(name);
  bounds.push_back({lower, upper});
  integer.push_back(false);
  return {names.size() - 1};
}

inline Variable Problem::add_integer(const std::string& name, double lower, double upper) {
  const Variable variable = add_variable(name, lower, upper);
  bounds.back() = integers_in(bounds.back());
  integer.back() = true;
  return variable;
}

inline void Problem::add_constraint(const Constraint& row, std::string name) {
  if (name.empty()) name = "row" + std::to_string(constraints.size() + 1);
  require_bounds(row.bounds, "constraint " + name);
  Linear body = checked_linear(*this, row.body, "constraint " + name);
  const Interval sides{row.bounds.lower - body.constant, row.bounds.upper - body.constant};
  body.constant = 0;
  constraints.push_back({body, sides, name, row.is_cut});
}

inline Nonlinearity& Problem::add_nonlinear(Variable output, const std::vector<Variable>& inputs,
                                            Function f, Estimator estimate, std::string name) {
  name = detail::name_or_next(*this, name);
  if (!f || !estimate) throw Error(name + " needs a function and a Lipschitz constant");
  if (inputs.size() > max_inputs)
    throw Error(name + " has more inputs than the limit of " + std::to_string(max_inputs));

  checked_linear(*this, output, name);  // it throws for a variable of another problem
  std::vector<Index> indices;
  for (const Variable input : inputs) {
    checked_linear(*this, input, name);
    indices.push_back(input.index);
  }

  nonlinearities.push_back({name, output.index, indices, std::move(f), std::move(estimate)});
  return nonlinearities.back();
}

inline Nonlinearity& Problem::add_nonlinear(Variable output, const std::vector<Variable>& inputs,
                                            Function f, const Lipschitz& lipschitz,
                                            const std::string& name) {
  if (lipschitz.constant == infinity)
    throw Error(detail::name_or_next(*this, name) + ": the Lipschitz constant is infinite");
  const auto same = [lipschitz](const Box&) { return Estimate{lipschitz}; };
  return add_nonlinear(output, inputs, std::move(f), same, name);
}

template <TakesNumbers F, class Known>
Nonlinearity& Problem::add_nonlinear(Variable output, const std::vector<Variable>& inputs, F f,
                                     const Known& known, const std::string& name) {
  const std::string own = detail::name_or_next(*this, name);
  return add_nonlinear(output, inputs, detail::of_vector<F, 0>(f, inputs.size(), own), known, own);
}

template <detail::PlainNumber Number>
Nonlinearity& Problem::add_nonlinear(Variable, const std::vector<Variable>&, const Function&,
                                     Number, const std::string&) {
  static_assert(!std::is_arithmetic_v<Number>, "write the constant as slr::Lipschitz{1.0}");
  return nonlinearities.back();
}

inline void Problem::minimize(const Linear& goal) {
  objective = checked_linear(*this, goal, "the objective");
  sense = 1;
}

inline void Problem::maximize(const Linear& goal) {
  minimize(-goal);
  sense = -1;
}

// ---- Covers: what real functions need, and the seams of a Nonlinearity
//   partial        A NaN value marks an infeasible point, and is no error.
//   scale          Violations count this many times, so that several f_i can share one ε.
//   tighten        May shrink each new cell, or give it a slope and a band.
//   spare_side     +1 if raising x_r to f's value harms nothing, and −1 if lowering it does not.
//   allowed_point  A point of the box, near the wanted one, where f may be called. Nothing if the
//                  box has no feasible point. An integer input must get an integer.
//   formula        f itself, where oracles/ knows it. Its estimates hold between integers too.
//   owner          The user's constraint that f stands for, which its errors carry.
//   is_derived     slr itself derives f's estimates, so no error blames the user for them.

template <class List>
List Nonlinearity::inputs_of(const List& all) const {
  List part(inputs.size());
  for (Index d = 0; d < inputs.size(); ++d) part[d] = all[inputs[d]];
  return part;
}

inline Constraint Nonlinearity::band_of(const Cell& cell) const {
  Linear body = Variable{output};
  for (Index d = 0; d < cell.slope.size(); ++d) body.terms.emplace_back(inputs[d], -cell.slope[d]);
  return {body.merged(), cell.band};
}

inline detail::Mark& detail::Mark::operator=(const Mark& other) {
  if (this != &other) token = Mark().token;
  return *this;
}

inline Covers initial_covers(const Problem& problem, const Limits& limits = {});

inline Cover::Cover(const Problem& problem, Index i, const Limits& limits = {})
    : f(problem.nonlinearities.at(i)),
      names_(f.inputs_of(problem.names)),
      integer_(f.inputs_of(problem.integer)),
      limits_(std::make_shared<Limits>(limits)) {
  const Box box = f.inputs_of(problem.bounds);
  for (Index d = 0; d < box.size(); ++d)
    if (box[d].lower <= -huge || box[d].upper >= huge)
      throw Error(f, ": its input " + names_[d] + " needs finite bounds");
  add(box, Cell{box});
}

inline std::vector<Index> Cover::leaves() const {
  std::vector<Index> found;
  for (Index j = 0; j < cells.size(); ++j)
    if (cells[j].children == 0 && !cells[j].range.empty()) found.push_back(j);
  return found;
}

inline Index count_boxes(const Covers& covers) {
  Index count = 0;
  for (const Cover& cover : covers) count += cover.boxes;
  return count;
}

namespace detail {
inline void require_new_parts(const Cover& cover, Index j, const std::vector<Box>& parts);
inline void require_split_point(const Cover& cover, const Vector& point);
}  // namespace detail

inline void Cover::replace(Index j, const std::vector<Box>& parts) {
  detail::require_new_parts(*this, j, parts);
  const Index first = cells.size();
  for (const Box& part : parts) add(part, cells[j]);
  cells[j].first_child = first;
  cells[j].children = parts.size();
  --boxes;
}

inline void Cover::refine(Index j, const Vector& point) {
  replace(j, split_at_point(*this, j, point));
}

inline void Cover::check_limits() const {
  if (limits_->progress->is_under_way) limits_->check();
}

inline const Vector& Cover::checked_point(const Vector& point) const {
  detail::require_split_point(*this, point);
  return point;
}

inline std::string at_point(const std::vector<std::string>& names, const Vector& x) {
  std::string out;
  for (Index d = 0; d < x.size(); ++d)
    out += (d == 0 ? " at " : ", ") + names[d] + " = " + text(x[d]);
  return out;
}

inline std::optional<Vector> Cover::allowed_point(const Box& box, Vector wanted) const {
  for (Index d = 0; d < box.size(); ++d) {
    const bool needs_integer = integer_[d] && !f.formula;  // a formula has values in between too
    const Interval side = needs_integer ? integers_in(box[d]) : box[d];
    if (side.empty()) return std::nullopt;
    wanted[d] = side.nearest(needs_integer ? std::round(wanted[d]) : wanted[d]);
  }
  if (f.allowed_point) return f.allowed_point(box, wanted);
  return wanted;
}

// Every value is a chance to expose a wrong Lipschitz constant.
inline double Cover::evaluate(const Vector& point, const Cell& cell) {
  constexpr double sloppiness = 1e-9;  // relative; users' functions round more than one operation
  limits_->check();
  if (limits_->progress->counts_calls) limits_->count_evaluation();
  ++evaluations;

  const double value = f.function(point);
  if (!std::isfinite(value) && f.partial) return undefined;
  if (!std::isfinite(value))
    throw Error(f, " returned " + (std::isnan(value) ? "NaN" : text(value)) + at(point));

  const double allowed = cell.lipschitz.times_norm(point.size(), [&](Index d) {
    return point[d] - (cell.off_centre.empty() ? cell.box[d].centre() : cell.off_centre[d]);
  });
  const double noise =
      2 * cell.error + sloppiness * (allowed + std::abs(value)) + limits_->tolerance / 100;
  const double change = std::abs(value - cell.value);
  if (change > allowed + noise)
    throw Contradiction(f,
                        " contradicts its Lipschitz constant: it is " + text(value) + at(point) +
                            " and " + text(cell.value) + at(cell.point()) +
                            ", but the constant allows a difference of only " + text(allowed),
                        change - allowed);
  return value;
}

// f's estimate, with weights from the derivatives if it gives no constant.
inline Estimate Cover::checked_estimate(const Box& box) const {
  limits_->check();
  if (std::ranges::any_of(box, &Interval::empty)) return {.range = nothing};
  Estimate estimate = f.estimate(box);
  if (estimate.range.empty()) return {.range = nothing};

  Lipschitz& lipschitz = estimate.lipschitz;
  if (lipschitz.constant == infinity && !estimate.derivatives.empty())
    lipschitz = weights_from(estimate.derivatives);
  if (!lipschitz.weights.empty() && lipschitz.weights.size() != box.size())
    throw Error(f, " needs one Lipschitz weight for each input");

  const auto valid = [](double number) { return number >= 0; };
  const auto has_nan = [](Interval a) { return std::isunordered(a.lower, a.upper); };
  if (!valid(lipschitz.constant) || !std::ranges::all_of(lipschitz.weights, valid) ||
      !valid(estimate.error) || has_nan(estimate.range) ||
      std::ranges::any_of(estimate.derivatives, has_nan))
    throw Error(f, ": the Lipschitz estimate is negative or NaN" + at(centre(box)));

  if (f.allowed_point && !allowed_point(box, centre(box))) return {.range = nothing};
  return estimate;
}

// f at the centre, or nearby if it may not be called there. NaN if the cell has no use for a value.
inline double Cover::checked_value(Cell& cell, const Estimate& estimate, const Cell& parent) {
  const bool has_constant = cell.lipschitz.across(cell.box) < huge;  // so not NaN
  if (estimate.range.empty() || !has_constant || estimate.shape) return undefined;

  const Vector middle = centre(cell.box);
  const std::optional<Vector> point = allowed_point(cell.box, middle);
  if (!point) return undefined;
  if (*point != middle) cell.off_centre = *point;
  return evaluate(*point, parent);
}

// The values that f can take on a box, given its value at any point of that box.
inline Interval output_bounds(const Box& box, const Vector& point, double value,
                              const Lipschitz& lipschitz) {
  const double reach = lipschitz.times_norm(box.size(), [&](Index d) {
    return std::max(point[d] - box[d].lower, box[d].upper - point[d]);
  });
  return {value - reach, value + reach};
}

// Makes the range (5) hold although f's value may be inexact, off the centre, or missing.
// Departure: without a value, the estimate's range stands in, and a lone undefined point is
// dropped.
inline void allow_for_oracle(Cell& cell, const Estimate& estimate) {
  cell.error = estimate.error;
  if (std::isnan(cell.value)) {
    const bool is_undefined_point = !estimate.shape && Lipschitz{1}.across(cell.box) == 0;
    cell.range = is_undefined_point ? nothing : estimate.range;
    cell.lipschitz = {};
  } else {
    cell.error += rounding * std::abs(cell.value);
    if (!cell.off_centre.empty())
      cell.range = output_bounds(cell.box, cell.off_centre, cell.value, cell.lipschitz);
  }

  if (cell.range.empty()) return;
  cell.range = {cell.range.lower - cell.error, cell.range.upper + cell.error};

  // A range that has overflowed must still reach into the numbers that GLPK can hold.
  cell.range = {std::min(cell.range.lower, huge), std::max(cell.range.upper, -huge)};
}

inline void Cover::keep(Cell cell, const Estimate& estimate) {
  if (f.tighten && !cell.range.empty()) f.tighten(estimate, cell);
  if (!cell.range.empty()) ++boxes;
  cells.push_back(std::move(cell));
}

// ---- The rows of (6)

// The problem without (1c). Each output is bounded by its cells' ranges, so that M can be finite.
inline Problem linear_part(const Problem& problem, const Covers& covers) {
  Problem milp = problem;
  milp.nonlinearities.clear();
  for (const Cover& cover : covers) {
    Interval reached = nothing;
    for (const Index j : cover.leaves()) reached = hull(reached, cover.cells[j].range);
    milp.bounds[cover.f.output] = intersect(milp.bounds[cover.f.output], reached);
  }
  return milp;
}

// Writes a one-sided row as body ≥ limit − M(1 − z), with the smallest M that frees the body when
// z = 0. A row whose M is too large for doubles is left out: the search enforces each box anyway.
inline void add_big_m_row(Problem& milp, const Constraint& row, Variable z,
                          const std::string& name) {
  constexpr double largest_m = 1e12;
  Linear body = row.bounds.upper == infinity ? row.body : -row.body;
  const double limit = -body.constant;
  body.constant = 0;

  double least = 0;  // of the body, within the bounds
  for (auto [j, a] : body.terms) least += scaled(a, milp.bounds[j]).lower;

  // The row is body − Mz ≥ least. M is rounded down, so that z = 1 cuts off no point.
  const double big_m = std::max(limit - least, 0.0) * (1 - rounding);
  if (big_m < largest_m && std::abs(least) < largest_m)
    milp.add_constraint(body - big_m * z >= least, name);
}

inline void add_extension_rows(Problem& milp, const Cover& cover, Index j, Variable z) {
  const Cell& cell = cover.cells[j];
  if (cell.slope.empty()) return;
  const Linear body = cover.f.band_of(cell).body;
  const std::string tag = "(" + cover.f.name + "," + std::to_string(j) + ")";
  add_big_m_row(milp, body <= cell.band.upper, z, "band_upper" + tag);
  add_big_m_row(milp, body >= cell.band.lower, z, "band_lower" + tag);
}

// ---- Solving (8)

// A local minimum of objective(point, f(point)) in `region`. It tries the cell's centre and the
// point nearest to `start`, and then steps of half the region's width, a quarter, and so on.
inline Vector grid_search(Cover& cover, const Cell& cell, const Box& region, const Vector& start,
                          const std::function<double(const Vector&, double)>& objective) {
  constexpr int grid_halvings = 21;  // the last step is 5e-7 of the width
  Vector best = centre(cell.box);
  double least = std::isnan(cell.value) ? infinity : objective(best, cell.value);
  const auto consider = [&](const Vector& point) {
    const std::optional<Vector> allowed = cover.allowed_point(cell.box, point);
    const double value = cover.evaluate(allowed ? *allowed : cell.point(), cell);
    const double reached = objective(point, value);
    if (reached < least) {
      least = reached;
      best = point;
    }
  };

  Vector trial = best;
  for (Index d = 0; d < trial.size(); ++d) trial[d] = region[d].nearest(start[d]);
  consider(trial);

  for (int level = 1; level <= grid_halvings; ++level)
    for (Index d = 0; d < trial.size(); ++d)
      for (const double direction : {-1.0, 1.0}) {
        trial = best;
        trial[d] = region[d].nearest(best[d] + direction * std::ldexp(region[d].width(), -level));
        if (trial != best) consider(trial);
      }
  return best;
}

// ---- Line 8, with rounding

namespace detail {
inline double row_miss(const Iteration& step) {  // how far x^k is from the linear rows
  double missed = 0;
  for (const Constraint& row : step.problem.constraints)
    missed = std::max(missed, row.bounds.distance(row.body.at(step.x)));
  return missed;
}

inline double master_gap(const Iteration& step) {  // how far x^k's objective is from the bound
  return std::max(step.problem.objective.at(step.x) - step.problem.sense * step.bound, 0.0);
}
}  // namespace detail

// With exact arithmetic and an exact master, this would be 0.
inline double linear_miss(const Iteration& step) {
  return std::max(detail::row_miss(step), detail::master_gap(step));
}

inline double epsilon_left(const Iteration& step, double epsilon) {
  return std::max(epsilon - linear_miss(step), epsilon / 2);
}

// Notes f_i's value in `step`, and returns the violation that `difference` = |value − x_r| counts
// as: with the value's error and f_i's scale, infinite if f_i is undefined, and 0 on a spare side.
inline double record_violation(Iteration& step, Index i, double value, double difference) {
  const Nonlinearity& f = step.covers[i].f;
  const double error = step.active_cell(i).error;
  const double spare = f.spare_side * (value - step.x[f.output]);

  double violation = f.scale * (difference + error);
  if (spare > 0) violation = spare > error ? 0 : f.scale * error;
  if (std::isnan(value)) violation = infinity;

  step.values.push_back(value);
  step.violations.push_back(violation);
  step.violation = std::max(step.violation, violation);
  return violation;
}

// Whether the error of f_i's value in its active cell leaves too little of ε. That error counts
// three times: in the cell's range, in the value at x^k, and in the violation of line 8.
inline bool is_too_noisy(const Iteration& step, Index i, double epsilon) {
  return 3 * step.covers[i].f.scale * step.active_cell(i).error > epsilon;
}

inline void require_precision(const Iteration& step, double epsilon) {
  for (Index i = 0; i < step.violated.size(); ++i) {
    const Cover& cover = step.covers[i];
    const Cell& cell = step.active_cell(i);
    if (step.violated[i] && is_too_noisy(step, i, epsilon) &&
        cell.lipschitz.across(cell.box) <= cell.error)  // so no split can help
      throw Numerics("for " + cover.f.name + cover.at(cover.f.inputs_of(step.x)) +
                     ", whose values are uncertain by " + text(cell.error, 2));
  }
  if (std::ranges::count(step.violated, true) == 0 && detail::row_miss(step) > epsilon / 2)
    throw Numerics("for the linear rows, which are uncertain by " +
                   text(detail::row_miss(step), 2));
}

// ---- What the steps of Options return
//
// A user may replace any step, so a run checks each answer. It must be well formed, or the run
// would crash. Unless Options::trusts_steps, it must also be sound, or the result could be wrong.

namespace detail {

struct LibraryMaster {  // marks a master as one of slr's own
  Master master;

  Solution operator()(const Problem& problem, Covers& covers, const Limits& limits) const {
    return master(problem, covers, limits);
  }
};

template <class Step, class Papers>
bool is_function(const Step& step, Papers* papers) {
  const auto* held = step.template target<Papers*>();
  return held != nullptr && *held == papers;
}

// The names of the steps that the user has replaced, so that an error can name them. An extension
// notes these in Options::own_steps before it wraps any step.
inline std::vector<std::string> replaced_steps(const Options& options) {
  if (options.own_steps) return *options.own_steps;
  std::vector<std::string> names;
  if (!options.master.target<LibraryMaster>() && !is_function(options.master, solve_big_m))
    names.emplace_back("master");
  if (!is_function(options.check, is_epsilon_feasible)) names.emplace_back("check");
  if (!is_function(options.subproblem, solve_subproblem)) names.emplace_back("subproblem");
  if (!is_function(options.split, split_at_point)) names.emplace_back("split");
  return names;
}

[[noreturn]] inline void blame(const std::string& step, const std::string& fault) {
  throw Error("the " + step + " step " + fault);
}

inline void require_count(const std::string& step, Index given, Index wanted,
                          const std::string& rule) {
  if (given == wanted) return;
  blame(step, "must give " + rule + ", but gave " + std::to_string(given) + " in place of " +
                  std::to_string(wanted));
}

inline void require_point(const std::string& step, const Problem& problem, const Vector& x) {
  require_count(step, x.size(), problem.names.size(), "one number for each variable");
  for (Index j = 0; j < x.size(); ++j)
    if (!std::isfinite(x[j])) blame(step, "gave NaN or infinity for " + problem.names[j]);
}

inline void require_active_cells(const std::string& step, const Covers& covers,
                                 const std::vector<Index>& active) {
  require_count(step, active.size(), covers.size(), "one active cell for each nonlinearity");
  for (Index i = 0; i < covers.size(); ++i) {
    const std::deque<Cell>& cells = covers[i].cells;
    if (active[i] < cells.size() && cells[active[i]].children == 0) continue;
    blame(step, "made cell " + std::to_string(active[i]) + " of " + covers[i].f.name +
                    " active, which does not exist or is split already");
  }
}

inline void require_solution(const Problem& problem, const Covers& covers, const Solution& found) {
  if (std::isnan(found.bound)) blame("master", "gave NaN as its bound");
  if (found.bound == -infinity) return;

  const bool is_infeasible = found.bound == infinity;
  if (is_infeasible && !found.x.empty()) blame("master", "gave a point, but no finite bound");
  if (is_infeasible) return;

  require_point("master", problem, found.x);
  require_active_cells("master", covers, found.active);
}

// The master's point must be feasible for M(k), within ε.
inline void require_point_of_master(const Iteration& step, double epsilon) {
  constexpr double nearly_integer = 1e-5;  // what other MILP solvers allow
  const Problem& problem = step.problem;
  const auto require_within = [&](Index j, Interval side, const std::string& place) {
    if (side.distance(step.x[j]) <= epsilon + sum_rounding * std::abs(step.x[j])) return;
    blame("master", "gave " + problem.names[j] + " = " + text(step.x[j]) + ", outside " + place);
  };

  for (Index j = 0; j < step.x.size(); ++j) {
    require_within(j, problem.bounds[j], "its bounds");
    if (problem.integer[j] && std::abs(step.x[j] - std::round(step.x[j])) > nearly_integer)
      blame("master", "gave " + text(step.x[j]) + " for the integer " + problem.names[j]);
  }
  for (const Constraint& row : problem.constraints)
    if (!holds(row.body, row.bounds, step.x, epsilon))
      blame("master", "gave a point that misses constraint " + row.name);
  for (Index i = 0; i < step.covers.size(); ++i) {
    const Nonlinearity& f = step.covers[i].f;
    const Cell& cell = step.active_cell(i);
    for (Index d = 0; d < f.inputs.size(); ++d) require_within(f.inputs[d], cell.box[d], "its box");
    require_within(f.output, cell.range, "its box");
  }
}

// A check may say just yes or no. The paper's own check then measures what it left out of `step`.
inline void complete_check(Iteration& step, Covers& covers, double epsilon, bool passes) {
  require_point("check", step.problem, step.x);
  require_active_cells("check", covers, step.active);

  const bool is_complete =
      !step.values.empty() && !step.violations.empty() && !step.violated.empty();
  if (!is_complete && !covers.empty()) {
    Iteration measured{step.problem, covers, step.k, step.boxes, step.bound, step.x, step.active};
    const bool paper_passes = is_epsilon_feasible(measured, covers, epsilon);
    if (paper_passes && !passes) {  // the check is stricter, so we split where it can help most
      const auto largest = std::ranges::max_element(measured.violations);
      measured.violated[static_cast<Index>(largest - measured.violations.begin())] = true;
    }
    if (step.values.empty()) step.values = measured.values;
    if (step.violations.empty()) step.violations = measured.violations;
    if (step.violated.empty()) step.violated = measured.violated;
  }

  for (const Index size : {step.values.size(), step.violations.size(), step.violated.size()})
    require_count("check", size, covers.size(), "one entry in each list for each nonlinearity");
  for (const double violation : step.violations) {
    if (std::isnan(violation)) blame("check", "gave NaN as a violation");
    step.violation = std::max(step.violation, violation);
  }
}

inline void require_epsilon_feasible(const Iteration& step, double epsilon) {
  const double missed = std::max(step.violation, linear_miss(step));
  if (missed > epsilon + feasibility)
    blame("check", "accepted a point that is off by " + text(missed, 3) + ", more than epsilon");
}

// An inexact master is valid, but the run cannot end while its point is far from its bound. This
// watches the iterations in which nothing else keeps the run from ending.
class OpenGap {
 public:
  // Whether the gap may still close. It may if it has fallen lately. It also may if it is below ε
  // and the run still splits, since a split then only has to lower the violation.
  bool may_close(double gap, bool splits, double epsilon) {
    constexpr double lower = 0.99;  // as a share
    const bool is_promising = (splits && gap < lower * epsilon) || gap < lower * lowest_;
    waits_ = is_promising ? 0 : waits_ + 1;
    if (is_promising) lowest_ = std::min(lowest_, gap);
    return waits_ < patience;
  }

  // The gap may depend on the boxes, so we split the highest active one, unless it is all but flat.
  // Returns whether there is one to split.
  static bool ask_for_split(Iteration& step, double epsilon) {
    std::optional<Index> chosen;
    double highest = epsilon / 1000;
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Cell& cell = step.active_cell(i);
      const double height = step.covers[i].f.scale * (cell.range.width() - 4 * cell.error);
      if (height <= highest || Lipschitz{1}.across(cell.box) == 0) continue;
      highest = height;
      chosen = i;
    }
    if (chosen) step.violated[*chosen] = true;
    return chosen.has_value();
  }

  [[noreturn]] static void give_up(double gap, double violation, const Options& options) {
    if (std::ranges::count(replaced_steps(options), "master") == 0)
      throw Numerics("for the objective, which is uncertain by " + text(gap, 2));
    blame("master", "leaves a gap of " + text(gap, 3) +
                        " between its bound and its point, which must fall below epsilon = " +
                        text(options.epsilon) + " less the violation of " + text(violation, 3) +
                        ", but has hardly fallen in " + std::to_string(patience) + " iterations");
  }

 private:
  static constexpr Index patience = 100;
  double lowest_ = infinity;
  Index waits_ = 0;
};

// The error for a feasible point that beats the bound. We blame the arithmetic only if the user has
// neither replaced a step nor stated a constant.
[[noreturn]] inline void refute_bound(const Problem& problem, const Options& options,
                                      double feasible, double bound) {
  const std::string fault = "a feasible point has the objective " + text(problem.sense * feasible) +
                            ", and beats the bound " + text(problem.sense * bound);
  std::string suspects;
  const auto suspect = [&](const std::string& what) {
    suspects += (suspects.empty() ? "" : ", or ") + what;
  };
  for (const std::string& step : replaced_steps(options)) suspect("your own " + step + " step");

  const std::vector<Nonlinearity>& all = problem.nonlinearities;
  const auto stated = std::ranges::count(all, false, &Nonlinearity::is_derived);
  if (stated > 0)
    suspect("too small a Lipschitz constant for " +
            std::ranges::find(all, false, &Nonlinearity::is_derived)->name +
            (stated > 1 ? " or another function" : ""));

  if (suspects.empty()) throw Numerics("here: " + fault);
  throw Error(fault + "; the likely cause is " + suspects);
}

inline void require_split_point(const Cover& cover, const Vector& point) {
  require_count("subproblem", point.size(), cover.f.inputs.size(),
                "one number for each input of " + cover.f.name);
  if (!std::ranges::all_of(point, [](double x) { return std::isfinite(x); }))
    blame("subproblem", "gave NaN or infinity for an input of " + cover.f.name);
}

// How far rounding can move a number that a step computes from the ends of a side.
inline double blur_of(Interval side) {
  return 4 * rounding * std::max(-side.lower, side.upper) + std::numeric_limits<double>::min();
}

inline bool box_holds(const Box& box, const Vector& point) {
  return std::ranges::equal(
      box, point, [](Interval side, double x) { return side.distance(x) <= blur_of(side); });
}

inline void require_new_parts(const Cover& cover, Index j, const std::vector<Box>& parts) {
  const std::string& name = cover.f.name;
  if (j >= cover.cells.size() || cover.cells[j].children > 0)
    blame("split", "cannot replace a box of " + name + " that does not exist or is split already");

  const auto fits = [&](const Box& part) { return part.size() == cover.f.inputs.size(); };
  if (parts.empty() || !std::ranges::all_of(parts, fits))
    blame("split", "must give boxes with one side for each input of " + name);
  for (const Box& part : parts)
    for (const Interval side : part)
      if (!side.bounded() && side != nothing)
        blame("split", "gave NaN or infinity as the end of a side of " + name);

  const Cell& cell = cover.cells[j];
  if (std::ranges::count(parts, cell.box) == 0) return;
  if (Lipschitz{1}.across(cell.box) == 0) throw Numerics("for " + name + cover.at(cell.point()));
  blame("split", "of " + name + " left its box as it was" + cover.at(cell.point()));
}

// halves() cuts a side in the middle if the point lies on its edge. Where that has happened to cell
// j, this moves the point there too.
inline void move_to_real_cut(Vector& point, const Cover& cover, Index j) {
  const Cell& cell = cover.cells[j];
  if (cell.children == 0) return;
  for (Index d = 0; d < point.size(); ++d) {
    const Interval side = cell.box[d];
    if (side.lower < point[d] && point[d] < side.upper) continue;
    const Interval left = halves(side, point[d], cover.integer()[d]).first;
    if (cover.cells[cell.first_child].box[d] == left) point[d] = side.nearest(side.centre());
  }
}

// What is left of a side below and above `taken`. A gap that holds no integer, where the side is
// one of integers, or that is only a matter of rounding, does not count.
inline std::array<Interval, 2> rest_of(Interval side, Interval taken, bool integer, double blur) {
  const double below = integer ? std::ceil(taken.lower - blur) - 1 : taken.lower - blur;
  const double above = integer ? std::floor(taken.upper + blur) + 1 : taken.upper + blur;
  return {Interval{side.lower, below}, Interval{above, side.upper}};
}

inline bool touches(const Box& part, const Box& box, const Vector& blur) {
  for (Index d = 0; d < part.size(); ++d) {
    const Interval common = intersect(part[d], box[d]);
    if (part[d].empty() || common.lower - common.upper > blur[d]) return false;
  }
  return true;
}

inline Box only_point(const Vector& point) {
  Box box;
  for (const double x : point) box.push_back({x, x});
  return box;
}

// A point of `box` that lies in none of the parts, if there is one. We take away a part that holds
// the centre, and look for a hole in each piece that is left.
inline std::optional<Vector> hole_in(Box box, std::vector<const Box*> parts,
                                     const std::vector<bool>& integer, const Vector& blur,
                                     const Limits& limits) {
  limits.check();
  Vector middle = centre(box);
  for (Index d = 0; d < box.size(); ++d)
    if (integer[d]) middle[d] = std::round(middle[d]);
  const Box at_middle = only_point(middle);

  std::erase_if(parts, [&](const Box* part) { return !touches(*part, box, blur); });
  const auto holds_middle = [&](const Box* part) { return touches(*part, at_middle, blur); };
  const auto found = std::ranges::find_if(parts, holds_middle);
  if (found == parts.end()) return middle;
  const Box& taken = **found;
  parts.erase(found);

  for (Index d = 0; d < box.size(); ++d) {
    const Interval side = box[d];
    for (const Interval rest : rest_of(side, taken[d], integer[d], blur[d])) {
      if (rest.empty()) continue;
      box[d] = rest;
      if (auto hole = hole_in(box, parts, integer, blur, limits)) return hole;
    }
    box[d] = {side.nearest(taken[d].lower), side.nearest(taken[d].upper)};
    if (integer[d]) box[d] = integers_in(box[d]);
  }
  return std::nullopt;
}

// (4): the parts must cover box j, and no more.
inline void require_same_union(const Cover& cover, Index j, const std::vector<Box>& parts,
                               const Limits& limits = {}) {
  Box box = cover.cells[j].box;
  Vector blur;
  for (const Interval side : box) blur.push_back(blur_of(side));

  std::vector<const Box*> all;
  for (const Box& part : parts) {
    all.push_back(&part);
    for (Index d = 0; d < box.size(); ++d)
      if (!part[d].empty() && hull(part[d], box[d]).width() > box[d].width() + 2 * blur[d])
        blame("split", "gave a part outside its box of " + cover.f.name + cover.at(centre(box)));
  }

  for (Index d = 0; d < box.size(); ++d)
    if (cover.integer()[d]) box[d] = integers_in(box[d]);
  if (std::ranges::any_of(box, &Interval::empty)) return;
  if (const auto hole = hole_in(box, all, cover.integer(), blur, limits))
    blame("split", "left a hole in its box of " + cover.f.name + cover.at(*hole));
}

// The search for a hole is slow if there are many parts. So we skip it for split() at
// `point`, which Proposition 3.4 vouches for.
inline void require_sound_split(const Cover& cover, Index j, const Vector& point,
                                const std::vector<Box>& parts, const Limits& limits) {
  const Box& box = cover.cells[j].box;
  const auto cuts = std::ranges::count_if(box, [](Interval side) { return side.width() > 0; });
  if (std::ssize(parts) == 1 << cuts && parts == split_at_point(cover, j, point)) return;
  require_same_union(cover, j, parts, limits);
}

}  // namespace detail

// ---- The bookkeeping of a run

inline void detail::require_lambda(double lambda) {
  if (std::isnan(lambda) || lambda <= 0 || lambda > 0.5) throw Error("lambda must lie in (0, 1/2]");
}

inline Limits Options::limits() const {
  if (std::isnan(epsilon) || epsilon <= 0 || epsilon >= huge)
    throw Error("epsilon must be positive and finite");
  if (epsilon < least_epsilon)
    throw Error("epsilon is below 1e-9, the least that the arithmetic can prove");
  detail::require_lambda(lambda);
  if (std::isnan(time_limit) || time_limit < 0) throw Error("the time limit must not be negative");
  if (!master || !check || !subproblem || !split)
    throw Error("the option master, check, subproblem or split is empty");

  const std::shared_ptr<Progress> shared = progress ? progress : std::make_shared<Progress>();
  return {.tolerance = epsilon / 100,
          .time_limit = time_limit,
          .max_boxes = max_boxes,
          .interrupt = interrupt,
          .start = shared->start,
          .max_evaluations = max_evaluations,
          .evaluations = {shared, &shared->evaluations},
          .progress = shared};
}

// How closely a feasible point meets a constraint. A tiny limit, as in ≤ 1e-12, sets the scale.
inline double feasibility_for(Interval bounds) {
  double scale = 1;
  for (const double end : {bounds.lower, bounds.upper})
    if (end != 0) scale = std::min(scale, std::abs(end));
  return feasibility * scale;
}

namespace detail {
// The one test of feasibility: whether a constraint's value counts as within its bounds. `size` is
// the sum of the absolute values of its terms, which says how much rounding the value has.
inline bool counts_as_met(Interval bounds, double value, double size) {
  const double allowed = feasibility_for(bounds) + sum_rounding * size;
  return std::isfinite(value) && bounds.distance(value) <= allowed;
}

inline bool is_within_bounds(const Problem& problem, const Vector& x) {
  if (x.size() != problem.names.size()) return false;
  for (Index j = 0; j < x.size(); ++j) {
    if (!std::isfinite(x[j]) || problem.bounds[j].distance(x[j]) > 0) return false;
    if (problem.integer[j] && x[j] != std::round(x[j])) return false;
  }
  return true;
}
}  // namespace detail

inline bool meets_rows(const Problem& problem, const Vector& x) {
  return std::ranges::all_of(problem.constraints, [&](const Constraint& row) {
    return detail::counts_as_met(row.bounds, row.body.at(x), row.body.size_at(x));
  });
}

// x^k with each output moved to f's value, if that is a feasible point of (1). Else empty.
inline Vector moved_onto_graphs(const Iteration& step) {
  const Problem& problem = step.problem;
  Vector x = step.x;
  for (Index i = 0; i < step.values.size(); ++i) x[step.covers[i].f.output] = step.values[i];

  for (Index i = 0; i < step.covers.size(); ++i) {
    const Nonlinearity& f = step.covers[i].f;
    const double value = x[f.output];
    if (i >= step.values.size()) return {};
    if (value != step.values[i]) return {};  // f is undefined, or another f has set this output

    const auto has_moved = [&](Index j) { return x[j] != step.x[j]; };  // as another f's output
    if (std::ranges::any_of(f.inputs, has_moved)) return {};
  }
  return detail::is_within_bounds(problem, x) && meets_rows(problem, x) ? x : Vector{};
}

inline void keep_better(const Problem& problem, Vector& best, const Vector& point) {
  if (point.empty()) return;
  if (best.empty() || problem.objective.at(point) < problem.objective.at(best)) best = point;
}

// The result of a run that ends with `stop`. It has no point x: the caller adds that of an answer.
inline Result result_of(const Stop& stop, const Limits& limits, double sense) {
  return {.status = stop.status,
          .reason = stop.reason,
          .bound = sense * limits.progress->bound,
          .iterations = limits.progress->iterations,
          .evaluations = *limits.evaluations,
          .boxes = limits.progress->boxes,
          .seconds = limits.seconds(),
          .best = limits.progress->best->objective,
          .best_x = limits.progress->best->x};
}

namespace detail {
// The reason for "infeasible", if a user's estimate has dropped a whole cover. Else empty.
inline std::string dropped_at_once(const Covers& covers) {
  for (const Cover& cover : covers) {
    const Cell& first = cover.cells[0];
    if (cover.f.is_derived || !first.range.empty()) continue;
    if (std::ranges::any_of(first.box, &Interval::empty)) continue;
    if (cover.f.estimate(first.box).range.empty())
      return "the estimate of " + cover.f.name + " gives an empty range for its first box";
  }
  return "";
}
}  // namespace detail

// What Algorithm 1 needs besides the paper. A Run calls the steps of Options and checks what they
// return, keeps the run's Progress up to date, and makes the Result.
struct Run {
  const Problem& problem;
  const Options& options;
  Limits limits = options.limits();
  Master master = options.master;
  Covers covers{};
  Index& iterations = limits.progress->iterations;  // Kept for released programs.
  double& bound = limits.progress->bound;           // Kept for released programs.
  double open_bound = -infinity;                    // what the running master has proven so far
  Vector& best_x = limits.progress->best->x;        // Kept for released programs.
  Progress& progress = *limits.progress;
  Index earlier_iterations = progress.iterations;  // of runs that shared the Progress before
  Vector unsplit_x{};               // the last x^k, if the check rejected it and asked for no split
  std::weak_ptr<const Run> self{};  // each Iteration shares this Run, for the sake of its covers
  std::shared_ptr<const void> keeps_alive = options.keeps_alive;
  detail::OpenGap open_gap{};

  // Solves M(k), and starts the record of iteration k.
  Iteration solve_master() {
    try_suggestion();
    if (progress.iterations >= options.max_iterations)
      throw Stop{Status::iteration_limit, "reached the iteration limit"};
    limits.check_room(count_boxes(covers), "boxes");

    Limits watched = limits;
    watched.on_node = [this](const SearchNode& node) {
      if (node.is_about(problem, covers)) open_bound = std::max(open_bound, node.bound);
    };
    Solution found = master(problem, covers, watched);
    open_bound = -infinity;
    detail::require_solution(problem, covers, found);
    if (found.bound == -infinity) detail::refuse_ray();

    progress.raise_bound(found.bound);
    progress.note_boxes(count_boxes(covers));
    const Index k = progress.count_iteration() - earlier_iterations;
    Iteration step{.problem = problem,
                   .covers = covers,
                   .k = k,
                   .boxes = progress.boxes,
                   .bound = problem.sense * progress.bound,
                   .x = std::move(found.x),
                   .active = std::move(found.active),
                   .run = self.lock()};
    if (!step.x.empty() && !options.trusts_steps)
      detail::require_point_of_master(step, options.epsilon);
    return step;
  }

  bool check(Iteration& step, double epsilon) {
    const double gap = detail::master_gap(step);  // before the check, which may move x^k
    const bool passes = options.check(step, covers, epsilon);
    detail::complete_check(step, covers, epsilon, passes);

    // Line 8 leaves half of ε for the master's gap, or more if the violation is smaller.
    if (passes && gap > epsilon / 2 && gap + step.violation > epsilon) {
      const bool splits = detail::OpenGap::ask_for_split(step, epsilon);
      if (!open_gap.may_close(gap, splits, epsilon))
        detail::OpenGap::give_up(gap, step.violation, options);
      return false;
    }
    if (options.trusts_steps) return passes;

    if (passes) detail::require_epsilon_feasible(step, epsilon);
    const bool changes_nothing = !passes && std::ranges::count(step.violated, true) == 0 &&
                                 count_boxes(covers) == step.boxes;
    if (changes_nothing && step.x == unsplit_x)
      detail::blame("check", "rejects the same point again, and marks nothing as violated");
    unsplit_x = changes_nothing ? step.x : Vector{};
    return passes;
  }

  Vector subproblem(Cover& cover, Index j, const Vector& x, double lambda) const {
    Vector point = options.subproblem(cover, j, x, lambda);
    detail::require_split_point(cover, point);
    if (!options.trusts_steps && !detail::box_holds(cover.cells[j].box, point))
      detail::blame("subproblem", "left its box of " + cover.f.name + cover.at(point));
    return point;
  }

  std::vector<Box> split(const Cover& cover, Index j, const Vector& point) const {
    std::vector<Box> parts = options.split(cover, j, point);
    detail::require_new_parts(cover, j, parts);
    if (!options.trusts_steps) detail::require_sound_split(cover, j, point, parts, limits);
    return parts;
  }

  // A point that the caller knew before the run counts once it proves to be feasible here.
  void try_suggestion() {
    Iteration trial{.problem = problem, .covers = covers, .x = progress.take_suggestion()};
    if (trial.x.empty() || !detail::is_within_bounds(problem, trial.x)) return;
    for (Cover& cover : covers) {
      const Vector point = cover.f.inputs_of(trial.x);
      const Box alone = detail::only_point(point);
      if (!cover.allowed_point(alone, point)) return;
      trial.values.push_back(cover.evaluate(point, Cell{alone}));
    }
    progress.offer(problem, moved_onto_graphs(trial));
  }

  // Comes before the splits of an iteration, since a limit may stop the run during those.
  void record(Iteration& step) const {
    progress.offer(problem, moved_onto_graphs(step));
    step.split_points.resize(covers.size());
  }

  // Calls the callback, and returns whether it wants the run to go on.
  bool report(Iteration& step) const {
    step.seconds = limits.seconds();
    return !options.callback || options.callback(step);
  }

  // The result, if an extension has an answer or the callback stops the run.
  std::optional<Result> early_end(Iteration& step) const {
    for (Index i = 0; i < step.split_points.size(); ++i)
      if (step.violated[i])
        detail::move_to_real_cut(step.split_points[i], covers[i], step.active[i]);
    const bool may_go_on = report(step);
    if (options.answer)
      if (const std::optional<Answer> answer = options.answer(step))
        return stopped({Status::solved, answer->reason, answer});
    if (may_go_on) return std::nullopt;
    return stopped({Status::interrupted, "stopped by the callback"});
  }

  // The result of a run that Algorithm 1 itself has ended, in line 5 or line 9.
  Result finished(Status status, Iteration& last) const {
    // Line 8 ignores a difference on an output's spare side, because x_r can move to f's value
    // there without harm. We make that move now.
    for (Index i = 0; i < last.values.size(); ++i) {
      double& output = last.x[covers[i].f.output];
      if (covers[i].f.spare_side * (last.values[i] - output) > 0) output = last.values[i];
    }

    if (!last.x.empty()) progress.offer(problem, moved_onto_graphs(last));
    report(last);
    if (status == Status::infeasible) return stopped({status, detail::dropped_at_once(covers)});
    return stopped({status, "", Answer{last.x, last.violation, ""}});
  }

  // The result of any ending. It is an error if a feasible point refutes the bound.
  Result stopped(const Stop& stop) const {
    progress.raise_bound(open_bound);
    progress.note_boxes(count_boxes(covers));
    Result result = result_of(stop, limits, problem.sense);

    double feasible = progress.best->value;
    if (stop.answer) {
      detail::require_point("answer", problem, stop.answer->x);
      const double value = problem.objective.at(stop.answer->x);
      result.x = stop.answer->x;
      result.violation = stop.answer->violation;
      result.objective = problem.sense * value;
      result.bound =
          problem.sense * std::min(progress.bound, value);  // an ε-feasible x may beat it
      if (detail::counts_as_met({0, 0}, result.violation, 0) && meets_rows(problem, result.x))
        feasible = std::min(feasible, value);
    }

    if (feasible < progress.bound - options.epsilon)
      detail::refute_bound(problem, options, feasible, std::exchange(progress.bound, -infinity));
    return result;
  }
};

Result with_bookkeeping(const Problem& problem, const Options& options, const auto& loop) {
  const std::shared_ptr<Run> run(new Run{problem, options});
  run->self = run;
  const detail::RunScope scope(run->limits.progress);

  // A stored Iteration keeps the Run alive, but not its master, whose memory in GLPK belongs to
  // this thread.
  Master master = std::move(run->master);
  run->master = std::ref(master);
  try {
    return loop(*run);
  } catch (const Stop& stop) {
    return run->stopped(stop);
  }
}

// ==== Part 4. GLPK: solving M(k) reliably ========================================================

// slr sets GLPK's terminal and error hooks during each call, and clears them afterwards. GLPK keeps
// memory for each thread, so a thread that has solved should call glp_free_env() before it ends.
// Lack of memory throws std::bad_alloc; call it then too, once no other GLPK problem is alive.

// Runs `calls`, which call GLPK. On an internal error, GLPK would print a message and abort the
// process. Here it jumps back instead, and the result is false. The jump skips all destructors
// within `calls`, and leaves GLPK's problem object too damaged to be deleted.
// Departure from GLPK's manual, which demands glp_free_env() after the jump: that would free every
// problem object of the thread, our other linear programs and the caller's own among them. So we
// leak the damaged object and keep the others. The manual does not promise that they still work,
// but we check each of their answers anyway.
inline bool survives_glpk(const auto& calls) {
  static thread_local bool out_of_memory = false;
  out_of_memory = false;
  const auto listen = [](void*, const char* line) {
    const std::string_view words = line;
    if (words.find("no memory") != words.npos || words.find("memory allocation") != words.npos)
      out_of_memory = true;
    return 1;  // prints nothing
  };
  const auto jump_back = [](void* to) { std::longjmp(*static_cast<std::jmp_buf*>(to), 1); };

  std::jmp_buf escape;
  volatile bool survived = false;
  glp_term_hook(listen, nullptr);
  glp_error_hook(jump_back, &escape);
  if (setjmp(escape) == 0) {
    calls();
    survived = true;
  }

  glp_error_hook(nullptr, nullptr);
  glp_term_hook(nullptr, nullptr);
  if (out_of_memory) throw std::bad_alloc();
  return survived;
}

// The rows and the objective of a problem in GLPK, to be solved for one set of bounds after
// another. GLPK's answers hold only up to its tolerances, which a big M magnifies, so we accept a
// point only if it satisfies the rows, and a bound, "infeasible" or "unbounded" only with a proof
// that we check.
class LinearProgram {
 public:
  explicit LinearProgram(const Problem& problem, const Limits& limits = {})
      : limits_(limits), objective_(problem.objective) {
    constexpr Index rows_between_checks = 10'000;
    if (problem.names.empty()) throw Error("the problem is empty: it has no variables");
    load(problem.names.size());
    for (const Constraint& row : problem.constraints) {
      set_row(rows_.size(), row);
      if (rows_.size() % rows_between_checks == 0) limits_.check();
    }
  }

  const std::vector<Constraint>& rows() const { return rows_; }

  void set_limits(const Limits& limits) { limits_ = limits; }

  // Replaces row r, or appends it. Its body is merged and has no constant.
  void set_row(Index r, const Constraint& row) {
    if (r == rows_.size()) {
      change([&](glp_prob* lp) { glp_add_rows(lp, 1); });
      rows_.push_back({0.0, {}});
    }
    if (!rows_[r].body.same_as(row.body)) set_body(r, row.body);
    set_bounds(glp_set_row_bnds, r, row.bounds);
    rows_[r] = row;
  }

  void set_objective(const Linear& objective) {
    for (auto [j, a] : objective_.terms) glp_set_obj_coef(lp_.get(), number(j), 0);
    objective_ = objective.merged();
    for (auto [j, a] : objective_.terms) glp_set_obj_coef(lp_.get(), number(j), a);
  }

  // Tries ever more careful ways, until one gives an answer that can be confirmed.
  Solution solve(const Box& bounds) {
    limits_.check();
    if (std::ranges::any_of(bounds, &Interval::empty)) return {};

    std::optional<Solution> rough;  // its point and its bound are valid, but too far apart
    for (const Attempt attempt : {warm, rescaled, unscaled, exact}) {
      if (attempt != warm) load(bounds.size());
      for (Index j = 0; j < bounds.size(); ++j) set_bounds(glp_set_col_bnds, j, bounds[j]);
      if (!run_glpk(attempt)) continue;
      std::optional<Solution> found = confirmed(attempt, bounds);
      if (!found) continue;
      if (found->x.empty() || reaches(found->x, found->bound)) return std::move(*found);
      if (!rough || found->bound > rough->bound) rough = std::move(found);
    }

    if (!lp_) load(bounds.size());
    if (rough) return std::move(*rough);
    throw Numerics("for a linear program, on which GLPK ran into numerical trouble");
  }

  // Whether x satisfies the rows, with an objective no worse than `bound`.
  bool accepts(const Vector& x, double bound) const {
    for (const Constraint& row : rows_)
      if (!holds(row.body, row.bounds, x, limits_.tolerance)) return false;
    return reaches(x, bound);
  }

  // The values that an expression takes on the rows and bounds. It becomes the objective.
  Interval range(const Linear& expression, const Box& bounds) {
    set_objective(expression);
    const double lower = solve(bounds).bound;
    set_objective(-expression);
    return {lower, -solve(bounds).bound};
  }

 private:
  using Precise = std::vector<long double>;

  enum Attempt {
    warm,      // from the last basis
    rescaled,  // from scratch, with GLPK's scaling and tighter tolerances
    unscaled,  // the same without scaling, by the primal method
    exact      // in rational arithmetic, on data that GLPK first rounds by up to about 1e-9
  };

  static constexpr double warm_tolerance = 1e-9;  // for GLPK's own tests
  static constexpr double careful_tolerance = 1e-12;

  std::unique_ptr<glp_prob, void (*)(glp_prob*)> lp_{nullptr, glp_delete_prob};
  Limits limits_;
  std::vector<Constraint> rows_;
  Linear objective_;

  // ---- Calling GLPK

  static int number(Index j) { return static_cast<int>(j) + 1; }  // GLPK counts from 1

  bool reaches(const Vector& x, double bound) const {
    return holds(objective_, {-infinity, bound}, x, limits_.tolerance);
  }

  // Every call that may allocate comes through here. A damaged problem object is abandoned.
  bool survives(const auto& calls) {
    glp_prob* lp = lp_.release();
    if (!survives_glpk([&] { calls(lp); })) return false;
    lp_.reset(lp);
    return true;
  }

  void change(const auto& calls) {
    if (!survives(calls)) throw Error("GLPK cannot hold this linear program");
  }

  void load(Index columns) {
    lp_.reset();
    change([&](glp_prob*& lp) {
      lp = glp_create_prob();
      glp_add_cols(lp, static_cast<int>(columns));
    });

    const std::vector<Constraint> rows = std::exchange(rows_, {});
    for (Index r = 0; r < rows.size(); ++r) set_row(r, rows[r]);
    set_objective(objective_);
  }

  void set_body(Index r, const Linear& body) {
    std::vector<int> columns{0};  // GLPK skips the first entry of each array
    Vector values{0};
    for (auto [j, a] : body.terms) {
      if (std::abs(a) <= 1 / huge) continue;
      columns.push_back(number(j));
      values.push_back(a);
    }
    const int i = number(r);
    const int count = static_cast<int>(values.size()) - 1;
    change([&](glp_prob* lp) { glp_set_mat_row(lp, i, count, columns.data(), values.data()); });

    // A row that loses a variable can leave the basis singular in a way that GLPK aborts on.
    for (auto [j, a] : rows_[r].body.terms)
      if (std::ranges::count(columns, number(j)) == 0) glp_std_basis(lp_.get());
  }

  void set_bounds(const auto& setter, Index j, Interval a) {
    setter(lp_.get(), number(j), kind_of(a), a.lower, a.upper);
  }

  static int kind_of(Interval bounds) {
    const bool has_lower = bounds.lower > -huge;
    const bool has_upper = bounds.upper < huge;
    if (has_lower && has_upper) return bounds.lower == bounds.upper ? GLP_FX : GLP_DB;
    if (has_lower) return GLP_LO;
    return has_upper ? GLP_UP : GLP_FR;
  }

  // Returns whether GLPK came to an end, with a factorised basis for our checks.
  bool run_glpk(Attempt attempt) {
    glp_smcp settings;
    glp_init_smcp(&settings);  // the presolver stays off: it drops small boxes
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = attempt == unscaled ? GLP_PRIMAL : GLP_DUALP;
    settings.tol_bnd = attempt == warm ? warm_tolerance : careful_tolerance;
    settings.tol_dj = settings.tol_bnd;

    const auto scale = [](glp_prob* lp) { glp_scale_prob(lp, GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N); };
    if (attempt == rescaled && !survives(scale)) return false;
    if (!pivot_in_slices(settings, attempt == exact && !rows_.empty())) return false;
    if (glp_bf_exists(lp_.get()) != 0) return true;

    int code = 0;
    return survives([&](glp_prob* lp) { code = glp_factorize(lp); }) && code == 0;
  }

  // GLPK cannot be interrupted, so it works in slices, and we look at the limits between them. A
  // slice counts pivots, so that runs repeat, and has enough of them for GLPK to notice a
  // degenerate problem. Only a slice that takes a whole second is cut short by the clock.
  bool pivot_in_slices(glp_smcp settings, bool exactly) {
    constexpr int work_per_slice = 10'000'000;  // pivots times the size of the problem
    constexpr int least_pivots = 1000;
    constexpr int exact_pivots = 10;
    constexpr int milliseconds_per_slice = 1000;

    const int size = glp_get_num_rows(lp_.get()) + glp_get_num_cols(lp_.get());
    const int slice = std::max(work_per_slice / (size + glp_get_num_nz(lp_.get())), least_pivots);
    const auto method = exactly ? glp_exact : glp_simplex;
    settings.tm_lim = milliseconds_per_slice;

    // GLPK can cycle on numerical trouble, so it gets many times the pivots that it should need.
    int pivots_left = 1000 + 20 * size;
    int code = 0;
    do {
      limits_.check();
      settings.it_lim = std::min(exactly ? exact_pivots : slice, pivots_left);
      glp_set_it_cnt(lp_.get(), 0);
      if (!survives([&](glp_prob* lp) { code = method(lp, &settings); })) return false;

      const int pivots = glp_get_it_cnt(lp_.get());
      pivots_left -= code == GLP_ETMLIM ? pivots : settings.it_lim;
      // If not even one pivot fits into a slice, the next slice has no time limit.
      if (pivots == 0) settings.tm_lim = std::numeric_limits<int>::max();
    } while ((code == GLP_EITLIM || code == GLP_ETMLIM) && pivots_left > 0);
    return code == 0;
  }

  // ---- Checking its answer

  // GLPK's answer, if our own arithmetic confirms it.
  std::optional<Solution> confirmed(Attempt attempt, const Box& bounds) const {
    Vector x(bounds.size());
    for (Index j = 0; j < x.size(); ++j)
      x[j] = bounds[j].nearest(glp_get_col_prim(lp_.get(), number(j)));

    const int status = glp_get_status(lp_.get());
    if (status == GLP_NOFEAS && proves_infeasible(bounds, x)) return Solution{};
    const bool seems_unbounded = status == GLP_UNBND && attempt >= unscaled;  // a second opinion
    if (seems_unbounded && has_ray(bounds)) return Solution{-infinity};

    Precise costs(rows_.size() + x.size());
    for (auto [j, a] : objective_.terms) costs[rows_.size() + j] = -a;
    const Precise y = multipliers(costs);
    double bound = dual_bound(objective_, y, bounds, x);
    if (bound == -infinity) bound = bound_within_rows(y, bounds, x);
    if (!std::isfinite(bound)) return {};

    if (attempt != warm && !accepts(x, bound)) {
      const Vector corrected = corrected_point(bounds);
      if (accepts(corrected, infinity)) x = corrected;
    }
    if (!accepts(x, infinity)) return {};
    if (attempt == warm && ignores_tiny_row(x)) return {};
    return Solution{bound, std::move(x)};
  }

  // GLPK takes a reduced cost of 1e-17 for zero, but times an infinite bound it makes our dual
  // bound −∞. So we derive finite bounds, however rough, from the rows. The objective serves as a
  // row too, since points far worse than x do not matter.
  double bound_within_rows(const Precise& y, Box bounds, const Vector& x) const {
    const double worse = objective_.at(x) + 1;
    std::vector<Constraint> rows = rows_;
    rows.push_back({objective_, {-infinity, worse - objective_.constant}});

    Index newly_bounded = 0;
    do {
      newly_bounded = 0;
      for (const Constraint& row : rows) newly_bounded += bound_open_columns(row, bounds);
      limits_.check();
    } while (newly_bounded > 0);
    return std::min(dual_bound(objective_, y, bounds, x), worse);
  }

  // Bounds each open column of a row by the row's other terms, and returns how many now have both
  // sides. The bounds are twice as wide as the row allows, so that rounding cannot matter.
  static Index bound_open_columns(const Constraint& row, Box& bounds) {
    Index count = 0;
    for (auto [j, a] : row.body.terms) {
      if (bounds[j].bounded()) continue;

      Interval rest = row.bounds;  // what the other terms leave for a·x_j
      for (auto [k, b] : row.body.terms) {
        if (k == j) continue;
        const Interval term = scaled(b, bounds[k]);
        rest = {rest.lower - term.upper, rest.upper - term.lower};
      }
      const Interval generous = hull(scaled(2 / a, rest), {-1, 1});
      bounds[j] = intersect(bounds[j], generous);
      if (bounds[j].bounded()) ++count;
    }
    return count;
  }

  // Whether a row such as x ≥ 1e-10 is so small as a whole that it hides in GLPK's tolerance.
  bool ignores_tiny_row(const Vector& x) const {
    return std::ranges::any_of(rows_, [&](const Constraint& row) {
      return row.bounds.distance(row.body.at(x)) >
             std::max(10 * careful_tolerance, row.body.size_at(x));
    });
  }

  // GLPK has a variable for each row, and after those one for each column. Returns the y for which
  // yᵀ(I | −A) equals `target` at each basic variable. A second pass makes y more exact than
  // doubles are, which wide bounds need.
  Precise multipliers(const Precise& target) const {
    const Index m = rows_.size();
    Precise y(m);
    for (int pass = 0; pass < 2 && m > 0; ++pass) {
      Precise missing = target;
      for (Index r = 0; r < m; ++r) {
        missing[r] -= y[r];
        for (auto [j, a] : rows_[r].body.terms) missing[m + j] += y[r] * a;
      }

      Vector step{0};
      for (Index r = 0; r < m; ++r) step.push_back(static_cast<double>(missing[basic(r)]));
      glp_btran(lp_.get(), step.data());
      for (Index r = 0; r < m; ++r) y[r] += step[r + 1];
    }
    return y;
  }

  // Moves the basic ones of GLPK's variables, so that each row's variable equals the row's sum.
  void correct_basic(Precise& all) const {
    const Index m = rows_.size();
    Vector step{0};
    for (Index r = 0; r < m; ++r) {
      long double missing = -all[r];
      for (auto [j, a] : rows_[r].body.terms) missing += a * all[m + j];
      step.push_back(static_cast<double>(missing));
    }
    if (m > 0) glp_ftran(lp_.get(), step.data());
    for (Index r = 0; r < m; ++r) all[basic(r)] += step[r + 1];
  }

  // GLPK measures each variable from one of its bounds, and so loses digits if that bound is wide.
  Vector corrected_point(const Box& bounds) const {
    Precise all;
    for (Index r = 0; r < rows_.size(); ++r) all.push_back(glp_get_row_prim(lp_.get(), number(r)));
    for (Index j = 0; j < bounds.size(); ++j) all.push_back(glp_get_col_prim(lp_.get(), number(j)));
    correct_basic(all);

    Vector x;
    for (Index j = 0; j < bounds.size(); ++j)
      x.push_back(bounds[j].nearest(static_cast<double>(all[rows_.size() + j])));
    return x;
  }

  // The variable in place r of the basis.
  Index basic(Index r) const { return Index(glp_get_bhead(lp_.get(), number(r)) - 1); }

  // Weak duality: whatever y is, cᵀx = yᵀ(Ax) + (c − Aᵀy)ᵀx, and both parts have known bounds.
  // On an open column, a reduced cost counts as zero if it is within the data's own rounding.
  double dual_bound(const Linear& c, const Precise& y, const Box& bounds, const Vector& x) const {
    constexpr double negligible = 1e-15;  // of a multiplier, relative to the largest
    long double largest = 0;
    for (const long double multiplier : y) largest = std::max(largest, std::abs(multiplier));

    long double sum = c.constant;
    long double total = std::abs(sum);  // of the absolute values, for the rounding of the sum
    Precise reduced(x.size());          // c − Aᵀy
    Precise size(x.size());             // the sum of the absolute values of each entry's terms
    for (auto [j, a] : c.terms) {
      reduced[j] = a;
      size[j] = std::abs(a);
    }

    for (Index r = 0; r < y.size(); ++r) {
      const double end = y[r] > 0 ? rows_[r].bounds.lower : rows_[r].bounds.upper;
      if (std::isinf(end) || std::abs(y[r]) <= negligible * largest) continue;  // y[r] := 0
      sum += y[r] * end;
      total += std::abs(y[r] * end);
      for (auto [j, a] : rows_[r].body.terms) {
        reduced[j] -= y[r] * a;
        size[j] += std::abs(y[r] * a);
      }
    }

    for (Index j = 0; j < x.size(); ++j) {
      double end = reduced[j] > 0 ? bounds[j].lower : bounds[j].upper;
      const bool cancels = std::abs(reduced[j]) <= 4 * rounding * size[j];
      if (cancels && std::abs(end) > open_column) end = x[j];
      sum += reduced[j] * end;
      total += std::max(std::abs(reduced[j] * end), size[j] * std::abs(x[j]));
    }
    return static_cast<double>(sum - rounding * total);
  }

  // Farkas: the basic variables that GLPK could not bring within their bounds give multipliers
  // for which the objective 0 has a positive lower bound.
  bool proves_infeasible(const Box& bounds, const Vector& x) const {
    const Index m = rows_.size();
    const auto culprit = static_cast<Index>(glp_get_unbnd_ray(lp_.get()));  // 0 if it names none
    Precise signs(m + x.size());
    for (Index r = 0; r < m; ++r) {
      const Index k = basic(r);
      const double value = k < m ? glp_get_row_prim(lp_.get(), number(k))
                                 : glp_get_col_prim(lp_.get(), number(k - m));
      const Interval own = k < m ? rows_[k].bounds : bounds[k - m];
      if (k + 1 == culprit || (culprit == 0 && own.distance(value) > careful_tolerance))
        signs[k] = value < own.lower ? 1 : -1;
    }
    return dual_bound(0.0, multipliers(signs), bounds, x) > 0;
  }

  // Whether moving the nonbasic variable that GLPK names lowers the objective without end.
  bool has_ray(const Box& bounds) const {
    const int named = glp_get_unbnd_ray(lp_.get());
    if (named == 0) return false;
    const Index m = rows_.size();
    const auto k = static_cast<Index>(named - 1);
    const double cost =
        k < m ? glp_get_row_dual(lp_.get(), number(k)) : glp_get_col_dual(lp_.get(), number(k - m));
    const double sign = cost < 0 ? 1 : -1;
    if (cost == 0 || !is_open(k < m ? rows_[k].bounds : bounds[k - m], sign)) return false;
    return is_ray(direction(k, sign, bounds.size()), bounds);
  }

  static bool is_open(Interval side, long double towards) {
    return towards > 0 ? side.upper >= huge : side.lower <= -huge;
  }

  // How x changes if the nonbasic variable k changes by `sign`, and the basic ones follow.
  Precise direction(Index k, double sign, Index columns) const {
    Precise change(rows_.size() + columns);
    change[k] = sign;
    correct_basic(change);
    const Precise rough = change;
    correct_basic(change);

    // An entry that the second correction changes in its leading digits is only rounding.
    constexpr double settled = 1e-6;
    for (Index n = 0; n < change.size(); ++n)
      if (std::abs(change[n] - rough[n]) > settled * std::abs(change[n])) change[n] = 0;
    return {change.begin() + std::ssize(rows_), change.end()};
  }

  // Whether the objective falls along `ray`, and no bound or row stops it. Terms that cancel within
  // their own rounding count as zero.
  bool is_ray(Precise ray, const Box& bounds) const {
    for (Index j = 0; j < ray.size(); ++j)
      if (!is_open(bounds[j], ray[j])) ray[j] = 0;

    const auto slope_of = [&](const Linear& body) {
      long double sum = 0;
      long double size = 0;
      for (auto [j, a] : body.terms) {
        sum += a * ray[j];
        size += std::abs(a * ray[j]);
      }
      return std::abs(sum) <= 4 * rounding * size ? 0 : sum;
    };
    const auto lets_pass = [&](const Constraint& row) {
      const long double slope = slope_of(row.body);
      return slope == 0 || is_open(row.bounds, slope);
    };
    return slope_of(objective_) < 0 && std::ranges::all_of(rows_, lets_pass);
  }
};

// ---- Branch and bound

// Shrinks the bounds of all variables to a box and a range of f. False if nothing is left.
inline bool confine(Box& bounds, const Nonlinearity& f, const Box& box, Interval range) {
  bounds[f.output] = intersect(bounds[f.output], range);
  for (Index d = 0; d < box.size(); ++d)
    bounds[f.inputs[d]] = intersect(bounds[f.inputs[d]], box[d]);
  const auto is_empty = [&](Index j) { return bounds[j].empty(); };
  return !is_empty(f.output) && std::ranges::none_of(f.inputs, is_empty);
}

// The nodes that a branch and bound has yet to visit, each with its bound. The lowest bound comes
// first, and among equal ones the newest, so that the search dives while bounds tie.
template <class Node>
struct OpenNodes : std::multimap<double, Node> {
  void push(double bound, Node node) {
    this->emplace_hint(this->lower_bound(bound), bound, std::move(node));
  }

  std::pair<double, Node> pop() {
    auto entry = this->extract(this->begin());
    return {entry.key(), std::move(entry.mapped())};
  }

  // Does two things, and returns whether it did the second. It raises `bound` to `proven`, and if
  // another node is then lower, it puts this one back for later. A gain of less than `tie` is
  // ignored, so that rounding does not break the ties that a dive follows.
  bool postpones(Node& node, double& bound, double proven, double tie) {
    constexpr double relative_tie = 1e-13;
    if (proven - bound > tie + relative_tie * std::abs(proven)) bound = proven;
    if (this->empty() || bound <= this->begin()->first) return false;
    push(bound, std::move(node));
    return true;
  }

  // Visits nodes until one gives a solution. If none does, the problem is infeasible.
  Solution search(const auto& visit) {
    while (!this->empty()) {
      auto [bound, node] = pop();
      if (std::optional<Solution> found = visit(node, bound)) return std::move(*found);
    }
    return {};
  }
};

// Rounds the integer variables of x. Returns the one that moved most, or x.size() if none moved.
inline Index round_integers(const Problem& problem, Vector& x) {
  Index most = x.size();
  double largest = 0;
  for (Index j = 0; j < x.size(); ++j) {
    if (!problem.integer[j]) continue;
    const double moved = std::abs(x[j] - std::round(x[j]));
    if (moved > largest) {
      most = j;
      largest = moved;
    }
    x[j] = std::round(x[j]);
  }
  return most;
}

// The two sides of an integer variable's bounds around `value`, the nearer side last.
inline std::vector<Interval> branches(Interval bounds, double value) {
  const Interval whole = integers_in(bounds);  // a caller may have set fractional bounds
  const double cut = std::min(std::floor(value), whole.upper - 1);
  const Interval below = intersect(whole, {-infinity, cut});
  const Interval above = intersect(whole, {cut + 1, infinity});
  if (value - cut < 0.5) return {above, below};
  return {below, above};
}

// Branch and bound on (6). GLPK's own lets a big M leak through an almost integer z, and offers no
// proof of its bound that we could check. While a z is fractional, only (6c)–(6f) tie x to its box.
// Once the search sets it to 1, it also confines the bounds of x to that cell. The rows say the
// same, but only up to M times GLPK's tolerance.
class BigMSearch {
 public:
  BigMSearch(const Problem& problem, const Covers& covers, const Limits& limits)
      : problem_(problem), covers_(covers), limits_(limits) {
    for (const Cover& cover : covers)
      for (const Index j : cover.leaves()) owners_.push_back({&cover, j});
  }

  static bool is_small(const Covers& covers) {
    constexpr double most_choices = 32;  // beyond them, a master takes milliseconds
    double choices = 1;                  // of one box of each cover
    for (const Cover& cover : covers) choices *= static_cast<double>(cover.boxes);
    return choices <= most_choices;
  }

  Solution solve() {
    open_.push(-infinity, milp_.bounds);
    return open_.search([this](Box& bounds, double bound) { return visit(bounds, bound); });
  }

 private:
  struct Owner {  // of a z
    const Cover* cover;
    Index j;
  };

  const Problem& problem_;
  const Covers& covers_;
  Limits limits_;
  Index first_z_ = problem_.names.size();  // the z follow x, in the order of the covers' leaves
  Problem milp_ = big_m_model(problem_, if_few_rows(covers_));
  LinearProgram lp_{milp_, strict_on_choices(limits_)};
  std::vector<Owner> owners_;
  OpenNodes<Box> open_;

  // GLPK cannot be interrupted while it sets up a problem, and beyond this size that takes seconds.
  static const Covers& if_few_rows(const Covers& covers) {
    constexpr Index most_rows = 500'000;
    Index rows = 0;
    for (const Cover& cover : covers) rows += cover.boxes * (2 * cover.f.inputs.size() + 2);
    if (rows <= most_rows) return covers;
    throw Error("(6) has " + std::to_string(rows) + " rows for its boxes, above the limit of " +
                std::to_string(most_rows) + "; the tree master solves M(k) without them");
  }

  // The rows (6g) count boxes. However coarse ε is, they must not be off by a whole one.
  static Limits strict_on_choices(Limits limits) {
    limits.tolerance = std::min(limits.tolerance, 0.5);
    return limits;
  }

  std::optional<Solution> visit(Box& bounds, double bound) {
    constexpr Index variables_per_box = 32;  // a node with so many takes the memory of a box
    limits_.check_room(open_.size() * (1 + bounds.size() / variables_per_box), "open nodes");

    const Solution relaxed = lp_.solve(bounds);
    if (relaxed.bound == -infinity) return relaxed;
    if (relaxed.bound == infinity) return {};
    if (open_.postpones(bounds, bound, relaxed.bound, limits_.tolerance / 1000)) return {};
    if (limits_.on_node) limits_.on_node({problem_, covers_, bound, relaxed.x});

    // We round an x that is nearly integer, and move it into its cells. It is optimal if it still
    // meets the rows and the bound. If it does not, we branch on a z that the search has not set
    // yet.
    Solution found{bound, relaxed.x};
    const Index none = found.x.size();
    Index j = round_integers(milp_, found.x);
    if (j == none || std::abs(found.x[j] - relaxed.x[j]) < integrality) {
      const bool fits = move_into_chosen_cells(found, bounds);
      if (j == none) j = undecided_choice(found.x, bounds);
      if (j == none || (fits && lp_.accepts(found.x, relaxed.bound))) {
        found.x.resize(first_z_);
        return found;
      }
    }
    branch(bounds, bound, j, relaxed.x[j]);
    return std::nullopt;
  }

  bool confine_to_cell(Box& bounds, Index z) const {
    const auto [cover, j] = owners_[z - first_z_];
    return confine(bounds, cover->f, cover->cells[j].box, cover->cells[j].range);
  }

  // Notes the cells whose z is 1, and moves x into them. False if they have no point in common.
  bool move_into_chosen_cells(Solution& found, Box bounds) const {
    bool fits = true;
    for (Index z = first_z_; z < bounds.size(); ++z) {
      if (found.x[z] == 0) continue;
      found.active.push_back(owners_[z - first_z_].j);
      if (!confine_to_cell(bounds, z)) fits = false;
    }

    // The rounding in a big-M row can move x a few digits off a corner of its cell, so we put it
    // back. A small master skips this, so that its iterates still match those in users' cache
    // files.
    const double blur = is_small(covers_) ? 0 : 8 * rounding;
    for (Index j = 0; j < first_z_; ++j) {
      const double x = bounds[j].nearest(found.x[j]);
      const double end = x < bounds[j].centre() ? bounds[j].lower : bounds[j].upper;
      found.x[j] = std::abs(x - end) <= blur * std::abs(x) ? end : x;
    }
    return fits;
  }

  // A z that is 1 in x although the search has not set it, or x.size() if there is none.
  Index undecided_choice(const Vector& x, const Box& bounds) const {
    for (Index z = first_z_; z < x.size(); ++z)
      if (x[z] != 0 && bounds[z].lower == 0) return z;
    return x.size();
  }

  void branch(const Box& bounds, double bound, Index j, double value) {
    for (const Interval side : branches(bounds[j], value)) {
      Box child = bounds;
      child[j] = side;
      const bool chooses_cell = j >= first_z_ && side.lower == 1;
      const bool has_room = !chooses_cell || confine_to_cell(child, j);
      if (has_room) open_.push(bound, std::move(child));
    }
  }
};

inline Solution solve_big_m(const Problem& problem, const Covers& covers,
                            const Limits& limits = {}) {
  return BigMSearch(problem, covers, limits).solve();
}

// ---- The same M(k), on the covers' trees

namespace detail {
inline bool cell_holds(const Nonlinearity& f, const Cell& cell, const Vector& x) {
  double residual = x[f.output];
  for (Index d = 0; d < cell.box.size(); ++d) {
    if (cell.box[d].distance(x[f.inputs[d]]) > 0) return false;
    if (!cell.slope.empty()) residual -= cell.slope[d] * x[f.inputs[d]];
  }
  return cell.range.distance(x[f.output]) == 0 && cell.band.distance(residual) == 0;
}

// Solves M(k) as BigMSearch does, but much sooner once the covers are large. It also keeps its work
// from one iteration to the next.
//
// Splitting makes each cover a tree. A node picks one cell of each cover, and sets the sum of the z
// of that cell's leaves to 1. This confines x to the cell, so the node's linear program needs no z
// and no M. If its optimum lies in a leaf of every cover, it is feasible for (6). If not, we
// replace one cell by its children. Nodes are visited lowest bound first, so the first feasible
// point is optimal. M(k+1) only refines M(k), so the open nodes and their bounds carry over.
class CellSearch {
 public:
  // With a positive `tie`, the point may be that much worse than the bound, which stays valid.
  CellSearch(const Problem& problem, const Covers& covers, const Limits& limits, double tie)
      : covers_(covers),
        limits_(limits),
        tie_(std::max(tie, limits.tolerance / 1000)),
        lp_(problem, limits),
        asked_(problem) {
    for (const Cover& cover : covers) marks_.push_back(cover.mark());
    open_.push(-infinity, {std::vector<Index>(covers.size(), 0)});
  }

  virtual ~CellSearch() = default;

  // Whether the open nodes and their bounds hold for this question too. Since the last call, the
  // covers may have been refined, the problem may have gained rows, and cuts may have replaced
  // cuts.
  bool can_answer(const Problem& problem, const Covers& covers) const {
    if (has_lost_node_ || &covers != &covers_) return false;
    if (!std::ranges::equal(covers, marks_, {}, &Cover::mark)) return false;
    if (!differ_only_in_rows(problem, asked_)) return false;
    if (problem.constraints.size() < asked_.constraints.size()) return false;

    const auto stands_in_for = [](const Constraint& before, const Constraint& now) {
      return (before.is_cut && now.is_cut) || is_same_row(before, now);
    };
    return std::equal(asked_.constraints.begin(), asked_.constraints.end(),
                      problem.constraints.begin(), stands_in_for);
  }

  void set_limits(const Limits& limits) {
    limits_ = limits;
    lp_.set_limits(limits);
  }

  // `problem` must be one that can_answer() accepts.
  Solution solve(const Problem& problem) {
    has_lost_node_ = true;  // unless we reach the end: an exception drops the node being visited
    for (Index r = 0; r < problem.constraints.size(); ++r) put_row(r, problem.constraints[r]);
    for (Index r = asked_.constraints.size(); r < problem.constraints.size(); ++r)
      asked_.constraints.push_back(problem.constraints[r]);

    Solution found =
        open_.search([&](Node& node, double bound) { return visit(problem, node, bound); });
    has_lost_node_ = false;
    return found;
  }

 protected:  // The virtual functions are the seam for extensions, which can rule out more nodes.
  using Branched = std::vector<std::pair<Index, Interval>>;  // integer variables, with their bounds

  struct Node {
    std::vector<Index> cells;
    std::shared_ptr<const Branched> branched{};
    Index origin = unlimited;  // the cover whose branching made it
  };

  const Covers& covers_;
  Limits limits_;
  double tie_;
  LinearProgram lp_;
  Box bounds_;  // of the current node

  // Confines bounds_ to the cells of a node, and solves its linear program.
  virtual Solution relax(const Problem& problem, Node& node, double /*bound*/) {
    Index next_row = problem.constraints.size();
    for (Index i = 0; i < covers_.size(); ++i) {
      const Cell& cell = covers_[i].cells[node.cells[i]];
      if (!confine(bounds_, covers_[i].f, cell.box, cell.range)) return {};
      if (!covers_[i].f.tighten) continue;  // then its cells have no band
      lp_.set_row(next_row, covers_[i].f.band_of(cell));
      ++next_row;
    }
    return lp_.solve(bounds_);
  }

  virtual void put_row(Index r, const Constraint& row) { lp_.set_row(r, row); }

  virtual double height(Index i) const { return bounds_[covers_[i].f.output].width(); }

  // May drop and reorder the children of a cell. Among equal bounds, the last is visited first.
  virtual void arrange(std::vector<Index>&, const Cover&, const Cell&, const Vector&) const {}

 private:
  Problem asked_;                                   // the first problem, with the rows added since
  std::vector<std::shared_ptr<const void>> marks_;  // of the covers
  bool has_lost_node_ = false;
  OpenNodes<Node> open_;

  // Returns the optimum of M(k) if this node has it. If not, the node goes, waits, or branches.
  std::optional<Solution> visit(const Problem& problem, Node& node, double bound) {
    check_limits();
    bounds_ = problem.bounds;
    if (node.branched)
      for (auto [j, side] : *node.branched) bounds_[j] = side;

    Solution found = relax(problem, node, bound);
    if (found.bound == infinity) return std::nullopt;
    if (open_.postpones(node, bound, found.bound, tie_)) return std::nullopt;
    if (limits_.on_node && !found.x.empty()) limits_.on_node({problem, covers_, bound, found.x});

    if (branch_on_integer(problem, node, bound, found)) return std::nullopt;
    if (branch_on_cover(node, bound, found)) return std::nullopt;

    found.bound = std::min(found.bound, bound);
    open_.push(bound, std::move(node));  // the search for M(k+1) starts at this node
    return found;
  }

  // The limit on boxes also limits the memory of the open nodes. Four nodes count as one box, and
  // as one more box for every 32 covers.
  void check_limits() const {
    constexpr Index nodes_per_box = 4;
    constexpr Index covers_per_node = 32;
    const Index as_boxes = open_.size() / nodes_per_box * (1 + covers_.size() / covers_per_node);
    limits_.check();
    limits_.check_room(as_boxes, "open nodes, times four");
  }

  // Returns whether it has branched. If x is integer but for rounding, it rounds x instead.
  bool branch_on_integer(const Problem& problem, const Node& node, double bound, Solution& found) {
    Vector rounded = found.x;
    const Index j = round_integers(problem, rounded);
    if (j == rounded.size()) return false;

    const auto is_inside = [](Interval side, double x) { return side.distance(x) == 0; };
    if (std::abs(rounded[j] - found.x[j]) < integrality && lp_.accepts(rounded, found.bound) &&
        std::ranges::equal(bounds_, rounded, is_inside)) {
      found.x = rounded;
      return false;
    }

    Branched branched = node.branched ? *node.branched : Branched();
    auto own = std::ranges::find(branched, j, &Branched::value_type::first);
    if (own == branched.end()) own = branched.emplace(own, j, problem.bounds[j]);
    for (const Interval side : branches(own->second, found.x[j])) {
      own->second = side;
      open_.push(bound, {node.cells, std::make_shared<const Branched>(branched)});
    }
    return true;
  }

  // Returns whether it has branched. If x lies in a leaf of every cover, it notes those in `found`.
  // If not, it branches on the cover, among those that miss x, whose output has the widest range.
  bool branch_on_cover(const Node& node, double bound, Solution& found) {
    const auto score = [&](Index i) { return covers_[i].f.scale * height(i); };
    std::optional<Index> chosen;
    for (Index i = 0; i < covers_.size(); ++i) {
      if (const auto leaf = leaf_holding(covers_[i], node.cells[i], found.x))
        found.active.push_back(*leaf);
      else if (!chosen || score(i) > score(*chosen))
        chosen = i;
    }
    if (!chosen) return false;

    const Cell& cell = covers_[*chosen].cells[node.cells[*chosen]];
    std::vector<Index> children;
    for (Index n = 0; n < cell.children; ++n) children.push_back(cell.first_child + n);
    arrange(children, covers_[*chosen], cell, found.x);
    for (const Index j : children) {
      Node child{node.cells, node.branched, *chosen};
      child.cells[*chosen] = j;
      open_.push(bound, std::move(child));
    }
    return true;
  }

  // A leaf below cell j that holds x. An unbounded node has no x. It stays unbounded in any cell
  // with a finite range, so such a cell serves as a leaf.
  static std::optional<Index> leaf_holding(const Cover& cover, Index j, const Vector& x) {
    const Cell& cell = cover.cells[j];
    if (cell.children == 0) return j;
    if (x.empty()) return cell.range.width() < huge ? std::optional(j) : std::nullopt;

    for (Index n = cell.children; n > 0; --n) {  // the last first, as the search visits them
      const Index child = cell.first_child + n - 1;
      if (!cell_holds(cover.f, cover.cells[child], x)) continue;
      if (const std::optional<Index> leaf = leaf_holding(cover, child, x)) return leaf;
    }
    return std::nullopt;
  }
};

// A master that keeps its search from call to call, and starts a new one when the question changes.
template <class Search>
Master kept_search(double tie = 0) {
  auto master = [tie, search = std::shared_ptr<Search>()](
                    const Problem& problem, const Covers& covers, const Limits& limits) mutable {
    if (!search || !search->can_answer(problem, covers))
      search = std::make_shared<Search>(problem, covers, limits, tie);
    search->set_limits(limits);
    return search->solve(problem);
  };
  return LibraryMaster{master};
}

// A master that solves (6) by big-M until the covers have grown or big-M runs into numerical
// trouble, and by `tree` from then on. `note` hears of the change.
inline Master big_m_then(const Master& tree, const std::function<void(const std::string&)>& note) {
  auto master = [tree, note, small = true](const Problem& problem, Covers& covers,
                                           const Limits& limits) mutable {
    if (!small) return tree(problem, covers, limits);

    std::string reason = "the covers have grown";
    try {
      if (BigMSearch::is_small(covers)) return solve_big_m(problem, covers, limits);
    } catch (const Numerics&) {
      reason = "big-M ran into numerical trouble";
    }

    small = false;
    if (note) note(reason + ", so the tree master solves the same M(k) for the rest of the run");
    return tree(problem, covers, limits);
  };
  return LibraryMaster{master};
}
}  // namespace detail

inline Master default_master() {
  return detail::big_m_then(detail::kept_search<detail::CellSearch>(), nullptr);
}

}  // namespace slr
