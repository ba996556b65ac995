// A run as text, while it lasts. summary.hpp has what follows at its end.
#pragma once

#include <array>
#include <ostream>

#include "../../oracles/source.hpp"  // Kept for released programs.
#include "summary.hpp"

namespace slr::views {

// Prints the first 20 iterations, then 20, 30, … 100, 200, …, the last, and one every two seconds.
class Table {
 public:
  // `best`, if given, is the objective of the best feasible point so far.
  explicit Table(std::ostream& out, const double* best = nullptr) : out_(out), best_(best) {}

  bool operator()(const Iteration& step) {
    if (step.k == 0) print({"k", "bound", "violation", "boxes", "seconds", "best", "gap"});
    const bool is_due = slr::detail::is_worth_a_line(step.k) || step.seconds >= printed_ + 2;
    if (!is_due && !step.split_points.empty()) return true;
    printed_ = step.seconds;
    const double best = best_ != nullptr ? *best_ : undefined;
    print({std::to_string(step.k), step.x.empty() ? "infeasible" : text(step.bound, 8),
           step.x.empty() ? "-" : text(step.violation, 4), std::to_string(step.boxes),
           fixed(step.seconds, 3), std::isnan(best) ? "-" : text(best, 8),
           std::isnan(best) ? "-" : text(std::abs(best - step.bound), 3)});
    return true;
  }

 private:
  std::ostream& out_;
  const double* best_;
  double printed_ = 0;

  void print(const std::array<std::string, 7>& cells) {
    constexpr std::array widths{7, 16, 12, 9, 10, 16, 11};
    for (Index n = 0; n < (best_ != nullptr ? 7 : 5); ++n)
      out_ << padded(cells.at(n), widths.at(n));
    out_ << std::endl;
  }
};

namespace detail {

inline constexpr std::string_view csv_header = "k,bound,best,violation,boxes,evaluations,seconds\n";

// An iteration as a line of --csv. A cell is empty where its number is unknown or infinite.
inline std::string csv_line(const Iteration& step, double best, Index evaluations, double seconds) {
  const auto cell = [](double number) { return std::isfinite(number) ? text(number, 17) : ""; };
  return std::to_string(step.k) + "," + cell(step.bound) + "," + cell(best) + "," +
         cell(step.x.empty() ? undefined : step.violation) + "," + std::to_string(step.boxes) +
         "," + std::to_string(evaluations) + "," + fixed(seconds, 6) + "\n";
}

}  // namespace detail

// Shows that a run is alive while it waits for slow evaluations. It speaks at the first new
// evaluation after two seconds of silence, and every half minute during a long one.
class Heartbeat {
 public:
  explicit Heartbeat(std::ostream& out) : out_(out) {}

  void saw_iteration(double seconds) { printed_ = seconds; }

  void waiting(const std::string& call, Index evaluation, double seconds) {
    constexpr double short_silence = 2, long_silence = 30;
    if (seconds < printed_ + (evaluation == announced_ ? long_silence : short_silence)) return;
    printed_ = seconds;
    announced_ = evaluation;
    out_ << "At " << fixed(seconds, 0) << " s, evaluation " << evaluation << ": waiting for "
         << call << '.' << std::endl;
  }

 private:
  std::ostream& out_;
  double printed_ = 0;
  Index announced_ = 0;
};

}  // namespace slr::views
