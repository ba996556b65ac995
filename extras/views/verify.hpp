// The statements of Section 3, checked on a run. Samples are evidence, not proof.
// verify(), at the end of this file, is the way in.
#pragma once

#include <bit>
#include <numeric>

#include "../../oracles/random_problem.hpp"
#include "log.hpp"
#include "measures.hpp"

namespace slr::views {

class Verifier {
 public:
  // clang-format off
  enum Name { constant, graph, milp, separates, union_of_parts, partition, feasible, shrinks,
              is_feasible, is_bound, count, weights, master };
  std::vector<Check> checks{
      {"Hypothesis", "f obeys its Lipschitz constant", "change in f over change allowed"},
      {"Proposition 3.1", "the boxes hold the graph of f", "distance of f from its box"},
      {"Lemma 3.2", "the MILP (6) has the optimum of M(k)", "glp_intopt against trying all boxes"},
      {"Lemma 3.3", "under (7), the subproblem separates", "effect of one f's variables on another's answer"},
      {"Condition (4)", "the parts of a split cover its box, and no more", "share missed or added"},
      {"Proposition 3.4", "a split gives 2^l boxes that tile the old one", "error in count, volume, overlap"},
      {"Lemma 3.5", "the subproblem has a feasible point", "distance of its answer from the region"},
      {"Theorem 3.6", "a split shrinks every side by 1 - lambda", "ratio of sides"},
      {"Theorem 3.6", "the point returned is epsilon-feasible", "violation"},
      {"Theorem 3.6", "no feasible point beats the answer", "lead of a sampled point"},
      {"Theorem 3.7", "there are at most K refinements", "iterations that split"},
      {"Lemma 5.3", "each box's weights or constant bound f's slope", "change in f over change allowed"},
      {"Algorithm 1", "the run's master solves M(k)", "error in its point or its bound"}};
  // clang-format on
  std::string subject;  // names the problem in a witness
  std::function<Problem(const Problem&, const Covers&)> milp_of = big_m_model;  // for Lemma 3.2
  double tie = 0;  // how much worse than its bound the master's point is meant to be at most

  struct Ending {
    std::string words;
    std::optional<Result> result{};  // none after an error that a failed check explains
    bool stopped() const {
      return result && result->status != Status::solved && result->status != Status::infeasible;
    }
  };

  Verifier(double epsilon, double lambda, Index seed)
      : epsilon_(epsilon), lambda_(lambda), random_(seed) {}
  bool failed() const { return std::ranges::any_of(checks, &Check::fails); }
  bool started() const { return started_; }  // whether an iteration has been checked

  // Checks each iteration of `solve(options)`.
  Ending watch(Options options, const std::function<Result(const Options&)>& solve) {
    options.limits();  // refuses an empty step before it is wrapped
    seen_.clear();
    masters_ = 0;
    rows_.clear();
    lost_rows_ = false;
    worst_case_ = 0;
    last_covers_.clear();
    subproblem_ = options.subproblem;
    options.trusts_steps = true;
    options.master = [this, own = options.master](const Problem& problem, Covers& covers,
                                                  const Limits& limits) {
      check_new_cells(problem, covers, limits);
      Solution solution = own(problem, covers, limits);
      check_master(problem, covers, solution, limits);
      return solution;
    };
    options.subproblem = [this](Cover& cover, Index j, const Vector& x, double lambda) {
      Vector point = subproblem_(cover, j, x, lambda);
      if (!std::ranges::all_of(point, [](double number) { return std::isfinite(number); }))
        observe(feasible, infinity, 0, 0, [&] { return cover.f.name; });  // the run ends here
      return point;
    };
    options.callback = [this, own = options.callback](const Iteration& step) {
      check_iteration(step);
      return !own || own(step);
    };
    try {
      const Result result = solve(options);
      return {
          name_of(result.status) + " after " + std::to_string(result.iterations) + " iterations.",
          result};
    } catch (const Stop& stop) {
      return {stop.reason + ".", Result{.status = stop.status}};
    } catch (const Contradiction& error) {  // the run's own values refute the constant
      if (!checks[constant].fails())
        observe(constant, infinity, 1, 0, [&] { return error.what(); });
      return {error.what()};
    } catch (const Error& error) {
      if (!failed()) throw;
      return {error.what()};
    }
  }

