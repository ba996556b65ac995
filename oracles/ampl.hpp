// The statements of a model file, read into a Model: variables, an objective and constraints as
// the user wrote them. README.md in this folder describes the language.
#pragma once

#include "data_section.hpp"
#include "expressions.hpp"

namespace slr {

struct Statement {  // a constraint, or the objective
  std::string name;
  Formula body = number(0);
  Interval bounds{};
  Index offset = 0;
  std::optional<double> lipschitz{};  // stated for the whole nonlinear part, in the 2-norm
  double error = 0;                   // stated for the same part: δ
  bool swapped = false;               // the body is the right side minus the left
  std::optional<double> curvature{};  // stated for the same part: |∂²f/∂x_d²| ≤ K for each input
};

struct Model {
  Source source;
  Problem variables{};                               // with no rows and no objective
  std::vector<Statement> statements{{"objective"}};  // the first is the objective
  double sense = 1;                                  // −1 to maximise
  std::vector<std::string> notes{};                  // what was skipped
  Vector start{};  // for each variable; NaN where the file gives none
};

using BlackBoxes = std::map<std::string, Function>;

namespace ampl {

class Reader : Expressions {
 public:
  Reader(Model& model, const BlackBoxes& black_boxes)
      : Expressions(model.source),
        model_(model),
        black_boxes_(black_boxes),
        data_(read_data(model.source)) {}

  void read() {
    for (bool in_data = false; in.current.kind != Token::end && !in.sees("end");) {
      if (in_data && (in.sees("param") || in.sees("set") || in.sees("var"))) {
        skip_statement(in);
        continue;
      }
      if (in.sees("data") || in.sees("model"))
        in_data = in.take().text == "data";
      else if (!in.sees(";"))
        read_statement();
      in.expect(";");
    }
    for (const auto& [name, table] : data_)
      in.fail(table.name, name + " takes no data, or is not declared");
    for (const auto& [name, command] : black_boxes_)
      if (!functions.contains(name))
        throw Error(model_.source.name + " declares no function " + name);
    if (model_.variables.names.empty()) in.fail("the model is empty: it declares no variable");
  }

 private:
  Model& model_;
  const BlackBoxes& black_boxes_;
  Data data_;  // what is left to be claimed by a declaration
  std::unordered_map<std::string, Index> statement_numbers_;
  bool has_objective_ = false;

  void read_statement() {
    if (in.accept("var")) return read_variable();
    if (in.accept("param")) return read_parameter();
    if (in.accept("set")) return read_set();
    if (in.sees("minimize") || in.sees("maximize")) return read_objective();
    if (in.accept("function")) return read_function();
    if (in.accept("let")) return read_let();
    if (in.accept("suffix")) {
      if (!in.accept("lipschitz") && !in.accept("error") && !in.accept("curvature"))
        in.refuse(in.current);
      return;
    }
    if (in.accept("subject") || in.accept("subj"))
      in.expect("to");
    else if (!in.accept("s.t.") && !starts_constraint())
      in.current.kind == Token::name ? in.refuse(in.current) : in.unexpected("a statement");
    read_constraint();
  }

  bool starts_constraint() const {
    static constexpr std::array commands{"for",    "check", "display", "print",
                                         "printf", "fix",   "drop",    "repeat"};
    return std::ranges::count(commands, in.current.text) == 0 &&
           (in.peek().text == ":" || in.peek().text == "{");
  }

  std::string declare(Kind kind) {
    const Token token = in.current;
    std::string name = in.name();
    if (name == "sum" || name == "if" || name == "in" || name == "Infinity")
      in.fail(token, name + " is a reserved word");
    if (!declared.emplace(name, kind).second) in.fail(token, name + " is declared twice");
    return name;
  }

