// One cover for a whole model of few variables.
//
// Let v(x_I) be the best objective with the nonlinear and the integer variables fixed at x_I. The
// model then is "minimise η = v(x_I)", which is Problem (1) with a single nonlinearity, and
// Algorithm 1 solves it. All residuals of a fit and all uses of a factor share each box, and on
// each box the formulas themselves bound v.
//
// A known point saves work, as in any branch and bound. Suppose it has the value 10, and ε = 1. The
// run may end once the bound is above 9, so we set a "cutoff" of 9.1. Now take a box B.
//   - If v ≥ 9.1 on all of B, the box gets the bound 9.1. The master picks it only when no box is
//     lower, and then the run ends. So it is never split.
//   - Otherwise B shrinks to the part where v may be below 9.1, and gets that part's bound.
// Shrinking removes feasible points, and yet the bound of M(k) stays true. Every point that was
// removed has v ≥ 9.1, and what is left of its box has a bound of at most 9.1. In the paper's
// terms, the cover bounds min(v, cutoff) from below, and that is nowhere above v.
#pragma once

#include "../../oracles/driver.hpp"
#include "../../oracles/implied_bounds.hpp"
#include "../../oracles/rays.hpp"
#include "box_bound.hpp"
#include "fixed_parts.hpp"
#include "multistart.hpp"
#include "slopes.hpp"

namespace slr::speed {

namespace detail {
inline constexpr const char* whole_model = "the model";  // the name of v
}  // namespace detail

class OneCover {
 public:
  // `bounds` must be finite for `inputs`, the nonlinear and the integer variables.
  OneCover(const Model& model, const Tape& tape, const Box& bounds, std::vector<Index> inputs,
           Multistart& points, const Options& options)
      : model_(model),
        bounds_(bounds),
        inputs_(std::move(inputs)),
        points_(points),
        options_(options),
        scope_(slr::detail::open_run(options_)),
        bounder_(tape, bounds, model.variables.integer, options_.limits()),
        for_pictures_(tape, bounds, model.variables.integer, options_.limits()),
        fixed_parts_(model, options_.limits()) {}

  Result solve(const Driving& driving) {
    if (driving.gap) gap_ = *driving.gap;
    const auto lasting = std::make_shared<const Problem>(problem());
    Options options = steps();
    options.keeps_alive = lasting;
    return slr::solve(*lasting, options);
  }

 private:
  // The cutoff is so far below the best value, and a point may end the run so close to the bound,
  // as shares of ε.
  static constexpr double cutoff_share = 0.9, closing_share = 0.99;
  const Model& model_;
  Box bounds_;
  std::vector<Index> inputs_;
  Multistart& points_;
  Options options_;
  slr::detail::RunScope scope_;
  double gap_ = closing_share * options_.epsilon;  // at which a feasible point ends the run
  BoxBounder bounder_;
  BoxBounder for_pictures_;  // whose work does not steer the run
  detail::FixedParts fixed_parts_;
  Cache<BoxBound> known_;            // of each cell, by the ends of its box
  Vector parent_bounds_{-infinity};  // for each cell, the bound of the cell that it was cut from
  Index checked_ = 0;                // cells that are known to have a finite bound
  Index searches_ = 0;
  slr::detail::Mark alive_;

  // ---- The problem

  Problem problem() {
    Problem problem = model_.variables;
    problem.bounds = bounds_;
    const Variable eta =
        problem.add_variable((model_.sense < 0 ? "-" : "") + model_.statements[0].name);
    problem.minimize(eta);
    problem.sense = model_.sense;
    Nonlinearity v{detail::whole_model, eta.index, inputs_, nullptr, nullptr};
    // A callback may store an Iteration, and with it v, for longer than this object lives.
    const auto self = [this, alive = std::weak_ptr(alive_.token)] {
      if (alive.expired())
        throw Error("a whole model's function can be called only during its run");
      return this;
    };
    v.function = [self](const Vector& point) { return self()->value_at(point); };
    v.estimate = [self](const Box& box) { return self()->estimate(box); };
    v.partial = true;
    v.is_derived = true;
    v.tighten = detail::shape_cell;
    problem.nonlinearities.push_back(v);
    return problem;
  }

  Estimate estimate(const Box& box) {
    const Multistart::Point& good = points_.candidate();
    const double cutoff = good.value - cutoff_share * options_.epsilon;
    BoxBound left = bound_on(box, cutoff);
    if (left.bound >= cutoff)
      left = {finished_bound(box, cutoff), bounds_within(box), good.x, Vector(bounds_.size())};
    if (left.bound == infinity) return {.range = nothing};
    const auto shape = [this, left](Cell& cell) {
      for (Index d = 0; d < inputs_.size(); ++d) cell.box[d] = left.box[inputs_[d]];
      known_.store(ends_of(cell.box), left);
    };
    return {.range = {left.bound, infinity}, .shape = shape};
  }

