// A linear relaxation of all of a model's formulas on one box.
//
// Each variable and each nonlinear step of the tape is a column, so that every step is a linear
// form of the columns. The constraints, the envelopes and the convex planes are rows that every
// feasible point of the box satisfies. We add only those that the current optimum violates, and
// stop when that no longer pays.
#pragma once

#include "convexity.hpp"
#include "envelopes.hpp"
#include "small_lp.hpp"

namespace slr::speed {

class Relaxation {
 public:
  // Every later box must lie within `whole`.
  Relaxation(const Tape& tape, const Box& whole, const Limits& limits = {})
      : tape_(tape), convex_(tape, whole, limits), lp_(limits) {
    for (Index s = 0; s < tape.steps.size(); ++s) {
      const Step& step = tape.steps[s];
      Linear form = step.kind == Step::literal ? step.constant : 0;
      if (step.kind == Step::sum) {
        for (Index n = 0; n < step.args.size(); ++n) form += step.weights[n] * forms_[step.args[n]];
      } else if (step.kind != Step::literal) {
        form = Variable{columns_.size()};
        columns_.push_back(s);
      }
      forms_.push_back(form);
    }
  }

  Index work() const { return work_ + lp_.work / 10; }  // in steps of the tape

  // A lower bound on the tape's first line, where its steps are within `ranges` and the other lines
  // hold. It stops early at `cutoff`. `hint` is a good point, or empty.
  double bound(const Box& ranges, double cutoff, const Vector& hint) {
    constexpr int most_rounds = 30, most_slow_rounds = 3;
    constexpr double slow_share = 0.05;  // of the way to the cutoff
    start(ranges);
    double best = -infinity;
    for (int round = 0, slow = 0; round < most_rounds && slow < most_slow_rounds; ++round) {
      if (!add_violated_rows(hint, round == 0) && round > 0) break;
      const double proven = lp_.solve() - blur_[tape_.lines[0].step];
      const double gain = proven - best;
      best = std::max(best, proven);
      if (best >= cutoff) break;
      const bool pays = round < 2 || gain >= slow_share * (cutoff - best);
      slow = pays ? 0 : slow + 1;
    }
    return best;
  }

  Vector point() const {
    Vector x;
    for (Index j = 0; j < tape_.variables; ++j) x.push_back(ranges_[j].nearest(lp_.value(j)));
    return x;
  }

  // Each step's share of the blame for a weak bound. It goes mostly by what the step's error at the
  // optimum costs, and a little by that error within the step's range.
  Vector blame() const {
    constexpr double little = 0.3;
    const Vector values = step_values();
    Vector costs(forms_.size()), errors(forms_.size());
    for (Index r = 0; r < std::min(owners_.size(), lp_.multipliers().size()); ++r)
      costs[owners_[r]] += std::abs(lp_.multipliers()[r]);
    std::fill_n(costs.begin(), tape_.variables, 0);
    for (Index c = tape_.variables; c < columns_.size(); ++c) {
      const Index s = columns_[c];
      const double gap = std::abs(values[s] - Tape::value_of_step(tape_.steps[s], values));
      const double width = ranges_[s].width();
      costs[s] = std::isfinite(gap) ? (costs[s] + magnitude(lp_.reduced_costs()[c])) * gap : 0;
      errors[s] = std::isfinite(gap) && width < huge ? gap / (width + 1 / huge) : 1;
    }
    normalise(costs);
    normalise(errors);
    for (Index s = 0; s < costs.size(); ++s) costs[s] += little * errors[s];
    return costs;
  }

 private:
  const Tape& tape_;
  ConvexLines convex_;
  SmallLp lp_;
  std::vector<Linear> forms_;   // each step, in the columns
  std::vector<Index> columns_;  // the step of each column
  std::vector<Index> owners_;   // the step that each row encloses, or 0
  Box ranges_;
  Vector blur_;  // how far a step's form may be off, because its coefficients are rounded
  Index work_ = 0;

  static void normalise(Vector& shares) {  // to the sum 1, unless they are all but nothing
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares)
      share = total > feasibility && total < infinity ? share / total : 0;
  }

  double size_of(Index s) const { return ranges_[s].bounded() ? magnitude(ranges_[s]) : 0; }

  void start(const Box& ranges) {
    ranges_ = ranges;
    blur_.assign(forms_.size(), 0);
    for (Index s = 0; s < forms_.size(); ++s) {
      const Step& step = tape_.steps[s];
      for (Index n = 0; n < step.weights.size(); ++n)
        blur_[s] += std::abs(step.weights[n]) *
                    (blur_[step.args[n]] + 4 * rounding * size_of(step.args[n]));
    }
    Box bounds;
    for (const Index s : columns_) bounds.push_back(ranges[s]);
    lp_.start(bounds, forms_[tape_.lines[0].step]);
    owners_.clear();
  }

  Vector step_values() const {  // at the optimum; a nonlinear step has its column's value
    Vector values(forms_.size());
    for (Index s = 0, c = 0; s < values.size(); ++s) {
      const bool has_column = c < columns_.size() && columns_[c] == s;
      values[s] = has_column ? lp_.value(c++) : Tape::value_of_step(tape_.steps[s], values);
    }
    return values;
  }

  bool add_if_violated(const Envelope& row, Index owner, const Vector& values) {
    double activity = 0, blur = 0;
    for (const auto [factor, s] : row.summands) {
      activity += factor * values[s];
      if (tape_.steps[s].kind == Step::sum || tape_.steps[s].kind == Step::literal)
        blur += std::abs(factor) * (blur_[s] + rounding * size_of(s));
    }
    const bool violated = row.bounds.distance(activity) > 0;  // so not NaN
    if (!violated || row.bounds.empty() || !std::isfinite(activity + blur)) return false;
    Linear body;
    for (const auto [factor, s] : row.summands) body += factor * forms_[s];
    if (!lp_.add_if_violated(body, row.bounds + Interval{-blur, blur})) return false;
    owners_.push_back(owner);
    return true;
  }

  void add_planes(const Vector& x, const Vector& values) {
    for (const ConvexLines::Plane& plane : convex_.planes_at(x, ranges_)) {
      Envelope row{{{1, plane.step}}, plane.bounds};
      for (Index j = 0; j < x.size(); ++j) row.summands.push_back({-plane.slope[j], j});
      add_if_violated(row, 0, values);
    }
  }

  // Says whether it found any.
  bool add_violated_rows(const Vector& hint, bool first) {
    const Vector values = step_values();
    const Index before = owners_.size();
    for (Index l = 1; l < tape_.lines.size(); ++l) {
      const Tape::Line& line = tape_.lines[l];
      add_if_violated({{{1, line.step}}, line.bounds + Interval{-feasibility, feasibility}}, 0,
                      values);
    }
    // The planes at a convex model's optimum make the bound exact at once.
    if (!hint.empty()) add_planes(hint, values);
    if (!first) add_planes(point(), values);
    const Envelopes envelopes(ranges_, values);
    for (const Index s : columns_)
      envelopes.offer(tape_.steps[s], s,
                      [&](const Envelope& row) { return add_if_violated(row, s, values); });
    work_ += 2 * forms_.size();
    return owners_.size() > before;
  }
};

}  // namespace slr::speed
