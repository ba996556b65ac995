// Lines of a CSV file, as spreadsheets write them. No field holds a line end.
#pragma once

#include "text.hpp"

namespace slr {

// The last of these is what follows the last line end, and is empty in a file that is whole.
inline std::vector<std::string_view> lines_of(std::string_view bytes) {
  std::vector<std::string_view> lines;
  while (true) {
    const Index end = bytes.find_first_of("\r\n");
    lines.push_back(bytes.substr(0, end));
    if (end == std::string_view::npos) return lines;
    bytes.remove_prefix(end + (bytes.substr(end).starts_with("\r\n") ? 2 : 1));
  }
}

// Without their quotes and outer blanks, and without the empty fields that pad a short row.
inline std::vector<std::string> csv_fields(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (Index n = 0; n < line.size(); ++n) {
    if (quoted && line.substr(n).starts_with("\"\""))
      fields.back() += line[++n];
    else if (line[n] == '"')
      quoted = !quoted;
    else if (line[n] == separator && !quoted)
      fields.emplace_back();
    else
      fields.back() += line[n];
  }
  for (std::string& field : fields) field = std::string(trimmed(field));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

namespace detail {

// A spreadsheet would compute a text that starts with one of = + - @, unless an apostrophe leads.
inline std::string as_plain_text(const std::string& words) {
  return words.find_first_of("=+-@") == 0 ? "'" + words : words;
}

}  // namespace detail

inline std::string csv_field(const std::string& words) {
  if (words.find_first_of("\",;\t") == std::string::npos) return words;
  std::string quoted = "\"";
  for (const char c : words) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

inline std::string csv_line(const std::vector<std::string>& fields, char separator) {
  std::vector<std::string> written;
  written.reserve(fields.size());
  for (const std::string& field : fields) written.push_back(csv_field(field));
  return detail::joined(written, std::string{separator}) + '\n';
}

}  // namespace slr
