// Parses the expressions, sets and indexings of a model file into trees.
#pragma once

#include "first_reader.hpp"  // Kept for released programs.
#include "syntax.hpp"

namespace slr::detail {
inline bool is_function_of_order(std::string_view name) {
  return ampl::is_one_of(
      name, {"first", "last", "member", "ord", "ord0", "next", "prev", "nextw", "prevw"});
}
}  // namespace slr::detail

namespace slr::ampl {

// How tightly an operator binds, from the loosest to the tightest.
enum class Level { none, any, all, comparison, sets, inter, cross, range, sum, product, factor };

inline Level level_of(std::string_view word) {
  if (is_one_of(word, {"+", "-", "less"})) return Level::sum;
  if (is_one_of(word, {"*", "/", "div", "mod"})) return Level::product;
  if (is_one_of(word, {"<", "<=", "=", "!=", ">=", ">", "in", "within", "not"}))
    return Level::comparison;
  if (word == "..") return Level::range;
  if (word == "cross") return Level::cross;
  if (word == "inter") return Level::inter;
  if (is_one_of(word, {"union", "diff", "symdiff"})) return Level::sets;
  if (word == "and") return Level::all;
  return word == "or" ? Level::any : Level::none;
}

// The operator of a function of formulas, such as sin or max.
inline std::optional<Op> function_named(std::string_view name) {
  return slr::detail::find_op([&](const slr::detail::Facts& facts) {
    return facts.notation == slr::detail::Notation::function && facts.name == name;
  });
}
inline bool is_random_function(std::string_view name) {
  return is_one_of(name, {"Uniform", "Uniform01", "Normal", "Normal01", "Irand224", "Beta",
                          "Cauchy", "Exponential", "Gamma", "Poisson"});
}

inline bool is_set(const Node& node) { return node.dimension > 0; }
inline bool is_empty_list(const Node& node) {
  return node.kind == Node::list && node.parts.empty();
}
inline Index width(const Node& node) { return node.kind == Node::tuple ? node.parts.size() : 1; }

inline void require_set(const Node& node) {
  if (!is_set(node)) fail(node.place, "expected a set");
}
inline void require_member(const Node& node) {
  if (is_set(node)) fail(node.place, "expected a number or a name, but this is a set");
}
inline void require_value(const Node& node) {
  require_member(node);
  if (node.kind == Node::tuple)
    fail(node.place, "expected one value; if this is a decimal comma, write a point");
}
inline void require_dimension(const Node& set, Index dimension) {
  require_set(set);
  if (set.dimension != dimension && !is_empty_list(set))
    fail(set.place, "expected a set of dimension " + std::to_string(dimension) + ", but this has " +
                        std::to_string(set.dimension));
}
inline void set_dimension(Node& set, Index dimension) {
  if (dimension > max_dimension)
    fail(set.place, "this passes the limit of " + std::to_string(max_dimension) + " dimensions");
  set.dimension = dimension;
}
// The dimension that the parts from `first` on must share. The empty set {} has any.
inline Index shared_dimension(const std::vector<Node>& parts, Index first = 0) {
  Index dimension = 1;
  for (Index n = first; n < parts.size(); ++n) dimension = std::max(dimension, parts[n].dimension);
  for (Index n = first; n < parts.size(); ++n) require_dimension(parts[n], dimension);
  return dimension;
}

class Expressions {
 public:
  Tokens in;
  Symbols& symbols;
  Entity* declaring = nullptr;  // becomes a dependent of each entity that is mentioned

  Expressions(const Source& source, Symbols& declared) : in(source), symbols(declared) {}

  bool is_lenient() const { return symbols.dialect == Dialect::first_release; }

  Node value(Level lowest = Level::sum) {
    Node node = parse(lowest);
    require_value(node);
    return node;
  }
  Node condition() { return value(Level::any); }
  Node set() {
    Node node = set_or_member();
    require_set(node);
    return node;
  }

  // What `read` returns, which must not mention a variable. The first release asked only that the
  // variables drop out, which shows when the node is computed.
  Node without_variables(const std::function<Node()>& read) {
    const Deeper inside(constants_);
    const Place place = in.place();
    const Index before = variables_mentioned_;
    Node node = read();
    if (variables_mentioned_ > before)
      fail(place, "expected a constant, but this depends on a variable");
    return node;
  }
  Node constant() {
    return without_variables([&] { return value(); });
  }

