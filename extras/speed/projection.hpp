// A linear relaxation in the variables alone, for a model with far more terms than variables.
//
// A fit has a few steps for each of its points, and a column for each would make the linear program
// grow with the cube of their number. So here the envelopes are added up before they become a row.
// We start from a line's last step and go backwards. Each step gives way to that of its envelopes
// which bounds it most tightly at a point x, on the side that its weight asks for. What remains is
// a plane in the variables. It is valid as a sum of valid rows, and costs one pass over the tape.
#pragma once

#include <numeric>

#include "envelopes.hpp"
#include "small_lp.hpp"

namespace slr::speed::detail {

// Whether a tape has so many nonlinear steps that they should get no columns.
inline bool is_long(const Tape& tape) {
  constexpr Index few_steps = 30, steps_per_variable = 10;
  const auto is_nonlinear = [](const Step& step) {
    return step.kind != Step::input && step.kind != Step::literal && step.kind != Step::sum;
  };
  const auto count = static_cast<Index>(std::ranges::count_if(tape.steps, is_nonlinear));
  return count > few_steps + steps_per_variable * tape.variables;
}

// It is used like a Relaxation. Its columns are the variables, and then the objective.
class Projection {
 public:
  Projection(const Tape& tape, const Limits& limits) : tape_(tape), limits_(limits), lp_(limits) {}

  Index work() const { return work_ + 2 * visits_ + lp_.work / 10; }

  double bound(const Box& ranges, double cutoff, const Vector& hint) {
    constexpr double small_loss = 4;  // times less than the gain
    const Index most_rounds = 20 * (1 + tape_.variables);
    start(ranges);
    double best = ranges[tape_.lines[0].step].lower;
    for (Index round = 0; round < most_rounds && best < cutoff; ++round) {
      // The plane at a convex model's optimum makes the bound exact at once.
      move_to(round == 0 && !hint.empty() ? hint : point());
      const Plane floor = plane_below(0, 1);
      blame_ = floor.losses;
      const bool raises = lp_.add_if_violated(objective() - floor.body, {0, infinity});
      const bool cuts = cut_by_constraints();
      if (!raises && !cuts && round > 0) break;
      best = std::max(best, lp_.solve());

      // If the envelopes keep the bound below the cutoff, and their loss is not small beside what
      // further planes can gain, only a split helps.
      const double height = floor.body.at(x_), loss = values_[tape_.lines[0].step] - height;
      if (!cuts && height < cutoff && height - best <= small_loss * loss) break;
    }
    return best;
  }

  Vector point() const {
    Vector x;
    for (Index j = 0; j < tape_.variables; ++j) x.push_back(ranges_[j].nearest(lp_.value(j)));
    return x;
  }

  // Each step's share of what the last planes lost.
  Vector blame() const { return blame_; }

 private:
  struct Plane {
    Linear body;
    Vector losses;  // each step's share of the plane's distance from the line at x
  };
  struct Floor {  // a lower bound on ±step: constant + Σ factor·argument
    double constant;
    std::array<Envelope::Summand, 2> summands{};
    double loss = infinity;  // at x
  };
  const Tape& tape_;
  Limits limits_;
  SmallLp lp_;
  Box ranges_;
  Vector x_, values_;  // where the planes touch, and each step's value there
  Vector blame_;
  Index work_ = 0;
  Index visits_ = 0;  // to a step, on the way back

  Variable objective() const { return {tape_.variables}; }
  double size_of(Index s) const { return ranges_[s].bounded() ? magnitude(ranges_[s]) : 0; }

  void start(const Box& ranges) {
    ranges_ = ranges;
    blame_.assign(ranges.size(), 0);
    Box bounds(ranges.begin(), ranges.begin() + static_cast<std::ptrdiff_t>(tape_.variables));
    bounds.push_back(ranges[tape_.lines[0].step]);
    lp_.start(bounds, objective());
  }

  void move_to(Vector x) {
    for (Index j = 0; j < x.size(); ++j) x[j] = ranges_[j].nearest(x[j]);
    x_ = std::move(x);
    values_ = tape_.values_at(x_);
    for (Index s = 0; s < values_.size(); ++s)
      if (!std::isfinite(values_[s])) values_[s] = ranges_[s].nearest(0);
    work_ += values_.size();
  }

