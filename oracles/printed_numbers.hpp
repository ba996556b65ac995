// Numbers on their way to and from other programs.
#pragma once

#include "numbers.hpp"

namespace slr {

// Text that reads back as the same double: 6.81 and 100000, not 6.8099999999999996 and 1e+05.
inline std::string exact_text(double number) {
  for (const int digits : {15, 16})
    if (parse_number(text(number, digits)) == number) return text(number, digits);
  return text(number, 17);
}

// Fortran writes D or Q for E, and leaves the letter out before an exponent of three digits.
inline std::string with_plain_exponent(std::string_view printed) {
  std::string word(printed);
  const Index letter = word.find_first_of("eEdDqQ");
  if (letter != std::string::npos) {
    word[letter] = 'e';
    return word;
  }
  const Index sign = word.find_last_of("+-");
  const bool follows_fraction = sign != std::string::npos && word.find('.') < sign;
  if (follows_fraction && word.size() - sign > 3) word.insert(sign, "e");
  return word;
}

// The words of a line, between blanks, commas or semicolons. Two commas enclose an empty word.
inline std::vector<std::string> words_of(std::string_view line) {
  std::vector<std::string> words;
  while (true) {
    line = trimmed(line);
    const Index end = line.find_first_of(" \t,;");
    words.emplace_back(line.substr(0, end));
    if (end == std::string_view::npos) return words;
    line = trimmed(line.substr(end));
    if (line.starts_with(',') || line.starts_with(';')) line.remove_prefix(1);
  }
}

// How finely a program prints one of its values. One number says little, since 0.5 may be exact.
// So we take the most decimals and the most significant digits that it ever showed.
class PrintedDigits {
 public:
  void see(std::string_view number) {  // one that parse_number() reads
    take_sign(number);
    std::string digits(take_digits(number));
    if (number.starts_with('.')) number.remove_prefix(1);
    const std::string_view fraction = take_digits(number);
    digits += fraction;
    const double last_place = static_cast<double>(parse_exponent(number).value_or(0)) -
                              static_cast<double>(fraction.size());
    finest_place_ = std::min(finest_place_, last_place);
    const Index first = digits.find_first_not_of('0');
    if (first == std::string::npos) return;
    const auto significant = static_cast<double>(digits.size() - first);
    most_digits_ = std::max(most_digits_, significant);
    widest_ = std::max(widest_, last_place + significant);
  }

  // Half a unit in the last place of the largest value, or 0 before there is a value.
  double error() const {
    if (finest_place_ == infinity) return 0;
    return std::pow(10, std::max(finest_place_, widest_ - most_digits_)) / 2;
  }

 private:
  double finest_place_ = infinity;  // as a power of ten
  double widest_ = -infinity;       // every value is below 10 to this power
  double most_digits_ = 0;
};

}  // namespace slr
