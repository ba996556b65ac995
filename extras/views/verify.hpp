// The statements of Section 3, checked on a run. Samples are evidence, not proof.
// verify(), at the end of this file, is the way in.
#pragma once

#include "../../oracles/random_problem.hpp"
#include "log.hpp"
#include "measures.hpp"
#include "verify/cells.hpp"
#include "verify/conclusion.hpp"
#include "verify/masters.hpp"
#include "verify/separation.hpp"
#include "verify/splits.hpp"

namespace slr::views {

class Verifier : private detail::Trials {
 public:
  using Trials::Name;
  using enum Trials::Name;  // the place of each row in `checks`
  using Trials::checks;
  using Trials::subject;
  std::function<Problem(const Problem&, const Covers&)> milp_of = big_m_model;  // for Lemma 3.2
  double tie = 0;  // how much worse than its bound the master's point is meant to be at most

  struct Ending {
    std::string words;
    std::optional<Result> result{};  // none after an error that a failed check explains
    bool stopped() const {
      return result && result->status != Status::solved && result->status != Status::infeasible;
    }
  };

  Verifier(double its_epsilon, double its_lambda, Index seed)
      : Trials(its_epsilon, its_lambda, seed) {}
  bool failed() const { return std::ranges::any_of(checks, &Check::fails); }
  bool started() const { return started_; }  // whether an iteration has been checked

  // Checks each iteration of `solve(options)`.
  Ending watch(Options options, const std::function<Result(const Options&)>& solve) {
    options.limits();  // refuses an empty step before it is wrapped
    cells_ = {};
    masters_ = {};
    last_covers_.clear();
    separation_.subproblem = options.subproblem;
    options.trusts_steps = true;
    options.master = [this, own = options.master](const Problem& problem, Covers& covers,
                                                  const Limits& limits) {
      cells_.check_new_cells(*this, problem, covers, limits);
      Solution solution = own(problem, covers, limits);
      masters_.check_master(*this, problem, covers, solution, limits, milp_of, tie);
      return solution;
    };
    options.subproblem = [this](Cover& cover, Index j, const Vector& x, double margin) {
      Vector point = separation_.subproblem(cover, j, x, margin);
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
    if (step.split_points.empty() && step.boxes <= detail::sampled_cells)
      last_covers_ = step.covers;
    for (Index i = 0; i < step.split_points.size(); ++i) {
      if (!step.violated[i]) continue;
      splits_.check_split(*this, step, i);
      if (step.k < detail::early_iterations) separation_.check_with_a_partner(*this, step, i);
    }
  }

  // Lemma 3.3, for the nonlinearities i and `other`.
  void check_separation(const Iteration& step, Index i, Index other) {
    separation_.check_separation(*this, step, i, other);
  }

  void check_result(const Problem& problem, const Result& result) {
    check_count(result);
    if (result.status == Status::solved)
      check_violation(measures::violation(problem, result.x, tolerance()));
    if (result.iterations == 0) return;
    if (!result.best_x.empty() &&
        measures::violation(problem, result.best_x, 0).amount <= detail::relative_rounding)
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
    if (cells_.worst_case == infinity)
      checks[count].note =
          "K is infinite where a first box has no Lipschitz constant, or too large.";
    else if (result.iterations > 0)
      observe(count, static_cast<double>(result.iterations - 1), cells_.worst_case, 0,
              [] { return "the end of the run"; });
  }
  void check_violation(const measures::Violation& violation) {
    observe(is_feasible, violation.amount, epsilon, 0, [&] { return violation.culprit; });
  }
  // `value` is the minimised objective at a feasible point, or not finite if there is none.
  void check_lead(double sense, const Result& result, double value) {
    if (!std::isfinite(value) || sense * result.bound == -infinity) return;
    double lead = sense * result.bound - value;
    if (result.status == Status::infeasible) lead = infinity;
    if (result.status == Status::solved)
      lead = worse(lead, sense * result.objective - epsilon - value);
    observe(is_bound, lead, 0, detail::glpk_error * (1 + std::abs(value)),
            [&] { return "a feasible point has the objective " + text(sense * value); });
  }

  Verification report(const std::string& ending = "", bool stopped = false) const {
    std::string conclusion = "No iteration was checked.";
    if (started_) conclusion = detail::what_applies(*this, splits_);
    if (failed()) conclusion = detail::cause(*this);
    return {checks, conclusion, started_, stopped, ending};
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
  detail::CellChecks cells_;
  detail::MasterChecks masters_;
  detail::SeparationChecks separation_;
  detail::SplitChecks splits_;
  bool started_ = false;
  Covers last_covers_;  // of a run that has ended, if they are small

  double random_in(Interval side, bool integer) {
    const double x = side.nearest(random.in(side.lower, side.upper));
    return integer ? integers_in(side).nearest(std::round(x)) : x;
  }

  void check_constants_at(const Problem& problem, const Vector& x) {
    for (Index i = 0; i < std::min(last_covers_.size(), problem.nonlinearities.size()); ++i) {
      const Nonlinearity& f = problem.nonlinearities[i];
      detail::check_constants_at(*this, last_covers_[i], f.inputs_of(x),
                                 f.function(f.inputs_of(x)));
    }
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
