// Few evaluations, for functions of which only a constant or a curvature is known.
//
// Algorithm 1 pays for f(x^k) only to learn whether to split. But the cell already says how far
// f(x^k) can be from x_r. While that is more than ε we split without asking, and once it is less,
// the one value that we pay for ends the run. Splitting more often than needed costs no validity.
//
// A split cuts only the longest side, and keeps the values that are paid for. Boxes bounded from
// their centre are cut in three, so that the middle one keeps its centre. Boxes bounded from their
// ends or corners are halved.
#pragma once

#include <set>

#include "../../oracles/driver.hpp"
#include "curvature.hpp"

namespace slr::speed {

// For each nonlinearity, whether its values are dear. One that tightens its own cells knows more.
inline std::vector<bool> find_black_boxes(const Problem& problem) {
  std::vector<bool> dear;
  for (const Nonlinearity& f : problem.nonlinearities) {
    const Box box = f.inputs_of(problem.bounds);
    const Estimate estimate =
        f.formula || f.tighten || !is_usable(box) ? Estimate{} : f.estimate(box);
    dear.push_back(estimate.derivatives.empty() &&
                   (estimate.lipschitz.constant < infinity || estimate.curvature < infinity));
  }
  return dear;
}

inline Index longest_side(const Cell& cell) {
  const auto length = [&](Index d) {
    const Vector& weights = cell.lipschitz.weights;
    return std::pair(cell.box[d].width() * (weights.empty() ? 1 : weights[d]), cell.box[d].width());
  };
  Index longest = 0;
  for (Index d = 1; d < cell.box.size(); ++d)
    if (length(d) > length(longest)) longest = d;
  return longest;
}

// The outer cut is rounded and the inner one mirrors it, so the centre stays to the last digit.
inline std::vector<Interval> thirds(Interval side) {
  const double middle = side.centre(), outer = middle + std::copysign(side.width() / 6, middle);
  const Interval inner = hull(exactly(outer), exactly(middle - (outer - middle)));
  if (inner.lower <= side.lower || inner.upper >= side.upper || inner.width() == 0) return {};
  return {{side.lower, inner.lower}, inner, {inner.upper, side.upper}};
}

inline std::vector<Box> cut_longest_side(const Cover& cover, Index j) {
  const Cell& cell = cover.cells[j];
  const Index d = longest_side(cell);
  if (cell.box.empty() || cell.box[d].width() == 0) return {cell.box};
  std::vector<Interval> sides;
  if (!std::isnan(cell.value) && !cover.integer()[d]) sides = thirds(cell.box[d]);
  if (sides.empty()) {
    const auto [left, right] = halves(cell.box[d], cell.box[d].centre(), cover.integer()[d]);
    sides.push_back(left);
    sides.push_back(right);
  }
  std::vector<Box> parts(sides.size(), cell.box);
  for (Index n = 0; n < sides.size(); ++n) parts[n][d] = sides[n];
  check_curvature(cover, cell.box, parts);
  return parts;
}

// The values that its cell allows f at a point.
inline Interval values_allowed(const Cell& cell, const Vector& point) {
  Interval values = cell.range;
  if (!cell.slope.empty()) values = intersect(values, cell.band + exactly(dot(cell.slope, point)));
  return values.empty() ? cell.range : values;
}

// Moves x_r away from its spare side, up to `limit`, as far as the rows and the objective let it.
// A constraint that holds with room to spare then counts as met.
inline void use_slack(const Problem& problem, const Nonlinearity& f, Vector& x, double limit) {
  const double direction = -f.spare_side;
  double room = direction * (problem.bounds[f.output].nearest(limit) - x[f.output]);
  for (auto [j, a] : problem.objective.terms)
    if (j == f.output) return;
  for (const Constraint& row : problem.constraints)
    for (auto [j, a] : row.body.terms) {
      if (j != f.output) continue;
      const double end = a * direction > 0 ? row.bounds.upper : row.bounds.lower;
      room = std::min(room, (end - row.body.at(x)) / (a * direction));
    }
  if (room > 0) x[f.output] += direction * room;
}

// Line 8 for a problem with black boxes.
class ThriftyCheck {
 public:
  ThriftyCheck(const Driver& run, std::vector<bool> dear)
      : run_(run), dear_(std::move(dear)), check_(run.options.check) {}

  bool operator()(Iteration& step, Covers& covers, double epsilon) const {
    Vector doubts(covers.size());
    for (Index i = 0; i < covers.size(); ++i)
      if (dear_[i]) doubts[i] = doubt(step, i);
    const double allowed = epsilon_left(step, epsilon);
    // If the gap is closed, the driver will end the run, and no split is worth its values.
    const bool finished = run_.closes_gap(run_.best, step.problem.sense * step.bound);
    if (!finished && std::ranges::max(doubts) <= allowed) return check_(step, covers, epsilon);
    for (Index i = 0; i < covers.size(); ++i) {
      const Nonlinearity& f = covers[i].f;
      if (dear_[i]) {
        step.values.push_back(undefined);
        step.violations.push_back(doubts[i]);
        step.violation = std::max(step.violation, doubts[i]);
      } else {
        const double value = covers[i].evaluate(f.inputs_of(step.x), step.active_cell(i));
        record_violation(step, i, value, std::abs(value - step.x[f.output]));
      }
      step.violated.push_back(!finished && step.violations[i] > allowed);
    }
    require_precision(step, epsilon);
    return false;
  }

 private:
  const Driver& run_;
  std::vector<bool> dear_;
  decltype(Options::check) check_;

  // The largest violation that f_i can have at x^k, once x_r has used the rows' slack.
  double doubt(Iteration& step, Index i) const {
    const Nonlinearity& f = step.covers[i].f;
    const Cell& cell = step.active_cell(i);
    const Vector point = f.inputs_of(step.x);
    const double* known = run_.known_value(i, point);
    if (known != nullptr && !std::isfinite(*known)) return infinity;
    const Interval values = known != nullptr ? exactly(*known) : values_allowed(cell, point);
    const double worst = f.spare_side < 0 ? values.upper + cell.error : values.lower - cell.error;
    if (f.spare_side != 0 && std::isfinite(worst)) use_slack(step.problem, f, step.x, worst);
    const double above = f.spare_side > 0 ? 0 : values.upper + cell.error - step.x[f.output];
    const double below = f.spare_side < 0 ? 0 : step.x[f.output] - values.lower + cell.error;
    return f.scale * std::max({above, below, 0.0});
  }
};

inline void save_evaluations(Driver& run, const std::vector<bool>& dear) {
  if (std::ranges::count(dear, true) == 0) return;
  std::set<Index> outputs;  // a cover does not know its own number
  for (Index i = 0; i < dear.size(); ++i)
    if (dear[i]) outputs.insert(run.problem.nonlinearities[i].output);
  Options& options = run.options;
  options.check = ThriftyCheck(run, dear);
  options.subproblem = [outputs, usual = options.subproblem](Cover& cover, Index j, const Vector& x,
                                                             double lambda) {
    return outputs.contains(cover.f.output) ? centre(cover.cells[j].box)
                                            : usual(cover, j, x, lambda);
  };
  options.split = [outputs, usual = options.split](const Cover& cover, Index j, const Vector& at) {
    return outputs.contains(cover.f.output) ? cut_longest_side(cover, j) : usual(cover, j, at);
  };
  run.use_each_value(/*pay=*/true);
}

}  // namespace slr::speed
