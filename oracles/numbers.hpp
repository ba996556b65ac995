// Decimal numbers from text, read the same in every locale.
#pragma once

#include <cstdlib>
#include <optional>

#include "text.hpp"

namespace slr {

// Removes the digits that start `rest`, and returns them.
inline std::string_view take_digits(std::string_view& rest) {
  Index count = 0;
  while (count < rest.size() && is_digit(rest[count])) ++count;
  const std::string_view digits = rest.substr(0, count);
  rest.remove_prefix(count);
  return digits;
}

// Removes the sign that starts `rest`, if there is one, and says whether it was a minus.
inline bool take_sign(std::string_view& rest) {
  const bool minus = rest.starts_with('-');
  if (minus || rest.starts_with('+')) rest.remove_prefix(1);
  return minus;
}

// The power of ten in a number's tail: 0 for "", and -7 for "e-7".
inline std::optional<long long> parse_exponent(std::string_view tail) {
  constexpr long long far_out_of_range = 1'000'000'000'000;
  if (tail.empty()) return 0;
  if (tail[0] != 'e' && tail[0] != 'E') return std::nullopt;
  tail.remove_prefix(1);
  const bool minus = take_sign(tail);
  const std::string_view digits = take_digits(tail);
  if (digits.empty() || !tail.empty()) return std::nullopt;
  long long power = 0;
  for (const char digit : digits) power = std::min(10 * power + (digit - '0'), far_out_of_range);
  return minus ? -power : power;
}

// A finite number that fills the whole text. Not every standard library has from_chars for a
// double, and strtod takes its decimal point from the locale. So strtod gets 1.25 as 125e-2.
inline std::optional<double> parse_number(std::string_view digits) {
  const bool minus = take_sign(digits);
  std::string whole(take_digits(digits));
  std::string_view fraction;
  if (digits.starts_with('.')) {
    digits.remove_prefix(1);
    fraction = take_digits(digits);
  }
  whole += fraction;
  const std::optional<long long> exponent = parse_exponent(digits);
  if (whole.empty() || !exponent) return std::nullopt;
  const long long power = *exponent - static_cast<long long>(fraction.size());
  const double size = std::strtod((whole + 'e' + std::to_string(power)).c_str(), nullptr);
  const bool underflows = size == 0 && whole.find_first_not_of('0') != std::string::npos;
  if (underflows || std::isinf(size)) return std::nullopt;
  return minus ? -size : size;
}

}  // namespace slr
