// The runs of outside programs in a CSV file, so that no later run pays for them again:
//
//   slr cache,version 1
//   oracle,command,inputs and then values and then all of them in exact form
//   f,sh f.sh,0.5,2,x3fe0000000000000x4000000000000000
//
// A spreadsheet rounds the numbers when it saves, but leaves the last field alone. So we read that
// field, the bits of each double. Its length also tells a whole line from a torn one.
#pragma once

#include <sys/file.h>
#include <sys/stat.h>

#include <bit>
#include <cstdint>

#include "child.hpp"
#include "csv.hpp"
#include "printed_numbers.hpp"

namespace slr {

inline constexpr Index bits_width = 17;  // an x and 16 hexadecimal digits

inline std::string bits_text(double number) {
  std::string word(bits_width, 'x');
  auto bits = std::bit_cast<std::uint64_t>(number);
  for (Index n = bits_width - 1; n > 0; --n) {
    word[n] = "0123456789abcdef"[bits % 16];
    bits /= 16;
  }
  return word;
}

inline std::optional<double> parse_bits(std::string_view word) {
  std::uint64_t bits = 0;
  if (word.size() != bits_width) return std::nullopt;
  std::from_chars(word.data() + 1, word.data() + word.size(), bits, 16);
  const auto number = std::bit_cast<double>(bits);
  if (!std::isfinite(number) || bits_text(number) != word) return std::nullopt;
  return number;
}

// Whether `shown` is the number as a spreadsheet may save it: with a decimal comma, and rounded to
// the digits that it shows, as in 1.27E-05 or 0.000013.
inline bool shows(std::string shown, double number) {
  constexpr double spreadsheet_rounding = 1e-4;  // relative; some pad their rounded digits with 0s
  std::ranges::replace(shown, ',', '.');
  const std::optional<double> value = parse_number(shown);
  if (!value) return false;
  PrintedDigits digits;
  digits.see(shown);
  return std::abs(*value - number) <= digits.error() + spreadsheet_rounding * std::abs(number);
}

class CacheFile {
 public:
  struct Run {
    std::string oracle, command;  // as they stand before and after the = of --oracle
    Vector numbers;               // the inputs, and then the values
  };

  // Opens or creates the file, and hands each of its runs to `take`. If that returns false for
  // one, the file is refused. A file that is refused stays as it was.
  CacheFile(std::string path, const std::function<bool(const Run&)>& take)
      : path_(std::move(path)),
        file_(::open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC, 0666)) {
    if (file_ < 0) refuse(std::generic_category().message(errno));
    try {
      claim();
      load(take);
    } catch (...) {
      ::close(file_);
      throw;
    }
  }
  CacheFile(const CacheFile&) = delete;
  CacheFile& operator=(const CacheFile&) = delete;
  ~CacheFile() { ::close(file_); }

  // Returns once the run is on the disk.
  void append(const Run& run) {
    std::vector<std::string> fields{detail::as_plain_text(as_field(run.oracle)),
                                    detail::as_plain_text(as_field(run.command))};
    std::string exact;
    for (const double number : run.numbers) {
      fields.push_back(exact_text(number));
      exact += bits_text(number);
    }
    fields.push_back(exact);
    const std::string line = csv_line(fields, separator_);
    try {
      write(line);
    } catch (const OracleFailure& failure) {  // the run may have been expensive
      throw OracleFailure(failure.what() +
                          (", so this line is missing: " + std::string(trimmed(line))));
    }
  }

  // Whether a field of the file stands for a name or a command. The apostrophe that keeps it from
  // being a formula is missing in older files, and some spreadsheets remove it.
  static bool matches(const std::string& field, const std::string& words) {
    return field == as_field(words) || field == detail::as_plain_text(as_field(words));
  }

  // A name or a command as it comes back from the file.
  static std::string as_field(const std::string& words) {
    std::string field;
    for (const char c : decoded(trimmed(words))) field += c == '\n' ? "\\n" : std::string{c};
    return field;
  }

 private:
  static constexpr std::string_view heading =
      "slr cache,version 1\n"
      "oracle,command,inputs and then values and then all of them in exact form\n";
  std::string path_;
  int file_;
  char separator_ = ',';

  [[noreturn]] void refuse(const std::string& cause, Index line = 0) const {
    const std::string place = line == 0 ? path_ : path_ + ":" + std::to_string(line);
    throw Error("cannot use the cache " + place + ": " + cause);
  }

