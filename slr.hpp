// slr: successive linear relaxation for mixed-integer problems with Lipschitz nonlinearities.
//
// Sections 2 and 3 of Grübel, Krug, Schmidt and Wollner, doi 10.1007/s10957-023-02254-9, in the
// paper's order and with its preprint's numbers. Algorithm 1 is solve(), just before the appendix.
// "Departure" marks where we differ from the paper. Compile as C++20 and link with -lglpk.
//
//   paper            here                       paper         here
//   c                Problem::objective         B(v̲, v̄)       Box
//   Ax ≥ b           Problem::constraints       m             centre(box)
//   x̲, x̄             Problem::bounds            Ω_i^k(j)      Cell
//   f_i              Nonlinearity::function     Ω_i^k, X_i^k  Cover
//   I_i, r_i         inputs, output             j_i^k         Iteration::active[i]
//   L_i and ‖·‖      Lipschitz                  x^k           Iteration::x
//   ε, λ             epsilon, lambda            x̃^k           Iteration::split_points
#pragma once

#include <glpk.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <chrono>
#include <cmath>
#include <csetjmp>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace slr {

// ---- Numbers, intervals and boxes ---------------------------------------------------------------

inline constexpr const char* version = "1.0.0";

using Index = std::size_t;
using Vector = std::vector<double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
inline constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();  // relative
inline constexpr double huge = 1e100;  // GLPK's scaling overflows on larger numbers

// Bad input, a failed oracle, or numerical trouble. The message names the cause.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Numerics : Error {
  explicit Numerics(const std::string& where)
      : Error("epsilon is below what the arithmetic can prove " + where +
              "; raise it or rescale the problem") {}
};

inline std::string text(double number, int digits = 10) {
  std::string out(32, ' ');
  char* first = out.data();
  return {first,
          std::to_chars(first, first + 32, number + 0.0, std::chars_format::general, digits).ptr};
}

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
  return {std::ceil(a.lower - 1e-9), std::floor(a.upper + 1e-9)};  // 0.1 * 30 counts as 3
}

using Box = std::vector<Interval>;

inline Vector centre(const Box& box) {
  Vector point(box.size());
  for (Index d = 0; d < box.size(); ++d) point[d] = box[d].nearest(box[d].centre());
  return point;
}

// ---- Section 2: Problem (1) ---------------------------------------------------------------------

struct Variable {
  Index index;
};

// A linear expression such as x + 2 * n - 1: its terms are pairs of a variable and a coefficient.
struct Linear {
  std::vector<std::pair<Index, double>> terms;
  double constant = 0;

  Linear(double number = 0) : constant(number) {}
  Linear(Variable variable) : terms{{variable.index, 1.0}} {}
  bool same_as(const Linear& other) const {
    return terms == other.terms && constant == other.constant;
  }
  double at(const Vector& x) const {
    double sum = constant;
    for (auto [j, a] : terms) sum += a * x[j];
    return sum;
  }
  double size_at(const Vector& x) const {  // rounding errors are proportional to this
    double sum = std::abs(constant);
    for (auto [j, a] : terms) sum += std::abs(a * x[j]);
    return sum;
  }
  Linear merged() const {  // each variable once, as GLPK demands
    std::map<Index, double> sums;
    for (auto [j, a] : terms) sums[j] += a;
    Linear result = constant;
    for (auto [j, a] : sums)
      if (a != 0) result.terms.emplace_back(j, a);
    return result;
  }
};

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
inline Linear operator+(Linear a, const Linear& b) { return std::move(a += b); }
inline Linear operator-(const Linear& a) { return -1.0 * a; }
inline Linear operator-(Linear a, const Linear& b) { return std::move(a += -b); }

struct Constraint {  // one row of Ax ≥ b, here with two sides
  Linear body;
  Interval bounds;
  std::string name{};
};
inline Constraint operator<=(const Linear& a, const Linear& b) { return {a - b, {-infinity, 0}}; }
inline Constraint operator>=(const Linear& a, const Linear& b) { return {a - b, {0, infinity}}; }
inline Constraint operator==(const Linear& a, const Linear& b) { return {a - b, {0, 0}}; }

enum class Norm { one, two, inf };

// The claim |f(a) − f(b)| ≤ L‖a − b‖. An infinite constant claims nothing.
struct Lipschitz {
  double constant = infinity;
  Norm norm = Norm::two;
  Vector weights{};  // one for each input, or none

  static Lipschitz weighted(Vector weights) { return {1, Norm::one, std::move(weights)}; }  // (28)

  // L‖v‖ for the vector v with the components v(0), …, v(size − 1).
  double times_norm(Index size, const auto& v) const {
    double length = 0;
    for (Index d = 0; d < size; ++d) {
      const double step = v(d) == 0 ? 0 : std::abs(v(d)) * (weights.empty() ? 1 : weights[d]);
      if (norm == Norm::one) length += step;
      if (norm == Norm::two) length = length == 0 ? step : std::hypot(length, step);
      if (norm == Norm::inf) length = std::max(length, step);
    }
    return length == 0 ? 0 : constant * length;
  }
  double across(const Box& box) const {  // L‖v̄ − v̲‖
    return times_norm(box.size(), [&](Index d) { return box[d].width(); });
  }
};

// What an oracle knows about f on one box. Of the first three, the first that is given counts.
struct Estimate {
  Lipschitz lipschitz{};
  std::vector<Interval> derivatives{};  // bounds on each ∂f/∂x_d
  Interval range{};                     // bounds on f itself; `nothing` drops the box
  double error = 0;                     // how far a computed value may be from the true one
};