  // An indexing such as {i in I, j in 1..i: i != j}, if there is one. Its dummies stay in scope.
  Node indexing() {
    if (!in.sees("{")) return {.place = in.place()};
    Node inside = braces();
    if (inside.kind == Node::indexing) return inside;
    Node whole{.place = inside.place, .dimension = inside.dimension};
    whole.parts.push_back(item_of(std::move(inside), {}));
    return whole;
  }
  Index scope() const { return dummies_.size(); }
  void close_scope(Index outer) { dummies_.resize(outer); }

  // A declared name with the subscripts that follow it, which may be none.
  Node reference() {
    Node node = start(Node::reference);
    node.entity = symbols.find(in.name());
    if (node.entity == nullptr) fail(node.place, std::string(node.word) + " is not declared");
    if (in.accept("[")) read_values(node, "]");
    return node;
  }
  static void require_subscripts(const Node& node) {
    const Index needed = node.entity->subscripts();
    if (node.parts.size() != needed)
      fail(node.place, std::string(node.word) + " takes " + std::to_string(needed) +
                           (needed == 1 ? " subscript" : " subscripts") + ", not " +
                           std::to_string(node.parts.size()));
  }

 private:
  std::vector<std::string_view> dummies_;
  Index depth_ = 0, variables_mentioned_ = 0;
  Index constants_ = 0;  // that are being read

  Node start(Node::Kind kind) const { return {kind, in.place(), in.current.text}; }
  Node take(Node::Kind kind) {
    Node node = start(kind);
    in.take();
    return node;
  }
  Sign take_sign() {
    const Place place = in.place();
    return {in.take().text, place};
  }
  void read_values(Node& node, std::string_view close) {
    do {
      node.parts.push_back(value());
    } while (in.accept(","));
    in.expect(close);
  }

  // ---- Operators between their operands ---------------------------------------------------------

  // An expression whose outermost operators bind at least as tightly as `lowest`.
  Node parse(Level lowest) {
    const bool starts_negation = lowest <= Level::comparison && sees_operator_not();
    Node left = starts_negation ? negation() : factor();
    for (Level level = level_of(in.current.text); level >= lowest;
         level = level_of(in.current.text)) {
      Node whole{.place = left.place};
      whole.parts.push_back(std::move(left));
      if (level == Level::comparison)
        read_comparison(whole);
      else if (level == Level::range)
        read_range(whole);
      else
        read_chain(whole, level);
      left = std::move(whole);
    }
    return left;
  }

  // All operands of one level are parts of one node, so a long sum is not a deep tree.
  void read_chain(Node& chain, Level level) {
    while (level_of(in.current.text) == level) {
      chain.signs.push_back(take_sign());
      chain.parts.push_back(parse(static_cast<Level>(static_cast<int>(level) + 1)));
    }
    if (level == Level::sets || level == Level::inter) {
      chain.kind = Node::operation;
      chain.dimension = shared_dimension(chain.parts);
    } else if (level == Level::cross) {
      chain.kind = Node::cross;
      std::ranges::for_each(chain.parts, require_set);
      for (const Node& part : chain.parts) set_dimension(chain, chain.dimension + part.dimension);
    } else {
      chain.kind = Node::logic;
      if (level == Level::sum) chain.kind = Node::sum;
      if (level == Level::product) chain.kind = Node::product;
      std::ranges::for_each(chain.parts, require_value);
    }
  }

  void read_range(Node& range) {
    range.kind = Node::range;
    range.dimension = 1;
    require_value(range.parts[0]);
    in.expect("..");
    range.parts.push_back(value());
    if (in.accept("by")) range.parts.push_back(value());
  }

  void read_comparison(Node& node) {
    const bool negated = in.accept("not");
    if (negated && !in.sees("in") && !in.sees("within")) in.unexpected("'in' or 'within'");
    node.kind = Node::comparison;
    node.signs.push_back(take_sign());
    node.parts.push_back(parse(Level::sets));
    if (node.signs[0].word == "in") {
      require_member(node.parts[0]);
      require_dimension(node.parts[1], width(node.parts[0]));
    } else if (node.signs[0].word == "within") {
      shared_dimension(node.parts);
    } else {
      std::ranges::for_each(node.parts, require_value);
    }
    if (level_of(in.current.text) == Level::comparison)
      in.fail("a condition compares two things; join several comparisons with 'and'");
    if (!negated) return;
    Node negation{Node::negation, node.place};
    negation.parts.push_back(std::move(node));
    node = std::move(negation);
  }

