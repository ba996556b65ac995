// The end of a run as text: what was proven, and the point that was found.
#pragma once

#include <ostream>
#include <span>

#include "format.hpp"

namespace slr::views {

struct Conditions {  // under which a result holds
  double sense = 1;
  double epsilon = Options{}.epsilon;
  std::string assumption{};  // such as ", assuming …"; it ends each statement that rests on it
  double objective_error = 0, constraint_error = 0;  // as stated for inexact evaluations
  bool is_bound_void = false;  // an error has taken away what the iterations seemed to prove
  std::function<double(const Vector&)> miss_at{};      // how far a point misses the constraints
  std::function<double(const Vector&)> rounding_at{};  // how much worse its true objective may be

  double printing_tolerance() const { return epsilon / 100; }
};

// The words for bounds of ±radius that the model does not have. Empty without such variables.
inline std::string box_assumption(double radius, const std::vector<std::string>& variables) {
  constexpr Index most_names = 5;
  if (variables.empty()) return "";
  std::string names =
      slr::detail::joined(std::span(variables).first(std::min(variables.size(), most_names)));
  if (variables.size() > most_names)
    names += " and " + std::to_string(variables.size() - most_names) + " more";
  return ", assuming ±" + text(radius, 15) + " for the missing bounds of " + names + " (--box)";
}

inline void print_effort(std::ostream& out, const std::string& ending, const Result& result,
                         const Conditions& conditions) {
  out << ending << ": " << result.iterations << " iterations, " << result.evaluations
      << " evaluations, " << result.boxes << " boxes, " << fixed(result.seconds, 3) << " s"
      << (conditions.assumption.empty() ? "" : ", within the assumed box") << '\n';
}

namespace detail {
inline double at_best(const Result& result, const std::function<double(const Vector&)>& measure) {
  return measure && !result.best_x.empty() ? measure(result.best_x) : 0;
}
inline std::string line_on_miss(double miss) {
  return "That point misses a constraint by " + text(miss, 3) + ".\n";
}
}  // namespace detail

// Where the optimum lies, given a feasible point. That point's objective is moved outwards by its
// rounding and its stated error, before both ends are rounded outwards. If the point misses a
// constraint at all, it proves nothing: (u − 3)² ≤ 0 is met within 1e-9 at u = 2.99997.
inline std::string optimum_between(const Result& result, const Conditions& conditions) {
  const double sense = conditions.sense;
  const double doubt = conditions.objective_error + detail::at_best(result, conditions.rounding_at);
  const double reached = result.best + sense * doubt;
  const std::string near = bound_text(result.bound, sense);
  std::string far = bound_text(reached, -sense);
  // bound_text() ignores digits beyond the thirteenth, but the interval must hold the best value.
  if (sense * (parse_number(far).value_or(reached) - result.best) < 0)
    far = bound_text(reached + sense * sum_rounding * std::abs(reached), -sense);
  if (sense * (parse_number(far).value_or(reached) - parse_number(near).value_or(result.bound)) < 0)
    return "which passes the bound by rounding, and so says no more about the optimum";
  if (detail::at_best(result, conditions.miss_at) > 0) far = "about " + far;

  std::string words = "so the optimum ";
  if (std::isfinite(result.bound))
    words += "lies between " + (sense > 0 ? near + " and " + far : far + " and " + near);
  else
    words += (sense > 0 ? "is at most " : "is at least ") + far;
  if (conditions.constraint_error > 0)
    words += ", unless the stated error of " + text(conditions.constraint_error) +
             " hides a violation at that point";
  return words + conditions.assumption;
}

inline void print_findings(std::ostream& out, const Result& result, const Conditions& conditions) {
  const double sense = conditions.sense;
  const double tolerance = conditions.printing_tolerance();
  if (result.status == Status::infeasible) {
    out << "Proven: the problem has no feasible point" << conditions.assumption << ".\n";
    return;
  }
  if (std::isfinite(result.bound))
    out << "Proven: no feasible point has an objective " << (sense > 0 ? "below " : "above ")
        << bound_text(result.bound, sense) << conditions.assumption << ".\n";
  else if (conditions.is_bound_void)
    out << "No bound is proven, whatever the iterations showed.\n";
  else
    out << "No bound is proven yet.\n";
  if (std::isfinite(result.best))
    out << "A feasible point has the objective " << value_text(result.best, {}, tolerance) << ", "
        << optimum_between(result, conditions) << ".\n";
  if (const double miss = detail::at_best(result, conditions.miss_at); miss > 0)
    out << detail::line_on_miss(miss);
  if (result.status == Status::solved)
    out << "Found: objective " << value_text(result.objective, {}, tolerance)
        << ", with every constraint met within " << text(result.violation, 3)
        << " (epsilon = " << text(conditions.epsilon) << ").\n";
}

inline void print_summary(std::ostream& out, const Result& result, const Conditions& conditions) {
  const std::string reason = result.reason.empty() ? "" : " (" + result.reason + ")";
  print_effort(out, name_of(result.status) + reason, result, conditions);
  print_findings(out, result, conditions);
}

// Kept for released programs.
inline void print_summary(std::ostream& out, const Result& result, double sense, double epsilon) {
  print_summary(out, result, {sense, epsilon});
}

// The variables that have a name. No value leaves its bounds, if they are given, by the printing.
inline void print_point(std::ostream& out, const std::vector<std::string>& names, const Vector& x,
                        const Box& bounds = {}, double tolerance = infinity) {
  for (Index j = 0; j < std::min(x.size(), names.size()); ++j)
    out << "  " << names[j] << " = "
        << value_text(x[j], j < bounds.size() ? bounds[j] : Interval{}, tolerance) << '\n';
}

}  // namespace slr::views
