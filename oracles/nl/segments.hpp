// The segments that follow a .nl file's header, and the Model that they add up to.
#pragma once

#include "../parts.hpp"
#include "../statements.hpp"
#include "expressions.hpp"

namespace slr::nl::detail {

class Segments {
 public:
  Segments(Fields& in, const Header& header, const BlackBoxes& black_boxes, Model& model)
      : in_(in), header_(header), black_boxes_(black_boxes), model_(model) {}

  // The rows are the constraints and then the objectives, as in the .row file.
  void read(const std::vector<std::string>& variable_names,
            const std::vector<std::string>& row_names) {
    for (const std::string& name : row_names) rows_.push_back({name});
    model_.start.assign(header_.variables, undefined);
    while (!in_.at_end()) read_segment(in_.letter());
    require_all_segments();
    add_variables(variable_names);
    if (header_.objectives > 0) model_.statements[0] = rows_[header_.constraints];
    for (Index i = 0; i < header_.constraints; ++i) add_constraint(std::move(rows_[i]));
    if (header_.objectives > 1)
      model_.notes.push_back("of several objectives the first counts, " +
                             model_.statements[0].name);
    for (const auto& [name, function] : black_boxes_)
      if (!declared_.contains(name))
        throw Error(model_.source.name + " declares no function " + name);
  }

 private:
  Fields& in_;
  const Header& header_;
  const BlackBoxes& black_boxes_;
  Model& model_;
  Expressions expressions_{in_, header_};
  std::vector<Statement> rows_;
  Box bounds_;  // of the variables
  ampl::Place bounds_place_;
  std::set<std::pair<char, Index>> seen_;  // the segments, each with its number or 0
  char last_segment_ = 0;
  std::set<std::string> declared_;                    // the functions
  Index constraint_terms_ = 0, objective_terms_ = 0;  // in the linear parts
  Index nonlinear_terms_ = 0;  // the variables of each constraint's other part
  Index used_in_constraints_ = 0, used_in_objectives_ = 0;

  void read_segment(char letter) {
    last_segment_ = letter;
    const ampl::Place place = in_.place();
    switch (letter) {
      case 'C': return read_constraint(place);
      case 'O': return read_objective(place);
      case 'J':
        constraint_terms_ += read_linear_part(new_index(header_.constraints, "constraint"));
        return;
      case 'G':
        objective_terms_ +=
            read_linear_part(header_.constraints + new_index(header_.objectives, "objective"));
        return;
      case 'V': return read_defined_variable();
      case 'F': return read_function();
      case 'S': return read_suffix();
      case 'r': return read_ranges();
      case 'b': return read_variable_bounds();
      case 'x':
      case 'd': return read_starting_values();
      case 'k': return skip_column_lengths();
      case 'L': in_.fail("slr does not take logical constraints");
      default: in_.unexpected("the letter of a segment", letter);
    }
  }

  void require_new(Index number = 0) {
    if (!seen_.emplace(last_segment_, number).second) in_.fail("this segment occurs twice");
  }
  Index new_index(Index size, const std::string& thing) {
    const Index i = in_.index(size, thing);
    require_new(i);
    return i;
  }

  // ---- Formulas ---------------------------------------------------------------------------------

  Formula sum(std::vector<Formula> terms) const {
    std::erase_if(terms, [](const Formula& f) { return is_number(f) && f->number == 0; });
    return ampl::build(in_.place(), Op::sum, std::move(terms));
  }

  // Raises `used` beyond each variable that occurs.
  void read_nonlinear_part(Statement& row, ampl::Place place, Index& used) {
    std::set<Index>& mentioned = expressions_.mentioned;
    mentioned.clear();
    row.offset = place.offset;
    row.body = sum({expressions_.read(), row.body});
    if (!mentioned.empty()) used = std::max(used, *mentioned.rbegin() + 1);
  }
  void read_constraint(ampl::Place place) {
    Statement& row = rows_[new_index(header_.constraints, "constraint")];
    read_nonlinear_part(row, place, used_in_constraints_);
    nonlinear_terms_ += expressions_.mentioned.size();
  }
  void read_objective(ampl::Place place) {
    const Index i = new_index(header_.objectives, "objective");
    const Index sense = in_.count();
    if (sense > 1) in_.unexpected("0 to minimise or 1 to maximise", std::to_string(sense));
    if (i == 0 && sense == 1) model_.sense = -1;
    read_nonlinear_part(rows_[header_.constraints + i], place, used_in_objectives_);
  }

