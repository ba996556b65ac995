// Algorithm 1 for the oracles of this folder. The iterates are the paper's. Around them, the driver
// counts evaluations, keeps the best feasible point, and sees to what the paper's functions never
// have: poles, jumps, and values too large for ε.
#pragma once

#include "feasible_points.hpp"
#include "meter.hpp"
#include "poles.hpp"
#include "term.hpp"

namespace slr {

struct Driving {
  bool remember = false;      // values are dear: evaluate no f_i twice at a point, and use each one
  Incumbent* best = nullptr;  // if given, kept up to date, so that it outlasts an error
  Repair repair{};            // in place of a Fixer
  std::optional<double> gap{};  // end at a feasible point this close to the bound
};

// How far the objective of a solved run may be from its bound.
inline double promised_gap(const Options& options, std::optional<double> gap) {
  return std::max(options.epsilon, gap.value_or(0) + options.epsilon / 100);
}

// The options for the rest of a run whose clock is that of `limits`.
inline Options with_time_left(Options options, const Limits& limits) {
  options.time_limit = std::max(options.time_limit - limits.seconds(), 0.0);
  return options;
}

// Whether a violated f_i has no constant on its active box, because it may jump or be undefined.
inline bool lacks_constant(const Iteration& step) {
  for (Index i = 0; i < step.covers.size(); ++i)
    if (step.violated[i] && step.covers[i].f.partial && std::isnan(step.active_cell(i).value))
      return true;
  return false;
}

// One run. Between construction and solve(), an extension may change `problem` and `options`.
class Driver {
 public:
  Problem problem;
  Options options;
  Limits limits;
  Incumbent& best;
  Repair repair;
  bool ends_at_feasible_points;  // if not, only where line 8 might never pass

  Driver(Problem given, Options chosen, const Driving& driving)
      : problem(std::move(given)),
        options(std::move(chosen)),
        limits(options.limits()),
        best(driving.best != nullptr ? *driving.best : own_best_),
        repair(driving.repair),
        ends_at_feasible_points(driving.gap.has_value()),
        driving_(driving),
        meter_{.limits = limits} {
    if (driving.gap && (std::isnan(*driving.gap) || *driving.gap < 0))
      throw Error("the gap must not be negative");
    count_evaluations(problem, meter_, driving.remember);
  }
  Driver(const Driver&) = delete;

  Result solve() {
    Options own = with_time_left(options, limits);
    own.max_evaluations = unlimited;  // the meter sees to that, and does not count a value twice
    own.master = halving_infinite_boxes(options.master);
    own.check = [this](Iteration& step, Covers& covers, double epsilon) {
      note_uncertainty(step);
      return options.check(step, covers, epsilon);
    };
    own.callback = [this](const Iteration& step) { return observe(step); };
    own.answer = [this](const Iteration& step) { return answer(step); };
    Result result = slr::solve(problem, own);
    best.offer(problem, result.best_x);
    result.best = best.objective;
    result.best_x = best.x;
    result.evaluations = meter_.evaluations;
    result.seconds = limits.seconds();
    return result;
  }

  // Tries every new value of a remembered function for a feasible point, as soon as it arrives.
  // With `pay`, a point that may be the best so far is worth the other functions' values too.
  void use_each_value(bool pay = false) {
    meter_.on_new_value = [this, pay](Index i, const Vector& point) {
      if (!driving_.repair && !problem.nonlinearities[i].formula) try_value(i, point, pay);
    };
  }

  const double* known_value(Index i, const Vector& point) const {
    return meter_.known[i].find(point);
  }

  // Whether a feasible point is close enough to a bound to end the run. Both are minimised.
  bool closes_gap(const Incumbent& point, double bound) const {
    const double gap = driving_.gap.value_or(options.epsilon - uncertainty_);
    return !point.x.empty() && problem.sense * point.objective - bound <= gap;
  }

  // Ends the run from inside a master, which has reported `bound` through Limits::on_node.
  void end_if_close(double bound) const {
    if (!closes_gap(best, bound)) return;
    const Answer answer = answer_at(best.x);
    throw Stop{Status::solved, answer.reason, answer};
  }

  const Fixer& fixer() {
    if (!fixer_) fixer_.emplace(problem, limits);
    return *fixer_;
  }