  // ---- Operands ---------------------------------------------------------------------------------

  Node factor() {  // -x^2 is -(x^2), and a^b^c is a^(b^c)
    const Deeper deeper(depth_);
    require_depth(in.place(), depth_);
    if (in.accept("+")) return value(Level::factor);
    if (in.sees("-")) return negative();
    Node base = primary();
    if (!in.sees("^")) return base;
    require_value(base);
    Node power{Node::power, base.place};
    power.signs.push_back(take_sign());
    power.parts.push_back(std::move(base));
    power.parts.push_back(value(Level::factor));
    return power;
  }

  Node negative() {
    Node node = take(Node::negative);
    Node operand = value(Level::factor);
    if (operand.kind == Node::number)
      return {.kind = Node::number, .place = node.place, .value = -operand.value};
    node.parts.push_back(std::move(operand));
    return node;
  }

  Node primary() {
    if (in.current.kind == Token::number || in.current.kind == Token::string) return literal();
    if (in.sees("(")) return parentheses();
    if (in.sees("{")) return set_in_braces();
    if (const std::optional<Index> slot = slot_of(in.current.text)) {
      Node dummy = take(Node::dummy);
      dummy.slot = *slot;
      return dummy;
    }
    if (in.sees("Infinity")) return literal();
    if (in.sees("if")) return choice();
    if (sees_operator_not() && symbols.find("not") == nullptr) return negation();
    if (in.current.kind != Token::name) in.unexpected("a number, a name or '('");
    const std::string_view next = in.peek().text;
    if (next == "{") return in.sees("card") ? size_of_braces() : iterated();
    return next == "(" ? function() : mention();
  }

  Node literal() {
    const bool is_string = in.current.kind == Token::string;
    Node node = take(is_string ? Node::string : Node::number);
    if (is_string)
      node.word = symbols.content_of(node.word);
    else
      node.value = node.word == "Infinity" ? infinity : number_at(node.place, node.word);
    return node;
  }

  Node parentheses() {
    Node tuple = take(Node::tuple);
    do {
      tuple.parts.push_back(parse(Level::any));
    } while (in.accept(","));
    in.expect(")");
    if (tuple.parts.size() == 1) return std::move(tuple.parts[0]);
    std::ranges::for_each(tuple.parts, require_value);
    return tuple;
  }

  // A model may declare the name `not`. The word is then an operator only where a condition starts.
  bool sees_operator_not() const { return in.sees("not") && !slot_of("not"); }
  Node negation() {
    const Deeper deeper(depth_);
    require_depth(in.place(), depth_);
    Node node = take(Node::negation);
    node.parts.push_back(value(Level::comparison));
    return node;
  }

  Node choice() {
    Node node = take(Node::choice);
    node.parts.push_back(condition());
    in.expect("then");
    node.parts.push_back(parse(Level::sets));
    if (is_set(node.parts[1])) {
      in.expect("else");
      node.parts.push_back(set());
      node.dimension = shared_dimension(node.parts, 1);
    } else {
      require_value(node.parts[1]);
      if (in.accept("else")) node.parts.push_back(value());
    }
    return node;
  }

  Node mention() {
    Node node = reference();
    Entity& entity = *node.entity;
    if (entity.is_statement() || entity.kind == Entity::function)
      fail(node.place, std::string(node.word) + " is not a variable of the model");
    if (!is_lenient()) require_subscripts(node);  // or else only where it is computed
    if (in.sees(".") && in.peek().kind == Token::name)
      in.fail("slr reads no suffix in an expression, such as '." + shortened(in.peek().text) + "'");
    node.dimension = entity.dimension;
    if (is_lenient() && constants_ > 0 && entity.is_decision())
      node.kind = Node::unknown;
    else if (entity.kind == Entity::variable)
      ++variables_mentioned_;
    add_dependent(entity);
    return node;
  }
  void add_dependent(Entity& entity) const {
    const bool is_listed = !entity.dependents.empty() && entity.dependents.back() == declaring;
    if (declaring != nullptr && !is_listed) entity.dependents.push_back(declaring);
  }

