// Second opinions for the theorem checks and the tests. They share no code with the masters: each
// MILP goes straight to GLPK's own branch and bound, which is reliable on small, well-scaled ones.
#pragma once

#include "../../slr.hpp"

namespace slr::views {

// A Problem's linear part in GLPK's own terms.
class PlainMilp {
 public:
  // No bound may be empty, and those of an integer must be integers.
  PlainMilp(const Problem& problem, const Box& bounds) : constant_(problem.objective.constant) {
    for (Index j = 0; j < bounds.size(); ++j) {
      const int column = glp_add_cols(lp_.get(), 1);
      glp_set_col_bnds(lp_.get(), column, kind(bounds[j]), bounds[j].lower, bounds[j].upper);
      glp_set_col_kind(lp_.get(), column, problem.integer[j] ? GLP_IV : GLP_CV);
    }
    for (auto [j, a] : problem.objective.terms)
      glp_set_obj_coef(lp_.get(), static_cast<int>(j) + 1, a);
    for (const Constraint& row : problem.constraints) add_row(row);
  }

  // By glp_intopt: +∞ if infeasible, and NaN if GLPK cannot say.
  double optimum() {
    constexpr int milliseconds = 1000;
    constexpr double tolerance = 1e-9;
    glp_smcp simplex;
    glp_init_smcp(&simplex);
    simplex.msg_lev = GLP_MSG_OFF;
    simplex.tm_lim = milliseconds;
    simplex.tol_bnd = tolerance;
    glp_iocp search;
    glp_init_iocp(&search);
    search.msg_lev = GLP_MSG_OFF;
    search.tm_lim = milliseconds;
    search.tol_int = tolerance;
    glp_prob* lp = lp_.get();
    double value = undefined;
    const bool survived = survives_glpk([&] {
      if (glp_simplex(lp, &simplex) != 0) return;
      if (glp_get_status(lp) == GLP_NOFEAS)
        value = infinity;
      else if (glp_intopt(lp, &search) == 0)
        value = glp_mip_status(lp) == GLP_OPT ? glp_mip_obj_val(lp) + constant_ : infinity;
    });
    if (!survived) std::ignore = lp_.release();
    return survived ? value : undefined;
  }

 private:
  std::unique_ptr<glp_prob, void (*)(glp_prob*)> lp_{glp_create_prob(), glp_delete_prob};
  double constant_;

  static int kind(Interval a) {
    if (a.bounded()) return a.width() == 0 ? GLP_FX : GLP_DB;
    if (a.lower > -infinity) return GLP_LO;
    return a.upper < infinity ? GLP_UP : GLP_FR;
  }
  void add_row(const Constraint& row) {
    std::vector<int> columns{0};  // GLPK counts from 1
    Vector values{0};
    for (auto [j, a] : row.body.terms) {
      columns.push_back(static_cast<int>(j) + 1);
      values.push_back(a);
    }
    const int r = glp_add_rows(lp_.get(), 1);
    glp_set_mat_row(lp_.get(), r, static_cast<int>(values.size()) - 1, columns.data(),
                    values.data());
    glp_set_row_bnds(lp_.get(), r, kind(row.bounds), row.bounds.lower, row.bounds.upper);
  }
};

// The least objective over the linear rows and `bounds`: +∞ if infeasible, NaN if GLPK cannot say.
inline double linear_optimum(const Problem& problem, Box bounds) {
  for (Index j = 0; j < bounds.size(); ++j) {
    if (problem.integer[j]) bounds[j] = {std::ceil(bounds[j].lower), std::floor(bounds[j].upper)};
    if (bounds[j].empty()) return infinity;
  }
  return PlainMilp(problem, bounds).optimum();
}

// The optimum of M(k) by trying every choice of one box from each of the covers i, i + 1, ….
// The bands of sloped boxes play no part.
inline double optimum_over_boxes(const Problem& problem, const Covers& covers, const Box& bounds,
                                 Index i = 0) {
  if (i == covers.size()) return linear_optimum(problem, bounds);
  const Nonlinearity& f = covers[i].f;
  double least = infinity;
  for (const Cell& cell : covers[i].cells) {
    if (cell.children > 0 || cell.range.empty()) continue;
    Box inside = bounds;
    inside[f.output] = intersect(inside[f.output], cell.range);
    for (Index d = 0; d < cell.box.size(); ++d)
      inside[f.inputs[d]] = intersect(inside[f.inputs[d]], cell.box[d]);
    const double value = optimum_over_boxes(problem, covers, inside, i + 1);
    if (std::isnan(value)) return value;
    least = std::min(least, value);
  }
  return least;
}

// The same, with every box, range and row wider by `room` times one plus its size.
inline double optimum_over_wider_boxes(Problem problem, Covers covers, double room) {
  const auto widen = [room](Interval& a) {
    if (a.empty()) return;
    a = {a.lower - room * (1 + std::abs(a.lower)), a.upper + room * (1 + std::abs(a.upper))};
  };
  for (Constraint& row : problem.constraints) widen(row.bounds);
  for (Interval& bounds : problem.bounds) widen(bounds);
  for (Cover& cover : covers)
    for (Cell& cell : cover.cells) {
      widen(cell.range);
      for (Interval& side : cell.box) widen(side);
    }
  return optimum_over_boxes(problem, covers, problem.bounds);
}

// f at a point, or NaN if its oracle does not allow that point.
inline double value_where_allowed(const Nonlinearity& f, const Vector& point) {
  Box just_there;
  for (const double x : point) just_there.push_back({x, x});
  if (f.allowed_point && f.allowed_point(just_there, point) != point) return undefined;
  return f.function(point);
}

// Shrinks `bounds` to one point of f's graph.
inline void fix_on_graph(Box& bounds, const Nonlinearity& f, const Vector& point, double value) {
  bounds[f.output] = intersect(bounds[f.output], {value, value});
  for (Index d = 0; d < point.size(); ++d)
    bounds[f.inputs[d]] = intersect(bounds[f.inputs[d]], {point[d], point[d]});
}

// The best objective of a feasible point of (1) whose inputs are those of x.
inline double optimum_at_inputs(const Problem& problem, const Vector& x) {
  Box bounds = problem.bounds;
  for (const Nonlinearity& f : problem.nonlinearities) {
    const Vector point = f.inputs_of(x);
    const double value = value_where_allowed(f, point);
    if (!std::isfinite(value)) return infinity;
    fix_on_graph(bounds, f, point, value);
  }
  return linear_optimum(problem, bounds);
}

}  // namespace slr::views