  void read_variable() {
    const Token start = in.current;
    const std::string name = declare(variable);
    for_each([&](const std::string& key) {
      Interval bounds;
      bool integer = false;
      double first_guess = undefined;
      while (!in.sees(";")) {
        if (in.accept(">=")) {
          bounds.lower = std::max(bounds.lower, constant());
        } else if (in.accept("<=")) {
          bounds.upper = std::min(bounds.upper, constant());
        } else if (in.accept("in")) {
          in.expect("[");
          const double lower = constant();
          in.expect(",");
          bounds = intersect(bounds, {lower, constant()});
          in.expect("]");
        } else if (in.sees("integer") || in.sees("binary")) {
          integer = true;
          if (in.take().text == "binary") bounds = intersect(bounds, {0, 1});
        } else if (in.accept(":=") || in.accept("default")) {
          first_guess = constant();
        } else if (in.sees("=")) {
          in.fail(
              "a defined variable is not in the subset of AMPL that slr reads; write a constraint");
        } else if (!in.accept(",")) {
          in.unexpected("';'");
        }
      }
      if (muted > 0) return;
      const std::string full = subscripted(name, key);
      in.charge(8);  // a variable costs more than reading its bounds
      model_.start.push_back(first_guess);
      Problem& all = model_.variables;
      values[full] = slr::variable(all.names.size());
      try {
        integer ? all.add_integer(full, bounds.lower, bounds.upper)
                : all.add_variable(full, bounds.lower, bounds.upper);
      } catch (const Error& error) {
        in.fail(start, error.what());
      }
    });
  }

  double number_in(const Datum& datum) const {
    if (datum.text == "Infinity" || datum.text == "-Infinity")
      return datum.text[0] == '-' ? -infinity : infinity;
    if (!parse_number(datum.text))
      in.fail(datum.token, "expected a number but found '" + datum.text + "'");
    return parse_number(datum.text).value_or(0);
  }

  void read_parameter() {
    const std::string name = declare(parameter);
    const Token indexing = in.current;
    const auto table = data_.extract(name);
    std::map<std::string, Datum> entries;
    if (table) {
      ++muted;  // a first pass counts the subscripts
      const Index subscripts = for_each([](const std::string&) {});
      --muted, in.current = indexing;
      entries = entries_of(table.mapped(), subscripts, in);
    }
    for_each([&](const std::string& key) {
      std::optional<double> value;
      if (table && table.mapped().fallback) value = number_in(*table.mapped().fallback);
      if (muted == 0 && entries.contains(key)) value = number_in(entries.extract(key).mapped());
      value = read_attributes(subscripted(name, key), value);
      if (muted == 0 && value) values[subscripted(name, key)] = number(*value);
    });
    for (const auto& [key, datum] : entries)
      in.fail(datum.token, subscripted(name, key) + " is outside its index set");
  }

  // A parameter's definition, default and restrictions. Returns its value, if it has one.
  std::optional<double> read_attributes(const std::string& name, std::optional<double> value) {
    std::vector<std::pair<Token, double>> restrictions;
    while (!in.sees(";")) {
      const Token word = in.current;
      if (in.accept(":=") || in.accept("=")) {
        if (value) in.fail(word, name + " is defined here and in the data");
        value = constant();
      } else if (in.accept("default")) {
        value = value.value_or(constant());
      } else if (in.sees("<") || in.sees("<=") || in.sees(">") || in.sees(">=") ||
                 in.sees("integer")) {
        restrictions.emplace_back(word, in.take().text == "integer" ? 0 : constant());
      } else if (!in.accept(",")) {
        in.unexpected("';'");
      }
    }
    for (const auto& [word, limit] : restrictions) {
      const double v = value.value_or(0), excess = word.text[0] == '<' ? v - limit : limit - v;
      const bool broken = word.text == "integer"
                              ? v != std::floor(v)
                              : excess > 0 || (excess == 0 && word.text.size() == 1);
      if (value && muted == 0 && broken)
        in.fail(word, name + " = " + text(v) + " breaks this restriction");
    }
    return value;
  }

  void read_set() {
    const Token start = in.current;
    const std::string name = declare(set);
    if (in.accept(":=") || in.accept("=")) return void(sets[name] = members());
    if (!in.sees(";")) in.unexpected("':=' or ';'");
    const auto table = data_.extract(name);
    if (!table || !table.mapped().is_set) in.fail(start, "the set " + name + " has no data");
    std::set<std::string> seen;
    Members& list = sets[name];
    for (const Datum& datum : *table.mapped().cells) {
      if (!seen.insert(datum.text).second)
        in.fail(datum.token, datum.text + " is in " + name + " twice");
      list.push_back(datum.text);
    }
  }

