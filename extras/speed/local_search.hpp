// A local search for Problem (1) of any size: sequential linear programming. It proves nothing, so
// it needs no validity: a point counts only once the functions confirm it.
//
// Each step replaces every f_i by its tangent plane, which may be missed at a high price, and
// solves the linear program. Moving an input costs a little, or the steps would swing between
// vertices that are equally good. The first steps choose the integer variables, and those up to the
// middle follow the objective within a shrinking reach. The rest only restore feasibility by the
// least move, which is Newton's method.
#pragma once

#include <set>

#include "slopes.hpp"

namespace slr::speed {

class LocalSearch {
 public:
  LocalSearch(const Problem& problem, const Covers& covers, const Limits& limits)
      : problem_(problem),
        moving_(continuous_inputs(problem)),
        elastic_(elastic(problem, moving_)),
        lp_(elastic_, unchecked(limits)) {
    for (const Interval bounds : problem.bounds) tolerances_.push_back(feasibility_for(bounds));
    for (const Constraint& row : problem.constraints)
      for (auto [j, a] : row.body.terms)
        tolerances_[j] = std::min(tolerances_[j], feasibility_for(row.bounds));
    for (const Cover& cover : covers) {
      const auto smooth = std::ranges::find_if(
          cover.cells, [](const Cell& cell) { return !std::isnan(cell.value); });
      anchors_.push_back((smooth != cover.cells.end() ? *smooth : cover.cells[0]).point());
    }
  }

  // The best feasible point on the way from x, or an empty vector. x must satisfy the linear rows.
  // The first tangents touch at `first`, if that is given.
  Vector from(Vector x, const Vector& first = {}) {
    constexpr int choosing_steps = 6, descending_steps = 25, most_steps = 50;
    constexpr double first_reach = 0.5, shrinking = 0.85;  // shares of an input's bounds
    Vector best;
    for (int step = 0; step < most_steps; ++step) {
      if (!place_tangents(x, step == 0 && !first.empty() ? first : x)) break;
      if (is_feasible(x)) {
        const Vector before = best;
        keep_better(problem_, best, x);
        if (best == before || step >= descending_steps) break;
      }
      set_costs(step < descending_steps ? problem_.objective : Linear{});
      const double reach = first_reach * std::pow(shrinking, std::min(step, descending_steps));
      Vector next = dive(bounds_near(x, reach, step < choosing_steps));
      if (next.empty()) break;
      next.resize(x.size());
      if (next == x && step > 0) break;
      x = std::move(next);
    }
    return best;
  }

 private:
  const Problem& problem_;
  std::vector<Index> moving_;
  // The rows, then a tangent for each f_i, then a row that holds each input where it is. Each of
  // the new rows may be missed, by a pair of slack variables.
  Problem elastic_;
  LinearProgram lp_;
  std::vector<Vector> anchors_;  // where each f_i last had a tangent
  Vector tolerances_;            // for each variable, the least of its rows
  bool on_graphs_ = false;       // whether the last x satisfied (1c)

  static Limits unchecked(Limits limits) {  // we check the points ourselves, and need no bound
    limits.tolerance = huge;
    return limits;
  }

  static std::vector<Index> continuous_inputs(const Problem& problem) {
    std::set<Index> found;
    for (const Nonlinearity& f : problem.nonlinearities)
      for (const Index j : f.inputs)
        if (!problem.integer[j] && problem.bounds[j].width() > 0) found.insert(j);
    return {found.begin(), found.end()};
  }

  static Problem elastic(Problem problem, const std::vector<Index>& moving) {
    constexpr double largest_slack = 1e12;  // finite, so that every basis has a finite bound
    for (Index n = 0; n < problem.nonlinearities.size() + moving.size(); ++n) {
      problem.constraints.push_back({0.0, {}});
      problem.add_variable("up", 0, largest_slack);
      problem.add_variable("down", 0, largest_slack);
    }
    return problem;
  }

  Variable slack(Index n, Index side) const { return {problem_.names.size() + 2 * n + side}; }

  void set_elastic_row(Index n, const Linear& zero) {
    lp_.set_row(
        problem_.constraints.size() + n,
        {(zero - zero.constant + slack(n, 0) - slack(n, 1)).merged(), exactly(-zero.constant)});
  }

  void set_costs(Linear costs) {
    // Against the objective: missing a tangent by 1, and moving an input across its bounds.
    constexpr double miss = 1e3, move = 1e-3;
    double unit = 1;
    for (auto [j, a] : problem_.objective.terms) unit += std::abs(a);
    const Index tangents = anchors_.size();
    for (Index n = 0; n < tangents + moving_.size(); ++n) {
      const double price =
          n < tangents ? miss : move / problem_.bounds[moving_[n - tangents]].width();
      costs += unit * price * (slack(n, 0) + slack(n, 1));
    }
    elastic_.objective = costs;
    lp_.set_objective(costs);
  }