  // The same, and then checks the result as one of `problem`. Says how the run ended.
  std::string run(Options options, const std::function<Result(const Options&)>& solve,
                  const Problem& problem, bool& stopped) {
    const Ending ending = watch(std::move(options), solve);
    stopped = ending.stopped();
    try {
      if (ending.result) check_result(problem, *ending.result);
    } catch (const Stop& stop) {
      if (!std::exchange(stopped, true)) return ending.words + " The checks " + stop.reason + ".";
    }
    return ending.words;
  }

  void check_iteration(const Iteration& step) {
    started_ = true;
    if (step.split_points.empty() && step.boxes <= sampled_cells) last_covers_ = step.covers;
    for (Index i = 0; i < step.split_points.size(); ++i) {
      if (!step.violated[i]) continue;
      check_split(step, i);
      if (step.k < early_iterations) check_with_a_partner(step, i);
    }
  }

  // Solves the subproblems of two nonlinearities apart, as the run does. That is a solution of
  // S(k) if the answers agree on the variables that they share, and neither depends on the rest.
  void check_separation(const Iteration& step, Index i, Index other) {
    const Vector mine = solve_apart(step, i, step.x);
    const Vector theirs = solve_apart(step, other, step.x);
    const Nonlinearity& f = step.covers[i].f;
    const Nonlinearity& g = step.covers[other].f;
    Vector joint = step.x;
    for (Index d = 0; d < theirs.size(); ++d) joint[g.inputs[d]] = theirs[d];
    joint[g.output] += 1 + std::abs(joint[g.output]);  // any other value will do
    const Vector again = solve_apart(step, i, joint);
    const bool in_run = i < step.split_points.size() && step.violated[i];
    double effect = 0;
    for (Index d = 0; d < mine.size(); ++d) {
      effect = worse(effect, std::abs(again[d] - (in_run ? step.split_points[i][d] : mine[d])));
      if (uses(g, f.inputs[d])) effect = worse(effect, std::abs(mine[d] - joint[f.inputs[d]]));
    }
    observe(separates, effect, 0, 0,
            [&] { return f.name + " and " + g.name + " in iteration " + std::to_string(step.k); });
  }

  void check_result(const Problem& problem, const Result& result) {
    check_count(result);
    if (result.status == Status::solved)
      check_violation(measures::violation(problem, result.x, tolerance()));
    if (result.iterations == 0) return;
    if (!result.best_x.empty() &&
        measures::violation(problem, result.best_x, 0).amount <= relative_rounding)
      check_lead(problem.sense, result, problem.objective.at(result.best_x));
    for (int n = 0; n < sampled_points; ++n) {
      Vector x(problem.names.size());
      for (const Nonlinearity& f : problem.nonlinearities)
        for (const Index j : f.inputs) x[j] = random_in(problem.bounds[j], problem.integer[j]);
      const bool failed_before = checks[is_bound].fails();
      check_lead(problem.sense, result, optimum_at_inputs(problem, x));
      if (checks[is_bound].fails() && !failed_before) check_constants_at(problem, x);
    }
  }

  // The three parts of check_result(), for a problem that is not given as (1).
  static constexpr int sampled_points = 200;
  void check_count(const Result& result) {
    if (worst_case_ == infinity)
      checks[count].note =
          "K is infinite where a first box has no Lipschitz constant, or too large.";
    else if (result.iterations > 0)
      observe(count, static_cast<double>(result.iterations - 1), worst_case_, 0,
              [] { return "the end of the run"; });
  }
  void check_violation(const measures::Violation& violation) {
    observe(is_feasible, violation.amount, epsilon_, 0, [&] { return violation.culprit; });
  }
  // `value` is the minimised objective at a feasible point, or not finite if there is none.
  void check_lead(double sense, const Result& result, double value) {
    if (!std::isfinite(value) || sense * result.bound == -infinity) return;
    double lead = sense * result.bound - value;
    if (result.status == Status::infeasible) lead = infinity;
    if (result.status == Status::solved)
      lead = worse(lead, sense * result.objective - epsilon_ - value);
    observe(is_bound, lead, 0, glpk_error * (1 + std::abs(value)),
            [&] { return "a feasible point has the objective " + text(sense * value); });
  }

