// Output files, written whole or not at all: the text goes to a temporary file, which is renamed.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "../../slr.hpp"

namespace slr::views {

[[noreturn]] inline void fail_to_write(const std::string& path, const std::string& cause) {
  throw Error("cannot write " + path + ": " + cause);
}

// Where a path leads, through all links, whether or not a file is there yet.
inline std::filesystem::path resolved(const std::string& path) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;  // more are a loop
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int n = 0; n < most_links && fs::is_symlink(target, error); ++n)
    target = target.parent_path() / fs::read_symlink(target, error);
  const fs::path plain = fs::weakly_canonical(target, error);
  if (error) return target;
  return plain.has_filename() ? plain : plain.parent_path();
}

inline bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code error;
  return std::filesystem::equivalent(a, b, error) || resolved(a) == resolved(b);
}

// What stands at `path`, if anything, must be a plain file that we may change.
inline void require_replaceable(const std::string& path) {
  struct stat file {};
  if (path.empty()) fail_to_write(path, "it is not a plain file");
  if (::stat(path.c_str(), &file) != 0) {
    if (errno == ENOENT) return;
    fail_to_write(path, std::generic_category().message(errno));
  }
  if (!S_ISREG(file.st_mode)) fail_to_write(path, "it is not a plain file");
  if (::access(path.c_str(), W_OK) != 0) fail_to_write(path, "it is read-only");
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat log {};
    if (::fstat(stream, &log) == 0 && log.st_dev == file.st_dev && log.st_ino == file.st_ino)
      fail_to_write(path, std::string("standard ") +
                              (stream == STDOUT_FILENO ? "output" : "error") +
                              " goes to that file");
  }
}

// A new file that nobody can read who could not read `target`. Null on failure.
inline FILE* create_like(const std::string& path, const std::string& target) {
  struct stat old {};
  const bool exists = ::stat(target.c_str(), &old) == 0;
  const int file =
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666);
  if (file < 0) return nullptr;
  if (exists) {
    const bool same_group =
        ::fchown(file, old.st_uid, old.st_gid) == 0 || ::fchown(file, ::geteuid(), old.st_gid) == 0;
    ::fchmod(file, old.st_mode & (same_group ? 0777U : 0707U));
  }
  return ::fdopen(file, "wb");
}

// Without `content`, only tries whether the file could be written.
inline void write_file(const std::string& path, const std::string* content) {
  require_replaceable(path);
  if (path.ends_with('/')) fail_to_write(path, "it is not a plain file");
  const std::string target = resolved(path).string();  // so that a link stays a link
  const std::string temporary = target + "." + std::to_string(getpid()) + ".tmp";
  FILE* file = create_like(temporary, target);
  if (file == nullptr) fail_to_write(path, std::generic_category().message(errno));
  bool good = content == nullptr ||
              std::fwrite(content->data(), 1, content->size(), file) == content->size();
  good = std::fclose(file) == 0 && good;
  if (good && content != nullptr && std::rename(temporary.c_str(), target.c_str()) == 0) return;
  const std::string cause = std::generic_category().message(errno);
  ::unlink(temporary.c_str());
  if (!good || content != nullptr) fail_to_write(path, cause);
}

inline void write_file(const std::string& path, const std::string& content) {
  write_file(path, &content);
}
inline void require_writable(const std::string& path) { write_file(path, nullptr); }

}  // namespace slr::views
