// The parts of a model's formulas whose variables a box fixes.
//
// Intervals cannot tell on which side of a jump, a pole or a domain's edge a point lies, and a
// point cannot be split. So such a part is evaluated, and its value takes its place.
#pragma once

#include "../../oracles/statements.hpp"
#include "box_bound.hpp"

namespace slr::speed::detail {

class FixedParts {
 public:
  explicit FixedParts(const Model& model) {
    for (const Statement& row : model.statements) collect(row.body);
  }

  // The variables of the parts that intervals leave undecided, although they are all but fixed.
  std::vector<Index> undecided(const Box& box) const {
    const auto is_tiny = [&](Index j) { return is_few_doubles(box[j]); };
    std::vector<Index> found;
    for (const auto& [formula, variables] : risky_)
      if (std::ranges::all_of(variables, is_tiny) && is_undecided(formula, box))
        found.insert(found.end(), variables.begin(), variables.end());
    return found;
  }

  // The formula with its undecided fixed parts evaluated. Null if it is undefined on the box.
  static Formula decided(const Formula& f, const Box& box) {
    if (f->args.empty()) return f;
    if (are_fixed(variables_of(f), box)) {
      Vector x;
      for (const Interval side : box) x.push_back(side.lower);
      const double value = value_of(*f, x);
      if (!std::isfinite(value)) return overflows(f, x) ? f : nullptr;
      return is_undecided(f, box) ? number(value) : f;
    }
    Term term = *f;
    for (Index n = 0; n < term.args.size(); ++n) {
      const bool is_branch = f->op == Op::choice && n > 0;  // which need not be taken
      const Formula arg = decided(term.args[n], box);
      if (!arg && !is_branch) return nullptr;
      if (arg) term.args[n] = arg;
    }
    const Formula result = make(term);  // which may find a division by zero
    return is_number(result) && std::isnan(result->number) ? nullptr : result;
  }

  static bool are_fixed(const std::vector<Index>& variables, const Box& box) {
    return std::ranges::all_of(variables, [&](Index j) { return box[j].width() == 0; });
  }

 private:
  struct Part {
    Formula formula;
    std::vector<Index> variables;
  };
  std::vector<Part> risky_;  // those that can jump or be undefined

  void collect(const Formula& f) {
    const bool jumps = f->op == Op::less || f->op == Op::at_most || f->op == Op::equal;
    if (jumps || f->op == Op::tan || has_gaps(*f)) risky_.push_back({f, variables_of(f)});
    for (const Formula& arg : f->args) collect(arg);
  }

  static bool is_undecided(const Formula& f, const Box& box) {
    const Enclosure enclosure = enclose(*f, box, box.size());
    return !enclosure.continuous || !enclosure.value.bounded();
  }
};

}  // namespace slr::speed::detail