  Verification report(const std::string& ending = "", bool stopped = false) const {
    return {checks, failed() ? cause() : what_applies(), started_, stopped, ending};
  }
  std::string status() const { return report().status(); }
  void print(std::ostream& out) const { out << report(); }
  Fields fields() const {  // without "stopped", which only the caller knows
    Fields all = report().fields();
    std::erase_if(all, [](const auto& field) { return field.first == "stopped"; });
    return all;
  }
  std::string json() const { return views::json(fields()); }

 private:
  static constexpr Index sampled_cells = 5000;   // of each cover
  static constexpr Index early_iterations = 20;  // get the checks that cost many solves
  static constexpr Index most_choices = 32;      // of boxes, that one enumeration tries
  static constexpr double relative_rounding = 1e-9;
  static constexpr double glpk_error = 1e-6;     // relative, in an optimum
  static constexpr double integer_error = 1e-8;  // of a z from glp_intopt, with room to spare
  static constexpr double largest_m = 1e6;       // beyond it, a big M leaks through glp_intopt

  double epsilon_, lambda_;
  Random random_;
  std::function<decltype(solve_subproblem)> subproblem_ = solve_subproblem;
  std::vector<Index> seen_;  // how many cells of each cover were sampled
  Index masters_ = 0;
  std::vector<Constraint> rows_;  // of the last master
  bool lost_rows_ = false;
  double worst_case_ = 0;
  bool started_ = false;
  bool other_split_ = false;  // whether a split has differed from the paper's
  Covers last_covers_;        // of a run that has ended, if they are small

  double tolerance() const { return epsilon_ / 50; }  // twice what a linear program may be off

  void observe(Name name, double observed, double bound, double slack, const Witness& where) {
    checks[name].observe(observed, bound, slack, [&] { return subject + where(); });
  }

  double random_in(Interval side, bool integer) {
    const double x = side.nearest(random_.in(side.lower, side.upper));
    return integer ? integers_in(side).nearest(std::round(x)) : x;
  }

  // ---- The conclusion

  // One fault can break many rows, so the rows are asked in the order in which they depend on
  // each other.
  std::string cause() const {
    const std::vector<std::pair<Name, std::string>> causes{
        {constant,
         "a Lipschitz constant is too small, so the paper's hypothesis is false and its "
         "statements are not at fault"},
        {union_of_parts, "the parts of a split do not make up its box, so the bound may be wrong"},
        {graph, "a box misses a part of the graph, so the bound may be wrong"},
        {master, "the master does not solve M(k)"},
        {feasible, "the subproblem's point is not in the lambda-interior, so a run may never end"},
        {is_feasible, "the run returned a point that is not epsilon-feasible"}};
    for (const auto& [name, words] : causes)
      if (checks[name].fails()) return "The cause: " + words + " (" + checks[name].witness + ").";
    const Check& first = *std::ranges::find_if(checks, &Check::fails);
    return "The cause: against " + first.name + ", it is not true here that " + first.claim + " (" +
           first.witness + ").";
  }

  bool departs_from(Name name) const { return other_split_ && !checks[name].witness.empty(); }

  std::string what_applies() const {
    if (!started_) return "No iteration was checked.";
    if (!departs_from(partition) && !departs_from(shrinks)) return "Nothing fails.";
    std::vector<std::string> lost;
    if (departs_from(partition)) lost.emplace_back("Proposition 3.4");
    if (departs_from(shrinks)) lost.emplace_back("Theorem 3.6's proof that a run ends");
    return "Nothing fails, and bounds and answers stay valid, but the split is not the paper's, "
           "so " +
           slr::detail::joined(lost) + " and Theorem 3.7 no longer apply.";
  }

  // ---- The hypothesis, Proposition 3.1 and Lemma 5.3

