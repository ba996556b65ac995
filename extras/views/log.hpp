// A run as text: the iteration table, and a summary of what was proven.
#pragma once

#include <array>
#include <ostream>

#include "format.hpp"

namespace slr::views {

// Prints the first 20 iterations, then 20, 30, … 100, 200, …, the last, and one every two seconds.
class Table {
 public:
  // `best`, if given, is the objective of the best feasible point so far.
  explicit Table(std::ostream& out, const double* best = nullptr) : out_(out), best_(best) {}

  bool operator()(const Iteration& step) {
    if (step.k == 0) print({"k", "bound", "violation", "boxes", "seconds", "best", "gap"});
    Index leading = step.k;
    while (leading >= 10 && leading % 10 == 0) leading /= 10;
    if (step.k >= 20 && leading >= 10 && !step.split_points.empty() && step.seconds < printed_ + 2)
      return true;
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

inline void print_summary(std::ostream& out, const Result& result, double sense, double epsilon) {
  out << name_of(result.status) << (result.reason.empty() ? "" : " (" + result.reason + ")") << ": "
      << result.iterations << " iterations, " << result.evaluations << " evaluations, "
      << result.boxes << " boxes, " << fixed(result.seconds, 3) << " s\n";
  if (result.status == Status::infeasible)
    out << "Proven: the problem has no feasible point.\n";
  else if (std::isfinite(result.bound))
    out << "Proven: no feasible point has an objective " << (sense > 0 ? "below " : "above ")
        << bound_text(result.bound, sense) << ".\n";
  else
    out << "No bound is proven yet.\n";
  if (result.status == Status::solved)
    out << "Found: objective " << text(result.objective, 8) << ", with every constraint met within "
        << text(result.violation, 3) << " (epsilon = " << text(epsilon) << ").\n";
}

inline void print_point(std::ostream& out, const std::vector<std::string>& names, const Vector& x) {
  for (Index j = 0; j < x.size(); ++j) out << "  " << names[j] << " = " << text(x[j], 8) << '\n';
}

}  // namespace slr::views
