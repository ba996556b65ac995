// To AMPL, '1' is a name. But an export that quotes every field means the number.
#pragma once

#include "tokens.hpp"

namespace slr {
namespace detail {

// The contents of the strings that spell a number, as views into the text.
inline std::vector<std::string_view> quoted_numbers(std::string_view content) {
  std::vector<std::string_view> found;
  while (!content.empty()) {
    const Index string = ampl::is_quote(content[0]) ? ampl::string_length(content) : 0;
    if (string > 0 && parse_number(content.substr(1, string - 2)))
      found.push_back(content.substr(1, string - 2));
    content.remove_prefix(std::max<Index>(string, 1));
  }
  return found;
}

}  // namespace detail

// Puts blanks for the quotes around each number, or only around those in their shortest spelling.
// Says whether it found any number in quotes.
inline bool unquote_numbers(std::string& content, bool only_shortest = false) {
  const std::vector<std::string_view> numbers = detail::quoted_numbers(content);
  for (const std::string_view spelling : numbers) {
    if (only_shortest && exact_text(parse_number(spelling).value_or(0)) != spelling) continue;
    const auto first = static_cast<Index>(spelling.data() - content.data());
    content[first - 1] = ' ';
    content[first + spelling.size()] = ' ';
  }
  return !numbers.empty();
}

namespace detail {

// The same for all files of a model. Two spellings of one number, such as '1.1' and '1.10', must
// stay two members, so then only the shortest spellings become numbers.
inline bool unquote_numbers(Source& model, std::vector<Source>& data) {
  std::vector<Source*> files{&model};
  for (Source& file : data) files.push_back(&file);
  std::map<double, std::string_view> spellings;
  bool has_twins = false;
  for (const Source* file : files) {
    for (const std::string_view spelling : quoted_numbers(file->content)) {
      file->limits.check();
      const double value = parse_number(spelling).value_or(0);
      if (spellings.try_emplace(value, spelling).first->second != spelling) has_twins = true;
    }
  }
  for (Source* file : files) slr::unquote_numbers(file->content, has_twins);
  return !spellings.empty();
}

}  // namespace detail
}  // namespace slr
