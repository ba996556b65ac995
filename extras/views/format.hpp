// Numbers and words as the views print them.
#pragma once

#include <array>

#include "../../oracles/numbers.hpp"
#include "../../oracles/text.hpp"

namespace slr::views {

inline std::string name_of(Status status) { return text(status); }

inline std::string fixed(double number, int decimals) {
  std::array<char, 400> out{};
  if (std::abs(number) < 0.5 * std::pow(10, -decimals)) number = 0;  // never "-0.00"
  return {out.data(), std::to_chars(out.data(), out.data() + out.size(), number,
                                    std::chars_format::fixed, decimals)
                          .ptr};
}

// One number as it is, and several in parentheses.
inline std::string tuple_text(const Vector& point, int digits = 6) {
  std::vector<std::string> numbers;
  for (const double x : point) numbers.push_back(text(x, digits));
  return point.size() == 1 ? numbers[0] : "(" + slr::detail::joined(numbers) + ")";
}

namespace detail {

// "name = value", for each of the values.
inline std::vector<std::string> named_values(const std::vector<std::string>& names,
                                             const Vector& values) {
  std::vector<std::string> pairs;
  for (Index j = 0; j < values.size(); ++j) {
    const bool whole = values[j] == std::round(values[j]);
    pairs.push_back(names[j] + " = " + text(values[j], whole ? 15 : 6));
  }
  return pairs;
}

}  // namespace detail

// Pads to `width` characters: on the left if that is positive, on the right if it is negative.
inline std::string padded(const std::string& words, std::ptrdiff_t width) {
  const auto missing =
      std::abs(width) - std::ssize(words) + std::ranges::count_if(words, continues_character);
  const std::string blanks(static_cast<Index>(std::max<std::ptrdiff_t>(missing, 0)), ' ');
  return width > 0 ? blanks + words : words + blanks;
}

// A bound, rounded away from the optimum so that the digits shown are a bound too.
inline std::string bound_text(double bound, double sense) {
  std::string nearest = text(bound, 8);
  const double shown = parse_number(nearest).value_or(bound);
  if (!std::isfinite(bound) || sense * (shown - bound) <= 1e-13 * std::abs(bound)) return nearest;
  return text(shown - sense * std::pow(10, std::floor(std::log10(std::abs(bound))) - 7), 8);
}

// Eight digits, or as many more as it takes to stay within `tolerance` and inside `bounds`.
inline std::string value_text(double value, Interval bounds, double tolerance) {
  constexpr double long_integer = 1e15;
  if (value == std::round(value) && std::abs(value) < long_integer) return text(value, 15);
  for (int digits = 8; digits < 17; ++digits) {
    const std::optional<double> shown = parse_number(text(value, digits));
    if (shown && std::abs(*shown - value) <= tolerance &&
        bounds.distance(*shown) <= bounds.distance(value))
      return text(value, digits);
  }
  return text(value, 17);
}

// A value with three decimals, or with more where those would put it outside its bounds.
inline std::string fixed_within(double value, Interval bounds) {
  const double shown = parse_number(fixed(value, 3)).value_or(value);
  if (bounds.distance(shown) <= bounds.distance(value)) return fixed(value, 3);
  return value_text(value, bounds, infinity);
}

}  // namespace slr::views