  // What no split could decide is decided by evaluating it, and then the box is bounded again.
  BoxBound bound_on(const Box& box, double cutoff) {
    BoxBound left = bounder_(bounds_within(box), cutoff, points_.candidate().x);
    if (left.bound == infinity) return left;
    const std::vector<Index> undecided = fixed_parts_.undecided(left.box);
    if (!detail::FixedParts::are_fixed(undecided, left.box)) {
      for (const Index j : undecided) left.blame[j] = infinity;  // a few more cuts fix them
      return left;
    }
    if (undecided.empty() && !detail::FixedParts::are_fixed(inputs_, left.box)) return left;
    Tape tape(bounds_.size(), options_.limits());
    for (const Statement& row : model_.statements) {
      const Formula body = fixed_parts_.decided(row.body, left.box);
      if (!body) return {};
      tape.add_line(tape.lines.empty() ? model_.sense * body : body, row.bounds);
    }
    return BoxBounder(tape, left.box, model_.variables.integer, options_.limits())(left.box, cutoff,
                                                                                   {});
  }

  // If the first box is finished already, nothing was cut off, and its own bound may be higher.
  double finished_bound(const Box& box, double cutoff) {
    if (known_.size() > 0 || cutoff == infinity) return cutoff;
    const double own = bound_on(box, infinity).bound;
    return Interval{cutoff, points_.candidate().value}.nearest(own);
  }

  // Only the pictures ask for v.
  double value_at(const Vector& point) {
    const double value = for_pictures_(bounds_within(box_at(point)), infinity, {}).bound;
    return std::isfinite(value) ? value : undefined;
  }

  Box bounds_within(const Box& box) const {
    Box bounds = bounds_;
    for (Index d = 0; d < box.size(); ++d) bounds[inputs_[d]] = box[d];
    return bounds;
  }

  static Vector ends_of(const Box& box) {
    Vector ends;
    for (const Interval side : box) ends.insert(ends.end(), {side.lower, side.upper});
    return ends;
  }
  const BoxBound& known_of(const Cell& cell) const { return *known_.find(ends_of(cell.box)); }

  static Vector with_value(Vector x, double value) {  // as a point of the problem
    x.push_back(value);
    return x;
  }

  // ---- The steps of Algorithm 1

  Options steps() {
    Options options = options_;
    options.master = [this, master = options.master](const Problem& problem, Covers& covers,
                                                     const Limits& limits) {
      halve_unbounded_cells(covers[0]);
      return master(problem, covers, limits);
    };
    options.check = [this](Iteration& step, Covers&, double) { return check(step); };
    options.subproblem = [this](Cover& cover, Index j, const Vector&, double) {
      return split_point(cover, j);
    };
    options.split = [this](const Cover& cover, Index j, const Vector& point) {
      return halved(cover, j, point);
    };
    options.answer = [this](const Iteration& step) { return answer(step); };
    return options;
  }

  // Whether the cut that made cell j closed a tenth of the gap between its parent's bound and the
  // best value, or gained ε/10 while there is no point. The tenth was chosen by trials.
  bool has_paid(const Cover& cover, Index j) const {
    constexpr double least_share = 0.1;
    if (j >= parent_bounds_.size()) return false;  // a caller's own master has made this cell
    const double before = parent_bounds_[j], best = points_.candidate().value;
    const double gap = best < infinity ? best - before : options_.epsilon;
    return cover.cells[j].range.lower - before >= least_share * gap;
  }

  // While cuts pay, a side may lag. Tangents bound a convex variable well however wide its side is,
  // and cutting each such side would multiply the boxes.
  Index side_of(const Cover& cover, Index j) const {
    const Box whole = has_paid(cover, j) ? Box{} : cover.f.inputs_of(bounds_);
    return side_to_cut(cover.cells[j].box, inputs_, cover.integer(), known_of(cover.cells[j]),
                       whole);
  }

  Vector split_point(const Cover& cover, Index j) const {
    Vector point = cover.f.inputs_of(known_of(cover.cells[j]).x);
    const Box& box = cover.cells[j].box;
    const Index cut = side_of(cover, j);
    point[cut] = place_to_cut(box[cut], point[cut], cover.integer()[cut]);
    for (Index d = 0; d < box.size(); ++d) point[d] = box[d].nearest(point[d]);
    return point;
  }

  std::vector<Box> halved(const Cover& cover, Index j, const Vector& point) {
    const Index d = side_of(cover, j);
    std::vector<Box> parts(2, cover.cells[j].box);
    std::tie(parts[0][d], parts[1][d]) = halves(parts[0][d], point[d], cover.integer()[d]);
    parent_bounds_.resize(cover.cells.size() + parts.size(), cover.cells[j].range.lower);
    return parts;
  }

