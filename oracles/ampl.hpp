// From a model file to a Model: variables, an objective and constraints as the user wrote them.
// README.md in this folder describes the language.
#pragma once

#include "commands.hpp"
#include "quoted_numbers.hpp"
#include "statements.hpp"

namespace slr {

namespace ampl {

// Writes out the problem that stands after a script's data and commands.
class ModelBuilder {
 public:
  ModelBuilder(Script& script, Model& model) : script_(script), model_(model) {}

  void build() {
    std::deque<Entity>& entities = script_.symbols.entities;
    for (const DataStatement& data : script_.data)
      DataReader(data, script_.symbols, evaluator_.budget).read();
    script_.data.clear();
    if (script_.skipped_start) forget_starting_values(*script_.skipped_start);
    commands_.run(script_.commands);
    for (Entity& entity : entities) {
      if (entity.is_constant()) check_given(entity, evaluator_);
      if (entity.is_decision()) check_subscripts(entity, evaluator_);
    }
    for (const Command& check : script_.checks) run_check(check, evaluator_);

    for (Entity& entity : entities)
      if (entity.is_decision()) for_each_entry(entity, &ModelBuilder::add_variable);
    make_variables_formulas();
    for (Entity& entity : entities) add_statements(entity);
    for (Entity& entity : entities)
      if (entity.is_constant()) check_computed(entity, evaluator_);
    if (objectives_ > 1)
      model_.notes.push_back("of several objectives the first counts, " +
                             model_.statements[0].name + "; 'objective NAME;' chooses another");
    if (!bounded_definitions_.empty())
      model_.notes.push_back(
          "AMPL forbids bounds on a defined variable; they were read as a constraint for " +
          detail::joined(bounded_definitions_));
  }

 private:
  Script& script_;
  Model& model_;
  Evaluator evaluator_;
  Commands commands_{evaluator_, script_.symbols};
  std::vector<std::pair<Entity*, Tuple>> variables_;
  std::set<std::string> names_;
  std::vector<std::string_view> bounded_definitions_;
  Index objectives_ = 0;

  void for_each_entry(Entity& entity, void (ModelBuilder::*add)(Entity&, const Tuple&)) {
    std::set<Tuple>& keys = entity.index_sets.keys;
    const auto visit = [&](const Tuple& key) {
      keys.insert(key);
      (this->*add)(entity, key);
    };
    evaluator_.for_each(entity.indexing, visit, keys);
  }

  // x[a], without quotes, unless that is taken: x[1] and x['1'] are two variables.
  std::string unique_name(const Entity& entity, const Tuple& key) {
    constexpr Index bytes_per_symbol = 100;
    std::string name = subscripted(entity.name, key);
    evaluator_.budget.charge(entity.place, name.size() / bytes_per_symbol);
    if (key.empty() || names_.insert(name).second) return name;
    const std::string quoted = subscripted(entity.name, key, true);
    return quoted != name ? quoted : name + "'";
  }

  // ---- Variables --------------------------------------------------------------------------------

  struct Domain {
    Interval bounds;
    bool integer = false;
  };
  Domain domain_of(const Entity& entity) {
    Domain domain;
    for (const auto& [sign, limit] : entity.restrictions) {
      Interval allowed;
      if (sign.word == ">=") allowed.lower = evaluator_.constant(limit);
      if (sign.word == "<=") allowed.upper = evaluator_.constant(limit);
      if (sign.word == "binary") allowed = {0, 1};
      if (sign.word == "binary" || sign.word == "integer") {
        evaluator_.budget.charge(sign.place);
        domain.integer = true;
      }
      domain.bounds = intersect(domain.bounds, allowed);
    }
    return domain;
  }

  // Once one was skipped, no command may rely on the value of a variable.
  void forget_starting_values(Place skipped) {
    for (Entity& entity : script_.symbols.entities) {
      if (!entity.is_decision()) continue;
      entity.given.clear();
      entity.data_default = Given{variable(0), skipped};  // not a constant, unless it drops out
    }
  }

  double current_value(Entity& entity, const Tuple& key) {
    return Evaluator::constant_at(entity.place, evaluator_.entry(entity, key, entity.place));
  }
  double start_of(Entity& entity, const Tuple& key) {
    if (!entity.fallback && !entity.data_default && !entity.given.contains(key)) return undefined;
    try {
      const double value = current_value(entity, key);
      return std::isfinite(value) ? value : undefined;
    } catch (const Fault&) {
      evaluator_.budget.charge(entity.place, cost_of_a_fault);
      return undefined;
    }
  }

