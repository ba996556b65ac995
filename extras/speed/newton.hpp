// A local search on a model's formulas. It proves nothing, so it needs no validity: a point counts
// only once the formulas confirm it.
//
// It is the method of multipliers. The merit of a point is its objective plus a penalty on the
// squared violations, each shifted by its multiplier. Damped Newton steps minimise the merit within
// the bounds. Then the multipliers take up what is left, and the penalty grows if that is too slow.
#pragma once

#include "cholesky.hpp"
#include "derivatives.hpp"

namespace slr::speed {

// The largest violation of the lines after the first, from the values of all steps. Infinite where
// any formula is undefined.
inline double largest_violation(const Tape& tape, const Vector& values) {
  double largest = 0;
  for (Index l = 0; l < tape.lines.size(); ++l) {
    const double value = values[tape.lines[l].step];
    if (!std::isfinite(value)) return infinity;
    if (l > 0) largest = std::max(largest, tape.lines[l].bounds.distance(value));
  }
  return largest;
}

class Newton {
 public:
  Index work = 0;  // steps of the tape computed so far, as a measure of time

  // The tape's first line is the objective.
  Newton(const Tape& tape, const Limits& limits)
      : tape_(tape), limits_(limits), slopes_(tape, limits) {}

  // A local optimum within the bounds, or wherever the search got stuck.
  Vector descend(const Vector& start, const Box& bounds) {
    constexpr int most_rounds = 30, most_stalls = 4;
    constexpr double fast = 0.1, stalled = 0.9;  // ratios of one round's violation to the last
    bounds_ = bounds;
    values_ = evaluated(start);
    double violation = largest_violation(tape_, values_);
    if (violation == infinity) return start;
    choose_units();
    for (int round = 0, stalls = 0; round < most_rounds && stalls < most_stalls; ++round) {
      minimise_merit();
      const bool settled = update_multipliers();
      const double before = std::exchange(violation, largest_violation(tape_, values_));
      if (violation <= feasibility / 1000 && settled) break;
      if (violation > fast * before) penalty_ *= 10;
      stalls = violation > stalled * before ? stalls + 1 : 0;
    }
    return point();
  }

 private:
  const Tape& tape_;
  Limits limits_;
  Derivatives<double> slopes_;
  Box bounds_;
  Vector values_;          // of all steps, at the current point
  Vector units_, shifts_;  // for each line: 1/(its slope at the start), and its multiplier
  double penalty_ = 0;

  Vector point() const { return {values_.begin(), values_.begin() + std::ssize(bounds_)}; }

  Vector evaluated(const Vector& x) {
    limits_.check();
    limits_.count_evaluation();
    work += tape_.steps.size();
    return tape_.values_at(x);
  }

  void choose_units() {
    slopes_.update(values_);
    units_.clear();
    for (const Tape::Line& line : tape_.lines) {
      double steepest = 1;
      for (const double g : slopes_.gradient(line.step)) steepest = std::max(steepest, std::abs(g));
      units_.push_back(1 / steepest);
    }
    shifts_.assign(units_.size(), 0);
    penalty_ = 10;
  }

  // How far line l is outside its bounds, in its unit and shifted by its multiplier.
  double excess(Index l, const Vector& values) const {
    const double shifted = units_[l] * values[tape_.lines[l].step] + shifts_[l] / penalty_;
    return shifted - scaled(units_[l], tape_.lines[l].bounds).nearest(shifted);
  }

  double merit(const Vector& values) const {
    double sum = units_[0] * values[tape_.lines[0].step];
    for (Index l = 1; l < units_.size(); ++l) sum += penalty_ / 2 * std::pow(excess(l, values), 2);
    return std::isfinite(sum) ? sum : infinity;
  }

  // Says whether they hardly changed.
  bool update_multipliers() {
    double change = 0;
    for (Index l = 1; l < units_.size(); ++l) {
      const double next = penalty_ * excess(l, values_);
      change = std::max(change, std::abs(next - shifts_[l]) / penalty_);
      shifts_[l] = next;
    }
    return change <= feasibility;
  }