// Ω_i^k(j) = box × range. A cell that was split stays, as the parent of its children.
struct Cell {
  Box box;
  Interval range{};          // bounds on x_r; empty for a dropped box
  double value = undefined;  // f(m)
  double error = 0;
  Lipschitz lipschitz{};
  Index first_child = 0, children = 0;
  Vector slope{};  // A seam for sloped boxes, unused by the paper: x_r − slopeᵀx_I lies in band.
  Interval band{};
};

using Function = std::function<double(const Vector&)>;

struct Nonlinearity {  // f_i(x_I) = x_r, which is (1c)
  std::string name;
  Index output;
  std::vector<Index> inputs;
  Function function;
  std::function<Estimate(const Box&)> estimate;
  bool partial = false;  // if so, a NaN value marks an infeasible point and is no error
  double scale = 1;      // violations count this many times, so that several f_i can share one ε
  // Seams, unused by the paper:
  std::function<void(const Estimate&, Cell&)> tighten{};  // may shrink each new cell
  double spare_side = 0;  // +1 if raising x_r to f's value harms nothing, −1 if lowering it

  // The entries of a point, or of a box, that belong to the inputs.
  auto inputs_of(const auto& all) const {
    std::decay_t<decltype(all)> part(inputs.size());
    for (Index d = 0; d < inputs.size(); ++d) part[d] = all[inputs[d]];
    return part;
  }
  Constraint band_of(const Cell& cell) const {
    Linear body = Variable{output};
    for (Index d = 0; d < cell.slope.size(); ++d)
      body.terms.emplace_back(inputs[d], -cell.slope[d]);
    return {body.merged(), cell.band};
  }
};

inline constexpr Index max_inputs = 16;  // a split makes 2^l boxes

struct Problem {
  std::vector<std::string> names;  // of the variables
  Box bounds;
  std::vector<bool> integer;
  Linear objective;  // always minimised: maximize() stores the negative, and sense = −1
  double sense = 1;
  std::vector<Constraint> constraints;
  std::vector<Nonlinearity> nonlinearities;

  Variable add_variable(const std::string& name, double lower = -infinity,
                        double upper = infinity) {
    require_bounds({lower, upper}, "variable " + name);
    names.push_back(name);
    bounds.push_back({lower, upper});
    integer.push_back(false);
    return {names.size() - 1};
  }
  Variable add_integer(const std::string& name, double lower, double upper) {
    const Variable variable = add_variable(name, lower, upper);
    bounds.back() = integers_in(bounds.back());
    integer.back() = true;
    return variable;
  }
  void add_constraint(const Constraint& row, std::string name = "") {
    if (name.empty()) name = "row" + std::to_string(constraints.size() + 1);
    require_bounds(row.bounds, "constraint " + name);
    Linear body = checked(row.body, "constraint " + name);
    const double shift = std::exchange(body.constant, 0);
    constraints.push_back({body, {row.bounds.lower - shift, row.bounds.upper - shift}, name});
  }
  // output = function(inputs), with an estimate for each box …
  Nonlinearity& add_nonlinear(Variable output, const std::vector<Variable>& inputs, Function f,
                              std::function<Estimate(const Box&)> estimate, std::string name = "") {
    if (name.empty()) name = "f" + std::to_string(nonlinearities.size() + 1);
    if (!f || !estimate) throw Error(name + " needs a function and a Lipschitz constant");
    if (inputs.size() > max_inputs)
      throw Error(name + " has more inputs than the limit of " + std::to_string(max_inputs));
    checked(output, name);
    std::vector<Index> indices;
    for (const Variable input : inputs) indices.push_back(checked(input, name).terms[0].first);
    nonlinearities.push_back({name, output.index, indices, std::move(f), std::move(estimate)});
    return nonlinearities.back();
  }
  // … or with the paper's single constant.
  Nonlinearity& add_nonlinear(Variable output, const std::vector<Variable>& inputs, Function f,
                              const Lipschitz& lipschitz, const std::string& name = "") {
    if (lipschitz.constant == infinity) throw Error(name + ": the Lipschitz constant is infinite");
    const auto same = [lipschitz](const Box&) { return Estimate{lipschitz}; };
    return add_nonlinear(output, inputs, std::move(f), same, name);
  }
  void minimize(const Linear& goal) { objective = checked(goal, "the objective"), sense = 1; }
  void maximize(const Linear& goal) { objective = checked(-goal, "the objective"), sense = -1; }

 private:
  static void require_bounds(Interval a, const std::string& owner) {
    if (!(a.lower <= a.upper && a.lower < huge && a.upper > -huge))
      throw Error(owner + " has the impossible bounds [" + text(a.lower) + ", " + text(a.upper) +
                  "]");
  }
  Linear checked(const Linear& expression, const std::string& owner) const {
    Linear result = expression.merged();
    if (!(std::abs(result.constant) < huge))
      throw Error(owner + " has the unusable constant " + text(result.constant));
    for (auto [j, a] : result.terms) {
      if (j >= names.size()) throw Error(owner + " uses a variable of another problem");
      if (!(std::abs(a) < huge))
        throw Error(owner + " has the unusable coefficient " + text(a) + " for " + names[j]);
    }
    return result;
  }
};

// ---- How a run ends -----------------------------------------------------------------------------

enum class Status { solved, infeasible, time_limit, iteration_limit, interrupted };

// Thrown from anywhere inside solve(), which catches it and returns the bound proven so far.
struct Stop {
  Status status;
  std::string reason;
};

