// The expressions, sets and indexings of a model file, read straight into formulas.
#pragma once

#include <unordered_map>

#include "formula.hpp"
#include "tokens.hpp"

namespace slr::ampl {

inline constexpr Index max_depth = 400;
inline constexpr Index max_members = 200'000;

using Members = std::vector<std::string>;  // numbers in their usual spelling, or names

inline std::string subscripted(const std::string& name, const std::string& key) {
  return key.empty() ? name : name + "[" + key + "]";
}

class Expressions {
 public:
  enum Kind { parameter, variable, set, function, statement };
  Tokens in;
  std::unordered_map<std::string, Kind> declared;
  std::unordered_map<std::string, Formula> values;  // parameters and variables, such as "x[2]"
  std::unordered_map<std::string, Members> sets;
  std::unordered_map<std::string, decltype(Term::black_box)> functions;
  int muted = 0;  // positive while passing over an empty sum or a branch that is not taken

  explicit Expressions(const Source& source) : in(source) {}

  Formula expression() {
    const Token start = in.current;
    std::vector<Formula> terms{product()};
    while (in.sees("+") || in.sees("-")) {
      const double sign = in.take().text == "+" ? 1 : -1;
      terms.push_back(sign * product());
    }
    return terms.size() == 1 ? terms[0] : build(start, Op::sum, std::move(terms));
  }

  double constant() {
    const Token start = in.current;
    const Formula f = expression();
    if (!is_number(f)) in.fail(start, "expected a constant, but this depends on a variable");
    return f->number;
  }

  // `[a, b]` as the key "a,b", or "" if there is no subscript.
  std::string subscript() {
    if (!in.accept("[")) return "";
    std::string key = member();
    while (in.accept(",")) key += "," + member();
    in.expect("]");
    return key;
  }

  // A set's name, a range `a..b [by c]`, or a list of these and of single members in braces.
  Members members(bool single_allowed = false) {
    const Nesting nesting(*this);
    Members found;
    if (in.accept("{")) {
      std::set<std::string> seen;
      for (bool first = true; !in.accept("}"); first = false) {
        if (!first) in.expect(",");
        for (const std::string& one : members(true))
          if (seen.insert(one).second) found.push_back(one);
        require_size(static_cast<double>(found.size()));
      }
      return found;
    }
    if (const auto named = sets.find(std::string(in.current.text)); named != sets.end())
      return in.take(), in.charge(named->second.size()), named->second;
    const std::string first = member();
    if (single_allowed && !in.sees("..")) return {first};
    if (!parse_number(first)) in.unexpected("a set");
    in.expect("..");
    const double from = parse_number(first).value_or(0), to = constant(),
                 step = in.accept("by") ? constant() : 1;
    if (muted > 0) return {};
    const double count = std::floor((to - from) / step + 1e-9) + 1;
    require_size(step == 0 ? infinity : count);
    for (int n = 0; n < count; ++n) found.push_back(text(from + n * step, 17));
    in.charge(2 * found.size());
    return found;
  }

  // Reads an indexing such as `{i in I, j in 1..i: i != j}`, if there is one, and calls `body` with
  // each key to read what follows. Returns the number of subscripts.
  Index for_each(const std::function<void(const std::string&)>& body) {
    return in.accept("{") ? iterate("", body) : (body(""), 0);
  }

 private:
  std::vector<std::pair<std::string_view, std::string>> dummies_;  // an index and its member
  Index depth_ = 0, passes_ = 1;

  struct Nesting {
    Expressions& reader;
    explicit Nesting(Expressions& owner) : reader(owner) { reader.require_depth(++reader.depth_); }
    ~Nesting() { --reader.depth_; }
  };
  void require_depth(Index depth) const {
    if (depth > max_depth)
      in.fail("this is nested deeper than the limit of " + std::to_string(max_depth));
  }
  void require_size(double count) const {
    if (!(count <= max_members))
      in.fail("this set passes the limit of " + std::to_string(max_members) + " members");
  }
  const std::string* dummy(std::string_view name) const {
    for (auto it = dummies_.rbegin(); it != dummies_.rend(); ++it)
      if (it->first == name) return &it->second;
    return nullptr;
  }

  std::string member() {
    if (in.current.kind == Token::string) return std::string(in.take().text);
    const std::string* bound = dummy(in.current.text);
    if (bound != nullptr && !parse_number(*bound)) return in.take(), *bound;
    return text(constant(), 17);
  }

  Index iterate(const std::string& prefix, const std::function<void(const std::string&)>& body) {
    const Nesting nesting(*this);
    const bool named = in.current.kind == Token::name && in.peek().text == "in";
    const std::string_view index = named ? in.take().text : "";
    if (named) in.take();
    Members list = members();
    const int skips = list.empty() || muted > 0 ? 1 : 0;
    if (skips > 0) list = {"1"};
    in.foresee(passes_ * list.size());  // refuses a huge double sum before it starts
    passes_ *= list.size();
    const Token resume = in.current;
    Index subscripts = 1;
    muted += skips;
    for (const std::string& one : list) {
      in.current = resume;
      dummies_.emplace_back(named ? index : "{}", one);
      if (in.accept(",")) {
        subscripts = 1 + iterate(prefix + one + ",", body);
      } else {
        const Formula keep = in.accept(":") ? condition() : nullptr;
        if (keep && !is_number(keep))
          in.fail("the condition of an indexing must not use variables");
        in.expect("}");
        muting(keep && keep->number == 0, [&] { return body(prefix + one), nullptr; });
      }
      dummies_.pop_back();
    }
    muted -= skips, passes_ /= list.size();
    return subscripts;
  }