  // Where a set may stand, the first release took its name for it, even in quotes or as a dummy's.
  Node set_or_member() {
    Entity* named = is_lenient() ? set_named_alone() : nullptr;
    if (named == nullptr) return parse(Level::sets);
    Node node = take(Node::reference);
    node.word = named->name;
    node.entity = named;
    node.dimension = named->dimension;
    add_dependent(*named);
    return node;
  }
  Entity* set_named_alone() {
    const bool is_string = in.current.kind == Token::string;
    Entity* entity = symbols.find(is_string ? unquoted(in.current.text) : in.current.text);
    if (entity == nullptr || entity == declaring || entity->kind != Entity::set) return nullptr;
    const bool is_alone = is_one_of(in.peek().text, {",", ":", "}", ";"});
    return is_alone && entity->subscripts() == 0 ? entity : nullptr;
  }

  Node function() {
    Node node = take(Node::function);
    const std::string_view name = node.word;
    Entity* declared = symbols.find(name);
    if (declared != nullptr && declared->kind == Entity::function) node.entity = declared;
    if (node.entity == nullptr && slr::detail::is_function_of_order(name)) {
      read_arguments_of_order(node);
      return node;
    }
    const bool any_count =
        node.entity != nullptr || is_random_function(name) || name == "min" || name == "max";
    if (!any_count && !function_named(name) && !is_one_of(name, {"floor", "ceil", "round", "card"}))
      refuse_function(node);
    in.expect("(");
    if (is_random_function(name) && node.entity == nullptr && in.accept(")")) return node;
    if (name == "card" && node.entity == nullptr) {
      node.parts.push_back(set());
      in.expect(")");
    } else {
      read_values(node, ")");
    }
    if (!any_count && node.parts.size() > 1)
      fail(node.place, std::string(name) + " has the wrong number of arguments");
    return node;
  }

  Node size_of_braces() {  // card {i in S: …} needs no parentheses
    Node node = take(Node::function);
    node.parts.push_back(set_in_braces());
    return node;
  }

  [[noreturn]] static void refuse_function(const Node& call) {
    if (is_one_of(call.word,
                  {"acosh", "asinh",  "atanh",  "atan2",      "trunc", "precision", "time",
                   "ctime", "alias",  "arity",  "indexarity", "num",   "num0",      "char",
                   "ichar", "length", "substr", "sprintf",    "match", "sub",       "gsub"}))
      fail(call.place, not_in_subset(call.word));
    fail(call.place, "slr knows no function '" + shortened(call.word) + "'");
  }

  // The forms are first(S), member(j, S), ord(t, S) and next(t, S, n). The n may be left out, and
  // so may the S after an index t.
  void read_arguments_of_order(Node& call) {
    in.expect("(");
    if (call.word == "first" || call.word == "last") {
      call.parts.push_back(set());
    } else {
      call.parts.push_back(value());
      if (in.accept(","))
        call.parts.push_back(set());
      else if (call.word == "member" || call.parts[0].kind != Node::dummy)
        in.unexpected("',' and an ordered set");
      const bool takes_steps = is_one_of(call.word, {"next", "prev", "nextw", "prevw"});
      if (takes_steps && in.accept(",")) call.parts.push_back(value());
    }
    in.expect(")");
  }

  Node iterated() {
    if (is_one_of(in.current.text, {"union", "inter", "count", "alldiff"})) in.refuse();
    if (!is_one_of(in.current.text, {"sum", "prod", "min", "max", "forall", "exists", "setof"}))
      in.unexpected("an operator such as 'sum' before the '{'");
    Node node = take(Node::iterated);
    const Index outer = scope();
    node.parts.push_back(indexing());
    if (node.word == "setof") {
      node.parts.push_back(parse(Level::sum));
      require_member(node.parts[1]);
      set_dimension(node, width(node.parts[1]));
    } else {
      const bool logical = node.word == "forall" || node.word == "exists";
      node.parts.push_back(value(logical ? Level::all : Level::product));
    }
    close_scope(outer);
    return node;
  }

  // ---- Braces -----------------------------------------------------------------------------------

  std::optional<Index> slot_of(std::string_view name) const {
    for (Index slot = dummies_.size(); slot-- > 0;)
      if (dummies_[slot] == name) return slot;
    return std::nullopt;
  }