struct Limits {
  double tolerance = 1e-8;  // how far a linear program's answer may be off; solve() sets ε/100
  double time_limit = infinity;
  Index max_boxes = 2'000'000;
  const std::atomic<bool>* interrupt = nullptr;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  void check() const {
    if (interrupt != nullptr && *interrupt) throw Stop{Status::interrupted, "interrupted"};
    if (time_limit < infinity && seconds() >= time_limit)
      throw Stop{Status::time_limit, "reached the time limit"};
  }
  void check_room(Index count, const char* things) const {
    if (count > max_boxes)
      throw Stop{Status::iteration_limit,
                 "reached the limit of " + std::to_string(max_boxes) + " " + things};
  }
};

// ---- Section 3.1: the cover (3)–(5), and its refinement -----------------------------------------

// Lemma 5.3: the largest absolute partial derivatives are weights for (28).
inline Lipschitz weights_from(const std::vector<Interval>& derivatives) {
  Vector weights;
  for (const Interval g : derivatives) weights.push_back(std::max(-g.lower, g.upper));
  return Lipschitz::weighted(weights);
}

// (5): the values that f can take on a box, given its value at the centre.
inline Interval output_bounds(const Box& box, double value, const Lipschitz& lipschitz) {
  const double reach = lipschitz.across(box) / 2;
  return {value - reach, value + reach};
}

// Proposition 3.4: the 2^l boxes that meet in `point`.
// Departure: a fixed input has no interior and is not split. Where no usable number lies between
// the halves (an integer input, or neighbouring doubles), they do not share a face.
inline std::vector<Box> split(const Box& box, const Vector& point,
                              const std::vector<bool>& integer = {}) {
  std::vector<Box> parts{box};
  for (Index d = 0; d < box.size(); ++d) {
    const auto [lower, upper] = box[d];
    if (lower == upper) continue;
    const double cut = lower < point[d] && point[d] < upper ? point[d] : box[d].centre();
    Interval left{lower, cut}, right{cut, upper};
    if (d < integer.size() && integer[d])
      left.upper = std::floor(cut), right.lower = std::floor(cut) + 1;
    if (cut <= lower || cut >= upper) left.upper = lower, right.lower = upper;
    for (Index n = 0, count = parts.size(); n < count; ++n) {
      parts.push_back(parts[n]);
      parts[n][d] = left;
      parts.back()[d] = right;
    }
  }
  return parts;
}

// Ω_i^k, the union (3) of cells whose boxes cover the bounds of the inputs, (4).
class Cover {
 public:
  Nonlinearity f;
  std::deque<Cell> cells;  // every cell so far; the first is B(x̲_I, x̄_I)
  Index boxes = 0;         // |J_i^k|
  Index evaluations = 0;

  Cover(const Problem& problem, Index i, const Limits& limits = {})
      : f(problem.nonlinearities.at(i)),
        names_(f.inputs_of(problem.names)),
        integer_(f.inputs_of(problem.integer)),
        limits_(limits) {
    const Box box = f.inputs_of(problem.bounds);
    for (Index d = 0; d < box.size(); ++d)
      if (box[d].lower <= -huge || box[d].upper >= huge)
        throw Error(f.name + ": its input " + names_[d] + " needs finite bounds");
    add(box, Cell{box});
  }

  std::vector<Index> leaves() const {  // J_i^k
    std::vector<Index> found;
    for (Index j = 0; j < cells.size(); ++j)
      if (cells[j].children == 0 && !cells[j].range.empty()) found.push_back(j);
    return found;
  }

  // f at a point of a cell. Every value is a chance to expose a wrong Lipschitz constant.
  double evaluate(const Vector& point, const Cell& cell) {
    limits_.check();
    ++evaluations;
    const double value = f.function(point);
    if (!std::isfinite(value) && f.partial) return undefined;
    if (!std::isfinite(value))
      throw Error(f.name + " returned " + (std::isnan(value) ? "NaN" : text(value)) + at(point));
    const double allowed = cell.lipschitz.times_norm(
        point.size(), [&](Index d) { return point[d] - cell.box[d].centre(); });
    const double noise =
        2 * cell.error + 1e-9 * (allowed + std::abs(value)) + limits_.tolerance / 100;
    if (std::abs(value - cell.value) > allowed + noise)
      throw Error(f.name + " contradicts its Lipschitz constant: it is " + text(value) + at(point) +
                  " and " + text(cell.value) + at(centre(cell.box)) +
                  ", but the constant allows a difference of only " + text(allowed));
    return value;
  }

  // Line 15: replace box j by the boxes that meet in `point`.
  void refine(Index j, const Vector& point) {
    const std::vector<Box> parts = split(cells[j].box, point, integer_);
    if (parts.size() == 1) throw Numerics("for " + f.name + at(point));
    const Index first = cells.size();
    for (const Box& part : parts) add(part, cells[j]);
    cells[j].first_child = first;
    cells[j].children = parts.size();
    --boxes;
  }

  std::string at(const Vector& point) const {
    std::string out;
    for (Index d = 0; d < point.size(); ++d)
      out += (d == 0 ? " at " : ", ") + names_[d] + " = " + text(point[d]);
    return out;
  }

 private:
  std::vector<std::string> names_;
  std::vector<bool> integer_;
  Limits limits_;