  std::vector<Formula> read_terms(Index count) {
    std::vector<Formula> terms;
    while (terms.size() < count) {
      in_.next_line();
      const Formula f = expressions_.read_variable();
      expressions_.budget.charge(in_.place());
      terms.push_back(in_.finite() * f);
    }
    return terms;
  }
  Index read_linear_part(Index row) {  // returns the number of terms
    const Index count = in_.count();
    std::vector<Formula> terms = read_terms(count);
    terms.insert(terms.begin(), rows_[row].body);
    rows_[row].body = sum(std::move(terms));
    return count;
  }

  void read_defined_variable() {
    const Index j = new_index(header_.variables + header_.defined_variables, "defined variable");
    if (j < header_.variables) in_.fail("v" + std::to_string(j) + " is not a defined variable");
    const Index count = in_.count();
    in_.integer();  // who uses it
    std::vector<Formula> terms = read_terms(count);
    terms.push_back(expressions_.read());
    expressions_.defined[j] = sum(std::move(terms));
  }

  void read_function() {
    const Index i = new_index(header_.functions, "function");
    in_.integer();  // whether it takes strings
    in_.integer();  // how many arguments it takes, which its program must know
    const std::string name = in_.name();
    if (!black_boxes_.contains(name))
      in_.fail("the function " + name + " needs a program: pass --oracle " + name + "=COMMAND");
    declared_.insert(name);
    const auto function =
        std::make_shared<std::pair<std::string, Function>>(name, black_boxes_.at(name));
    expressions_.functions.emplace(i, Term{.op = Op::call, .black_box = function});
  }

  // ---- Numbers ----------------------------------------------------------------------------------

  Interval read_interval() {
    const char kind = in_.letter();
    if (kind == '5') in_.fail("slr does not take complementarity constraints");
    if (kind < '0' || kind > '4') in_.unexpected("a kind of bound from 0 to 4", kind);
    Interval bounds;
    if (kind == '0' || kind == '2') bounds.lower = in_.real();
    if (kind == '0' || kind == '1') bounds.upper = in_.real();
    if (kind == '4') bounds = exactly(in_.real());
    if (std::isnan(bounds.lower) || std::isnan(bounds.upper)) in_.fail("a bound is not a number");
    return bounds;
  }
  void read_ranges() {
    require_new();
    for (Index i = 0; i < header_.constraints; ++i) rows_[i].bounds = read_interval();
  }
  void read_variable_bounds() {
    require_new();
    bounds_place_ = in_.place();
    while (bounds_.size() < header_.variables) bounds_.push_back(read_interval());
  }

  void read_starting_values() {  // those of the multipliers are dropped
    const bool primal = last_segment_ == 'x';
    for (Index left = in_.count(); left > 0; --left) {
      in_.next_line();
      const Index j = primal ? in_.index(header_.variables, "variable") : in_.count();
      const double value = in_.real();
      if (primal && std::isfinite(value)) model_.start[j] = value;
    }
  }
  void skip_column_lengths() {
    require_new();
    for (Index left = in_.count(); left > 0; --left) {
      in_.next_line();
      in_.count();
    }
  }

