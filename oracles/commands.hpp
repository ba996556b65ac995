// Runs the commands of a model file, and checks what they and the data leave behind.
#pragma once

#include "evaluation.hpp"
#include "script.hpp"

namespace slr::ampl {

class Commands {
 public:
  // Kept for released programs.
  const Entity* objective = nullptr;  // the last that the command `objective` chose
  Tuple objective_key;

  Commands(Evaluator& evaluator, Symbols& symbols) : evaluator_(evaluator), symbols_(&symbols) {}
  // Kept for released programs.
  explicit Commands(Evaluator& evaluator) : evaluator_(evaluator) {}

  // Each file's commands end with its first `solve`, even in the first pass of a loop.
  void run(const std::vector<Command>& commands) {
    for (const Command& command : commands) {
      try {
        run(command);
        if (ends_in_solve(command)) fail(command.place, "this loop never reaches its 'solve'");
      } catch (const Solve&) {
        continue;  // with the next file
      }
    }
  }

 private:
  struct Solve {};
  Evaluator& evaluator_;
  Symbols* symbols_ = nullptr;

  static bool ends_in_solve(const Command& command) {
    return command.word == "solve" || (!command.body.empty() && ends_in_solve(command.body.back()));
  }

  void run(const Command& command) {
    evaluator_.budget.charge(command.place);
    if (command.word == "solve") throw Solve{};
    if (command.word == "if") {
      const bool holds = evaluator_.constant(*command.value) != 0;
      for (const Command& inner : holds ? command.body : command.otherwise) run(inner);
    } else if (command.word == "for") {
      run_loop(command);
    } else {
      run_change(command);
    }
  }

  void run_change(const Command& command) {
    const std::vector<Tuple> keys = keys_of(command);
    if (command.value && !command.target.entity->is_statement()) assign(command, keys);
    for (const Tuple& key : keys) {
      evaluator_.name_key(command.indexing, key);
      if (!command.suffix.empty()) state_suffix(command);
      if (command.word != "let") hold_or_release(command);
    }
  }

  // The keys are settled before a command changes what they depend on.
  std::vector<Tuple> keys_of(const Command& command) {
    std::vector<Tuple> keys;
    evaluator_.for_each(command.indexing, [&](const Tuple& key) { keys.push_back(key); });
    return keys;
  }

  void run_loop(const Command& loop) {
    for (const Tuple& key : keys_of(loop)) {
      evaluator_.name_key(loop.indexing, key);
      for (const Command& inner : loop.body) run(inner);
    }
  }

  // A starting value may be beyond us, and so may a random number that only starting values need.
  Given attempt(const Command& command, bool forgive_all) {
    const Node& node = *command.value;
    try {
      const Value value = evaluator_.value(node);
      if (!is_set(node)) Evaluator::member_at(node.place, value);  // a black box is not a constant
      return {value, command.target.place};
    } catch (const Fault& fault) {
      if (!forgive_all && fault.kind != Fault::random) throw;
      evaluator_.budget.charge(command.place, cost_of_a_fault);
      return {{}, command.target.place, false, std::make_shared<Fault>(fault)};
    }
  }

  void assign(const Command& command, const std::vector<Tuple>& keys) {
    Entity& entity = *command.target.entity;
    const bool is_start = entity.kind == Entity::variable;
    std::vector<Given> at_once;
    for (Index n = 1; n < keys.size(); ++n) {
      evaluator_.name_key(command.indexing, keys[n]);
      at_once.push_back(attempt(command, true));
    }
    for (Index n = 0; n < keys.size(); ++n) {
      evaluator_.name_key(command.indexing, keys[n]);
      Given given = attempt(command, is_start);
      if (n > 0 && differ(given, at_once[n - 1]))
        given.fault = std::make_shared<Fault>(
            Fault{command.place, "this command reads entries of " + std::string(entity.name) +
                                     " that it also sets; write it as a 'for' loop"});
      const Tuple key = evaluator_.key_of(command.target);
      if (!is_overruled(command, key)) evaluator_.assign(entity, key, given);
    }
  }

  // Whether it matters that an indexed command assigns one by one, and not all at once.
  static bool differ(const Given& a, const Given& b) {
    if (a.fault || b.fault) return false;
    if (const SharedSet* set = std::get_if<SharedSet>(&a.value))
      return (*set)->tuples() != std::get<SharedSet>(b.value)->tuples();
    return Evaluator::member_at(a.place, a.value) != Evaluator::member_at(b.place, b.value);
  }

  static bool follows(Place later, Place earlier) {
    return later.source == earlier.source && later.offset > earlier.offset;
  }