  // Makes the cell Ω(j) of a new box: asks the oracle for a constant, evaluates f(m), applies (5).
  void add(const Box& box, const Cell& parent) {
    limits_.check();
    Cell cell{box, nothing};
    const bool has_points = std::ranges::none_of(box, &Interval::empty);
    const Estimate estimate = has_points ? f.estimate(box) : Estimate{.range = nothing};
    if (!estimate.range.empty()) {
      cell.lipschitz = constant_of(estimate, box);
      if (cell.lipschitz.across(box) < huge) cell.value = evaluate(centre(box), parent);
      // Departure: without a constant, take the oracle's range. A lone undefined point is dropped.
      if (std::isnan(cell.value)) {
        cell.error = estimate.error;
        if (Lipschitz{1}.across(box) > 0) cell.range = estimate.range;
        cell.lipschitz = {};
      } else {
        cell.error = estimate.error + rounding * std::abs(cell.value);
        cell.range = output_bounds(box, cell.value, cell.lipschitz);
      }
      cell.range = {std::min(cell.range.lower - cell.error, huge),
                    std::max(cell.range.upper + cell.error, -huge)};
      // Departure: stay inside the parent's range, so that the bounds never get worse.
      cell.range = intersect(cell.range, parent.range);
      if (f.tighten && !cell.range.empty()) f.tighten(estimate, cell);
    }
    if (!cell.range.empty()) ++boxes;
    cells.push_back(std::move(cell));
  }

  Lipschitz constant_of(const Estimate& estimate, const Box& box) const {
    const bool derive = estimate.lipschitz.constant == infinity && !estimate.derivatives.empty();
    Lipschitz result = derive ? weights_from(estimate.derivatives) : estimate.lipschitz;
    if (!result.weights.empty() && result.weights.size() != box.size())
      throw Error(f.name + " needs one Lipschitz weight for each input");
    const auto valid = [](double number) { return number >= 0; };
    if (!valid(result.constant) || !std::ranges::all_of(result.weights, valid) ||
        !valid(estimate.error) || std::isnan(estimate.range.lower) ||
        std::isnan(estimate.range.upper))
      throw Error(f.name + ": the Lipschitz estimate is negative or NaN" + at(centre(box)));
    return result;
  }
};
using Covers = std::vector<Cover>;

inline Index count_boxes(const Covers& covers) {
  Index count = 0;
  for (const Cover& cover : covers) count += cover.boxes;
  return count;
}

// ---- Section 3.1: the master problem M(k) -------------------------------------------------------

// The answer to a linear program or a master. Its bound is +∞ if infeasible and −∞ if unbounded.
struct Solution {
  double bound = infinity;
  Vector x{};
  std::vector<Index> active{};  // for a master: the cell of each cover that holds x
};

// Anything that solves M(k) to global optimality. Each run works on its own copy.
using Master = std::function<Solution(const Problem&, Covers&, const Limits&)>;

// Lemma 3.2: M(k) as the MILP (6). The binaries z follow x, in the order of the covers' leaves.
inline Problem big_m_model(const Problem& problem, const Covers& covers) {
  Problem milp = problem;  // (6a), (6b)
  milp.nonlinearities.clear();
  for (const Cover& cover : covers) {
    Interval reached = nothing;
    for (const Index j : cover.leaves()) reached = hull(reached, cover.cells[j].range);
    milp.bounds[cover.f.output] = intersect(milp.bounds[cover.f.output], reached);
  }
  // body ≥ limit − M(1 − z), with the smallest M that frees the body when z = 0. A row whose M is
  // infinite, or too large for doubles, is left out: solve_big_m() enforces each box in any case.
  const auto at_least = [&](const Linear& body, double limit, Variable z, const std::string& name) {
    double least = 0;
    for (auto [j, a] : body.terms) least += scaled(a, milp.bounds[j]).lower;
    const double big_m = std::max(limit - least, 0.0) * (1 - rounding);
    if (big_m < 1e12 && std::abs(least) < 1e12)
      milp.add_constraint(body - big_m * z >= least, name);
  };
  for (const Cover& cover : covers) {
    const Nonlinearity& f = cover.f;
    Linear chosen;
    for (const Index j : cover.leaves()) {
      const Cell& cell = cover.cells[j];
      const std::string tag = "(" + f.name + "," + std::to_string(j) + ")";
      const Variable z = milp.add_integer("z" + tag, 0, 1);  // (6h)
      for (Index d = 0; d < f.inputs.size(); ++d) {
        const Variable input{f.inputs[d]};
        const std::string which = tag + problem.names[input.index];
        at_least(input, cell.box[d].lower, z, "eq6c" + which);    // (6c)
        at_least(-input, -cell.box[d].upper, z, "eq6d" + which);  // (6d)
      }
      at_least(-Variable{f.output}, -cell.range.upper, z, "eq6e" + tag);  // (6e)
      at_least(Variable{f.output}, cell.range.lower, z, "eq6f" + tag);    // (6f)
      if (!cell.slope.empty()) {
        at_least(-f.band_of(cell).body, -cell.band.upper, z, "band_upper" + tag);
        at_least(f.band_of(cell).body, cell.band.lower, z, "band_lower" + tag);
      }
      chosen += z;
    }
    milp.add_constraint(chosen == 1, "eq6g(" + f.name + ")");  // (6g)
  }
  return milp;
}

// Solves (6) through GLPK; see the appendix.
inline Solution solve_big_m(const Problem& problem, const Covers& covers,
                            const Limits& limits = {});

// ---- Section 3.2: the subproblem (8) ------------------------------------------------------------

// Ω̂: the box without a margin of λ times its width on every side.
inline Box interior(Box box, double lambda) {
  for (Interval& side : box)
    side = {(1 - lambda) * side.lower + lambda * side.upper,
            lambda * side.lower + (1 - lambda) * side.upper};
  return box;
}

