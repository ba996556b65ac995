// Text as users save it: encodings, and pieces of it for messages.
#pragma once

#include <string_view>

#include "../slr.hpp"

namespace slr {

inline std::string_view trimmed(std::string_view words) {
  const Index first = words.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return words.substr(first, words.find_last_not_of(" \t\r\n") - first + 1);
}

namespace detail {

// The strings of a container, with a separator between each two.
template <class Strings>
std::string joined(const Strings& strings, std::string_view separator = ", ") {
  std::string list;
  std::string_view before;
  for (const auto& string : strings) {
    list += before;
    list += string;
    before = separator;
  }
  return list;
}

}  // namespace detail

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool continues_character(char byte) { return (static_cast<unsigned char>(byte) >> 6U) == 2; }

// At most `length` bytes of a text, for a message or a label.
inline std::string shortened(std::string_view words, Index length = 40) {
  if (words.size() <= length) return std::string(words);
  while (length > 0 && continues_character(words[length])) --length;
  return std::string(words.substr(0, length)) + "…";
}

inline std::string to_utf8(unsigned code) {
  if (code < 0x80) return {static_cast<char>(code)};
  unsigned more = 1;  // the bytes after the first
  if (code >= 0x800) more = 2;
  if (code >= 0x10000) more = 3;
  std::string bytes{static_cast<char>((0xFF80U >> more) | (code >> (6 * more)))};
  for (unsigned n = more; n-- > 0;) bytes += static_cast<char>(0x80U | ((code >> (6 * n)) & 0x3FU));
  return bytes;
}

// How many bytes follow `lead` in a character of UTF-8.
inline unsigned bytes_after(unsigned lead) {
  if (lead < 0xC2 || lead > 0xF4) return 0;
  if (lead < 0xE0) return 1;
  return lead < 0xF0 ? 2 : 3;
}

// The character that starts `bytes`, and its length. What is not UTF-8 is read as Latin-1, with
// the dashes of Windows-1252.
inline std::pair<unsigned, Index> first_character(std::string_view bytes) {
  const unsigned lead = static_cast<unsigned char>(bytes[0]);
  const unsigned more = bytes_after(lead);
  const std::pair<unsigned, Index> latin{lead == 0x96 || lead == 0x97 ? 0x2013 : lead, 1};
  if (more == 0 || bytes.size() <= more) return latin;
  unsigned code = lead & (0x3FU >> more);
  for (Index n = 1; n <= more; ++n) {
    if (!continues_character(bytes[n])) return latin;
    code = (code << 6U) | (static_cast<unsigned char>(bytes[n]) & 0x3FU);
  }
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return latin;
  return {code, more + 1};
}

enum class Encoding { bytes, utf16_little, utf16_big };

// Without a byte-order mark, UTF-16 shows by the zero byte in its first character.
inline Encoding encoding_of(std::string_view bytes) {
  if (bytes.size() < 2) return Encoding::bytes;
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return Encoding::utf16_big;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return Encoding::utf16_little;
  return Encoding::bytes;
}

// Removes the first character from `bytes`, or the first half of a surrogate pair.
inline unsigned take_code(std::string_view& bytes, Encoding encoding) {
  if (encoding == Encoding::bytes || bytes.size() < 2) {
    const auto [code, length] = first_character(bytes);
    bytes.remove_prefix(length);
    return code;
  }
  const unsigned first = static_cast<unsigned char>(bytes[0]);
  const unsigned second = static_cast<unsigned char>(bytes[1]);
  bytes.remove_prefix(2);
  return encoding == Encoding::utf16_big ? first * 256 + second : second * 256 + first;
}

// UTF-8 with plain line ends, from UTF-8, UTF-16 or Latin-1, with or without a byte-order mark.
inline std::string decoded(std::string_view bytes) {
  constexpr unsigned byte_order_mark = 0xFEFF;
  const Encoding encoding = encoding_of(bytes);
  std::string out;
  unsigned previous = 0;
  while (!bytes.empty()) {
    unsigned code = take_code(bytes, encoding);
    const bool starts_pair = code >= 0xD800 && code < 0xDC00 && !bytes.empty();
    if (starts_pair)
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (take_code(bytes, encoding) & 0x3FFU);
    const bool ends_crlf = code == '\n' && previous == '\r';
    previous = code;
    if (ends_crlf || code == byte_order_mark) continue;
    if (code < 0x80)
      out += code == '\r' ? '\n' : static_cast<char>(code);
    else
      out += to_utf8(code);
  }
  return out;
}

// Names a character that has no place where it stands, such as: the character '−' (U+2212).
inline std::string describe_character(std::string_view bytes) {
  const unsigned code = first_character(bytes).first;
  std::string hex;
  for (unsigned rest = code; rest > 0 || hex.size() < 4; rest /= 16)
    hex.insert(hex.begin(), "0123456789ABCDEF"[rest % 16]);
  const bool visible = code > ' ' && (code < 0x7F || code > 0xA0);
  return "the character " + (visible ? "'" + to_utf8(code) + "' " : "") + "(U+" + hex + ")";
}

}  // namespace slr