  // One trial of a cell's constant, on two values of f.
  void check_slope(Name name, const Cover& cover, const Cell& cell, const Vector& a, double value,
                   const Vector& b, double other) {
    const double allowed = measures::allowed_change(cell.lipschitz, a, b);
    if (a == b || !std::isfinite(allowed + value + other)) return;
    observe(name, std::abs(value - other) / (allowed + noise_of(cell, value)), 1, 0, [&] {
      return cover.f.name + " is " + text(value, 6) + cover.at(a) + " and " + text(other, 6) +
             cover.at(b);
    });
  }
  static double noise_of(const Cell& cell, double value) {
    return 2 * cell.error + relative_rounding * (1 + std::abs(value));
  }

  // Where the graph has left its boxes, the constant of any cell around that point may be why.
  void check_constants_at(const Cover& cover, const Vector& point, double value) {
    for (const Cell& cell : cover.cells)
      if (measures::box_holds(cell.box, point))
        check_slope(constant, cover, cell, point, value, cell.point(), cell.value);
  }
  void check_constants_at(const Problem& problem, const Vector& x) {
    for (Index i = 0; i < std::min(last_covers_.size(), problem.nonlinearities.size()); ++i) {
      const Nonlinearity& f = problem.nonlinearities[i];
      check_constants_at(last_covers_[i], f.inputs_of(x), f.function(f.inputs_of(x)));
    }
  }

  void check_new_cells(const Problem& problem, const Covers& covers, const Limits& limits) {
    constexpr int on_first_box = 100, on_others = 4;
    seen_.resize(covers.size());
    for (Index i = 0; i < covers.size(); ++i) {
      if (seen_[i] == 0) worst_case_ += measures::worst_case(covers[i], epsilon_, lambda_);
      for (; seen_[i] < std::min(covers[i].cells.size(), sampled_cells); ++seen_[i]) {
        limits.check();
        for (int n = 0; n < (seen_[i] == 0 ? on_first_box : on_others); ++n)
          sample(problem, covers[i], covers[i].cells[seen_[i]]);
      }
    }
  }

  std::optional<Vector> random_point(const Cover& cover, const Cell& cell) {
    if (std::ranges::any_of(cell.box, &Interval::empty)) return std::nullopt;
    return cover.allowed_point(cell.box, random_.in(cell.box));
  }

  // Sections 4 and 5 let a cover lose those parts of the graph that hold no feasible point.
  static bool may_be_lost(const Problem& problem, const Cover& cover, const Cell& cell,
                          const Vector& point, double value) {
    if (!cell.range.empty() && !cover.f.tighten) return false;
    Box bounds = problem.bounds;
    fix_on_graph(bounds, cover.f, point, value);
    return !std::isfinite(linear_optimum(problem, bounds));
  }

  void sample(const Problem& problem, const Cover& cover, const Cell& cell) {
    const std::optional<Vector> a = random_point(cover, cell);
    const std::optional<Vector> b = random_point(cover, cell);
    if (!a || !b) return;
    const double value = cover.f.function(*a);
    if (!std::isfinite(value)) return;
    const double noise = noise_of(cell, value);
    const auto place = [&] { return cover.f.name + " is " + text(value, 6) + cover.at(*a); };
    const auto outside = [&] {
      if (cell.range.empty()) return place() + ", in a box that was dropped";
      return place() + ", outside [" + text(cell.range.lower, 6) + ", " +
             text(cell.range.upper, 6) + "]";
    };
    const double distance = cell.range.distance(value);
    const bool failed_before = checks[graph].fails();
    if (distance > noise && may_be_lost(problem, cover, cell, *a, value))
      checks[graph].note =
          "the boxes leave out parts of the graph that the linear rows or the bounds forbid.";
    else
      observe(graph, distance, 0, noise, outside);
    if (checks[graph].fails() && !failed_before) check_constants_at(cover, *a, value);

    if (*a == *b || !std::isfinite(measures::allowed_change(cell.lipschitz, *a, *b))) return;
    const double other = cover.f.function(*b);
    for (const Name name : {constant, weights})
      check_slope(name, cover, cell, *a, value, *b, other);
  }

  // ---- Lemma 3.2, and the run's master

