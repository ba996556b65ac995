// How a page introduces its subject, where Problem (1) alone would not explain it: a model file, a
// bilevel problem, or a gas network.
#pragma once

#include "../../../oracles/gas.hpp"
#include "../../../oracles/reformulation.hpp"
#include "../../speed/bilevel.hpp"
#include "../../speed/one_cover.hpp"
#include "../history.hpp"

namespace slr::views::detail {

// ---- A model file

inline void introduce(History& history, const Model& model) {
  const std::string best = model.sense > 0 ? "the least objective" : "minus the greatest objective";
  history.glosses[speed::detail::whole_model] = {
      .title = "f = " + best + " at each point",
      .meaning = "--fast puts the whole model into one function. At a point of the picture, f is " +
                 best +
                 " that the constraints allow there. The violation of a point is how far it misses "
                 "a constraint, or how far its objective is from the bound.",
      .no_value = "sample ruled out by a constraint",
      .left_out =
          " The rest of the old box, if any, holds no better point than the run knows, up to ε."};

  history.statement = statement_of(model);
  history.describe = [best](const Problem& problem) {
    const auto whole =
        std::ranges::find(problem.nonlinearities, speed::detail::whole_model, &Nonlinearity::name);
    if (whole == problem.nonlinearities.end()) return line_of_parts(problem);
    return "\nf is " + best + " at each point of the picture, and its output is called " +
           shortened(problem.names[whole->output]);
  };
}

// ---- A gas network

inline void introduce(History& history, const gas::Network& network) {
  for (const gas::Arc& arc : network.arcs)
    history.glosses[arc.name] = {
        .meaning = "f is the pipe law (21). It gives the pressure p at " +
                   shortened(network.nodes[arc.to].name) + " in bar, from that at " +
                   shortened(network.nodes[arc.from].name) +
                   " and the flow q in kg/s. A compressor adds dp, by (19).",
        .no_value = "the pipe chokes"};
}

// ---- A bilevel problem

// One level of (10): what it chooses, its objective, its rows, and its bounds.
inline std::string level_text(const Model& file, const bilevel::Bilevel& model, bool is_leader) {
  constexpr Index most = 100;
  std::vector<std::string> conditions;
  std::string objective = goal(file.sense) + objective_text(file, file.statements[0]);
  for (const Statement& row : file.statements) {
    if (row.name.starts_with(is_leader ? "outer_con" : "inner_con"))
      conditions.push_back(row_text(file, row));
    if (row.name == "inner_obj" && !is_leader) objective = goal(1) + objective_text(file, row);
  }
  for (Index j = 0; j < model.region.names.size(); ++j) {
    const bool is_y = model.follower.leaders <= j && j < model.follower.f.c.size();
    if (is_y != is_leader) conditions.push_back(domain_text(model.region, j));
  }
  return (is_leader ? "The leader chooses x to " : "The follower answers with y to ") + objective +
         ", with " + some_of(conditions, most, "; ");
}

// What (13) has in place of the follower's choice.
inline std::string single_level_text(const bilevel::Bilevel& model, const Problem& problem) {
  std::vector<std::string> added;
  for (Index r = model.region.constraints.size(); r < problem.constraints.size(); ++r)
    added.push_back(named_row_text(problem, problem.constraints[r]));
  for (const Nonlinearity& f : problem.nonlinearities)
    added.push_back(nonlinearity_text(problem, f));
  return goal(problem.sense) + linear_text(problem, problem.sense * problem.objective) +
         ", with the rows and bounds of both, and " + slr::detail::joined(added, "; ");
}

// How (13) has taken the two objectives apart.
struct Objectives {
  std::vector<Linear> roots;  // of all squares, the leader's first
  Index leader_squares;
  bool is_whole;  // whether the follower's objective is the file's, with its terms in x alone
};

// Whether f is the file's inner_obj. Two quadratics that differ do so at a point without a pattern.
inline bool is_inner_objective(const Quadratic& f, const Model& file,
                               const bilevel::Bilevel& model) {
  const Box box = model.box();
  Vector z;
  for (Index k = 0; k < box.size(); ++k) {
    const double share = std::fmod(std::sqrt(static_cast<double>(k) + std::numbers::pi), 1);
    z.push_back(box[k].lower + share * box[k].width());
  }
  const Formula& body = std::ranges::find(file.statements, "inner_obj", &Statement::name)->body;
  const double wanted = value_of(*body, in_variables_of(file.variables, model.region.names, z));
  return std::abs(f.at(z) - wanted) <= 2 * f.error_on(box);
}

// `problem` is the run's (13). It names its squares, but has no formula for them.
inline Objectives objectives_of(const Model& file, const bilevel::Bilevel& model,
                                const Problem& problem, bool fast, const Limits& limits) {
  bilevel::Formulation form{model.region, {}};
  bilevel::set_leader_objective(form, model);
  std::vector<Linear> roots;
  bilevel::Follower follower = model.follower;
  if (fast) speed::complete_squares(follower, roots, model.box());
  for (Index n = form.squares.size(); n-- > 0;) roots.insert(roots.begin(), form.squares[n].root);

  const auto is_square = [](const std::string& name) { return is_numbered(name, "square"); };
  const auto used = static_cast<Index>(std::ranges::count_if(problem.names, is_square));
  const bool has_dropped_terms =
      used < roots.size() || (used == form.squares.size() &&
                              slr::detail::drowns_in_terms_in_x(follower, model.box(), limits));
  roots.resize(used);
  return {roots, form.squares.size(),
          !has_dropped_terms && is_inner_objective(follower.f, file, model)};
}

// Each square, such as "square1 ≥ (x - y)²".
inline std::vector<std::string> squares_text(const Problem& problem, std::vector<Linear> roots) {
  std::vector<std::string> squares;
  for (Linear& root : roots) {
    const auto reach = [&](const auto& term) {
      return std::abs(term.second) * magnitude(problem.bounds[term.first]);
    };
    double size = std::abs(root.constant);
    for (const auto& term : root.terms) size += reach(term);
    std::erase_if(root.terms, [&](const auto& term) { return reach(term) < noise_at(size); });
    root.constant = without_noise(root.constant, noise_at(size));
    squares.push_back("square" + std::to_string(squares.size() + 1) + " ≥ (" +
                      linear_text(problem, root, 4) + ")²");
  }
  return squares;
}

// Names the symbols of (13), and says how the run departs from Algorithm 1.
inline std::string explain_symbols(History& history, const Problem& problem,
                                   const Objectives& objectives) {
  const auto has = [&](const char* name) { return std::ranges::count(problem.names, name) > 0; };
  const std::string shift = objectives.is_whole ? "" : ", up to terms in x alone";
  const bool has_own_squares = objectives.roots.size() > objectives.leader_squares;
  const std::string f =
      has_own_squares ? "the follower’s objective less its squares" : "the follower’s objective";
  history.glosses["phi"] = {.title = "eta1 = phi, the follower’s optimal value" + shift,
                            .no_value = "no feasible pair has this x"};
  history.glosses["f"] = {.title = "eta2 = f, " + f + shift};
  if (!objectives.roots.empty())
    history.departures += " Each master adds tangents below the squares, as it needs them.";

  std::string out = "phi is φ, the follower’s optimal value";
  if (has("eta2")) out += ", and f is " + f;
  if (has("product1")) out += ", and f#1, f#2, … are the products in " + f;
  out += shift +
         (has("eta2") ? ". eta1 and eta2 are the paper’s η₁ and η₂." : ". eta1 is the paper’s η₁.");
  if (objectives.roots.empty()) return out;
  return out + "\nTangents enforce " +
         slr::detail::joined(squares_text(problem, objectives.roots), "; ") + ".";
}

inline void introduce(History& history, const Model& file, const bilevel::Bilevel& model, bool fast,
                      const Limits& limits) {
  history.statement =
      "(10) " + level_text(file, model, true) + "\n" + level_text(file, model, false);
  history.describe = [&history, file, model, fast, limits](const Problem& problem) {
    return "\n(13) " + single_level_text(model, problem) + "\n" +
           explain_symbols(history, problem, objectives_of(file, model, problem, fast, limits));
  };
  history.variant = "slr bilevel";
  history.departures =
      "It divides ε up, so that the follower’s objective ends within ε of its optimal value.";
}

}  // namespace slr::views::detail