  Node set_in_braces() {
    const Index outer = scope();
    Node node = braces();
    close_scope(outer);
    if (is_lenient() && node.parts.size() > 1 && std::ranges::all_of(node.parts, is_plain_item))
      make_list(node);  // the union, where AMPL takes the pairs
    return node;
  }
  static bool is_plain_item(const Node& node) {
    return node.kind == Node::item && node.parts.size() == 1 && node.dimension == 1;
  }

  // A list of members such as {1, 5}, or an indexing. {A, B} is an indexing: the set of pairs.
  Node braces() {
    Node node = take(Node::indexing);
    const Index outer = scope();
    bool has_members = false;
    while (!in.sees("}") && !in.sees(":")) {
      if (!node.parts.empty() && !in.accept(",")) in.unexpected("',' or '}'");
      std::vector<Node> pattern = read_pattern();
      Node next = pattern.empty() ? set_or_member() : set();
      has_members = has_members || !is_set(next);
      node.parts.push_back(is_set(next) ? item_of(std::move(next), std::move(pattern))
                                        : std::move(next));
    }
    if (has_members || node.parts.empty()) {
      make_list(node);
      close_scope(outer);
    } else {
      for (const Node& item : node.parts) set_dimension(node, node.dimension + item.dimension);
      if (in.sees(":")) node.parts.push_back(filter());
    }
    in.expect("}");
    return node;
  }

  // Among single members, a set stands for its own: {1..3, 7} has four.
  static void make_list(Node& list) {
    list.kind = Node::list;
    list.dimension = 1;
    for (Index n = 0; n < list.parts.size(); ++n) {
      Node& part = list.parts[n];
      if (part.kind == Node::item) {
        if (part.parts.size() > 1) fail(list.place, "this mixes an indexing with single members");
        Node set = std::move(part.parts[0]);
        part = std::move(set);
      }
      const Index dimension = is_set(part) ? part.dimension : width(part);
      if (n == 0) set_dimension(list, dimension);
      if (dimension != list.dimension) fail(part.place, "the members of a set differ in length");
    }
  }

  Node filter() {
    Node node = take(Node::filter);
    node.parts.push_back(condition());
    return node;
  }

  // The `i in` or `(i, j) in` that may start an item. In a tuple, what has a value selects a slice.
  std::vector<Node> read_pattern() {
    std::vector<Node> pattern;
    if (in.current.kind == Token::name && in.peek().text == "in") {
      pattern.push_back(take(Node::new_dummy));
    } else if (in.sees("(") && in.after_brackets(in.current, ")").text == "in") {
      in.take();
      do {
        pattern.push_back(sees_new_dummy() ? take(Node::new_dummy) : value());
      } while (in.accept(","));
      in.expect(")");
    }
    if (!pattern.empty()) in.expect("in");
    return pattern;
  }
  bool sees_new_dummy() const {
    const Entity* entity = symbols.find(in.current.text);
    const bool is_parameter =
        entity != nullptr && entity->kind == Entity::parameter && entity->subscripts() == 0;
    return in.current.kind == Token::name && !is_parameter && !slot_of(in.current.text) &&
           is_one_of(in.peek().text, {",", ")"});
  }

  // Brings the pattern's new dummies into scope.
  Node item_of(Node set, std::vector<Node> pattern) {
    Node item{.kind = Node::item, .place = set.place, .dimension = set.dimension};
    const Index outer = scope();
    if (!pattern.empty()) require_dimension(set, pattern.size());
    item.parts.push_back(std::move(set));
    for (Node& part : pattern) {
      if (part.kind == Node::new_dummy) {
        const std::optional<Index> earlier = slot_of(part.word);
        if (earlier && *earlier >= outer) fail(part.place, "this index is named twice");
        part.slot = scope();
        dummies_.push_back(part.word);
      }
      item.parts.push_back(std::move(part));
    }
    if (item.parts.size() > 1) item.dimension = scope() - outer;
    if (item.dimension == 0) fail(item.place, "this names no new index; write it as a condition");
    if (item.parts.size() == 1) dummies_.emplace_back("{}");  // nameless, but it counts as nesting
    require_depth(item.place, scope());
    return item;
  }
};

}  // namespace slr::ampl