  bool is_feasible(Vector x) const {
    return on_graphs_ && round_integers(problem_, x) == x.size() && meets_rows(problem_, x);
  }

  // ∂f/∂x_d by a small step into the bounds, or by a whole one for an integer input.
  double difference_quotient(const Nonlinearity& f, const Vector& point, Index d,
                             double value) const {
    constexpr double small_step = 1e-7;  // of the bounds; about the root of a double's precision
    const Interval side = problem_.bounds[f.inputs[d]];
    const double length = problem_.integer[f.inputs[d]] ? 1 : small_step * side.width();
    Vector near = point;
    near[d] += point[d] < side.centre() ? length : -length;
    return (f.function(near) - value) / (near[d] - point[d]);
  }

  // f's tangent plane at a point, as an expression that is zero on it.
  std::optional<Linear> tangent(const Nonlinearity& f, const Vector& point) const {
    const double value = f.function(point);
    if (!std::isfinite(value) || std::abs(value) >= huge) return std::nullopt;
    const std::vector<Interval> derivatives = f.estimate(box_at(point)).derivatives;
    Linear plane = value - Variable{f.output};
    for (Index d = 0; d < point.size(); ++d) {
      if (problem_.bounds[f.inputs[d]].width() == 0) continue;
      const bool given = d < derivatives.size() && derivatives[d].bounded();
      const double slope =
          given ? derivatives[d].centre() : difference_quotient(f, point, d, value);
      if (std::isnan(slope) || std::abs(slope) > steepest_slope) return std::nullopt;
      plane += slope * (Variable{f.inputs[d]} - point[d]);
    }
    return plane.merged();
  }

  // Moves f_i's anchor to `point`, or part of the way if f_i has no tangent there.
  std::optional<Linear> tangent_towards(Index i, Vector point) {
    constexpr int retreats = 8;
    const Nonlinearity& f = problem_.nonlinearities[i];
    for (int count = 0; count <= retreats; ++count) {
      for (Index d = 0; d < point.size(); ++d)
        if (problem_.integer[f.inputs[d]]) point[d] = std::round(point[d]);
      if (auto plane = tangent(f, point)) {
        anchors_[i] = point;
        return plane;
      }
      for (Index d = 0; d < point.size(); ++d) point[d] = (point[d] + anchors_[i][d]) / 2;
      if (count + 1 == retreats) point = anchors_[i];
    }
    return std::nullopt;
  }

  // False if some f_i has no tangent at all.
  bool place_tangents(const Vector& x, const Vector& touch) {
    on_graphs_ = true;
    for (Index i = 0; i < anchors_.size(); ++i) {
      const Nonlinearity& f = problem_.nonlinearities[i];
      const std::optional<Linear> plane = tangent_towards(i, f.inputs_of(touch));
      if (!plane) return false;
      const double tolerance = tolerances_[f.output] / f.scale;
      if (anchors_[i] != f.inputs_of(x) || std::abs(plane->at(x)) > tolerance) on_graphs_ = false;
      set_elastic_row(i, *plane);
    }
    for (Index n = 0; n < moving_.size(); ++n)
      set_elastic_row(anchors_.size() + n, Variable{moving_[n]} - x[moving_[n]]);
    return true;
  }

  Box bounds_near(const Vector& x, double reach, bool free_integers) const {
    Box bounds = elastic_.bounds;
    for (const Index j : moving_)
      bounds[j] = intersect(bounds[j], exactly(x[j]) + reach * bounds[j].width() * Interval{-1, 1});
    for (Index j = 0; j < x.size() && !free_integers; ++j)
      if (problem_.integer[j]) bounds[j] = exactly(std::round(x[j]));
    return bounds;
  }

  // Fixes the most fractional variable at the better of its two sides, until none is left.
  Vector dive(Box bounds) {
    Vector x = lp_.solve(bounds).x;
    for (Index count = 0; !x.empty() && count < 2 * x.size(); ++count) {
      Vector whole = x;
      const Index j = round_integers(elastic_, whole);
      if (j == x.size() || std::abs(whole[j] - x[j]) < integrality) return whole;
      Vector best;
      Interval chosen = bounds[j];
      for (const Interval side : branches(bounds[j], x[j])) {
        bounds[j] = side;
        const Vector found = lp_.solve(bounds).x;
        keep_better(elastic_, best, found);
        if (best == found) chosen = side;
      }
      bounds[j] = chosen;
      x = best;
    }
    return {};
  }
};

}  // namespace slr::speed
