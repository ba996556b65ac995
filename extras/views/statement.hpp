// A problem in words, as a page shows it beside the run.
#pragma once

#include "../../oracles/formula_text.hpp"
#include "../../oracles/statements.hpp"
#include "format.hpp"

namespace slr::views::detail {

inline constexpr Index longest_formula = 400;  // bytes

// The first `most` items, and how many more there are.
inline std::string some_of(std::vector<std::string> items, Index most, const char* separator) {
  if (items.size() <= most) return slr::detail::joined(items, separator);
  const Index more = items.size() - most;
  items.resize(most);
  return slr::detail::joined(items, separator) + " and " + std::to_string(more) + " more";
}

inline std::string linear_text(const Problem& problem, const Linear& sum) {
  std::vector<std::string> summands;
  for (auto [j, a] : sum.terms) {
    const std::string sign = a < 0 ? "-" : "";
    const std::string factor = std::abs(a) == 1 ? sign : text(a, 6) + " ";
    const bool is_formula = problem.names[j].find(' ') != std::string::npos;
    const bool enclosed = a != 1 && (is_formula || problem.names[j].starts_with('-'));
    summands.push_back(factor + (enclosed ? "(" + problem.names[j] + ")" : problem.names[j]));
  }
  if (sum.constant != 0 || summands.empty()) summands.push_back(text(sum.constant, 6));
  return shortened(written_sum(summands), longest_formula);
}

inline std::string within(const std::string& body, Interval bounds) {
  if (bounds.lower == bounds.upper) return body + " = " + text(bounds.lower, 6);
  if (bounds.lower == -infinity) return body + " ≤ " + text(bounds.upper, 6);
  if (bounds.upper == infinity) return body + " ≥ " + text(bounds.lower, 6);
  return text(bounds.lower, 6) + " ≤ " + body + " ≤ " + text(bounds.upper, 6);
}

// (1c). A model file names each output after its formula, but cuts a long name short.
inline std::string nonlinearity_text(const Problem& problem, const Nonlinearity& f) {
  const std::vector<std::string> inputs = f.inputs_of(problem.names);
  std::string output = problem.names[f.output];
  if (f.formula && output.ends_with("…")) output = written(f.formula, inputs, 4);
  return shortened(f.name + "(" + slr::detail::joined(inputs) + ") = " + output, longest_formula);
}

// A line that lists things of one kind, unless there are none.
inline std::string line_of(const std::string& lead, const std::vector<std::string>& items) {
  constexpr Index most = 100;
  return items.empty() ? "" : "\n" + lead + " " + some_of(items, most, "; ");
}

inline std::string line_of_variables(const Problem& problem) {
  std::vector<std::string> variables;
  for (Index j = 0; j < problem.names.size(); ++j) {
    const bool is_free = problem.bounds[j] == Interval{};
    const std::string name = shortened(problem.names[j]);
    const std::string words = is_free ? name : within(name, problem.bounds[j]);
    if (problem.integer[j])
      variables.push_back(words + ", integer");
    else if (!is_free)
      variables.push_back(words);
  }
  return line_of("and", variables);
}

inline std::string goal(double sense) { return sense > 0 ? "minimise " : "maximise "; }

// One line each for the objective, the rows, the nonlinearities and the variables of (1).
inline std::string statement_of(const Problem& problem) {
  std::vector<std::string> rows, functions;
  for (const Constraint& row : problem.constraints)
    rows.push_back(within(linear_text(problem, row.body), row.bounds));
  for (const Nonlinearity& f : problem.nonlinearities)
    functions.push_back(nonlinearity_text(problem, f));
  return goal(problem.sense) + linear_text(problem, problem.sense * problem.objective) +
         line_of("subject to", rows) + line_of("with the nonlinear", functions) +
         line_of_variables(problem);
}

// The same from a model's own formulas, for a run whose Problem hides them in one nonlinearity.
inline std::string statement_of(const Model& model) {
  const auto body = [&](Index n) {
    return shortened(written(model.statements[n].body, model.variables.names, 6), longest_formula);
  };
  std::vector<std::string> rows;
  for (Index n = 1; n < model.statements.size(); ++n)
    rows.push_back(within(body(n), model.statements[n].bounds));
  return goal(model.sense) + body(0) + line_of("subject to", rows) +
         line_of_variables(model.variables);
}

// The integer variables at x, such as "n = 2, open = 1".
inline std::string integers_at(const Problem& problem, const Vector& x) {
  constexpr Index most = 12;
  std::vector<std::string> names;
  Vector values;
  for (Index j = 0; j < x.size(); ++j) {
    if (!problem.integer[j]) continue;
    names.push_back(shortened(problem.names[j]));
    values.push_back(x[j]);
  }
  return some_of(named_values(names, values), most, ", ");
}

}  // namespace slr::views::detail