  // Every cell without a lower bound makes M(k) unbounded, so it is cut before M(k) is solved.
  void halve_unbounded_cells(Cover& cover) {
    constexpr Index most_boxes = 20'000;
    for (Index count = 0; checked_ < cover.cells.size(); ++checked_) {
      const Cell& cell = cover.cells[checked_];
      if (cell.range.lower > -huge) continue;
      // Cutting between the last doubles would lose a pole that lies between two of them.
      const Index d = side_of(cover, checked_);
      const bool at_pole = !cover.integer()[d] && detail::is_few_doubles(cell.box[d]);
      if (at_pole || slr::detail::is_point(cell.box) || ++count > most_boxes)
        refuse_unbounded(cover, cell);
      cover.replace(checked_, halved(cover, checked_, split_point(cover, checked_)));
    }
  }

  [[noreturn]] void refuse_unbounded(const Cover& cover, const Cell& cell) {
    if (slr::detail::has_linear_ray(model_, options_.limits())) slr::detail::refuse_ray();
    const Formula terms = sum_of_terms();
    if (!terms->partial && !slr::detail::has_infinite_range(*terms, cell.box))
      throw Numerics("for the objective, which gets no bound" + cover.at(centre(cell.box)));
    slr::detail::refuse_infinite_range(cover, cell.box);
  }

  // All nonlinear terms of the model, in the inputs. This has a pole where one of them has.
  Formula sum_of_terms() const {
    Parts all;
    for (const Statement& row : model_.statements)
      std::ranges::copy(take_apart(row.body).terms, std::back_inserter(all.terms));
    return renumbered(put_together(all), [this](Index j) {
      return static_cast<Index>(std::ranges::find(inputs_, j) - inputs_.begin());
    });
  }

  // Line 8, on the model's own formulas.
  bool check(Iteration& step) {
    // Any point of the lowest cell is optimal for M(k), so we take the best that is known.
    const Cell& cell = step.active_cell(0);
    Vector x = known_of(cell).x;
    for (Index d = 0; d < inputs_.size(); ++d) x[inputs_[d]] = cell.box[d].nearest(x[inputs_[d]]);
    round_integers(model_.variables, x);
    std::ranges::copy(x, step.x.begin());
    const Multistart::Point point = points_.offer(x);
    if (!answer_at_candidate(step)) search(step, x);
    step.violation = std::max(point.violation, point.value - model_.sense * step.bound);
    step.values = {undefined};
    step.violations = {step.violation};
    const bool passes = step.violation <= closing_share * options_.epsilon;
    if (passes || answer_at_candidate(step))
      polish(step, answer_at_candidate(step) ? points_.candidate().x : x);
    const bool has_answer =
        answer_at_candidate(step).has_value();  // which is the more accurate point
    step.violated = {!passes && !has_answer};
    if (passes && !has_answer) step.x = with_value(point.x, point.value);
    return passes && !has_answer;
  }

  // The run is about to end at x, which may only nearly be feasible. A feasible point is close by.
  void polish(const Iteration& step, const Vector& x) {
    if (points_.feasible.value - model_.sense * step.bound <= gap_) return;
    try {
      points_.polish(x, bounds_);
    } catch (const Stop&) {  // the run is solved, and only this search ends
    }
  }

  // The local search gets half of the time until it has a point, and a seventh after that. It
  // starts in turn from x^k, from anywhere, and from anywhere in the active box.
  void search(const Iteration& step, const Vector& x) {
    const Index price = points_.candidate().x.empty() ? 1 : 6;
    if (step.k > 0 && price * points_.work() > bounder_.work()) return;
    const Index turn = searches_++ % 3;
    if (turn == 0) points_.search_from(x, bounds_);
    if (turn == 1) points_.search_in(bounds_, bounds_);
    if (turn == 2) points_.search_in(bounds_within(step.active_cell(0).box), bounds_);
  }

  std::optional<Answer> answer(const Iteration& step) const {
    const Incumbent& best = points_.feasible;
    if (best.value - model_.sense * step.bound > gap_) return answer_at_candidate(step);
    return Answer{with_value(best.x, best.value), std::min(feasibility, options_.epsilon / 100),
                  "found a feasible point close to the bound"};
  }

  std::optional<Answer> answer_at_candidate(const Iteration& step) const {
    const Multistart::Point& point = points_.candidate();
    const double gap = point.value - model_.sense * step.bound;
    if (gap > closing_share * options_.epsilon) return std::nullopt;
    return Answer{with_value(point.x, point.value), point.violation,
                  "found a point close to the bound"};
  }
};

}  // namespace slr::speed
