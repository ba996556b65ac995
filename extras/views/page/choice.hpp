// What the MILP (6) says about the box that a master chose: the binaries, and the rows with their
// M.
#pragma once

#include "../statement.hpp"

namespace slr::views::detail {

struct BigMRow {  // body ≥ limit − M(1 − z), or body ≤ limit + M(1 − z)
  std::string label, body;
  bool is_upper;
  Interval side;  // the limit is one of its ends
  double big_m;   // NaN if (6) leaves the row out, because M would be too large
  double limit() const { return is_upper ? side.upper : side.lower; }
};

struct Choice {
  static constexpr Index most_listed = 8;
  Index boxes = 0;                // of this cover in M(k)
  std::vector<Index> binaries{};  // their cells, unless there are more than `most_listed`
  std::vector<BigMRow> rows{};    // of the chosen one
  std::string formula{};  // the output's name if that is a formula; the rows then call it xᵣ
};

inline bool was_split(const Iteration& step, Index i) {
  return i < step.split_points.size() && step.violated[i];
}

// A callback sees the covers after the split. M(k) had only so many cells of cover i.
inline Index cells_in_master(const Iteration& step, Index i) {
  const bool grew = was_split(step, i) && step.active_cell(i).children > 0;
  return grew ? step.active_cell(i).first_child : step.covers[i].cells.size();
}

// J_i^k, for an iteration that has a point.
inline std::vector<Index> leaves_in_master(const Iteration& step, Index i) {
  std::vector<Index> leaves;
  const Index count = cells_in_master(step, i);
  for (Index j = 0; j < count; ++j) {
    const Cell& cell = step.covers[i].cells[j];
    if (j == step.active[i] || (cell.children == 0 && !cell.range.empty())) leaves.push_back(j);
  }
  return leaves;
}

// The rows are those of big_m_model(). A large cover has too many to make them all.
class Choices {
 public:
  explicit Choices(const Iteration& step)
      : step_(step),
        choices_(step.active.size()),
        milp_{.names = step.problem.names,
              .bounds = step.problem.bounds,
              .integer = step.problem.integer,
              .objective = {},
              .constraints = {},
              .nonlinearities = {}},
        z_(milp_.add_integer("z", 0, 1)) {
    for (Index i = 0; i < choices_.size(); ++i) {
      const Cover& cover = step.covers[i];
      const std::vector<Index> leaves = leaves_in_master(step, i);
      choices_[i].boxes = leaves.size();
      if (leaves.size() <= Choice::most_listed) choices_[i].binaries = leaves;

      Interval reached = nothing;  // as in linear_part()
      for (const Index j : leaves) reached = hull(reached, cover.cells[j].range);
      milp_.bounds[cover.f.output] = intersect(milp_.bounds[cover.f.output], reached);
    }
  }

  Choice of_cover(Index i) {
    const Nonlinearity& f = step_.covers[i].f;
    const Cell& cell = step_.active_cell(i);
    Choice choice = choices_[i];
    const std::string& output = step_.problem.names[f.output];
    if (is_formula_name(output)) {
      choice.formula = output;
      milp_.names[f.output] = "xᵣ";
    }

    for (Index d = 0; d < f.inputs.size(); ++d) {
      choice.rows.push_back(row("(6c)", Variable{f.inputs[d]}, false, cell.box[d]));
      choice.rows.push_back(row("(6d)", Variable{f.inputs[d]}, true, cell.box[d]));
    }
    choice.rows.push_back(row("(6e)", Variable{f.output}, true, cell.range));
    choice.rows.push_back(row("(6f)", Variable{f.output}, false, cell.range));
    if (!cell.slope.empty()) {
      choice.rows.push_back(row("band", f.band_of(cell).body, true, cell.band));
      choice.rows.push_back(row("band", f.band_of(cell).body, false, cell.band));
    }

    milp_.names[f.output] = output;
    return choice;
  }

 private:
  const Iteration& step_;
  std::vector<Choice> choices_;
  Problem milp_;  // the variables of (6), with a single z
  Variable z_;

  BigMRow row(const std::string& label, const Linear& body, bool is_upper, Interval side) {
    BigMRow made{label, linear_text(milp_, body, 4), is_upper, side, undefined};
    if (!std::isfinite(made.limit())) return made;
    milp_.constraints.clear();
    add_big_m_row(milp_, is_upper ? body <= made.limit() : body >= made.limit(), z_, label);
    if (!milp_.constraints.empty()) made.big_m = -factor_of(milp_.constraints[0].body, z_.index);
    return made;
  }
};

}  // namespace slr::views::detail
