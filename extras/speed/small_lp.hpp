// The dual simplex method on a dense tableau, for the many small linear programs of relaxation.hpp.
// Each is built anew and grows row by row, and any multipliers will do, however they were found.
//
// So nothing rests on the pivoting. It only proposes multipliers y, and whatever they are,
// cᵀx = yᵀ(Ax) + (c − Aᵀy)ᵀx has a lower bound that interval arithmetic gives.
#pragma once

#include "../../oracles/interval.hpp"

namespace slr::speed {

class SmallLp {
 public:
  Index work = 0;  // entries of the tableau computed so far, as a measure of time

  SmallLp() = default;
  explicit SmallLp(Limits limits) : limits_(std::move(limits)) {}

  // Starts again, without rows. Inside, each column is scaled to run from 0 to 1.
  void start(const Box& bounds, const Linear& objective) {
    bounds_ = bounds;
    rows_.clear();
    tableau_.clear();
    basic_.clear();
    entries_.clear();
    nonbasic_.clear();
    for (const Interval side : bounds) {
      nonbasic_.push_back(entries_.size());
      entries_.push_back(column_for(side));
    }
    objective_ = objective;
    cost_unit_ = unit_of(objective);
    costs_ = in_nonbasic(objective, cost_unit_);
    for (Index j = 0; j < bounds.size(); ++j) {
      Entry& entry = entries_[j];
      if (costs_[j] < 0) entry.value = entry.bounds.upper;
      // A slight, uneven push towards where each column stands keeps ties from cycling.
      const double push = tie * (1 + static_cast<double>(j % 7) / 7);
      if (bounds[j].bounded()) costs_[j] += costs_[j] < 0 ? -push : push;
    }
  }

  // Adds the row if the current point violates it, and says so.
  bool add_if_violated(const Linear& body, Interval bounds) {
    double activity = body.constant;
    for (auto [j, a] : body.terms) activity += a * value(j);
    const double unit = unit_of(body);
    const bool violated = bounds.distance(activity) > 10 * slack * unit;  // so not NaN
    if (!violated || unit >= huge) return false;
    check_limits(nonbasic_.size() * body.terms.size());
    // The row's variable is its activity now, and it cannot go further than its columns take it.
    double reach = 0;
    for (auto [j, a] : body.terms)
      reach += std::abs(a) * entries_[j].unit / unit * entries_[j].bounds.width();
    Interval inside{(bounds.lower - activity) / unit, (bounds.upper - activity) / unit};
    inside = {std::min(std::max(inside.lower, -reach), inside.upper),
              std::max(std::min(inside.upper, reach), inside.lower)};
    tableau_.push_back(in_nonbasic(body, unit));
    entries_.push_back({inside, 0, activity, unit, basic_.size(), true});
    basic_.push_back(entries_.size() - 1);
    rows_.push_back({body, bounds});
    return true;
  }

  // A lower bound on the objective: +∞ if the rows cannot hold, and −∞ if nothing is proven.
  double solve() {
    const Index most_pivots = 50 + 2 * entries_.size();  // a bound holds wherever we stop
    for (Index count = 0; count < most_pivots; ++count) {
      check_limits(nonbasic_.size() * basic_.size());
      const std::optional<Index> r = most_violated();
      if (!r) break;
      const Entry& leaving = entries_[basic_[*r]];
      const double change = leaving.bounds.nearest(leaving.value) - leaving.value;
      const std::optional<Index> c = entering(*r, change);
      if (c) {
        pivot(*r, *c, change);
      } else if (proves_infeasible(*r, change)) {
        return infinity;
      } else {
        break;
      }
    }
    multipliers_ = multipliers_of(costs_, cost_unit_);
    return refined_bound(objective_, multipliers_);
  }

  double value(Index j) const { return entries_[j].origin + entries_[j].unit * entries_[j].value; }
  const Vector& multipliers() const { return multipliers_; }  // of the last finite bound
  const Box& reduced_costs() const { return reduced_; }       // likewise

 private:
  struct Entry {  // a column or a row, which stands for origin + unit·value
    Interval bounds;
    double value, origin, unit;
    Index place;  // in basic_ or nonbasic_
    bool is_basic;
  };
  static constexpr double far = 1e6;  // where pivoting takes an infinite bound to be
  static constexpr double slack = 1e-10, tie = 1e-13, least_pivot = 1e-10;
  Limits limits_;
  Box bounds_, reduced_;
  Linear objective_;
  std::vector<Constraint> rows_;
  std::vector<Entry> entries_;  // the columns, and then the rows
  std::vector<Index> basic_, nonbasic_;
  std::vector<Vector> tableau_;  // how each basic entry moves with each nonbasic one
  Vector costs_, multipliers_;
  double cost_unit_ = 1;
  Index unchecked_ = 0;  // entries, since the limits were last checked

  // Before work on so many entries of the tableau. Most steps take less time than a check.
  void check_limits(Index entries) {
    constexpr Index entries_between_checks = 100'000;
    unchecked_ += entries;
    if (unchecked_ < entries_between_checks) return;
    unchecked_ = 0;
    limits_.check();
  }

  Entry column_for(Interval side) const {
    if (side.bounded())
      return {
          {0, side.width() > 0 ? 1.0 : 0.0}, 0, side.lower, side.width(), entries_.size(), false};
    const Interval inside{side.lower > -infinity ? 0 : -far, side.upper < infinity ? 0 : far};
    double end = 0;  // the finite one, if there is one
    if (std::isfinite(side.lower)) end = side.lower;
    if (std::isfinite(side.upper)) end = side.upper;
    return {inside, inside.lower, end, 1 + std::abs(end), entries_.size(), false};
  }