  // The covers with so few boxes that every choice can be tried: the active ones, and random
  // others.
  Covers few_boxes(Covers covers, const std::vector<Index>& active) {
    std::vector<Index> order(covers.size());
    std::iota(order.begin(), order.end(), 0);
    random_.shuffle(order);
    Index room = most_choices;
    for (const Index i : order) {
      std::vector<Index> leaves = covers[i].leaves();
      random_.shuffle(leaves);
      const auto own = i < active.size() ? std::ranges::find(leaves, active[i]) : leaves.end();
      if (own != leaves.end()) std::iter_swap(leaves.begin(), own);
      const Index kept = std::min(leaves.size(), room);
      for (Index n = kept; n < leaves.size(); ++n) covers[i].cells[leaves[n]].range = nothing;
      covers[i].boxes = kept;
      room /= std::max<Index>(kept, 1);
    }
    return covers;
  }

  // Tangents come and go. A master may keep what it proved with one that is gone, and its bound can
  // then no longer be compared with the optimum of the rows that are left.
  void note_rows(const std::vector<Constraint>& rows) {
    if (lost_rows_) return;
    const auto same = [](const Constraint& a, const Constraint& b) {
      return a.bounds == b.bounds && a.body.terms == b.body.terms;
    };
    lost_rows_ = std::ranges::mismatch(rows_, rows, same).in1 != rows_.end();
    rows_ = rows;
  }

  void check_master_point(const Problem& problem, const Covers& covers, const Solution& solution) {
    const double above_bound = problem.objective.at(solution.x) - solution.bound - tie;
    const double distance = measures::distance_from_master(problem, covers, solution, tolerance());
    double size = problem.objective.size_at(solution.x);
    for (const Constraint& row : problem.constraints)
      size = std::max(size, row.body.size_at(solution.x));
    observe(master, worse(distance, above_bound), 0, tolerance() + relative_rounding * size,
            [] { return "its point is outside its boxes or the rows, or worse than its bound"; });
  }

  void check_master(const Problem& problem, const Covers& covers, const Solution& solution,
                    const Limits& limits) {
    if (solution.bound == -infinity) return;
    const Index k = masters_++;
    note_rows(problem.constraints);
    if (!solution.x.empty()) check_master_point(problem, covers, solution);
    const bool due = k < early_iterations || std::has_single_bit(k);
    if (!due || count_boxes(covers) > sampled_cells) return;
    limits.check();
    const Covers few = few_boxes(covers, solution.active);
    const double least = optimum_over_boxes(problem, few, problem.bounds);
    if (std::isfinite(least) && !lost_rows_)
      observe(master, solution.bound - least, 0, tolerance() + glpk_error * std::abs(least), [&] {
        return "its bound is " + text(problem.sense * solution.bound) +
               ", but a choice of boxes gives " + text(problem.sense * least);
      });
    if (std::ranges::none_of(few, [](const Cover& cover) { return cover.boxes > 1; })) return;
    if (measures::largest_big_m(problem, few) > largest_m) {
      checks[milp].note = "masters whose M is infinite, or above 1e6, are left out.";
      return;
    }
    check_milp(problem, few, least);
    const Problem turned = with_random_objective(problem);
    check_milp(turned, few, optimum_over_boxes(turned, few, turned.bounds));
  }

  // (6) must have the points of M(k), and so its optimum for any objective.
  Problem with_random_objective(Problem problem) {
    Linear objective;
    for (const Nonlinearity& f : problem.nonlinearities) {
      objective += random_.in(-1, 1) * Variable{f.output};
      for (const Index j : f.inputs) objective += random_.in(-1, 1) * Variable{j};
    }
    problem.minimize(objective);
    return problem;
  }

  void check_milp(const Problem& problem, const Covers& covers, double expected) {
    const Problem model = milp_of(problem, covers);
    const double value = linear_optimum(model, model.bounds);
    if (std::isnan(value) || std::isnan(expected)) return;
    const double difference = value == expected ? 0 : std::abs(value - expected);
    const double slack = glpk_error * (1 + std::min(std::abs(value), std::abs(expected)));
    // glp_intopt takes boxes that almost touch for boxes that do, and lets M leak a little.
    if (value < expected - slack) {
      const double leak = glpk_error + integer_error * measures::largest_big_m(problem, covers);
      const double loosest = optimum_over_wider_boxes(problem, covers, leak);
      if (std::isnan(loosest) || value >= loosest - slack) return;
    }
    observe(milp, difference, 0, slack,
            [&] { return "(6) gives " + text(value) + " and the boxes give " + text(expected); });
  }

