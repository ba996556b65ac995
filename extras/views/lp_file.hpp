// Each master M(k) as the MILP (6), in the CPLEX LP format that `glpsol --lp` reads. GLPK's own
// writer would round the numbers and lose the objective's constant.
#pragma once

#include "output_file.hpp"

namespace slr::views {

// Turns names into distinct words of the format.
class LpNames {
 public:
  std::string operator()(const std::string& name) {
    std::string word;
    for (const char c : name.substr(0, 100)) {
      const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                         (c >= '0' && c <= '9') ||
                         std::string_view("(),._#").find(c) != std::string_view::npos;
      if (c != ' ') word += c == '[' ? '(' : c == ']' ? ')' : plain ? c : '_';
    }
    if (word.empty() || word[0] <= '9') word.insert(word.begin(), '_');
    const Index uses = ++uses_[word];
    return uses == 1 ? word : word + "~" + std::to_string(uses);
  }

 private:
  std::map<std::string, Index> uses_;
};

inline std::string lp_text(const Problem& milp) {
  LpNames column_name, row_name;
  std::vector<std::string> names;
  for (const std::string& name : milp.names) names.push_back(column_name(name));
  const std::string one = column_name("one");  // a variable fixed at 1 carries the constant
  const auto sum = [&](const Linear& body) {
    const auto term = [](double a, const std::string& name) {
      return (a < 0 ? " - " : " + ") + text(std::abs(a), 17) + " " + name;
    };
    std::string out;
    for (auto [j, a] : body.terms) out += term(a, names[j]);
    return body.constant != 0 || out.empty() ? out + term(body.constant, one) : out;
  };
  std::string rows = " " + row_name("fix_one") + ": " + one + " = 1\n", bounds, integers;
  const auto add_row = [&](const Constraint& row) {
    const auto [lower, upper] = row.bounds;
    const auto side = [&](const char* sign, double limit) {
      rows += " " + row_name(row.name) + ":" + sum(row.body) + sign + text(limit, 17) + "\n";
    };
    if (lower == upper) return side(" = ", lower);
    if (lower > -infinity) side(" >= ", lower);
    if (upper < infinity) side(" <= ", upper);
  };
  for (const Constraint& row : milp.constraints) add_row(row);
  for (Index j = 0; j < names.size(); ++j) {
    const Interval own = milp.bounds[j].empty() ? Interval{0, 0} : milp.bounds[j];
    if (milp.bounds[j].empty()) add_row({0.0, {1, 1}, "no_value_for_" + milp.names[j]});
    bounds += " " + text(own.lower, 17) + " <= " + names[j] +
              " <= " + (own.upper == infinity ? "+inf" : text(own.upper, 17)) + "\n";
    if (milp.integer[j]) integers += " " + names[j] + "\n";
  }
  return std::string(milp.sense > 0 ? "Minimize" : "Maximize") + "\n " + row_name("objective") +
         ":" + sum(milp.sense * milp.objective) + "\nSubject To\n" + rows + "Bounds\n" + bounds +
         (integers.empty() ? "" : "General\n" + integers) + "End\n";
}

// A master that first writes M(k) to folder/M<k>.lp, with the k that the caller keeps current.
inline Master writing_lp_files(Master master, const std::string& folder, const Index& k) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  require_writable(folder + "/M0.lp");
  return [master = std::move(master), folder, &k](const Problem& problem, Covers& covers,
                                                  const Limits& limits) {
    write_file(folder + "/M" + std::to_string(k) + ".lp", lp_text(big_m_model(problem, covers)));
    return master(problem, covers, limits);
  };
}

}  // namespace slr::views