  Interval fixed_bounds(Entity& entity, const Tuple& key, const Domain& domain) {
    const double value = current_value(entity, key);
    const Place place = entity.given.contains(key) ? entity.given.at(key).place : entity.place;
    const std::string fixing = subscripted(entity.name, key) + " is fixed at " + text(value);
    if (value < domain.bounds.lower || value > domain.bounds.upper)
      fail(place, fixing + ", outside its bounds [" + text(domain.bounds.lower) + ", " +
                      text(domain.bounds.upper) + "]");
    if (domain.integer && value != std::floor(value)) fail(place, fixing + ", but is an integer");
    return exactly(value);
  }

  void add_variable(Entity& entity, const Tuple& key) {
    constexpr Index cost_of_a_variable = 6;  // in symbols
    evaluator_.budget.charge(entity.place, cost_of_a_variable);
    const Domain domain = domain_of(entity);
    const bool is_fixed = entity.is_held(key);
    const Interval bounds = is_fixed ? fixed_bounds(entity, key, domain) : domain.bounds;
    const std::string name = unique_name(entity, key);
    try {
      if (domain.integer)
        model_.variables.add_integer(name, bounds.lower, bounds.upper);
      else
        model_.variables.add_variable(name, bounds.lower, bounds.upper);
    } catch (const Error& error) {
      fail(entity.place, error.what());
    }
    model_.start.push_back(is_fixed ? bounds.lower : start_of(entity, key));
    variables_.emplace_back(&entity, key);
  }

  // So far a variable has stood for its current value. From here on it stands for itself.
  void make_variables_formulas() {
    for (Entity& entity : script_.symbols.entities)
      if (entity.kind == Entity::variable) entity.known.clear();
    for (Index j = 0; j < variables_.size(); ++j) {
      auto& [entity, key] = variables_[j];
      entity->known.emplace(std::move(key), variable(j));
    }
  }

  // ---- The objective and the constraints --------------------------------------------------------

  void add_statements(Entity& entity) {
    const bool is_defined_variable = entity.kind == Entity::variable && entity.definition;
    if (entity.kind == Entity::objective) for_each_entry(entity, &ModelBuilder::add_objective);
    if (entity.kind == Entity::constraint) for_each_entry(entity, &ModelBuilder::add_constraint);
    if (is_defined_variable && !entity.restrictions.empty()) {
      for_each_entry(entity, &ModelBuilder::add_bounds_as_constraint);
      bounded_definitions_.push_back(entity.name);
    }
  }

  Statement statement_for(const Entity& entity, const Tuple& key) {
    Statement statement{.name = unique_name(entity, key), .offset = entity.place.offset};
    if (const auto found = entity.suffixes.find(key); found != entity.suffixes.end()) {
      statement.lipschitz = found->second.lipschitz;
      statement.curvature = found->second.curvature;
      statement.error = found->second.error;
    }
    return statement;
  }

  void add_objective(Entity& entity, const Tuple& key) {
    if (entity.is_held(key)) return;
    ++objectives_;
    if (objectives_ > 1) return;
    model_.sense = entity.sense;
    model_.statements[0] = statement_for(entity, key);
    model_.statements[0].body = evaluator_.formula(*entity.definition);
  }

  // What `body RELATION limit` allows the body, or `limit RELATION body`.
  static Interval allowed_by(std::string_view relation, double limit, bool body_is_left) {
    if (relation == "=") return exactly(limit);
    if ((relation == "<=") == body_is_left) return {-infinity, limit};
    return {limit, infinity};
  }

  void add_constraint(Entity& entity, const Tuple& key) {
    if (entity.is_held(key)) return;
    const std::vector<Node>& sides = entity.definition->parts;
    const std::string_view relation = entity.definition->signs[0].word;
    evaluator_.budget.charge(entity.place, 2);  // the colon and the relation
    Statement row = statement_for(entity, key);
    Formula left = evaluator_.formula(sides[0]);
    Formula right = evaluator_.formula(sides[1]);
    if (sides.size() == 3) {
      const Formula last = evaluator_.formula(sides[2]);
      if (!is_number(left) || !is_number(last))
        fail(entity.place, "the outer sides of a ranged constraint must be constants");
      row.body = right;
      row.bounds = intersect(allowed_by(relation, left->number, false),
                             allowed_by(relation, last->number, true));
    } else {
      // In y = sin(x), the nonlinearity should be sin and not its negative.
      row.swapped =
          !is_number(right) && (is_number(left) || (is_linear(left) && !is_linear(right)));
      if (row.swapped) std::swap(left, right);
      row.is_difference = !is_number(right);
      row.body = row.is_difference ? make({Op::sum, {left, -1 * right}}) : left;
      row.bounds = allowed_by(relation, is_number(right) ? right->number : 0, !row.swapped);
    }
    model_.statements.push_back(std::move(row));
  }