  Formula muting(bool mute, const std::function<Formula()>& read) {
    muted += mute ? 1 : 0;
    Formula f = read();
    muted -= mute ? 1 : 0;
    return f;
  }

  Formula build(const Token& at, Op op, std::vector<Formula> args) {
    if (muted > 0) return number(1);
    Formula f = make({.op = op, .args = std::move(args), .offset = at.offset});
    require_depth(f->depth);
    if (std::isnan(f->number))
      in.fail(at, "'" + name_of(op) + "' is undefined for these constants");
    return f;
  }

  Formula product() {
    Formula f = factor();
    while (in.sees("*") || in.sees("/")) {
      const Token sign = in.take();
      f = build(sign, sign.text == "*" ? Op::times : Op::over, {f, factor()});
    }
    return f;
  }

  Formula factor() {  // -x^2 is -(x^2), and a^b^c is a^(b^c)
    const Nesting nesting(*this);
    if (in.accept("-")) return -1 * factor();
    if (in.accept("+")) return factor();
    Formula base = primary();
    if (!in.sees("^")) return base;
    const Token sign = in.take();
    return build(sign, Op::power, {base, factor()});
  }

  Formula primary() {
    const Token start = in.current;
    if (start.kind == Token::number) {
      const auto value = parse_number(in.take().text);
      if (!value) in.fail(start, "this number is out of range");
      return number(*value);
    }
    if (in.accept("(")) {
      Formula inner = condition();
      return in.expect(")"), inner;
    }
    if (start.kind != Token::name) in.unexpected("a number, a name or '('");
    const std::string name = in.name();
    if (const std::string* bound = dummy(name)) {
      if (!parse_number(*bound))
        in.fail(start, name + " is '" + *bound + "', which is not a number");
      return number(parse_number(*bound).value_or(0));
    }
    if (name == "Infinity") return number(infinity);
    if (name == "if") return choice(start);
    if (in.sees("{") || in.sees("(")) return application(start);
    const std::string full = subscripted(name, subscript());
    if (!declared.contains(name)) in.fail(start, name + " is not declared");
    if (muted > 0) return number(1);
    const auto found = values.find(full);
    if (found != values.end()) return found->second;
    in.fail(start, full + (declared[name] == parameter ? " has no value"
                                                       : " is not a variable of the model"));
  }

  // sum{…} a, a function of a list, or min or max in either form.
  Formula application(const Token& start) {
    const std::string name(start.text);
    const auto known =
        std::find(op_names.begin() + static_cast<int>(Op::min), op_names.end(), name);
    const Op op = name == "sum"             ? Op::sum
                  : known == op_names.end() ? Op::call
                                            : Op(known - op_names.begin());
    const bool any_count = op == Op::sum || op == Op::min || op == Op::max;
    if (op == Op::call ? !functions.contains(name) : !any_count && in.sees("{")) in.refuse(start);
    std::vector<Formula> args;
    if (in.sees("{") && any_count) {
      for_each([&](const std::string&) {
        const Formula term = product();
        if (muted == 0) args.push_back(term);
      });
    } else {
      in.expect(op == Op::sum ? "{" : "(");
      do args.push_back(expression());
      while (in.accept(","));
      in.expect(")");
    }
    if (muted > 0) return number(1);
    if (op == Op::call)
      return make({.op = op, .args = args, .offset = start.offset, .black_box = functions[name]});
    if (op == Op::sum) return build(start, op, std::move(args));
    if (args.empty() || (!any_count && args.size() > 1))
      in.fail(start, name + " has the wrong number of arguments");
    if (!any_count) return build(start, op, args);
    for (Index n = 0; n + 1 < args.size(); n += 2)
      args.push_back(build(start, op, {args[n], args[n + 1]}));
    return args.back();  // the root of a balanced tree
  }

  Formula choice(const Token& start) {
    const Formula test = condition();
    const bool known = is_number(test), holds = test->number != 0;
    in.expect("then");
    const Formula yes = muting(known && !holds, [&] { return expression(); });
    const Formula no =
        muting(known && holds, [&] { return in.accept("else") ? expression() : number(0); });
    if (known) return holds ? yes : no;
    return build(start, Op::choice, {truth(start, test), yes, no});
  }

  // Conditions are formulas of value 0 or 1, so that `or` is max and `and` is min.
  Formula negation(const Token& at, const Formula& f) {
    return build(at, Op::equal, {f, number(0)});
  }
  Formula truth(const Token& at, const Formula& f) {
    return f->op >= Op::less && f->op <= Op::equal ? f : negation(at, negation(at, f));
  }
  Formula condition(bool conjunction = false) {
    Formula f = conjunction ? comparison() : condition(true);
    while (in.sees(conjunction ? "and" : "or")) {
      const Token word = in.take();
      const Formula next = conjunction ? comparison() : condition(true);
      f = build(word, conjunction ? Op::min : Op::max, {truth(word, f), truth(word, next)});
    }
    return f;
  }
  Formula comparison() {
    if (in.sees("not")) {
      const Nesting nesting(*this);
      const Token word = in.take();
      return negation(word, comparison());
    }
    Formula a = expression();
    const Token sign = in.current;
    if (in.accept("<")) return build(sign, Op::less, {a, expression()});
    if (in.accept(">")) return build(sign, Op::less, {expression(), a});
    if (in.accept("<=")) return build(sign, Op::at_most, {a, expression()});
    if (in.accept(">=")) return build(sign, Op::at_most, {expression(), a});
    if (in.accept("=")) return build(sign, Op::equal, {a, expression()});
    if (in.accept("!=")) return negation(sign, build(sign, Op::equal, {a, expression()}));
    return a;
  }
};

}  // namespace slr::ampl