// The inputs of a point on f's graph, over the λ-interior of box j, that is close to x.
// Departure: a shrinking grid finds a local minimum only; Theorem 3.6 needs just a feasible point.
// Each f_i works on its own copy of x, so (7) and Lemma 3.3 hold for shared variables too.
inline Vector solve_subproblem(Cover& cover, Index j, const Vector& x, double lambda) {
  const Cell& cell = cover.cells[j];
  Vector best = centre(cell.box);
  if (lambda == 0.5) return best;  // Remark 3.8
  const Box inner = interior(cell.box, lambda);
  const Vector target = cover.f.inputs_of(x);
  double shortest = infinity;
  const auto consider = [&](const Vector& point, double value) {
    double distance = std::pow(value - x[cover.f.output], 2);
    for (Index d = 0; d < point.size(); ++d) distance += std::pow(point[d] - target[d], 2);
    if (distance < shortest) shortest = distance, best = point;
  };
  Vector trial = best;
  consider(trial, cell.value);
  for (Index d = 0; d < trial.size(); ++d) trial[d] = inner[d].nearest(target[d]);
  consider(trial, cover.evaluate(trial, cell));
  for (int level = 1; level <= 21; ++level)
    for (Index d = 0; d < trial.size(); ++d)
      for (const double direction : {-1.0, 1.0}) {
        trial = best;
        trial[d] = inner[d].nearest(best[d] + direction * std::ldexp(inner[d].width(), -level));
        if (trial != best) consider(trial, cover.evaluate(trial, cell));
      }
  return best;
}

// ---- Section 3.3: Algorithm 1 -------------------------------------------------------------------