  void read_function() {
    const Token start = in.current;
    const std::string name = declare(function);
    if (!black_boxes_.contains(name))
      in.fail(start,
              "the function " + name + " needs a program: pass --oracle " + name + "=COMMAND");
    functions[name] =
        std::make_shared<std::pair<std::string, Function>>(name, black_boxes_.at(name));
  }

  void read_objective() {
    if (std::exchange(has_objective_, true)) in.fail("a model has only one objective");
    model_.sense = in.take().text == "minimize" ? 1 : -1;
    const Index offset = in.current.offset;
    const std::string name = declare(statement);
    in.expect(":");
    model_.statements[0] = {name, expression(), {}, offset};
    statement_numbers_[name] = 0;
  }

  void read_constraint() {
    const Token start = in.current;
    const std::string name = declare(statement);
    for_each([&](const std::string& key) {
      in.expect(":");
      Formula left = expression();
      const Token sign = in.current;
      if (!in.accept("<=") && !in.accept(">=") && !in.accept("="))
        in.unexpected("'<=', '>=' or '='");
      Formula right = expression();
      Statement row{subscripted(name, key), right, {}, start.offset};
      const auto side = [&](double limit, bool body_is_left) {
        if (sign.text == "=") return exactly(limit);
        return (sign.text == "<=") == body_is_left ? Interval{-infinity, limit}
                                                   : Interval{limit, infinity};
      };
      if (sign.text != "=" && in.accept(sign.text)) {
        if (!is_number(left))
          in.fail(start, "the outer sides of a ranged constraint must be constants");
        row.bounds = intersect(side(left->number, false), side(constant(), true));
      } else {  // In y = sin(x), the nonlinearity should be sin and not its negative.
        row.swapped =
            !is_number(right) && (is_number(left) || (is_linear(left) && !is_linear(right)));
        if (row.swapped) std::swap(left, right);
        row.body = is_number(right) ? left : make({Op::sum, {left, -1 * right}});
        row.bounds = side(is_number(right) ? right->number : 0, !row.swapped);
      }
      if (muted > 0) return;
      statement_numbers_[row.name] = model_.statements.size();
      model_.statements.push_back(std::move(row));
    });
  }

  void read_let() {
    for_each([&](const std::string&) {
      const Token start = in.current;
      const std::string name = in.name(), full = subscripted(name, subscript());
      if (declared.contains(name) && declared[name] == variable && in.accept(":="))
        return void(constant());
      if (!in.accept("."))
        in.fail(start, "let can set only a constraint's lipschitz or error, or a starting point");
      const std::string_view suffix = in.current.text;
      if (!in.accept("lipschitz") && !in.accept("error") && !in.accept("curvature"))
        in.refuse(in.current);
      in.expect(":=");
      const double value = constant();
      if (muted > 0) return;
      if (!statement_numbers_.contains(full))
        in.fail(start, full + " is not a constraint or the objective");
      if (!(value >= 0 && value < huge))
        in.fail(start, "a Lipschitz constant or an error must be finite and not negative");
      Statement& row = model_.statements[statement_numbers_[full]];
      if (suffix == "lipschitz") row.lipschitz = value;
      if (suffix == "error") row.error = value;
      if (suffix == "curvature") row.curvature = value;
    });
  }
};

}  // namespace ampl

inline Model read_model(Source source, const BlackBoxes& black_boxes = {}) {
  Model model{std::move(source)};
  ampl::Reader(model, black_boxes).read();
  return model;
}

inline Model read_model_with_data(Source model, const std::vector<Source>& data,
                                  const BlackBoxes& black_boxes = {}) {
  for (const Source& file : data) model.content += "\ndata;\n" + file.content;
  return read_model(std::move(model), black_boxes);
}

}  // namespace slr
