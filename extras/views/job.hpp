// One run of the command line: its options and its master, and how far it has come.
#pragma once

#include "../speed/masters.hpp"
#include "../speed/speed.hpp"
#include "programs.hpp"
#include "report.hpp"
#include "separate_files.hpp"

namespace slr::views {

inline Options options_from(const Arguments& arguments, const std::atomic<bool>& interrupt) {
  const bool centre =
      arguments.has("--fast") || arguments.has("--oracle") || arguments.subject() == "bilevel";
  Options options;
  options.epsilon = arguments.number("--eps", options.epsilon);
  options.lambda = arguments.number("--lambda", centre ? 0.5 : options.lambda);
  options.time_limit = arguments.number("--time-limit", options.time_limit);
  options.max_iterations = arguments.count("--max-iterations", options.max_iterations);
  options.max_boxes = arguments.count("--max-boxes", options.max_boxes);
  options.max_evaluations = arguments.count("--max-evaluations", options.max_evaluations);
  options.interrupt = &interrupt;
  return options;
}

class Job {
  Incumbent best_;  // outlasts an error

 public:
  const Arguments& arguments;
  Options options;
  Limits limits;  // its clock includes reading the input, and it counts the runs of programs
  speed::Settings settings;
  AssumedBox box;
  Report report;

  Job(const Arguments& given, const std::atomic<bool>& interrupt)
      : arguments(given),
        options(options_from(given, interrupt)),
        limits(options.limits()),
        settings{.fast = given.has("--fast"), .remember = given.has("--oracle"), .best = &best_},
        box{given.number("--box", infinity)},
        report(given, options, best_.objective, box),
        master_name_(given.choice("--master", {"auto", "big-m", "tree"})) {
    if (box.radius == 0) throw Error("--box needs a positive number");
    if (given.has("--gap")) settings.gap = given.number("--gap", 0);
    if (given.has("--oracle")) options.max_evaluations = unlimited;  // the programs keep the limit
    require_separate_files(given);
  }

  // Such a run needs nothing of extras/speed/ but the tree master.
  bool follows_paper() const { return !settings.fast && !settings.gap; }
  Driving driving() const { return {.remember = settings.remember, .best = settings.best}; }

  Programs programs() {
    return {arguments, limits, [this](const std::string& call) { report.waiting(call, limits); }};
  }

  // The options for the time that is left, with the master that --master names.
  Options remaining(double tie = 0,
                    const std::function<void(const std::string&)>& note = {}) const {
    Options left = options;
    left.time_limit = std::max(options.time_limit - limits.seconds(), 0.0);
    left.master = speed::master_named(master_name_, settings.fast, tie, note);
    return left;
  }

  // Runs `work` with options that feed the report. It may also stop or fail outside Algorithm 1.
  Result solve(const std::function<Result(const Options&)>& work, double tie = 0) {
    Result result;
    try {
      result = work(watched(remaining(tie, [this](const auto& words) { report.remark(words); })));
    } catch (const Stop& stop) {
      return stopped(stop);
    } catch (const OracleFailure& failure) {
      report.fail(stopped({Status::interrupted, failure.what()}));
    }
    if (arguments.has("--lambda") && !report.lambda_counts)
      report.note("--lambda had no effect, because this run chose no split point with it");
    return with_effort(result);
  }

  Result stopped(const Stop& stop) const {
    return with_effort({.status = stop.status,
                        .reason = stop.reason,
                        .bound = report.conditions.sense * proven_,
                        .iterations = iterations_,
                        .boxes = boxes_,
                        .best = best_.objective,
                        .best_x = best_.x});
  }

 private:
  std::string master_name_;
  Index k_ = 0;  // of the master that is solved next
  Index iterations_ = 0, boxes_ = 0;
  double proven_ = -infinity;

  Options watched(Options own) {
    if (arguments.has("--write-lp"))
      own.master = writing_lp_files(own.master, arguments.word("--write-lp"), k_);
    own.master = [this, master = own.master](const Problem& problem, Covers& covers,
                                             const Limits& its_limits) {
      Solution solution = master(problem, covers, its_limits);
      proven_ = std::max(proven_, solution.bound);
      iterations_ = k_ + 1;
      boxes_ = count_boxes(covers);
      return solution;
    };
    own.subproblem = [this, plain = own.subproblem](Cover& cover, Index j, const Vector& x,
                                                    double lambda) {
      report.lambda_counts = true;
      return plain(cover, j, x, lambda);
    };
    own.callback = [this](const Iteration& step) {
      k_ = step.k + 1;
      report.observe(step, limits.seconds());
      return true;
    };
    return own;
  }

  Result with_effort(Result result) const {
    result.seconds = limits.seconds();
    if (arguments.has("--oracle")) result.evaluations = *limits.evaluations;
    return result;
  }
};

}  // namespace slr::views