  // The merit's Taylor polynomial at the current point.
  Quadratic merit_model() {
    slopes_.update(values_);
    work += tape_.steps.size() * (4 + bounds_.size());
    Vector weights{units_[0]};
    for (Index l = 1; l < units_.size(); ++l)
      weights.push_back(penalty_ * excess(l, values_) * units_[l]);
    Quadratic model(bounds_.size());
    model.q = slopes_.hessian(weights);
    for (Index l = 0; l < weights.size(); ++l) {
      slr::detail::check_now_and_then(limits_, l);
      const Tape::Line& line = tape_.lines[l];
      const bool binds = l > 0 && (weights[l] != 0 || line.bounds.width() == 0);
      const Vector& g = slopes_.gradient(line.step);
      for (const Index j : slopes_.support(line.step)) {
        model.c[j] += weights[l] * g[j];
        if (!binds) continue;
        for (const Index k : slopes_.support(line.step))
          model.q[j][k] += penalty_ * units_[l] * g[j] * units_[l] * g[k];
      }
    }
    return model;
  }

  // The Newton step in the free variables, while the others make the moves that `step` has.
  static bool solve_for(const std::vector<Index>& free, const Quadratic& model,
                        const Vector& damping, Vector& step) {
    Matrix system = model.restricted_to(free).q;
    for (const Index j : free) step[j] = 0;
    Vector right;
    for (Index n = 0; n < free.size(); ++n) {
      system[n][n] += damping[free[n]];
      right.push_back(-model.slope(free[n], step));
    }
    if (!cholesky(system)) return false;
    right = solve_factored(system, right);
    for (Index n = 0; n < free.size(); ++n) step[free[n]] = right[n];
    return std::isfinite(dot(right, right));
  }

  // The next point, or nothing if the damping is too weak. A variable that would leave its bounds
  // stops there, and the others make up for it.
  std::optional<Vector> damped_step(const Quadratic& model, const Vector& damping) {
    Vector x = point(), step(x.size());
    std::vector<Index> free;
    for (Index j = 0; j < x.size(); ++j) {
      const double wall = model.c[j] > 0 ? bounds_[j].lower : bounds_[j].upper;
      if (x[j] != wall) free.push_back(j);
    }
    for (Index stopped = 1; stopped > 0;) {
      limits_.check();
      work += free.size() * free.size() * (1 + free.size() / 32);
      if (!solve_for(free, model, damping, step)) return std::nullopt;
      stopped = std::erase_if(free, [&](Index j) {
        if (bounds_[j].distance(x[j] + step[j]) == 0) return false;
        step[j] = bounds_[j].nearest(x[j] + step[j]) - x[j];
        return true;
      });
    }
    for (Index j = 0; j < x.size(); ++j) x[j] = bounds_[j].nearest(x[j] + step[j]);
    return x;
  }

  // Levenberg and Marquardt's rule: damp more until a step helps, and less after it has.
  bool take_step(const Quadratic& model, double& strength) {
    constexpr double weakest = 1e-15, strongest = 1e12, least_bend = 1e-12;
    const double before = merit(values_);
    for (; strength < strongest; strength *= 5) {
      Vector damping;
      for (Index j = 0; j < bounds_.size(); ++j) {
        const double by_slope = std::abs(model.c[j]) / (1 + std::abs(values_[j]));
        damping.push_back(strength * std::max({std::abs(model.q[j][j]), by_slope, least_bend}));
      }
      const std::optional<Vector> x = damped_step(model, damping);
      if (!x) continue;
      if (*x == point()) return false;
      Vector values = evaluated(*x);
      if (merit(values) >= before) continue;
      values_ = std::move(values);
      strength = std::max(strength / 10, weakest);
      return true;
    }
    return false;
  }

  void minimise_merit() {
    constexpr int most_steps = 300;
    constexpr double negligible = 1e-13;  // a relative gain
    constexpr double first_strength = 1e-3, undamped = 1e-6;
    double strength = first_strength;
    for (int count = 0; count < most_steps; ++count) {
      limits_.check();
      const double before = merit(values_);
      if (!take_step(merit_model(), strength)) return;
      if (before - merit(values_) <= negligible * std::abs(before) && strength < undamped) return;
    }
  }
};

}  // namespace slr::speed