  void claim() const {
    struct stat status {};
    if (::fstat(file_, &status) != 0 || !S_ISREG(status.st_mode)) refuse("it is not a plain file");
    if (::flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      refuse("another run is using it");
  }

  void load(const std::function<bool(const Run&)>& take) {
    std::string bytes = read_block();
    if (heading.starts_with(bytes) && bytes != heading) {  // new, or torn in its heading
      write(heading.substr(bytes.size()));
      return;
    }
    check_version(bytes);
    for (std::string block = read_block(); !block.empty(); block = read_block()) bytes += block;
    const std::vector<std::string_view> lines = lines_of(bytes);
    for (Index n = 1; n < lines.size(); ++n) {
      const std::vector<std::string> fields = csv_fields(decoded(lines[n]), separator_);
      if (lines[n].empty() || is_column_heading(fields)) continue;
      if (n + 1 == lines.size() && !is_whole(fields)) {
        cut_to(bytes.size() - lines[n].size());
        return;
      }
      if (fields.empty()) continue;
      const Run run = run_of(fields, n + 1);
      if (!take(run))
        refuse("it was made by another command, --oracle " + run.oracle + "=" + run.command, n + 1);
    }
    if (!lines.back().empty()) write("\n");
  }

  // The first line also shows which separator a spreadsheet has chosen.
  void check_version(std::string_view start) {
    const std::string first(lines_of(decoded(start))[0]);
    const Index end = first.find_first_of(",;\t");
    if (end != std::string::npos) separator_ = first[end];
    const std::vector<std::string> fields = csv_fields(first, separator_);
    if (fields.size() < 2 || fields[0] != "slr cache")
      refuse("it is another kind of file, since it does not start with 'slr cache'");
    if (fields[1] != "version 1")
      refuse("its format is '" + shortened(fields[1]) + "', and this slr reads version 1");
    if (encoding_of(start) != Encoding::bytes) refuse("it is in UTF-16; save it as CSV in UTF-8");
  }

  static bool is_column_heading(const std::vector<std::string>& fields) {
    return fields.size() >= 3 && fields[2].starts_with("inputs");
  }
  static bool is_whole(const std::vector<std::string>& fields) {
    return fields.size() > 3 && fields.back().starts_with('x') &&
           fields.back().size() == (fields.size() - 3) * bits_width;
  }

  Run run_of(const std::vector<std::string>& fields, Index line) const {
    const std::string advice = "; restore or delete this line";
    if (!is_whole(fields)) refuse("this is not the record of a run" + advice, line);
    Run run{fields[0], fields[1], {}};
    for (Index n = 0; n + 3 < fields.size(); ++n) {
      const auto number = parse_bits(fields.back().substr(n * bits_width, bits_width));
      if (!number || !shows(fields[n + 2], *number))
        refuse("'" + shortened(fields[n + 2]) + "' is not the number that was saved" + advice,
               line);
      run.numbers.push_back(*number);
    }
    return run;
  }

  std::string read_block() const {
    std::string block(Index{1} << 16U, ' ');
    const ssize_t count = ::read(file_, block.data(), block.size());
    if (count < 0) refuse(std::generic_category().message(errno));
    block.resize(static_cast<Index>(count));
    return block;
  }
  void cut_to(Index size) const {
    if (::ftruncate(file_, static_cast<off_t>(size)) != 0) fail_to_write(errno);
  }
  // Appends all of the bytes, or none: after half a line, the next run would spoil the file.
  void write(std::string_view bytes) const {
    const off_t size = ::lseek(file_, 0, SEEK_END);
    while (!bytes.empty()) {
      const ssize_t count = ::write(file_, bytes.data(), bytes.size());
      if (count < 0) {
        const int cause = errno;
        cut_to(static_cast<Index>(size));
        fail_to_write(cause);
      }
      bytes.remove_prefix(static_cast<Index>(count));
    }
    if (::fsync(file_) != 0 && errno != EINVAL) fail_to_write(errno);  // not every disk offers it
  }
  [[noreturn]] void fail_to_write(int cause) const {
    throw OracleFailure("cannot write the cache " + path_ + ": " +
                        std::generic_category().message(cause));
  }
};

}  // namespace slr
