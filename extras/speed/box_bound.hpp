// A lower bound on a model's objective over one box, and the side of that box to cut.
//
// Narrowing and the relaxation each keep every feasible point whose objective is below the cutoff,
// so their bounds hold for all of those. Cutting one side keeps a cover valid as well as cutting
// all does, and it makes two boxes in place of 2^l. We take the side with most of the blame.
#pragma once

#include <variant>

#include "../../oracles/narrowing.hpp"
#include "projection.hpp"
#include "relaxation.hpp"

namespace slr::speed {

struct BoxBound {
  double bound = infinity;  // +∞ if the box has no feasible point below the cutoff
  Box box{};                // what is left of it
  Vector x{};               // the relaxation's optimum
  Vector blame{};           // for each variable
};

class BoxBounder {
 public:
  // The tape's first line is the objective. Every later box must lie within `whole`.
  BoxBounder(Tape tape, const Box& whole, const std::vector<bool>& integer, const Limits& limits)
      : tape_(std::move(tape)),
        whole_(whole),
        limits_(limits),
        narrowing_(tape_, integer),
        relaxation_(relaxation_for(tape_, whole, limits)) {}
  BoxBounder(const BoxBounder&) = delete;

  Index work() const {  // in steps of the tape
    return work_ +
           std::visit([](const auto& relaxation) { return relaxation.work(); }, relaxation_);
  }

  // `hint` is a good point, or empty.
  BoxBound operator()(const Box& box, double cutoff, Vector hint) {
    for (Index j = 0; j < hint.size(); ++j) hint[j] = whole_[j].nearest(hint[j]);
    tape_.lines[0].bounds.upper = cutoff;
    narrowing_.start(box);
    constexpr Index rounds = 8;
    work_ += rounds * tape_.steps.size();
    if (!narrowing_.run(rounds, limits_)) return {};
    const Box& ranges = narrowing_.ranges;
    const auto bound_by = [&](auto& relaxation) -> BoxBound {
      const double relaxed = relaxation.bound(ranges, cutoff, hint);
      if (relaxed >= cutoff) return {};
      return {.bound = std::max(relaxed, ranges[tape_.lines[0].step].lower),
              .box = {ranges.begin(), ranges.begin() + std::ssize(box)},
              .x = relaxation.point(),
              .blame = handed_down(relaxation.blame())};
    };
    return std::visit(bound_by, relaxation_);
  }

 private:
  using AnyRelaxation = std::variant<Relaxation, detail::Projection>;
  Tape tape_;
  Box whole_;
  Limits limits_;
  Narrowing narrowing_;
  AnyRelaxation relaxation_;
  Index work_ = 0;

  static AnyRelaxation relaxation_for(const Tape& tape, const Box& whole, const Limits& limits) {
    limits.check();
    if (detail::is_long(tape)) return detail::Projection(tape, limits);
    return Relaxation(tape, whole, limits);
  }

  // How much argument n of a step moves it: by its width in a sum, and by its relative width else.
  double influence(const Step& step, Index n) const {
    const Interval range = narrowing_.ranges[step.args[n]];
    const double width = std::min(range.width(), huge);
    if (step.kind == Step::sum) return std::abs(step.weights[n]) * width;
    return width / (std::min(magnitude(range), huge) + 1 / huge);
  }

  // Each step hands its blame down to its arguments, until only the variables have any.
  Vector handed_down(Vector blame) const {
    for (Index s = blame.size(); s-- > tape_.variables;) {
      const Step& step = tape_.steps[s];
      double total = 1 / huge;
      for (Index n = 0; n < step.args.size(); ++n) total += influence(step, n);
      for (Index n = 0; n < step.args.size(); ++n)
        blame[step.args[n]] += blame[s] * influence(step, n) / total;
    }
    return slice(blame, 0, tape_.variables);
  }
};

namespace detail {
inline bool is_few_doubles(Interval side) {
  return side.width() <= 16 * rounding * magnitude(side);
}
}  // namespace detail

// The side of `cell` to cut, whose sides are those of `inputs`. An integer variable that the
// relaxation leaves fractional goes first, and among blameless sides the widest. A side of a few
// doubles goes last, unless its blame is infinite.
//
// The bound converges only if every side shrinks. So if the inputs' bounds `whole` are given, no
// side may fall far behind. One that has kept the share s of its bounds is cut instead, once the
// chosen side's share is below s³/10. The cube spares most cuts of a side that does not matter.
// The cube and the 10 were chosen by trials.
inline Index side_to_cut(const Box& cell, const std::vector<Index>& inputs,
                         const std::vector<bool>& integer, const BoxBound& known,
                         const Box& whole = {}) {
  constexpr double fraction_weight = 10, width_weight = 1e-9, most_lag = 10;
  const auto urgency = [&](Index d) {
    const double x = known.x[inputs[d]], width = cell[d].width();
    if (width == 0) return -2.0;
    if (detail::is_few_doubles(cell[d]) && known.blame[inputs[d]] < infinity) return -1.0;
    const double fraction = integer[d] ? std::abs(x - std::round(x)) : 0;
    return known.blame[inputs[d]] + fraction_weight * fraction +
           width_weight * width / (1 + magnitude(cell[d]));
  };
  Index best = 0;
  for (Index d = 1; d < cell.size(); ++d)
    if (urgency(d) > urgency(best)) best = d;
  const bool must_be_cut =
      known.bound <= -huge || known.blame[inputs[best]] == infinity;  // at a pole, say
  if (whole.empty() || must_be_cut) return best;

  const auto share_kept = [&](Index d) {
    return detail::is_few_doubles(cell[d]) ? 0 : cell[d].width() / whole[d].width();
  };
  Index widest = best;
  for (Index d = 0; d < cell.size(); ++d)
    if (share_kept(d) > share_kept(widest)) widest = d;
  return share_kept(best) < std::pow(share_kept(widest), 3) / most_lag ? widest : best;
}

// Where to cut a side: halfway between its centre and x, so that each half has at least a quarter.
inline double place_to_cut(Interval side, double x, bool integer) {
  if (integer && std::abs(x - std::round(x)) > integrality) return x;
  return (side.centre() + side.nearest(x)) / 2;
}

}  // namespace slr::speed
