// The text of a user's file, however it was saved, and errors that point into it.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "numbers.hpp"
#include "text.hpp"

namespace slr {

inline constexpr Index max_file_bytes = Index{16} << 20U;

// A file that is open for reading. It never blocks, so a silent pipe cannot outlast the limits.
class InputFile {
 public:
  explicit InputFile(std::string path)
      : path_(std::move(path)), file_(::open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
    if (file_ < 0) fail();
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { ::close(file_); }

  std::string read_all(const Limits& limits) const {
    const bool may_stall = !is_regular();
    std::string bytes;
    std::string block(Index{1} << 16U, ' ');
    while (true) {
      if (may_stall) {
        limits.check();
        // A FIFO that still waits for its writer would read as an empty file.
        if (!wait_briefly() && bytes.empty()) continue;
      }
      const ssize_t count = ::read(file_, block.data(), block.size());
      if (count == 0) return bytes;
      if (count < 0 && errno != EAGAIN && errno != EINTR) fail();
      if (count > 0) bytes.append(block, 0, static_cast<Index>(count));
      if (bytes.size() > max_file_bytes) throw Error(path_ + ": larger than the limit of 16 MB");
    }
  }

 private:
  bool is_regular() const {
    struct stat status {};
    return ::fstat(file_, &status) == 0 && S_ISREG(status.st_mode);
  }
  // Whether bytes, or the end of the file, have arrived.
  bool wait_briefly() const {
    constexpr int milliseconds = 20;
    pollfd request{file_, POLLIN, 0};
    return ::poll(&request, 1, milliseconds) > 0;
  }
  [[noreturn]] void fail() const {
    const std::string cause = std::generic_category().message(errno);
    throw Error("cannot read " + path_ + ": " + cause);
  }

  std::string path_;
  int file_;
};

struct Source {
  std::string name, content;
  Limits limits{};      // whatever reads the content throws Stop as these demand
  bool binary = false;  // then it has no lines, and a place is a byte

  Source(std::string file, std::string_view bytes)
      : name(std::move(file)), content(decoded(bytes)) {}

  // The limits hold while this waits for a pipe or a terminal, and stay with the source.
  static Source read(const std::string& path, const Limits& run_limits = {}) {
    Source source(path, InputFile(path).read_all(run_limits));
    source.limits = run_limits;
    return source;
  }

  std::string place(Index offset) const {  // file:line:column
    if (binary) return name + ", byte " + std::to_string(offset + 1);
    Index line = 1;
    Index column = 1;
    for (const char byte : std::string_view(content).substr(0, offset)) {
      if (!continues_character(byte)) ++column;
      if (byte != '\n') continue;
      ++line;
      column = 1;
    }
    return name + ":" + std::to_string(line) + ":" + std::to_string(column);
  }
  [[noreturn]] void fail(Index offset, const std::string& cause) const {
    throw Error(place(offset) + ": " + cause);
  }
};

}  // namespace slr