  // ---- Lemma 3.3

  static bool uses(const Nonlinearity& f, Index j) {
    return j == f.output || std::ranges::count(f.inputs, j) > 0;
  }
  static bool overlap(const Nonlinearity& f, const Nonlinearity& g) {
    return uses(g, f.output) || std::ranges::any_of(f.inputs, [&](Index j) { return uses(g, j); });
  }

  Vector solve_apart(const Iteration& step, Index i, const Vector& x) const {
    Cover cover = step.covers[i];
    return subproblem_(cover, step.active[i], x, lambda_);
  }

  // The partner is the next nonlinearity with which f_i satisfies (7).
  void check_with_a_partner(const Iteration& step, Index i) {
    const Nonlinearity& f = step.covers[i].f;
    for (Index shift = 1; shift < step.covers.size(); ++shift) {
      const Index other = (i + shift) % step.covers.size();
      const Nonlinearity& g = step.covers[other].f;
      if (!overlap(f, g)) return check_separation(step, i, other);
      if (checks[separates].note.empty())
        checks[separates].note = subject + "(7) does not hold for " + f.name + " and " + g.name +
                                 ", so each works on its own copy of x.";
    }
  }

  // ---- (4), Proposition 3.4, Lemma 3.5 and the shrinking of Theorem 3.6

  // All that a correct answer needs of a split. If it holds for each split, the leaves cover the
  // first box. If not, the graph over the hole is in no box at all.
  void check_union(const Cover& cover, const Cell& old, const Witness& place) {
    const double blur = measures::blur(old.box);
    const measures::Hole hole = measures::largest_hole(cover, old);
    const Witness in_hole = [&] { return "no box holds " + cover.f.name + cover.at(hole.point); };
    observe(union_of_parts, hole.share + measures::overhang(cover, old), 0, blur,
            hole.share > blur ? in_hole : place);
    if (hole.share > blur) observe(graph, infinity, 0, 0, in_hole);
  }

  // 2^l parts and sides that all shrink are the paper's choice, which another split need not share.
  void excuse_other_split(const Cover& cover, Index j, const Vector& point) {
    const Cell& old = cover.cells[j];
    std::vector<Box> parts;
    for (Index n = 0; n < old.children; ++n) parts.push_back(cover.cells[old.first_child + n].box);
    if (parts != split_at_point(cover, j, point)) other_split_ = true;
    checks[partition].assumption = other_split_ && !checks[union_of_parts].fails();
    checks[shrinks].assumption = other_split_;
    if (!departs_from(partition) && !departs_from(shrinks)) return;
    checks[count].assumption = true;
    checks[count].note = "K is the bound for the paper's split, and does not apply to this one.";
  }

  void check_split(const Iteration& step, Index i) {
    const Cover& cover = step.covers[i];
    const Cell& old = cover.cells[step.active[i]];
    const Vector& point = cover.checked_point(step.split_points[i]);
    const Witness place = [&] {
      return cover.f.name + " in iteration " + std::to_string(step.k) + cover.at(point);
    };
    const double blur = measures::blur(old.box);
    observe(feasible, measures::distance_from_region(cover, old, point, lambda_), 0, blur, place);
    check_union(cover, old, place);
    observe(partition, measures::tiling_error(cover, old), 0, blur, place);
    for (Index j = old.first_child; j < old.first_child + old.children; ++j)
      for (Index d = 0; d < old.box.size(); ++d)
        if (old.box[d].width() > 0)
          observe(shrinks, cover.cells[j].box[d].width() / old.box[d].width(), 1 - lambda_, blur,
                  place);
    excuse_other_split(cover, step.active[i], point);
  }
};

// Runs solve(problem, options), with whatever steps the options hold, and checks each statement.
inline Verification verify(const Problem& problem, const Options& options = {}, Index seed = 1) {
  Verifier verifier(options.epsilon, options.lambda, seed);
  const auto run = [&](const Options& watched) { return slr::solve(problem, watched); };
  bool stopped = false;
  const std::string ending = verifier.run(options, run, problem, stopped);
  return verifier.report(ending, stopped);
}

}  // namespace slr::views
