// What a caller of -AMPL is told. It sees one code, and then uses the point without reading our
// message, so the code must promise no more than the point keeps.
#pragma once

#include "../speed/model.hpp"
#include "second_look.hpp"

namespace slr::views::detail {

enum class Code {
  optimal = 0,
  doubtful = 100,
  infeasible = 200,
  unbounded = 300,
  time_limit = 400,
  iteration_limit = 401,
  interrupted = 402,
  empty_box = 403,
  failure = 500
};

struct Unbounded : std::runtime_error {  // a finding, and so no Error
  Unbounded()
      : runtime_error(
            "the objective has no bound: it improves for ever along a ray of feasible points") {}
};

// Solves a model for such a caller, and finds the code for its result.
class Reply {
 public:
  using Solver = std::function<Result(const Model&, const Options&, const speed::Settings&)>;

  // `solver` keeps `box` up to date.
  Reply(const Model& model, const speed::Settings& settings, AssumedBox& box, Solver solver)
      : model_(model), settings_(settings), box_(box), solver_(std::move(solver)) {}

  // The options are those of a run that has begun.
  Result solve(const Options& options) {
    gap_ = speed::promised_gap(options, settings_);
    Result result = solve_accurately(options);
    look_ = second_look(model_, result, box_, settings_, options);
    return result;
  }

  // The point that the caller gets, if there is one.
  const Vector& point(const Result& result) const {
    if (!look_.point.empty()) return look_.point;
    return result.x.empty() ? result.best_x : result.x;
  }

  // Why the point may not be the optimum. Empty if there is no such reason.
  std::vector<std::string> doubts(const Result& result) const {
    std::vector<std::string> found;
    if (!look_.note.empty()) found.push_back(look_.note);
    if (result.status != Status::solved) return found;
    if (speed::detail::is_on_edge(model_, box_, result.x))
      found.emplace_back(
          "the point lies on the edge of the assumed box, so better ones may lie beyond it");
    else if (box_.is_automatic && !box_.variables.empty())
      found.emplace_back("slr chose the box itself, and has not looked outside it");
    if (settings_.fast && result.violation > accuracy)
      found.push_back("the point misses a constraint by " + text(result.violation, 3) +
                      ", and slr found no feasible point near the bound");
    return found;
  }

  Code code(const Result& result) const {
    if (!doubts(result).empty()) return Code::doubtful;
    if (result.status == Status::infeasible && !box_.variables.empty()) return Code::empty_box;
    return code_of(result.status);
  }

  static Code code_of(Status status) {
    switch (status) {
      case Status::solved: return Code::optimal;
      case Status::infeasible: return Code::infeasible;
      case Status::time_limit: return Code::time_limit;
      case Status::iteration_limit: return Code::iteration_limit;
      case Status::interrupted: return Code::interrupted;
    }
    return Code::failure;
  }

 private:
  const Model& model_;
  speed::Settings settings_;
  AssumedBox& box_;
  Solver solver_;
  double gap_ = 0;  // how far the objective may be from the bound
  SecondLook look_;

  Result solve_accurately(const Options& options) {
    try {
      Result result = solver_(model_, options, settings_);
      // With fast=0, the caller has asked for the paper's run, and gets no other.
      if (result.status != Status::solved || !settings_.fast) return result;
      return made_accurate(std::move(result), options);
    } catch (const slr::detail::SeemsUnbounded&) {
      if (const auto infeasible = settle_unbounded(options)) return *infeasible;
      throw;
    }
  }

  // Puts the best feasible point of `run` in the place of x, if it is close enough to the bound.
  void use_best_point(Result& result, const Result& run, double epsilon) const {
    if (run.best_x.empty() || std::abs(run.best - result.bound) > gap_) return;
    Result better = result;
    better.x = run.best_x;
    better.best_x = run.best_x;
    better.best = run.best;
    better = assess(model_, better, epsilon, infinity);
    if (better.violation <= std::max(result.violation, feasibility)) result = better;
  }

  struct Aim {  // of a further run
    double epsilon, gap;
  };

  // A value below ε can be far from the optimum, and an ε-feasible point far from every feasible
  // one. `last` is the last run's ε.
  std::optional<Aim> next_aim(const Result& result, double epsilon, double last) const {
    constexpr double shrinking = 100;
    if (has_unproven_digits(result, epsilon) && last > least_epsilon) {
      const double finer = std::max(last / shrinking, least_epsilon);
      return Aim{finer, finer};
    }
    if (result.violation > accuracy && last > accuracy)
      return Aim{std::max(last / shrinking, accuracy), gap_};
    return std::nullopt;
  }

  // Solves again in the same box with ever smaller ε, until no aim is left or the extra time is
  // spent.
  Result made_accurate(Result result, const Options& options) {
    constexpr double least_extra_seconds = 3, extra_share = 3;  // of the time so far
    use_best_point(result, result, options.epsilon);

    const double spent = options.limits().seconds();
    Options finer = options;
    finer.callback = nullptr;
    finer.time_limit =
        std::min(options.time_limit, spent + std::max(least_extra_seconds, extra_share * spent));
    speed::Settings until_close = settings_;

    while (const std::optional<Aim> aim = next_aim(result, options.epsilon, finer.epsilon)) {
      finer.epsilon = aim->epsilon;
      until_close.gap = 0.98 * aim->gap;
      const AssumedBox before = box_;
      box_.is_automatic = false;
      const std::optional<Result> again = try_to_solve(model_, finer, until_close);
      box_.is_automatic = before.is_automatic;
      if (again && again->status == Status::infeasible) return *again;

      const bool is_solved = again && again->status == Status::solved;
      if (is_solved)
        result = *again;
      else
        box_ = before;
      if (again) use_best_point(result, *again, options.epsilon);
      if (!is_solved) break;
    }
    return slr::detail::with_effort_so_far(result, options);
  }

  // For a run that is only an attempt, and whose error costs nothing else.
  std::optional<Result> try_to_solve(const Model& model, const Options& options,
                                     const speed::Settings& settings) const {
    try {
      return solver_(model, options, settings);
    } catch (const Contradiction&) {  // it refutes the first result too
      throw;
    } catch (const Error&) {
      return std::nullopt;
    } catch (const Stop&) {
      return std::nullopt;
    }
  }

  // With a ray, the model is unbounded or infeasible, and a run without an objective tells which.
  // Throws Unbounded, or returns that run if it has no feasible point to show.
  std::optional<Result> settle_unbounded(Options options) {
    if (!slr::detail::has_linear_ray(model_, options.limits())) return std::nullopt;
    Model aimless = model_;
    aimless.statements[0] = {model_.statements[0].name};
    options.callback = nullptr;
    options.epsilon = std::min(options.epsilon, accuracy);
    const std::optional<Result> run = try_to_solve(aimless, options, {.fast = true});
    options.progress->begin();  // which drops that run's bound and value, since they are not ours
    if (!run) return std::nullopt;

    const Vector& x = run->best_x.empty() ? run->x : run->best_x;
    if (x.empty()) {
      Result empty = *run;
      if (run->status != Status::infeasible) empty.bound = -model_.sense * infinity;
      return empty;
    }
    if (std::isfinite(value_of(*model_.statements[0].body, x))) throw Unbounded();
    return std::nullopt;
  }
};

}  // namespace slr::views::detail
