// The letters, numbers and names of a .nl file. After its header, the binary form has the same
// fields as the text form, without blanks, comments or line ends.
#pragma once

#include <bit>
#include <cstdint>

#include "../tokens.hpp"

namespace slr::nl::detail {

class Fields {
 public:
  Fields(const Source& source, std::string_view bytes) : source_(source), bytes_(bytes) {}

  void turn_binary(std::endian order) {
    next_line();
    order_ = order;
  }

  ampl::Place place() const { return {&source_, start_}; }  // of the last field
  [[noreturn]] void fail(const std::string& cause) const { ampl::fail(place(), cause); }

  // A line must have its end, or else its last number may have lost digits.
  void next_line() {
    if (order_ || !in_line_) return;
    if (has_field()) fail("expected the end of the line, but found '" + shortened(word()) + "'");
    take(std::min(bytes_.find('\n', next_), bytes_.size()) - next_ + 1);
    in_line_ = false;
  }
  bool at_end() {
    next_line();
    if (order_) return next_ == bytes_.size();
    return bytes_.find_first_not_of(" \t\r\n", next_) == std::string_view::npos;
  }
  bool has_field() {  // on this line of text
    next_ = std::min(bytes_.find_first_not_of(" \t\r", next_), bytes_.size());
    start_ = next_;
    return next_ < bytes_.size() && bytes_[next_] != '\n' && bytes_[next_] != '#';
  }

  char letter() {  // which starts a line
    next_line();
    return take(1)[0];
  }
  std::int64_t integer(Index binary_size = 4) {
    if (order_ && binary_size == 2) return static_cast<std::int16_t>(bits(2));
    if (order_) return static_cast<std::int32_t>(bits(4));
    const std::string_view digits = word();
    const char* end = digits.data() + digits.size();
    std::int32_t value = 0;
    const auto [stop, error] = std::from_chars(digits.data(), end, value);
    if (error != std::errc{} || stop != end) unexpected("a whole number", digits);
    return value;
  }
  Index count() {
    const std::int64_t value = integer();
    if (value < 0) unexpected("a number that is not negative", std::to_string(value));
    return static_cast<Index>(value);
  }
  Index index(Index size, const std::string& thing) {
    const Index value = count();
    if (value >= size) fail("the header announces no " + thing + " " + std::to_string(value));
    return value;
  }
  double real() {  // may be infinite or NaN
    if (order_) return std::bit_cast<double>(bits(8));
    const std::string_view digits = word();
    std::string_view rest = digits;
    const double sign = take_sign(rest) ? -1 : 1;
    if (ampl::is_one_of(rest, {"inf", "Inf", "Infinity"})) return sign * infinity;
    if (ampl::is_one_of(rest, {"nan", "NaN"})) return undefined;
    const std::optional<double> value = parse_number(digits);
    if (!value) unexpected("a number", digits);
    return *value;
  }
  double finite() {
    const double value = real();
    if (!std::isfinite(value)) unexpected("a finite number", text(value));
    return value;
  }
  std::string name() { return decoded(order_ ? take(count()) : word()); }

  [[noreturn]] void unexpected(const std::string& wanted, std::string_view found) const {
    fail("expected " + wanted + ", but found '" + shortened(decoded(found)) + "'");
  }
  [[noreturn]] void unexpected(const std::string& wanted, char found) const {
    fail("expected " + wanted + ", but found " + describe_character({&found, 1}));
  }

 private:
  const Source& source_;
  std::string_view bytes_;
  std::optional<std::endian> order_;  // of a binary file, after its header
  Index start_ = 0, next_ = 0;
  bool in_line_ = false;

  std::string_view take(Index size) {
    start_ = next_;
    if (size > bytes_.size() - next_) fail("the file is cut off");
    next_ += size;
    in_line_ = true;
    return bytes_.substr(start_, size);
  }
  std::string_view word() {
    if (!has_field()) fail(next_ == bytes_.size() ? "the file is cut off" : "this line ends early");
    return take(std::min(bytes_.find_first_of(" \t\r\n#", next_), bytes_.size()) - next_);
  }
  std::uint64_t bits(Index size) {
    std::string bytes(take(size));
    if (order_ == std::endian::little) std::ranges::reverse(bytes);
    std::uint64_t value = 0;
    for (const char byte : bytes) value = (value << 8U) | static_cast<unsigned char>(byte);
    return value;
  }
};

}  // namespace slr::nl::detail
