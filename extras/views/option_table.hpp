// The options of the command line, one row each. The help, the parser and the keys of -AMPL all
// read this table.
#pragma once

#include <set>

#include "../../slr.hpp"

namespace slr::views::detail {

enum class Value {
  none,    // a switch
  number,  // not negative
  count,   // a whole number, not negative
  word     // anything; whoever reads it checks it
};

// The uses of slr, as bits. A call with -AMPL counts as slr solve.
namespace use {
inline constexpr unsigned solve = 1U << 0U;
inline constexpr unsigned gas = 1U << 1U;
inline constexpr unsigned bilevel = 1U << 2U;
inline constexpr unsigned verify_model = 1U << 3U;
inline constexpr unsigned verify_random = 1U << 4U;
inline constexpr unsigned verify_gas = 1U << 5U;
inline constexpr unsigned verify_bilevel = 1U << 6U;

inline constexpr unsigned solving = solve | gas | bilevel;
inline constexpr unsigned verifying = verify_model | verify_random | verify_gas | verify_bilevel;
inline constexpr unsigned any = solving | verifying;
inline constexpr unsigned any_model = solve | verify_model;
inline constexpr unsigned any_gas = gas | verify_gas;
inline constexpr unsigned any_bilevel = bilevel | verify_bilevel;
}  // namespace use

struct Option {
  std::string_view name;
  Value value;
  std::string_view placeholder;  // for the value, in the help
  unsigned uses;                 // that take it
  std::string_view help;
  std::string_view heading{};  // of the part of the help that starts with this option
};

// clang-format off
inline constexpr auto option_table = std::to_array<Option>({
  {"--eps", Value::number, "E", use::any,
   "tolerance for constraints and objective (0.01)", "The method"},
  {"--lambda", Value::number, "L", use::any,
   "margin of the split point, in (0, 1/2]\n(0.25; 0.5 for bilevel, --fast and --oracle)"},
  {"--master", Value::word, "big-m|tree|auto", use::any,
   "who solves M(k) (auto: big-M first, then the tree)"},
  {"--fast", Value::none, "", use::solving,
   "go beyond the paper: tighter boxes, local search"},
  {"--gap", Value::number, "G", use::solving,
   "also stop at a feasible point within G of the bound"},
  {"--box", Value::word, "R|auto", use::any_model | use::any_bilevel,
   "assume -R and R for bounds that are needed, missing\nand not implied; the result says so. With\n"
   "solve --fast, auto lets slr choose R"},
  {"--demand", Value::number, "FACTOR", use::any_gas,
   "gas: multiply every supply and demand"},
  {"--constants", Value::word, "box|polytope", use::any_bilevel,
   "bilevel: the paper's \"fast\" (default) or \"slow\" constants"},

  {"--oracle", Value::word, "NAME=COMMAND", use::any_model | use::verify_random,
   "the program behind `function NAME;`. With A,B=COMMAND,\n"
   "one program prints the values of A and B on one line", "Black boxes, for solve and verify"},
  {"--cache", Value::word, "FILE", use::any_model,
   "keep every value in a CSV file, and reuse those in it"},

  {"--random", Value::count, "N", use::verifying,
   "check N generated problems", "For verify"},
  {"--seed", Value::count, "S", use::verifying,
   "the seed of the samples and the problems (1)"},

  {"--time-limit", Value::number, "SECONDS", use::any,
   "reading the input counts too", "Limits"},
  {"--max-iterations", Value::count, "K", use::any,
   "masters to solve"},
  {"--max-boxes", Value::count, "N", use::any,
   "boxes to keep (2000000)"},
  {"--max-evaluations", Value::count, "N", use::any,
   "with --oracle: runs of programs, not counting the cache's"},

  {"--quiet", Value::none, "", use::any,
   "no iteration table", "Output"},
  {"--json", Value::none, "", use::any,
   "one JSON object and nothing else"},
  {"--html", Value::word, "FILE", use::solving,
   "a page that steps through the run"},
  {"--svg", Value::word, "FILE", use::solving,
   "a picture of the last state"},
  {"--csv", Value::word, "FILE", use::solving,
   "a table with one line for every iteration"},
  {"--write-lp", Value::word, "FOLDER", use::solving,
   "each M(k) as a file for glpsol --lp"},
  {"--help", Value::none, "", use::any,
   "this text; also -h"},
  {"--version", Value::none, "", use::any,
   "the versions of slr and GLPK; also -v"}});
// clang-format on

inline const Option* find_option(std::string_view name) {
  const auto row = std::ranges::find(option_table, name, &Option::name);
  return row == option_table.end() ? nullptr : &*row;
}

inline std::set<std::string> option_names() {
  std::set<std::string> names;
  for (const Option& option : option_table) names.emplace(option.name);
  return names;
}

inline bool is_option(const std::string& name) { return find_option(name) != nullptr; }

inline bool is_switch(const std::string& name) {
  return is_option(name) && find_option(name)->value == Value::none;
}

// The key of -AMPL for an option: time_limit for --time-limit.
inline std::string key_of(const std::string& option) {
  std::string key = option.substr(2);
  std::ranges::replace(key, '-', '_');
  return key;
}

// The text of --help. It is made by the compiler, because released programs know it as a constant.
class HelpText {
 public:
  constexpr HelpText(std::string_view opening, std::string_view ending) {
    add(opening);
    for (const Option& option : option_table) add_option(option);
    add(ending);
  }
  constexpr std::string_view view() const { return {letters_.data(), size_}; }

 private:
  std::array<char, 8000> letters_{};
  Index size_ = 0;

  constexpr void add(std::string_view words) {
    for (const char letter : words) letters_.at(size_++) = letter;
  }

  constexpr void add_option(const Option& option) {
    constexpr Index help_column = 29;
    if (!option.heading.empty())
      for (const std::string_view words : {{"\n"}, option.heading, {":\n"}}) add(words);

    Index line_start = size_;
    for (const std::string_view words : {{"  "}, option.name, {" "}, option.placeholder})
      add(words);
    for (const char& letter : option.help) {
      while (size_ < line_start + help_column) add(" ");
      add({&letter, 1});
      if (letter == '\n') line_start = size_;
    }
    add("\n");
  }
};

}  // namespace slr::views::detail