  // Data is read before the commands run, so data that stands after a command needs care.
  static bool is_overruled(const Command& command, const Tuple& key) {
    const Entity& entity = *command.target.entity;
    const auto found = entity.given.find(key);
    if (found == entity.given.end() || !found->second.is_data) return false;
    const Place data = found->second.place;
    if (!follows(data, command.place)) return false;
    if (entity.kind == Entity::variable && command.word == "let") return true;
    fail(data, subscripted(entity.name, key) + " already has a value from '" +
                   std::string(command.word) + "'");
  }

  Tuple existing_key(const Node& target) {
    Tuple key = evaluator_.key_of(target);
    if (!evaluator_.has_entry(*target.entity, key))
      fail(target.place,
           subscripted(target.word, key) + (target.entity->is_statement()
                                                ? " is not a constraint or the objective"
                                                : " is not a variable of the model"));
    return key;
  }

  static void hold_all(Entity& entity, bool held) {
    entity.all_held = held;
    entity.held.clear();
  }
  void hold_or_release(const Command& command) {
    if (command.word == "objective") choose_objective(command);
    Entity& entity = *command.target.entity;
    const bool held = command.word == "fix" || command.word == "drop";
    if (command.target.parts.empty())
      hold_all(entity, held);
    else
      entity.held[existing_key(command.target)] = held;
  }
  // The command `objective` drops every objective, and then restores one.
  void choose_objective(const Command& command) {
    // Kept for released programs.
    objective = command.target.entity;
    objective_key = evaluator_.key_of(command.target);
    if (symbols_ == nullptr) return;

    evaluator_.budget.charge(command.place, symbols_->objectives.size());
    for (Entity* declared : symbols_->objectives)
      if (!follows(declared->place, command.place)) hold_all(*declared, true);
  }

  void state_suffix(const Command& command) {
    const double value = evaluator_.constant(*command.value);
    if (value < 0 || value >= huge)
      fail(command.target.place,
           "a Lipschitz constant, a curvature or an error must be finite and not negative");
    Suffixes& suffixes = command.target.entity->suffixes[existing_key(command.target)];
    if (command.suffix == "lipschitz") suffixes.lipschitz = value;
    if (command.suffix == "curvature") suffixes.curvature = value;
    if (command.suffix == "error") suffixes.error = value;
  }
};

// ---- Checks and restrictions --------------------------------------------------------------------

inline void run_check(const Command& check, Evaluator& evaluator) {
  evaluator.for_each(check.indexing, [&](const Tuple& key) {
    if (evaluator.constant(*check.value) == 0)
      fail(check.place, "this check fails" + (key.empty() ? "" : " for " + spelled(key)));
  });
}

inline bool obeys(const Value& value, const Restriction& restriction, Evaluator& evaluator) {
  const auto& [sign, limit] = restriction;
  if (sign.word == "in")
    return evaluator.contains(limit, {Evaluator::member_at(sign.place, value)});
  if (sign.word != "integer" && sign.word != "binary")
    return compared(value, sign, evaluator.value(limit))->number != 0;
  const double v = Evaluator::constant_at(sign.place, value);
  return sign.word == "integer" ? v == std::floor(v) : v == 0 || v == 1;
}

inline void check_entry(Entity& entity, const Tuple& key, Place place, Evaluator& evaluator) {
  const Value value = evaluator.entry(entity, key, place);
  evaluator.name_key(entity.indexing, key);
  for (const Restriction& restriction : entity.restrictions) {
    evaluator.budget.charge(place);
    if (entity.kind == Entity::set) {
      for (const Tuple& one : std::get<SharedSet>(value)->tuples())
        if (!evaluator.contains(restriction.limit, one))
          fail(restriction.sign.place,
               spelled(one) + " in " + subscripted(entity.name, key) + " breaks this restriction");
    } else if (!obeys(value, restriction, evaluator)) {
      const Member member = Evaluator::member_at(place, value);
      const double* number = std::get_if<double>(&member);
      fail(restriction.sign.place, subscripted(entity.name, key) + " = " +
                                       (number != nullptr ? text(*number) : spelled(member)) +
                                       " breaks this restriction");
    }
  }
}

// Every value from the data or a command must have its place in the index set and be allowed.
inline void check_given(Entity& entity, Evaluator& evaluator) {
  for (const auto& [key, given] : entity.given)
    if (!given.fault) check_entry(entity, key, given.place, evaluator);
}

inline void check_subscripts(Entity& variable, Evaluator& evaluator) {
  for (const auto& [key, given] : variable.given)
    if (!evaluator.has_entry(variable, key))
      fail(given.place, subscripted(variable.name, key) + " is not a variable of the model");
}

// The restrictions also hold for the defaults and definitions that were used.
inline void check_computed(Entity& entity, Evaluator& evaluator) {
  if (entity.restrictions.empty()) return;
  std::vector<Tuple> keys;
  for (const auto& [key, value] : entity.known)
    if (!entity.given.contains(key)) keys.push_back(key);
  for (const Tuple& key : keys) check_entry(entity, key, entity.place, evaluator);
}

}  // namespace slr::ampl