  double unit_of(const Linear& body) const {
    double largest = 1 / huge;
    for (auto [j, a] : body.terms) largest = std::max(largest, std::abs(a) * entries_[j].unit);
    return largest;
  }

  Vector in_nonbasic(const Linear& body, double unit) {
    Vector row(nonbasic_.size());
    for (auto [j, a] : body.terms) {
      const Entry& entry = entries_[j];
      const double factor = a * entry.unit / unit;
      if (!entry.is_basic) row[entry.place] += factor;
      for (Index c = 0; c < row.size() && entry.is_basic; ++c)
        row[c] += factor * tableau_[entry.place][c];
    }
    work += row.size() * body.terms.size();
    return row;
  }

  void move(Index c, double change) {
    entries_[nonbasic_[c]].value += change;
    for (Index r = 0; r < basic_.size(); ++r) entries_[basic_[r]].value += tableau_[r][c] * change;
  }

  std::optional<Index> most_violated() const {
    std::optional<Index> worst;
    double largest = slack;
    for (Index r = 0; r < basic_.size(); ++r) {
      const Entry& entry = entries_[basic_[r]];
      if (entry.bounds.distance(entry.value) <= largest) continue;
      largest = entry.bounds.distance(entry.value);
      worst = r;
    }
    return worst;
  }

  // Of the nonbasic entries that can move row r by `change`, the one that costs least.
  std::optional<Index> entering(Index r, double change) const {
    std::optional<Index> best;
    double least = infinity;
    for (Index c = 0; c < nonbasic_.size(); ++c) {
      const Entry& entry = entries_[nonbasic_[c]];
      const double rate = tableau_[r][c];
      const bool at_lower = entry.value < entry.bounds.centre();
      if (std::abs(rate) < least_pivot || entry.bounds.width() == 0) continue;
      if ((rate * change > 0) != at_lower) continue;
      const double ratio = (std::abs(costs_[c]) + tie) / std::abs(rate);
      if (ratio >= least) continue;
      least = ratio;
      best = c;
    }
    return best;
  }

  void pivot(Index r, Index c, double change) {
    move(c, change / tableau_[r][c]);
    Vector& row = tableau_[r];
    const double rate = std::exchange(row[c], -1.0);
    for (double& entry : row) entry /= -rate;
    const auto substitute = [&](Vector& other) {
      const double factor = std::exchange(other[c], 0.0);
      if (factor == 0) return;
      for (Index k = 0; k < row.size(); ++k) other[k] += factor * row[k];
      work += row.size();
    };
    for (Vector& other : tableau_)
      if (&other != &row) substitute(other);
    substitute(costs_);
    std::swap(basic_[r], nonbasic_[c]);
    Entry &now_basic = entries_[basic_[r]], &now_nonbasic = entries_[nonbasic_[c]];
    std::swap(now_basic.place, now_nonbasic.place);
    std::swap(now_basic.is_basic, now_nonbasic.is_basic);
    now_nonbasic.value = now_nonbasic.bounds.nearest(now_nonbasic.value);
  }

  Vector multipliers_of(const Vector& rates, double unit) const {
    Vector y(rows_.size());
    for (Index c = 0; c < rates.size(); ++c)
      if (nonbasic_[c] >= bounds_.size())
        y[nonbasic_[c] - bounds_.size()] = rates[c] * unit / entries_[nonbasic_[c]].unit;
    return y;
  }

  // Farkas: row r of the tableau gives multipliers for which the objective 0 has a positive bound.
  bool proves_infeasible(Index r, double change) {
    const double sign = change > 0 ? -1 : 1;
    Vector y = multipliers_of(tableau_[r], sign);
    if (basic_[r] >= bounds_.size())
      y[basic_[r] - bounds_.size()] = -sign / entries_[basic_[r]].unit;
    return refined_bound(0.0, y) > 0;
  }

  // The pivots' rounding leaves a basic column some cost, and on an open one that proves nothing.
  // The tableau says which change of y takes that cost away.
  double refined_bound(const Linear& objective, Vector& y) {
    const double bound = proven_bound(objective, y);
    if (bound > -infinity) return bound;
    Linear left;
    for (Index j = 0; j < bounds_.size(); ++j)
      if (entries_[j].is_basic && (reduced_[j] * bounds_[j]).lower == -infinity)
        left.terms.emplace_back(j, reduced_[j].centre());
    const Vector change = multipliers_of(in_nonbasic(left, 1), 1);
    for (Index r = 0; r < y.size(); ++r) y[r] += change[r];
    return proven_bound(objective, y);
  }

  double proven_bound(const Linear& objective, const Vector& y) {
    Interval sum = exactly(objective.constant);
    reduced_.assign(bounds_.size(), exactly(0));
    const auto add = [&](const Linear& body, double factor) {
      for (auto [j, a] : body.terms) reduced_[j] = reduced_[j] + factor * exactly(a);
    };
    add(objective, 1);
    for (Index r = 0; r < y.size(); ++r) {
      if (y[r] == 0 || !std::isfinite(scaled(y[r], rows_[r].bounds).lower)) continue;  // y[r] := 0
      sum = sum + y[r] * (rows_[r].bounds - exactly(rows_[r].body.constant));
      add(rows_[r].body, -y[r]);
    }
    for (Index j = 0; j < bounds_.size(); ++j) {
      // As in slr.hpp, a cost that is within its own rounding of zero is zero on an open column.
      const bool cancels = !bounds_[j].bounded() && holds_zero(reduced_[j]);
      sum = sum + reduced_[j] * (cancels ? exactly(value(j)) : bounds_[j]);
    }
    return std::isnan(sum.lower) ? -infinity : sum.lower;
  }
};

}  // namespace slr::speed
