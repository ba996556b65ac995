// Gradients and Hessians of the formulas on a tape, by the chain rule: at a point if Number is
// double, and as bounds over a box if it is Interval.
#pragma once

#include <set>

#include "../../oracles/tape.hpp"

namespace slr::speed {

// The derivatives of a curve or a binary step by its own arguments a and b.
struct Partials {
  Interval a, b = exactly(0);
  Interval aa, ab = exactly(0), bb = exactly(0);
  bool continuous = true;
};

inline Partials partials_of(const Step& step, Interval a, Interval b) {
  const Interval zero = exactly(0), one = exactly(1);
  if (step.kind == Step::curve) {
    const Curve curve = step.as_curve();
    return {.a = curve.slope(a), .aa = curve.bend(a), .continuous = curve.is_defined_on(a)};
  }
  if (step.op == Op::times) return {b, a, zero, one, zero};
  if (step.op == Op::over) {
    const Interval square = power(b, -2);
    return {inverse(b), -a * square, zero, -square, 2 * a * power(b, -3), !holds_zero(b)};
  }
  const Enclosure by_a = enclose_step(*step.term, {a, one}, {b, zero});
  const Interval by_b = enclose_step(*step.term, {a, zero}, {b, one}).slope;
  if (step.op != Op::power) return {by_a.slope, by_b, {}, {}, {}};  // min or max may have a kink
  return {by_a.slope,
          by_b,
          (b - one) * by_a.slope / a,
          by_a.value / a * (one + b * log(a)),
          by_b * log(a),
          by_a.continuous};
}

template <class Number>
class Derivatives {
 public:
  using List = std::vector<Number>;
  bool continuous = true;  // whether every step is defined and has no jump

  explicit Derivatives(const Tape& tape, Limits limits = {})
      : tape_(tape),
        limits_(std::move(limits)),
        support_(tape.steps.size()),
        partials_(tape.steps.size()) {
    for (Index s = 0; s < tape.steps.size(); ++s) {
      slr::detail::check_now_and_then(limits_, s);
      gradients_.emplace_back(tape.variables, from(exactly(0)));
      std::set<Index> used;
      if (s < tape.variables) {
        gradients_[s][s] = from(exactly(1));
        used.insert(s);
      }
      for (const Index arg : tape.steps[s].args)
        used.insert(support_[arg].begin(), support_[arg].end());
      support_[s].assign(used.begin(), used.end());
    }
  }

  // `values` holds the value, or the range, of every step.
  void update(const List& values) {
    continuous = true;
    for (Index s = tape_.variables; s < values.size(); ++s) {
      slr::detail::check_now_and_then(limits_, s);
      const Step& step = tape_.steps[s];
      if (step.kind == Step::tree)
        differentiate_tree(s, values);
      else
        differentiate(s, values);
    }
  }

  const List& gradient(Index s) const { return gradients_[s]; }
  const std::vector<Index>& support(Index s) const { return support_[s]; }  // its variables

  // The Hessian of Σ weights[l]·(line l). Backwards, each step learns its weight in that sum, and
  // adds its own second derivatives with that weight.
  std::vector<List> hessian(const Vector& weights) const {
    const Number zero = from(exactly(0));
    std::vector<List> sum(tape_.variables, List(tape_.variables, zero));
    List weight(tape_.steps.size(), zero);
    for (Index l = 0; l < weights.size(); ++l)
      weight[tape_.lines[l].step] = weight[tape_.lines[l].step] + from(exactly(weights[l]));
    for (Index s = weight.size(); s-- > tape_.variables;) {
      slr::detail::check_now_and_then(limits_, s);
      const Step& step = tape_.steps[s];
      if (weight[s] == zero || step.kind == Step::literal) continue;
      if (step.kind != Step::sum) add_bends(sum, s, weight[s]);
      for (Index n = 0; n < step.args.size() && step.kind != Step::tree; ++n)
        weight[step.args[n]] = weight[step.args[n]] + weight[s] * by_argument(s, n);
    }
    return sum;
  }

 private:
  const Tape& tape_;
  Limits limits_;
  std::vector<List> gradients_;
  std::vector<std::vector<Index>> support_;
  std::vector<Partials> partials_;

  static Interval span(double x) { return exactly(x); }
  static Interval span(Interval x) { return x; }
  static Number from(Interval x) {  // at a point, a derivative that does not exist counts as 0
    if constexpr (std::is_same_v<Number, double>)
      return x.bounded() ? x.centre() : 0;
    else
      return x.empty() ? Interval{} : x;
  }

  Number by_argument(Index s, Index n) const {
    if (tape_.steps[s].kind == Step::sum) return from(exactly(tape_.steps[s].weights[n]));
    return from(n == 0 ? partials_[s].a : partials_[s].b);
  }

  void differentiate(Index s, const List& values) {
    const Step& step = tape_.steps[s];
    if (step.kind == Step::curve || step.kind == Step::binary) {
      partials_[s] = partials_of(step, span(values[step.args[0]]), span(values[step.args.back()]));
      continuous = continuous && partials_[s].continuous;
    }
    List& gradient = gradients_[s];
    for (const Index j : support_[s]) gradient[j] = from(exactly(0));
    for (Index n = 0; n < step.args.size(); ++n) {
      const Number factor = by_argument(s, n);
      for (const Index j : support_[step.args[n]])
        gradient[j] = gradient[j] + factor * gradients_[step.args[n]][j];
    }
  }

  void differentiate_tree(Index s, const List& values) {
    Box box(tape_.variables);
    for (const Index j : support_[s]) box[j] = span(values[j]);
    for (const Index j : support_[s]) {
      limits_.check();
      const Enclosure enclosure = enclose(*tape_.steps[s].term, box, j);
      gradients_[s][j] = from(enclosure.slope);
      continuous = continuous && enclosure.continuous;
    }
  }

  void add_bends(std::vector<List>& sum, Index s, Number weight) const {
    const Step& step = tape_.steps[s];
    if (step.kind == Step::tree) {  // nothing is known
      for (const Index j : support_[s])
        for (const Index k : support_[s]) sum[j][k] = sum[j][k] + from({});
      return;
    }
    const Index a = step.args[0], b = step.args.back();
    add_product(sum, weight * from(partials_[s].aa), a, a);
    add_product(sum, weight * from(partials_[s].ab), a, b);
    add_product(sum, weight * from(partials_[s].ab), b, a);
    add_product(sum, weight * from(partials_[s].bb), b, b);
  }

  // sum += factor·∇a·∇bᵀ
  void add_product(std::vector<List>& sum, Number factor, Index a, Index b) const {
    if (factor == from(exactly(0))) return;
    for (const Index j : support_[a]) {
      const Number left = factor * gradients_[a][j];
      for (const Index k : support_[b]) sum[j][k] = sum[j][k] + left * gradients_[b][k];
    }
  }
};

}  // namespace slr::speed