// Theorem 3.7: K, from the first box of each cover. It is a double because it outgrows 64 bits.
// Departure: S_i is 0 where the paper's formula is negative or undefined.
inline double worst_case_iterations(const Covers& covers, double epsilon, double lambda) {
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

// One pass through the loop, as the callback sees it at the end of that pass.
struct Iteration {
  const Problem& problem;
  const Covers& covers;  // already X^(k+1)
  Index k = 0;
  Index boxes = 0;           // in M(k)
  double bound = undefined;  // on the optimum of (1), in the objective's own sense
  Vector x{};                // empty if M(k) is infeasible
  std::vector<Index> active{};
  Vector values{}, violations{};  // f_i(x_I), and its distance from x_r
  double violation = 0;           // the largest
  std::vector<bool> violated{};
  std::vector<Vector> split_points{};  // where violated
  double seconds = 0;
};

struct Options {
  double epsilon = 1e-2;
  double lambda = 0.25;
  double time_limit = infinity;  // seconds
  Index max_iterations = std::numeric_limits<Index>::max();
  Index max_boxes = Limits{}.max_boxes;
  std::function<bool(const Iteration&)> callback{};  // returns false to stop the run
  const std::atomic<bool>* interrupt = nullptr;      // stops the run once it is true
  Master master = solve_big_m;

  Limits limits() const {
    if (!(epsilon > 0 && epsilon < huge)) throw Error("epsilon must be positive and finite");
    if (epsilon < 1e-9)
      throw Error("epsilon is below 1e-9, the least that the arithmetic can prove");
    if (!(lambda > 0 && lambda <= 0.5)) throw Error("lambda must lie in (0, 1/2]");
    if (!(time_limit >= 0)) throw Error("the time limit must not be negative");
    if (!master) throw Error("the option master is empty");
    return {epsilon / 100, time_limit, max_boxes, interrupt};
  }
};

// `bound` holds under every status. There is a point x only if `solved`: then every constraint
// holds within ε at x, and the objective at x is within ε of the bound.
struct Result {
  Status status = Status::interrupted;
  std::string reason{};  // why a run stopped early
  double objective = undefined, bound = undefined, violation = undefined;
  Vector x{};
  Index iterations = 0, evaluations = 0, boxes = 0;
  double seconds = 0;
  double operator[](Variable variable) const { return x.at(variable.index); }
};

// Line 8: fills in the violations, and says whether x^k is ε-feasible.
// Departure: what x^k misses of the linear rows or of the bound, by rounding, is taken out of ε.
inline bool is_epsilon_feasible(Iteration& step, Covers& covers, double epsilon) {
  const Problem& problem = step.problem;
  double missed = std::max(problem.objective.at(step.x) - problem.sense * step.bound, 0.0);
  for (const Constraint& row : problem.constraints)
    missed = std::max(missed, row.bounds.distance(row.body.at(step.x)));
  for (Index i = 0; i < covers.size(); ++i) {
    const Nonlinearity& f = covers[i].f;
    const Cell& cell = covers[i].cells[step.active[i]];
    const Vector point = f.inputs_of(step.x);
    const double value = covers[i].evaluate(point, cell);
    double& output = step.x[f.output];
    const bool spared = f.spare_side * (value - output) > cell.error;
    if (f.spare_side * (value - output) > 0) output = value;
    const double distance = spared ? 0 : std::abs(value - output) + cell.error;
    step.values.push_back(value);
    step.violations.push_back(std::isnan(value) ? infinity : f.scale * distance);
    step.violation = std::max(step.violation, step.violations[i]);
    step.violated.push_back(step.violations[i] > std::max(epsilon - missed, epsilon / 2));
    const bool only_noise_left = cell.lipschitz.across(cell.box) <= cell.error;
    if (step.violated[i] && only_noise_left && 3 * f.scale * cell.error > epsilon)
      throw Numerics("for " + f.name + covers[i].at(point));
  }
  if (std::ranges::count(step.violated, true) > 0) return false;
  if (missed > epsilon / 2) throw Numerics("for the linear rows and the objective");
  return true;
}

// The state of a run, and the bookkeeping around Algorithm 1.
struct Run {
  const Problem& problem;
  const Options& options;
  Limits limits = options.limits();
  Master master = options.master;
  Covers covers{};
  Index iterations = 0;
  double bound = -infinity;

  Iteration solve_master() {
    if (iterations >= options.max_iterations)
      throw Stop{Status::iteration_limit, "reached the iteration limit"};
    limits.check_room(count_boxes(covers), "boxes");
    const Solution found = master(problem, covers, limits);
    if (found.bound == -infinity)
      throw Error("the objective is unbounded, if the problem is feasible at all");
    bound = std::max(bound, found.bound);
    return {problem, covers,      iterations++, count_boxes(covers), problem.sense * bound,
            found.x, found.active};
  }
  bool report(Iteration& step) const {
    step.seconds = limits.seconds();
    return !options.callback || options.callback(step);
  }
  Result stopped(const Stop& stop) const {
    Result result{.status = stop.status,
                  .reason = stop.reason,
                  .bound = problem.sense * bound,
                  .iterations = iterations,
                  .boxes = count_boxes(covers),
                  .seconds = limits.seconds()};
    for (const Cover& cover : covers) result.evaluations += cover.evaluations;
    return result;
  }
  Result finished(Status status, Iteration& last) {
    report(last);
    if (status == Status::infeasible) return stopped({status, ""});
    bound = std::min(bound, problem.objective.at(last.x));
    Result result = stopped({status, ""});
    result.x = last.x, result.violation = last.violation;
    result.objective = problem.sense * problem.objective.at(last.x);
    return result;
  }
};

// Line 1: one box for each nonlinearity.
inline Covers initial_covers(const Problem& problem, const Limits& limits = {}) {
  Covers covers;
  covers.reserve(problem.nonlinearities.size());
  for (Index i = 0; i < problem.nonlinearities.size(); ++i) covers.emplace_back(problem, i, limits);
  return covers;
}

// Algorithm 1. The numbers on the right are its lines.
// Departure: line 12 is solved only for the violated f_i, because line 17 would ignore the rest.
inline Result solve(const Problem& problem, const Options& options = {}) {
  Run run{problem, options};
  Covers& covers = run.covers;
  const double lambda = options.lambda;
  try {
    // clang-format off
    covers = initial_covers(problem, run.limits);                              // 1
    while (true) {                                                             // 2
      Iteration step = run.solve_master();                                     // 3, 7
      if (step.x.empty())                                                      // 4
        return run.finished(Status::infeasible, step);                         // 5
      if (is_epsilon_feasible(step, covers, options.epsilon))                  // 8
        return run.finished(Status::solved, step);                             // 9
      step.split_points.resize(covers.size());
      for (Index i = 0; i < covers.size(); ++i) {                              // 13
        if (!step.violated[i]) continue;                                       // 14, 17
        const Index j = step.active[i];                                        // 11
        step.split_points[i] = solve_subproblem(covers[i], j, step.x, lambda); // 12
        covers[i].refine(j, step.split_points[i]);                             // 15
      }
      if (!run.report(step)) throw Stop{Status::interrupted, "stopped by the callback"};
    }
    // clang-format on
  } catch (const Stop& stop) {
    return run.stopped(stop);
  }
}

// ---- Appendix: solving (6) reliably. Nothing from here on is in the paper. ----------------------

// GLPK's "optimal" and "infeasible" hold only up to its tolerances, which a big M magnifies. So we
// accept a point only if it satisfies the rows, and a bound only if weak duality confirms it.
class LinearProgram {
 public:
  explicit LinearProgram(const Problem& problem, const Limits& limits = {})
      : limits_(limits), rows_(problem.constraints), objective_(problem.objective) {
    if (problem.names.empty()) throw Error("the problem is empty: it has no variables");
    load(problem.names.size());
  }
  const std::vector<Constraint>& rows() const { return rows_; }

  // Replaces row r, or appends it. Its body is merged and has no constant.
  void set_row(Index r, const Constraint& row) {
    if (r == rows_.size()) glp_add_rows(lp_.get(), 1), rows_.push_back({0.0, {}});
    if (!rows_[r].body.same_as(row.body)) {
      std::vector<int> columns{0};  // GLPK counts from 1
      Vector values{0};
      for (auto [j, a] : row.body.terms)
        if (std::abs(a) > 1 / huge) columns.push_back(number(j)), values.push_back(a);
      glp_set_mat_row(lp_.get(), number(r), static_cast<int>(values.size()) - 1, columns.data(),
                      values.data());
      // A row that loses a variable can leave the basis singular in a way that GLPK aborts on.
      for (auto [j, a] : rows_[r].body.terms)
        if (std::ranges::count(columns, number(j)) == 0) glp_std_basis(lp_.get());
    }
    set_bounds(glp_set_row_bnds, r, row.bounds);
    rows_[r] = row;
  }
  void set_objective(const Linear& objective) {
    for (auto [j, a] : objective_.terms) glp_set_obj_coef(lp_.get(), number(j), 0);
    objective_ = objective.merged();
    for (auto [j, a] : objective_.terms) glp_set_obj_coef(lp_.get(), number(j), a);
  }

  Solution solve(const Box& bounds) {
    limits_.check();
    if (std::ranges::any_of(bounds, &Interval::empty)) return {};
    for (const Attempt attempt : {warm, rescaled, unscaled, exact}) {
      if (attempt != warm) load(bounds.size());
      for (Index j = 0; j < bounds.size(); ++j) set_bounds(glp_set_col_bnds, j, bounds[j]);
      if (!run_glpk(attempt)) {
        if (!lp_) load(bounds.size());
        limits_.check();
        continue;
      }

      Vector x(bounds.size()), y(rows_.size());
      for (Index j = 0; j < x.size(); ++j)
        x[j] = bounds[j].nearest(glp_get_col_prim(lp_.get(), number(j)));
      const int status = glp_get_status(lp_.get());
      if (status == GLP_NOFEAS && proves_infeasible(bounds, x)) return {};
      if (status == GLP_UNBND && attempt >= unscaled &&
          dual_bound(objective_, y, bounds, x) == -infinity)
        return {-infinity};  // on a second opinion, and if the bounds alone do not refute it
      for (Index r = 0; r < y.size(); ++r) y[r] = glp_get_row_dual(lp_.get(), number(r));
      const double bound = dual_bound(objective_, y, bounds, x);
      if (std::isfinite(bound) && accepts(x, attempt == exact ? infinity : bound))
        return {bound, x};
    }
    throw Numerics("for a linear program, on which GLPK ran into numerical trouble");
  }

  // Whether x satisfies the rows, with an objective no worse than `bound`.
  bool accepts(const Vector& x, double bound) const {
    const auto within = [&](const Linear& body, Interval bounds) {
      const double value = body.at(x);
      return std::isfinite(value) &&
             bounds.distance(value) <= limits_.tolerance + 1e-12 * body.size_at(x);
    };
    return within(objective_, {-infinity, bound}) &&
           std::ranges::all_of(rows_, [&](auto& row) { return within(row.body, row.bounds); });
  }

  // The values that an expression takes on the rows and bounds. It becomes the objective.
  Interval range(const Linear& expression, const Box& bounds) {
    set_objective(expression);
    const double lower = solve(bounds).bound;
    set_objective(-expression);
    return {lower, -solve(bounds).bound};
  }

 private:
  enum Attempt { warm, rescaled, unscaled, exact };
  std::unique_ptr<glp_prob, void (*)(glp_prob*)> lp_{nullptr, glp_delete_prob};
  Limits limits_;
  std::vector<Constraint> rows_;
  Linear objective_;

  static int number(Index j) { return static_cast<int>(j) + 1; }
  void load(Index columns) {
    lp_.reset(glp_create_prob());
    glp_add_cols(lp_.get(), static_cast<int>(columns));
    for (const Constraint& row : std::exchange(rows_, {})) set_row(rows_.size(), row);
    set_objective(objective_);
  }
  void set_bounds(const auto& setter, Index j, Interval a) {
    const bool below = a.lower > -huge, above = a.upper < huge;
    const int both = a.lower == a.upper ? GLP_FX : GLP_DB;
    const int kind = below && above ? both : below ? GLP_LO : above ? GLP_UP : GLP_FR;
    setter(lp_.get(), number(j), kind, a.lower, a.upper);
  }

  bool run_glpk(Attempt attempt) {
    glp_smcp settings;
    glp_init_smcp(&settings);  // the presolver stays off: it drops small boxes
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = attempt == unscaled ? GLP_PRIMAL : GLP_DUALP;
    settings.tol_bnd = settings.tol_dj = attempt == warm ? 1e-9 : 1e-12;
    settings.it_lim = 1000 + 20 * (glp_get_num_rows(lp_.get()) + glp_get_num_cols(lp_.get()));
    settings.tm_lim =
        static_cast<int>(std::clamp(1000 * (limits_.time_limit - limits_.seconds()) + 2, 1.0, 2e9));
    // GLPK prints, and aborts on a failed assertion, unless these hooks intervene.
    std::jmp_buf escape;
    volatile int code = GLP_EFAIL;
    glp_term_hook([](void*, const char*) { return 1; }, nullptr);
    glp_error_hook([](void* to) { std::longjmp(*static_cast<std::jmp_buf*>(to), 1); }, &escape);
    if (setjmp(escape) == 0) {
      if (attempt == rescaled) glp_scale_prob(lp_.get(), GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N);
      code = (attempt == exact && !rows_.empty() ? glp_exact : glp_simplex)(lp_.get(), &settings);
      if (code == 0 && glp_get_status(lp_.get()) == GLP_NOFEAS && glp_bf_exists(lp_.get()) == 0)
        code = glp_factorize(lp_.get());
    } else {
      code = GLP_EFAIL, std::ignore = lp_.release();  // too damaged even to be deleted
    }
    glp_error_hook(nullptr, nullptr);
    glp_term_hook(nullptr, nullptr);
    return code == 0;
  }

  // Weak duality: whatever y is, cᵀx = yᵀ(Ax) + (c − Aᵀy)ᵀx, and both parts have known bounds.
  double dual_bound(const Linear& c, const Vector& y, const Box& bounds, const Vector& x) const {
    Vector reduced(x.size()), size(x.size());
    double sum = c.constant, total = std::abs(sum), largest = 0;
    for (auto [j, a] : c.terms) reduced[j] = a, size[j] = std::abs(a);
    for (const double multiplier : y) largest = std::max(largest, std::abs(multiplier));
    for (Index r = 0; r < y.size(); ++r) {
      const double least = scaled(y[r], rows_[r].bounds).lower;
      if (least == -infinity || std::abs(y[r]) <= 1e-15 * largest) continue;  // y[r] counts as 0
      sum += least, total += std::abs(least);
      for (auto [j, a] : rows_[r].body.terms) reduced[j] -= y[r] * a, size[j] += std::abs(y[r] * a);
    }
    for (Index j = 0; j < x.size(); ++j) {
      const bool cancels = std::abs(reduced[j]) <= 1e-12 * size[j];  // zero but for rounding
      const double least = cancels ? reduced[j] * x[j] : scaled(reduced[j], bounds[j]).lower;
      sum += least, total += std::max(std::abs(least), size[j] * std::abs(x[j]));
    }
    return sum - rounding * total;
  }

  // Farkas: the basic variables that GLPK could not bring within their bounds give multipliers
  // for which the objective 0 has a positive lower bound.
  bool proves_infeasible(const Box& bounds, const Vector& x) const {
    const int culprit = glp_get_unbnd_ray(lp_.get()), m = glp_get_num_rows(lp_.get());
    Vector y(rows_.size() + 1);
    for (Index r = 0; r < rows_.size(); ++r) {
      const int k = glp_get_bhead(lp_.get(), number(r));
      const double value =
          k <= m ? glp_get_row_prim(lp_.get(), k) : glp_get_col_prim(lp_.get(), k - m);
      const Interval own = k <= m ? rows_[Index(k - 1)].bounds : bounds[Index(k - m - 1)];
      if (k == culprit || (culprit == 0 && own.distance(value) > 1e-12))
        y[r + 1] = value < own.lower ? 1 : -1;
    }
    if (m > 0) glp_btran(lp_.get(), y.data());
    y.erase(y.begin());
    return dual_bound(0.0, y, bounds, x) > 0;
  }
};

// Shrinks the bounds of all variables to a box and a range of f. False if nothing is left.
inline bool confine(Box& bounds, const Nonlinearity& f, const Box& box, Interval range) {
  const auto shrink = [&](Index j, Interval to) {
    return !(bounds[j] = intersect(bounds[j], to)).empty();
  };
  bool left = shrink(f.output, range);
  for (Index d = 0; d < box.size(); ++d) left = shrink(f.inputs[d], box[d]) && left;
  return left;
}

// The open nodes of a best-first search: lowest bound first, and the newest among equals.
template <class Node>
struct OpenNodes : std::multimap<double, Node> {
  void push(double bound, Node node) {
    this->emplace_hint(this->lower_bound(bound), bound, std::move(node));
  }
  std::pair<double, Node> pop() {
    auto entry = this->extract(this->begin());
    return {entry.key(), std::move(entry.mapped())};
  }
  // Raises a node's bound to `proven`, and puts it back if another node is now lower. A gain of
  // less than `tie` is ignored, so that rounding does not break the ties that a dive follows.
  bool postpones(Node& node, double& bound, double proven, double tie) {
    if (proven - bound > tie + 1e-13 * std::abs(proven)) bound = proven;
    if (this->empty() || bound <= this->begin()->first) return false;
    push(bound, std::move(node));
    return true;
  }
};

// Rounds the integer variables of x. Returns the one that moved most, or x.size() if none moved.
inline Index round_integers(const Problem& problem, Vector& x) {
  Index most = x.size();
  double largest = 0;
  for (Index j = 0; j < x.size(); ++j) {
    if (!problem.integer[j]) continue;
    const double moved = std::abs(x[j] - std::round(x[j]));
    if (moved > largest) most = j, largest = moved;
    x[j] = std::round(x[j]);
  }
  return most;
}

// The two sides of an integer variable's bounds around `value`, the nearer side last.
inline std::vector<Interval> branches(Interval bounds, double value) {
  const double cut = std::min(std::floor(value), bounds.upper - 1);
  if (value - cut < 0.5) return {{cut + 1, bounds.upper}, {bounds.lower, cut}};
  return {{bounds.lower, cut}, {cut + 1, bounds.upper}};
}

// Solves (6) by branch and bound on GLPK's simplex method. GLPK's own search lets a big M leak
// through an almost integer z, and offers no proof of its bound that we could check.
inline Solution solve_big_m(const Problem& problem, const Covers& covers, const Limits& limits) {
  const Problem milp = big_m_model(problem, covers);
  std::vector<std::pair<const Cover*, Index>> owners;  // the cover and the cell of each z
  for (const Cover& cover : covers)
    for (const Index j : cover.leaves()) owners.emplace_back(&cover, j);
  const Index n = problem.names.size();
  const auto enforce = [&](Box& bounds, Index z) {
    const auto [cover, j] = owners[z - n];
    return confine(bounds, cover->f, cover->cells[j].box, cover->cells[j].range);
  };
  LinearProgram lp(milp, limits);
  OpenNodes<Box> open;
  open.push(-infinity, milp.bounds);
  while (!open.empty()) {
    limits.check_room(open.size() * (1 + milp.bounds.size() / 32), "open nodes");
    auto [bound, bounds] = open.pop();
    Solution relaxed = lp.solve(bounds);
    if (relaxed.bound == -infinity) return relaxed;
    if (relaxed.bound == infinity) continue;
    if (open.postpones(bounds, bound, relaxed.bound, limits.tolerance / 1000)) continue;

    Solution found{bound, relaxed.x};
    Index j = round_integers(milp, found.x);
    if (j == found.x.size() || std::abs(found.x[j] - relaxed.x[j]) < 1e-9) {
      Box chosen = bounds;
      bool fits = true;
      for (Index z = n; z < chosen.size(); ++z) {
        if (found.x[z] == 0) continue;
        found.active.push_back(owners[z - n].second);
        fits = enforce(chosen, z) && fits;
        if (j == chosen.size() && bounds[z].lower == 0) j = z;  // to branch on, should x not fit
      }
      for (Index v = 0; v < n; ++v) found.x[v] = chosen[v].nearest(found.x[v]);
      if (j == chosen.size() || (fits && lp.accepts(found.x, relaxed.bound))) {
        found.x.resize(n);
        return found;
      }
    }
    for (const Interval side : branches(bounds[j], relaxed.x[j])) {
      Box child = bounds;
      child[j] = side;
      if (j < n || side.lower == 0 || enforce(child, j)) open.push(bound, std::move(child));
    }
  }
  return {};
}

}  // namespace slr
