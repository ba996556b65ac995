// Second opinions for the theorem checks and the tests. They share no code with the masters: each
// MILP goes straight to GLPK's own branch and bound, which is reliable on small, well-scaled ones.
#pragma once

#include "../../slr.hpp"

namespace slr::views {

// The least objective over the linear rows and `bounds`: +∞ if infeasible, NaN if GLPK cannot say.
inline double linear_optimum(const Problem& problem, Box bounds) {
  const auto kind = [](Interval a) {
    if (a.bounded()) return a.width() == 0 ? GLP_FX : GLP_DB;
    return a.lower > -infinity ? GLP_LO : a.upper < infinity ? GLP_UP : GLP_FR;
  };
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* lp = owner.get();
  for (Index j = 0; j < bounds.size(); ++j) {
    if (problem.integer[j]) bounds[j] = {std::ceil(bounds[j].lower), std::floor(bounds[j].upper)};
    if (bounds[j].empty()) return infinity;
    const int column = glp_add_cols(lp, 1);
    glp_set_col_bnds(lp, column, kind(bounds[j]), bounds[j].lower, bounds[j].upper);
    glp_set_col_kind(lp, column, problem.integer[j] ? GLP_IV : GLP_CV);
  }
  for (auto [j, a] : problem.objective.terms) glp_set_obj_coef(lp, static_cast<int>(j) + 1, a);
  for (const Constraint& row : problem.constraints) {
    std::vector<int> columns{0};
    Vector values{0};
    for (auto [j, a] : row.body.terms)
      columns.push_back(static_cast<int>(j) + 1), values.push_back(a);
    const int r = glp_add_rows(lp, 1);
    glp_set_mat_row(lp, r, static_cast<int>(row.body.terms.size()), columns.data(), values.data());
    glp_set_row_bnds(lp, r, kind(row.bounds), row.bounds.lower, row.bounds.upper);
  }
  glp_smcp simplex;
  glp_iocp search;
  glp_init_smcp(&simplex), glp_init_iocp(&search);
  simplex.msg_lev = search.msg_lev = GLP_MSG_OFF;
  simplex.tm_lim = search.tm_lim = 1000, simplex.tol_bnd = search.tol_int = 1e-9;
  if (glp_simplex(lp, &simplex) != 0) return undefined;
  if (glp_get_status(lp) == GLP_NOFEAS) return infinity;
  if (glp_intopt(lp, &search) != 0) return undefined;
  return glp_mip_status(lp) == GLP_OPT ? glp_mip_obj_val(lp) + problem.objective.constant
                                       : infinity;
}

// The optimum of M(k) by trying every choice of one box from each of the covers i, i + 1, ….
inline double optimum_over_boxes(const Problem& problem, const Covers& covers, const Box& bounds,
                                 Index i = 0) {
  if (i == covers.size()) return linear_optimum(problem, bounds);
  const Nonlinearity& f = covers[i].f;
  double least = infinity;
  for (const Cell& cell : covers[i].cells) {
    if (cell.children > 0) continue;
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

// The best objective of a feasible point of (1) whose inputs are those of x.
inline double optimum_at_inputs(const Problem& problem, const Vector& x) {
  Box bounds = problem.bounds;
  for (const Nonlinearity& f : problem.nonlinearities) {
    const double value = f.function(f.inputs_of(x));
    if (!std::isfinite(value)) return infinity;
    bounds[f.output] = intersect(bounds[f.output], {value, value});
    for (const Index j : f.inputs) bounds[j] = intersect(bounds[j], {x[j], x[j]});
  }
  return linear_optimum(problem, bounds);
}

}  // namespace slr::views
