// The `data` section of a model file. It follows the declarations that need it, so it is read
// first.
#pragma once

#include "tokens.hpp"

namespace slr::ampl {

struct Datum {
  std::string text;  // a number in its usual spelling, a name, or "." for the default
  Token token;
};

// The values given for one name: one of several columns, or a matrix with a header.
struct Table {
  Token name;
  std::shared_ptr<const std::vector<Datum>> cells;
  Index column = 0, columns = 1;
  std::vector<Datum> header{};
  std::optional<Datum> fallback{};
  bool is_set = false;
};
using Data = std::map<std::string, Table>;

inline Datum read_datum(Tokens& in) {
  const Token first = in.current;
  in.charge(2);  // storing it costs more than reading it
  const double sign = in.accept("-") ? -1 : (in.accept("+"), 1);
  if (in.current.kind == Token::number) {
    const auto value = parse_number(in.take().text);
    if (!value) in.fail(first, "this number is out of range");
    return {text(sign * *value, 17), first};
  }
  if (in.current.kind != Token::name && in.current.kind != Token::string && !in.sees("."))
    in.unexpected("a value");
  return {(sign < 0 ? "-" : "") + std::string(in.take().text), first};
}

inline std::vector<Datum> read_data_until(Tokens& in, std::string_view end, bool values) {
  std::vector<Datum> cells;
  while (!in.accept(end)) {
    if (in.sees("param") || in.sees("set") || (values && in.is_decimal_comma(in.current.offset)))
      in.unexpected("a value or '" + std::string(end) + "'");
    if (!in.accept(",")) cells.push_back(read_datum(in));
  }
  return cells;
}

inline void read_data_statement(Tokens& in, Data& data) {
  const auto store = [&](const Table& table) {
    if (!data.emplace(table.name.text, table).second)
      in.fail(table.name, "the data for " + std::string(table.name.text) + " is given twice");
  };
  const auto shared = [](std::vector<Datum> cells) {
    return std::make_shared<const std::vector<Datum>>(std::move(cells));
  };
  const bool is_set = in.take().text == "set";
  if (!is_set && in.accept(":")) {  // param: [SET:] a b := key 1 2  key 3 4;
    const Token set = in.current;
    const bool defines_set = in.peek().text == ":" && (in.take(), in.take(), true);
    const std::vector<Datum> names = read_data_until(in, ":=", false);
    const auto cells = shared(read_data_until(in, ";", true));
    for (Index n = 0; n < names.size(); ++n) store({names[n].token, cells, n, names.size()});
    std::vector<Datum> keys;
    for (Index n = 0; n < cells->size(); n += names.size() + 1) keys.push_back((*cells)[n]);
    if (defines_set) store({.name = set, .cells = shared(keys), .is_set = true});
    return;
  }
  Table table{.name = in.current, .cells = {}, .is_set = is_set};
  in.name();
  if (!is_set && in.accept("default")) table.fallback = read_datum(in);
  if (!is_set && in.accept(":"))  // param a: 1 2 := key 3 4  key 5 6;
    table.header = read_data_until(in, ":=", false);
  else if (!in.accept("=") && !in.sees(";"))
    in.expect(":=");
  table.cells = shared(read_data_until(in, ";", !is_set));
  store(table);
}

inline void skip_statement(Tokens& in) {
  while (in.current.kind != Token::end && !in.accept(";")) in.take();
}

inline Data read_data(const Source& source) {
  Tokens in(source);
  Data data;
  for (bool inside = false; in.current.kind != Token::end && !in.sees("end");) {
    if (in.sees("data") || in.sees("model")) inside = in.sees("data");
    if (inside && (in.sees("param") || in.sees("set")))
      read_data_statement(in, data);
    else
      skip_statement(in);
  }
  return data;
}

// A parameter's entries by their subscripts, which are joined by commas.
inline std::map<std::string, Datum> entries_of(const Table& table, Index subscripts,
                                               const Tokens& in) {
  const bool matrix = !table.header.empty();
  const Index keys = matrix ? 1 : subscripts,
              row = keys + (matrix ? table.header.size() : table.columns);
  const std::vector<Datum>& cells = *table.cells;
  if (table.is_set || cells.size() % row != 0 || (matrix && subscripts != 2))
    in.fail(table.name,
            "the data for " + std::string(table.name.text) + " does not fit its declaration");
  std::map<std::string, Datum> entries;
  const auto add = [&](const std::string& key, const Datum& datum) {
    if (datum.text != "." && !entries.emplace(key, datum).second)
      in.fail(datum.token, "this entry of " + std::string(table.name.text) + " is given twice");
  };
  for (Index first = 0; first < cells.size(); first += row) {
    std::string key;
    for (Index n = 0; n < keys; ++n) key += (n > 0 ? "," : "") + cells[first + n].text;
    if (!matrix) add(key, cells[first + keys + table.column]);
    for (Index n = 0; n < table.header.size(); ++n)
      add(key + "," + table.header[n].text, cells[first + 1 + n]);
  }
  return entries;
}

}  // namespace slr::ampl
