// The tokens of a model file. The reader goes back over a sum or an indexed statement once for
// each member, so it can return to any token that it has seen.
#pragma once

#include <array>

#include "source.hpp"

namespace slr::ampl {

inline constexpr Index max_tokens = 3'000'000;  // with every sum and indexed statement written out

struct Token {
  enum Kind { end, name, number, string, symbol } kind = end;
  std::string_view text{};
  Index offset = 0, next = 0;
};

class Tokens {
 public:
  Token current;

  explicit Tokens(const Source& source) : source_(source) { current = scan(0); }

  Token take() {
    charge(1);
    return std::exchange(current, scan(current.next));
  }
  Token peek() const { return scan(current.next); }
  bool sees(std::string_view text) const {
    return current.kind != Token::string && current.text == text;
  }
  bool accept(std::string_view text) { return sees(text) && (take(), true); }
  void expect(std::string_view text) {
    if (!accept(text)) unexpected("'" + std::string(text) + "'");
  }
  std::string name() {
    if (current.kind != Token::name) unexpected("a name");
    return std::string(take().text);
  }
  void charge(Index tokens) { foresee(read_ += tokens); }
  void foresee(Index tokens) const {
    if (tokens > max_tokens)
      fail("with its sums and indices written out, the model passes the limit of " +
           std::to_string(max_tokens) + " symbols");
  }

  [[noreturn]] void fail(const std::string& cause) const { source_.fail(current.offset, cause); }
  [[noreturn]] void fail(const Token& at, const std::string& cause) const {
    source_.fail(at.offset, cause);
  }
  [[noreturn]] void unexpected(const std::string& wanted) const {
    static constexpr std::array foreign{
        "mod",   "div",    "less",    "union",    "inter", "diff", "cross", "symdiff",
        "setof", "within", "ordered", "symbolic", "<<",    "==>",  "dimen", "complements"};
    if (std::ranges::count(foreign, current.text) > 0) refuse(current);
    bool comma = false;  // here, or a few characters back
    for (Index back = 0; back < 12; ++back)
      comma = comma || is_decimal_comma(current.offset - back);
    fail(
        "expected " + wanted + " but found " +
        (current.kind == Token::end ? "the end of the file" : "'" + shortened(current.text) + "'") +
        (comma ? "; if this is a decimal comma, write a point" : ""));
  }
  [[noreturn]] void refuse(const Token& token) const {
    fail(token, "'" + shortened(token.text) + "' is not in the subset of AMPL that slr reads");
  }
  bool is_decimal_comma(Index offset) const {
    return at(offset) == ',' && is_digit(at(offset - 1)) && is_digit(at(offset + 1));
  }

 private:
  const Source& source_;
  Index read_ = 0;

  char at(Index offset) const {
    return offset < source_.content.size() ? source_.content[offset] : '\0';
  }
  static bool is_digit(char c) { return c >= '0' && c <= '9'; }
  static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  }

  Index skip_space(Index offset) const {
    const std::string_view all = source_.content;
    while (true) {
      const std::string_view rest = all.substr(offset);
      if (at(offset) == ' ' || (at(offset) >= '\t' && at(offset) <= '\f')) {
        ++offset;
      } else if (rest.starts_with("\u00A0")) {
        offset += 2;
      } else if (at(offset) == '#') {
        offset = std::min(all.find('\n', offset), all.size());
      } else if (rest.starts_with("/*")) {
        if (rest.find("*/", 2) == std::string_view::npos)
          source_.fail(offset, "this comment has no end");
        offset += rest.find("*/", 2) + 2;
      } else {
        return offset;
      }
    }
  }

  Token scan(Index from) const {
    // Long comments cost time at each pass of a sum, so they are searched only once.
    const auto known = gaps_.find(from);
    const Index offset = known != gaps_.end() ? known->second : skip_space(from);
    if (offset - from > 64) gaps_[from] = offset;
    const std::string_view rest = std::string_view(source_.content).substr(offset);
    const auto token = [&](Token::Kind kind, Index length) {
      if (length > 200)
        source_.fail(offset, "this word is longer than the limit of 200 characters");
      return Token{kind, rest.substr(0, length), offset, offset + length};
    };
    const auto run = [&](Index n, bool letters) {
      while (is_digit(at(offset + n)) || (letters && is_letter(at(offset + n)))) ++n;
      return n;
    };
    if (rest.empty()) return token(Token::end, 0);
    if (rest.starts_with("s.t.")) return token(Token::symbol, 4);
    if (is_letter(rest[0])) return token(Token::name, run(0, true));
    if (is_digit(rest[0]) || (rest[0] == '.' && is_digit(at(offset + 1)))) {
      Index n = run(0, false);
      if (at(offset + n) == '.' && at(offset + n + 1) != '.') n = run(n + 1, false);
      const Index digits = n + (at(offset + n + 1) == '-' || at(offset + n + 1) == '+' ? 2 : 1);
      if ((at(offset + n) == 'e' || at(offset + n) == 'E') && is_digit(at(offset + digits)))
        n = run(digits, false);
      return token(Token::number, n);
    }
    if (rest[0] == '\'' || rest[0] == '"') {
      const Index close = rest.find_first_of(std::string{rest[0], '\n'}, 1);
      if (close == std::string_view::npos || rest[close] == '\n')
        source_.fail(offset, "this string has no end");
      return {Token::string, token(Token::string, close).text.substr(1), offset,
              offset + close + 1};
    }
    if (std::string_view("+-/^()[]{},;").find(rest[0]) != std::string_view::npos)
      return token(Token::symbol, 1);
    // Each spelling with its meaning; the last ones come with text pasted from a PDF.
    static constexpr std::array<std::array<std::string_view, 2>, 28> symbols{
        {{"**", "^"},  {"*", "*"},   {"==>", "==>"}, {"==", "="},  {"=", "="},  {"<=", "<="},
         {"<>", "!="}, {"<<", "<<"}, {"<", "<"},     {">=", ">="}, {">", ">"},  {"!=", "!="},
         {"!", "not"}, {":=", ":="}, {":", ":"},     {"..", ".."}, {".", "."},  {"&&", "and"},
         {"||", "or"}, {"−", "-"},   {"–", "-"},     {"≤", "<="},  {"≥", ">="}, {"≠", "!="},
         {"×", "*"},   {"·", "*"},   {"⋅", "*"},     {"∗", "*"}}};
    for (const auto& [spelling, meaning] : symbols)
      if (rest.starts_with(spelling))
        return {Token::symbol, meaning, offset, offset + spelling.size()};
    source_.fail(offset, describe_character(rest) + " has no meaning in a model file");
  }
  mutable std::map<Index, Index> gaps_;
};

}  // namespace slr::ampl
