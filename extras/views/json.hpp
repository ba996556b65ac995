// A result as one JSON object. What is unknown or infinite is null.
#pragma once

#include "format.hpp"
#include "log.hpp"  // Kept for released programs.

namespace slr::views {

using Fields = std::vector<std::pair<std::string, std::string>>;  // keys with their JSON values

inline std::string json(double number) { return std::isfinite(number) ? text(number, 17) : "null"; }

inline std::string json(const std::string& words) {
  std::string out = "\"";
  for (const char c : words) {
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) < ' ')
      out += std::string("\\u00") + "01"[c / 16] + "0123456789abcdef"[c % 16];
    else
      out += c;
  }
  return out + '"';
}

inline std::string json(const Fields& fields) {
  std::vector<std::string> pairs;
  for (const auto& [key, value] : fields) pairs.push_back(json(key) + ": " + value);
  return "{" + slr::detail::joined(pairs) + "}";
}

// Kept for released programs.
// An object that has fields, with some more.
inline std::string with_fields(const std::string& object, const Fields& more) {
  return object.substr(0, object.rfind('}')) + ", " + json(more).substr(1);
}

inline std::string json_list(const std::vector<std::string>& items) {
  std::vector<std::string> quoted;
  for (const std::string& item : items) quoted.push_back(json(item));
  return "[" + slr::detail::joined(quoted) + "]";
}

// Of x, only the variables that have a name.
inline std::string json(const std::vector<std::string>& names, const Vector& x) {
  Fields fields;
  for (Index j = 0; j < std::min(x.size(), names.size()); ++j)
    fields.emplace_back(names[j], json(x[j]));
  return json(fields);
}

inline Fields fields_of(const Result& result, const std::vector<std::string>& names) {
  return {{"status", json(name_of(result.status))},
          {"reason", json(decoded(result.reason))},
          {"objective", json(result.objective)},
          {"bound", json(result.bound)},
          {"violation", json(result.violation)},
          {"iterations", std::to_string(result.iterations)},
          {"evaluations", std::to_string(result.evaluations)},
          {"boxes", std::to_string(result.boxes)},
          {"seconds", json(result.seconds)},
          {"x", json(names, result.x)}};
}

// The best feasible point. These are apart from fields_of() for callers that have their own.
inline Fields fields_of_best(const Result& result, const std::vector<std::string>& names) {
  return {{"best", json(result.best)},
          {"gap", json(std::abs(result.best - result.bound))},
          {"best_x", json(names, result.best_x)}};
}

}  // namespace slr::views
