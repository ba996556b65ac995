// The text of a user's file, however it was saved, and errors that point into it.
#pragma once

#include <cerrno>
#include <cstdio>
#include <optional>
#include <string_view>
#include <system_error>

#include "../slr.hpp"

namespace slr {

inline constexpr Index max_file_bytes = Index{16} << 20U;

// A finite number that fills the whole text, in any locale.
inline std::optional<double> parse_number(std::string_view digits) {
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
  double number = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, number);
  if (error != std::errc{} || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

inline std::string_view trimmed(std::string_view words) {
  const Index first = words.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return words.substr(first, words.find_last_not_of(" \t\r\n") - first + 1);
}

inline bool continues_character(char byte) { return (static_cast<unsigned char>(byte) >> 6U) == 2; }

// At most `length` bytes of a text, for a message or a label.
inline std::string shortened(std::string_view words, Index length = 40) {
  if (words.size() <= length) return std::string(words);
  while (length > 0 && continues_character(words[length])) --length;
  return std::string(words.substr(0, length)) + "…";
}

inline std::string to_utf8(unsigned code) {
  if (code < 0x80) return {static_cast<char>(code)};
  const unsigned more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string bytes{static_cast<char>((0xFF80U >> more) | (code >> (6 * more)))};
  for (unsigned n = more; n-- > 0;) bytes += static_cast<char>(0x80U | ((code >> (6 * n)) & 0x3FU));
  return bytes;
}

// The character that starts `bytes`, and its length. What is not UTF-8 is read as Latin-1, with
// the dashes of Windows-1252.
inline std::pair<unsigned, Index> first_character(std::string_view bytes) {
  const unsigned lead = static_cast<unsigned char>(bytes[0]);
  const unsigned more = lead < 0xC2 || lead > 0xF4 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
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

// UTF-8 with plain line ends, from UTF-8, UTF-16 or Latin-1, with or without a byte-order mark.
inline std::string decoded(std::string_view bytes) {
  const bool big = bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0);
  const bool wide = big || bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == 0);
  const auto take = [&]() -> unsigned {
    auto [code, length] = first_character(bytes);
    if (wide && bytes.size() > 1) {
      const auto byte = [&](bool second) {
        return static_cast<unsigned char>(bytes[second ? 1 : 0]);
      };
      code = byte(!big) * 256U + byte(big), length = 2;
    }
    bytes.remove_prefix(length);
    return code;
  };
  std::string out;
  for (unsigned previous = 0; !bytes.empty();) {
    unsigned code = take();
    if (code >= 0xD800 && code < 0xDC00 && !bytes.empty())  // a surrogate pair
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (take() & 0x3FFU);
    if (code < 0x80 && (code != '\n' || previous != '\r'))
      out += code == '\r' ? '\n' : static_cast<char>(code);
    if (code >= 0x80 && code != 0xFEFF) out += to_utf8(code);
    previous = code;
  }
  return out;
}

struct Source {
  std::string name, content;

  Source(std::string file, std::string_view bytes)
      : name(std::move(file)), content(decoded(bytes)) {}

  static Source read(const std::string& path) {
    const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    std::string bytes, block(Index{1} << 16U, ' ');
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
      bytes.append(block, 0, std::fread(block.data(), 1, block.size(), file.get()));
      if (bytes.size() > max_file_bytes) throw Error(path + ": larger than the limit of 16 MB");
    }
    if (!file || std::ferror(file.get()) != 0)
      throw Error("cannot read " + path + ": " + std::generic_category().message(errno));
    return {path, bytes};
  }

  std::string place(Index offset) const {  // file:line:column
    Index line = 1, column = 1;
    for (const char byte : std::string_view(content).substr(0, offset)) {
      if (!continues_character(byte)) ++column;
      if (byte == '\n') ++line, column = 1;
    }
    return name + ":" + std::to_string(line) + ":" + std::to_string(column);
  }
  [[noreturn]] void fail(Index offset, const std::string& cause) const {
    throw Error(place(offset) + ": " + cause);
  }
};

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