  // Adds planes for the constraints that x violates most, and says whether any cuts off the
  // optimum. A vertex needs no more of them than there are variables.
  bool cut_by_constraints() {
    const auto violation = [&](Index l) {
      return tape_.lines[l].bounds.distance(values_[tape_.lines[l].step]);
    };
    std::vector<Index> violated;
    for (Index l = 1; l < tape_.lines.size(); ++l)
      if (violation(l) > feasibility) violated.push_back(l);
    std::ranges::stable_sort(violated, std::greater{}, violation);
    violated.resize(std::min(violated.size(), tape_.variables));

    bool cuts = false;
    for (const Index l : violated) {
      const Tape::Line& line = tape_.lines[l];
      const double sign = values_[line.step] > line.bounds.upper ? 1 : -1;
      const Interval allowed = sign * (line.bounds + Interval{-feasibility, feasibility});
      const Plane plane = plane_below(l, sign);
      if (lp_.add_if_violated(plane.body, {-infinity, allowed.upper})) cuts = true;
      for (Index s = 0; s < plane.losses.size(); ++s) blame_[s] += plane.losses[s];
    }
    return cuts;
  }

  // A plane below sign·(line l). Throughout, that is at least constant + Σ weights[s]·(step s).
  Plane plane_below(Index l, double sign) {
    Vector weights(tape_.steps.size()), losses(tape_.steps.size());
    weights[tape_.lines[l].step] = sign;
    Interval constant = exactly(0);
    double blur = 0;  // what the rounding of the weights can cost
    const auto add = [&](double weight, Index s) {
      weights[s] += weight;
      blur += rounding * (std::abs(weight) + std::abs(weights[s])) * size_of(s);
    };
    for (Index s = tape_.lines[l].step + 1; s-- > tape_.variables;) {
      const Step& step = tape_.steps[s];
      if (weights[s] == 0) continue;
      slr::detail::check_now_and_then(limits_, visits_++);
      if (step.kind == Step::sum) {
        for (Index n = 0; n < step.args.size(); ++n)
          add(weights[s] * step.weights[n], step.args[n]);
        continue;
      }
      const double size = std::abs(weights[s]);
      const Floor floor = tightest_floor(s, std::copysign(1.0, weights[s]));
      constant = constant + size * Interval{floor.constant, infinity};
      for (const auto [factor, arg] : floor.summands) add(size * factor, arg);
      losses[s] = std::clamp(size * floor.loss, 0.0, huge);
    }

    Linear body = (constant - Interval{0, blur}).lower;
    for (Index j = 0; j < tape_.variables; ++j) body.terms.emplace_back(j, weights[j]);
    if (!std::isfinite(body.at(x_) + blur)) body = -infinity;
    return {body, shares_of(std::move(losses))};
  }

  static Vector shares_of(Vector losses) {  // none, if they are all but nothing
    const double total = std::accumulate(losses.begin(), losses.end(), 0.0);
    for (double& loss : losses) loss = total > feasibility ? loss / total : 0;
    return losses;
  }

  // Of the step's range and its envelopes, the one that bounds sign·(step s) best at x.
  Floor tightest_floor(Index s, double sign) {
    const double value = values_[s];
    Floor best{scaled(sign, ranges_[s]).lower};
    best.loss = sign * value - best.constant;
    const auto take = [&](const Envelope& row) {
      Floor floor = solved_for(row, s, sign);
      floor.loss = sign * value - floor.constant;
      for (const auto [factor, arg] : floor.summands) floor.loss -= factor * values_[arg];
      if (floor.loss < best.loss) best = floor;
      return floor.loss <= feasibility * (1 + std::abs(value));  // no other row can do better
    };
    values_[s] = -sign * huge;  // the rows should cut off a point on that side
    Envelopes(ranges_, values_).offer(tape_.steps[s], s, take);
    values_[s] = value;
    return best;
  }

  // A row of step s and up to two arguments, as a lower bound on sign·(step s).
  Floor solved_for(const Envelope& row, Index s, double sign) const {
    const double own = std::ranges::find(row.summands, s, &Envelope::Summand::step)->factor;
    const double multiple = sign / own;
    if (!std::isnormal(multiple) || row.bounds.empty()) return {-infinity};
    Floor floor{};
    double blur = own * own == 1 ? 0 : rounding * size_of(s);
    Index count = 0;
    for (const auto [factor, arg] : row.summands) {
      if (arg == s) continue;
      floor.summands.at(count++) = {-multiple * factor, arg};
      blur += rounding * std::abs(multiple * factor) * size_of(arg);
    }
    floor.constant = (multiple * row.bounds - Interval{0, blur}).lower;
    return floor;
  }
};

}  // namespace slr::speed::detail