 private:
  Driving driving_;
  Meter meter_;
  Incumbent own_best_;
  Incumbent repaired_;  // the best of the points at which any run may end
  std::optional<Fixer> fixer_;
  Vector last_x_;
  double uncertainty_ = limits.tolerance;  // how far the stated errors can put a feasible point off

  // Rounding that is too large for ε is left out: it is in the bound as well, so the gap closes
  // only where it does no harm.
  void note_uncertainty(const Iteration& step) {
    uncertainty_ = limits.tolerance;
    for (Index i = 0; i < step.active.size(); ++i)
      if (!is_too_noisy(step, i, options.epsilon))
        uncertainty_ = std::max(uncertainty_, step.covers[i].f.scale * step.active_cell(i).error);
  }

  // Where f's values are too large for ε, line 8 cannot pass even if a constraint holds with ease.
  bool drowns_in_rounding(const Iteration& step) const {
    for (Index i = 0; i < step.covers.size(); ++i)
      if (step.violated[i] && is_too_noisy(step, i, options.epsilon)) return true;
    return false;
  }

  // A run that follows the paper needs feasible points only in case it is stopped, so it spends
  // little on them.
  void find_feasible_point(const Iteration& step) {
    constexpr Index early = 64, spacing = 16;
    if (ends_at_feasible_points || lacks_constant(step)) {
      repaired_.offer(problem, repair ? repair(step) : fixer()(step));
      best.offer(problem, repaired_.x);
    } else if (step.k < early || step.k % spacing == 0 || drowns_in_rounding(step)) {
      best.offer(problem, repair ? repair(step) : fixer().completed(step.x, step));
    }
  }

  bool observe(const Iteration& step) {
    if (!step.x.empty()) find_feasible_point(step);
    last_x_ = step.x;
    meter_.paused = true;
    Iteration counted = step;
    counted.evaluations = meter_.evaluations;
    const bool wanted = !options.callback || options.callback(counted);
    meter_.paused = false;
    return wanted;
  }

  std::optional<Answer> answer(const Iteration& step) const {
    const Incumbent& point = ends_at_feasible_points || drowns_in_rounding(step) ? best : repaired_;
    if (closes_gap(point, problem.sense * step.bound)) return answer_at(point.x);
    return options.answer ? options.answer(step) : std::nullopt;
  }

  // A caller's own repair need not fill in the outputs, so the rows say nothing about its points.
  Answer answer_at(const Vector& x) const {
    double violation =
        uncertainty_ > limits.tolerance ? uncertainty_ : std::min(limits.tolerance, feasibility);
    if (!driving_.repair)
      for (const Constraint& row : problem.constraints)
        violation = std::max(violation, row.bounds.distance(row.body.at(x)));
    if (violation > options.epsilon) throw Numerics("for the linear rows");
    return {x, violation, "found a feasible point close to the bound"};
  }

  // f_i's value at x if it costs nothing, and else no bounds.
  Interval free_output(Index i, const Vector& x) const {
    const Nonlinearity& f = problem.nonlinearities[i];
    const Vector point = f.inputs_of(x);
    if (const double* known = known_value(i, point)) return if_defined(*known);
    return f.formula ? if_defined(value_of(*f.formula, point)) : Interval{};
  }

  // The variables other than f_i's inputs come from the last x^k.
  void try_value(Index i, const Vector& point, bool pay) {
    Vector x = last_x_;
    if (x.empty())
      for (const Interval bounds : problem.bounds) x.push_back(bounds.nearest(0));
    const std::vector<Index>& inputs = problem.nonlinearities[i].inputs;
    for (Index d = 0; d < point.size(); ++d) x[inputs[d]] = point[d];
    std::optional<Index> missing;
    const Vector found = fixer().completed(x, [&](Index other) {
      const Interval output = free_output(other, x);
      if (output.width() == infinity) missing = other;
      return output;
    });
    if (!missing) return best.offer(problem, found);
    const bool promising = !found.empty() && (best.x.empty() || problem.objective.at(found) <
                                                                    problem.objective.at(best.x));
    const Nonlinearity& other = problem.nonlinearities[*missing];
    if (pay && promising && other.inputs == inputs) other.function(point);  // which comes back here
  }
};

inline Result drive(Problem problem, Options options, const Driving& driving = {}) {
  Driver driver(std::move(problem), std::move(options), driving);
  if (driving.remember) driver.use_each_value();
  return driver.solve();
}

}  // namespace slr