  void read_suffix() {
    constexpr Index owner_bits = 3, real_bit = 4;
    const Index kind = in_.count();
    const Index count = in_.count();
    const std::string name = in_.name();
    const bool is_ours = ampl::is_one_of(name, {"lipschitz", "curvature", "error"});
    for (Index n = 0; n < count; ++n) {
      in_.next_line();
      Statement* row = is_ours ? &read_owner(kind & owner_bits, name) : nullptr;
      if (!is_ours) in_.count();
      const double value = (kind & real_bit) != 0 ? in_.real() : static_cast<double>(in_.integer());
      if (value != 0 && ampl::is_one_of(name, {"sos", "sosno"}))
        in_.fail("slr does not take SOS constraints, which the suffix " + name +
                 " states. Pyomo's Piecewise works with pw_repn=\"INC\"");
      if (is_ours) state(*row, name, value);
    }
    if (!is_ours && count > 0) model_.notes.push_back("skipped: the suffix " + shortened(name));
  }
  Statement& read_owner(Index owner, const std::string& suffix) {
    if (owner == 1) return rows_[in_.index(header_.constraints, "constraint")];
    if (owner == 2) return rows_[header_.constraints + in_.index(header_.objectives, "objective")];
    in_.fail("the suffix " + suffix + " belongs to a constraint or an objective");
  }
  void state(Statement& row, const std::string& suffix, double value) const {
    if (std::isnan(value) || value < 0 || value >= huge)
      in_.fail("the suffix " + suffix + " must be finite and not negative");
    if (suffix == "lipschitz") row.lipschitz = value;
    if (suffix == "curvature") row.curvature = value;
    if (suffix == "error") row.error = value;
  }

  // ---- The whole --------------------------------------------------------------------------------

  // A file that ends between two segments would otherwise read as another problem.
  void require_all_segments() const {
    const auto require = [&](bool found, const std::string& what) {
      if (!found) in_.fail("the file is cut off or damaged: it lacks " + what);
    };
    for (Index i = 0; i < header_.constraints; ++i)
      require(seen_.contains({'C', i}), "the segment C" + std::to_string(i));
    for (Index i = 0; i < header_.objectives; ++i)
      require(seen_.contains({'O', i}), "the segment O" + std::to_string(i));
    require(header_.constraints == 0 || seen_.contains({'r', 0}), "the constraints' ranges");
    require(seen_.contains({'b', 0}), "the variables' bounds");
    // SCIP counts the terms of nonlinear constraints, but lists none. It writes no segment k.
    const bool lists_all = seen_.contains({'k', 0}) || last_segment_ == 'b';
    require(constraint_terms_ + (lists_all ? 0 : nonlinear_terms_) >= header_.constraint_terms,
            "linear terms of the constraints");
    require(objective_terms_ >= header_.objective_terms, "linear terms of the objective");
  }

  void add_variables(const std::vector<std::string>& names) {
    const std::vector<bool> integer =
        integrality(header_, used_in_constraints_, used_in_objectives_);
    const Index binaries_end = header_.variables - header_.integers;
    for (Index j = binaries_end - header_.binaries; j < binaries_end; ++j)
      bounds_[j] = intersect(bounds_[j], {0, 1});
    try {
      for (Index j = 0; j < header_.variables; ++j) {
        uncross(names[j], variable(j), bounds_[j]);
        if (integer[j])
          model_.variables.add_integer(names[j], bounds_[j].lower, bounds_[j].upper);
        else
          model_.variables.add_variable(names[j], bounds_[j].lower, bounds_[j].upper);
      }
    } catch (const Error& error) {
      ampl::fail(bounds_place_, error.what());
    }
  }

  // Modelling systems pass on bounds that cross, and expect to hear that the problem is infeasible.
  // So the lower one becomes a constraint of its own, unless only rounding has put it above.
  void uncross(const std::string& name, const Formula& body, Interval& bounds) {
    if (!bounds.empty() || !bounds.bounded()) return;
    const double lower = std::exchange(bounds.lower, bounds.upper);
    if (slr::detail::counts_as_met(bounds, lower, std::abs(lower))) return;
    model_.notes.push_back("the bounds of " + name + " cross: " + text(lower) + " is above " +
                           text(bounds.upper));
    model_.statements.push_back({name + ".lower", body, {lower, infinity}, bounds_place_.offset});
  }

  // y = sin(x) arrives as −sin(x) + y = 0. The nonlinearity should be sin and not its negative.
  void add_constraint(Statement row) {
    const Parts parts = take_apart(row.body);
    uncross(row.name, number(row.bounds.upper), row.bounds);
    row.swapped =
        parts.terms.size() == 1 && parts.terms[0].first < 0 && !parts.linear.terms.empty();
    if (row.swapped) {
      row.body = -1 * row.body;
      row.bounds = {-row.bounds.upper, -row.bounds.lower};
    }
    model_.statements.push_back(std::move(row));
  }
};

}  // namespace slr::nl::detail