  void add_bounds_as_constraint(Entity& entity, const Tuple& key) {
    const Domain domain = domain_of(entity);
    if (domain.integer) fail(entity.place, not_in_subset("integer") + " for a defined variable");
    Statement row = statement_for(entity, key);
    row.body = evaluator_.formula(*entity.definition);
    row.bounds = domain.bounds;
    model_.statements.push_back(std::move(row));
  }
};

class Reader {
 public:
  Reader(Model& model, const BlackBoxes& black_boxes, Dialect dialect = Dialect::ampl)
      : model_(model), black_boxes_(black_boxes), dialect_(dialect) {}

  void read(const std::vector<Source>& data = {}) {
    try {
      read_with_late_data_if_needed(data);
    } catch (const Fault& fault) {
      fault.place.source->fail(fault.place.offset, fault.cause);
    }
  }

 private:
  using LateData = ScriptReader::LateData;
  Model& model_;
  const BlackBoxes& black_boxes_;
  Dialect dialect_;
  bool has_late_data_ = false;

  // Data that seems meant for a later problem counts if this one lacks values without it.
  void read_with_late_data_if_needed(const std::vector<Source>& data) {
    try {
      read_files(data, LateData::skipped);
    } catch (const Fault& fault) {
      if (fault.kind != Fault::missing_data || !has_late_data_) throw;
      model_ = Model{std::move(model_.source)};
      read_files(data, LateData::read);
    }
  }

  void read_files(const std::vector<Source>& data, LateData late_data) {
    Script script;
    script.symbols.dialect = dialect_;
    for (const Source& file : data) script.unread.push_back(&file);
    ScriptReader(model_.source, ScriptReader::File::model, script, black_boxes_).read(late_data);
    for (const Source& file : data)
      if (std::erase(script.unread, &file) > 0)
        ScriptReader(file, ScriptReader::File::data, script, black_boxes_).read(late_data);
    has_late_data_ = script.has_late_data;
    if (!script.skipped.empty())
      model_.notes.push_back("skipped: " + detail::joined(script.skipped));
    ModelBuilder(script, model_).build();
    for (const auto& [name, function] : black_boxes_) {
      const Entity* entity = script.symbols.find(name);
      if (entity == nullptr || entity->kind != Entity::function)
        throw Error(model_.source.name + " declares no function " + name);
    }
    if (model_.variables.names.empty())
      model_.source.fail(model_.source.content.size(),
                         "the model is empty: it declares no variable");
  }
};

}  // namespace ampl

// The data files are read as data sections of the model. Files that AMPL would refuse are tried in
// the other dialects. If all fail, the error is the one of the first reading.
inline Model read_model_with_data(Source model, const std::vector<Source>& data,
                                  const BlackBoxes& black_boxes = {}) {
  std::vector<Source> files = data;
  const auto read = [&](ampl::Dialect dialect, const std::string& note) {
    Model result{model};
    ampl::Reader(result, black_boxes, dialect).read(files);
    if (!note.empty()) result.notes.push_back(note);
    return result;
  };
  std::string first_error;
  try {
    return read(ampl::Dialect::ampl, "");
  } catch (const Error& error) {
    first_error = error.what();
  }
  std::string message = first_error;
  try {
    if (detail::unquote_numbers(model, files))
      return read(ampl::Dialect::quoted_numbers, "numbers in quotes were read as numbers");
  } catch (const Error& error) {
    if (error.what() != first_error)
      message += std::string("; and if numbers in quotes are read as numbers, ") + error.what();
  }
  try {
    return read(
        ampl::Dialect::first_release,
        "the model was read as slr 1.0 read it, since it is not valid AMPL: " + first_error);
  } catch (const Error&) {
    throw Error(message);
  }
}

inline Model read_model(Source source, const BlackBoxes& black_boxes = {}) {
  return read_model_with_data(std::move(source), {}, black_boxes);
}

}  // namespace slr
