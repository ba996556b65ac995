// Output files, written whole or not at all: the text goes to a temporary file, which is renamed.
#pragma once

#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "../../slr.hpp"

namespace slr::views {

// Without `content`, only tries whether the file could be written.
inline void write_file(const std::string& path, const std::string* content) {
  namespace fs = std::filesystem;
  std::error_code error;
  const auto fail = [&](const std::string& cause) {
    throw Error("cannot write " + path + ": " + cause);
  };
  const fs::file_status status = fs::status(path, error);
  if (path.empty() || (fs::exists(status) && !fs::is_regular_file(status)))
    fail("it is not a plain file");
  if (fs::exists(status) && access(path.c_str(), W_OK) != 0) fail("it is read-only");
  const std::string target =
      fs::exists(status) ? fs::canonical(path).string() : path;  // keeps a link
  const std::string temporary = target + "." + std::to_string(getpid()) + ".tmp";
  FILE* file = std::fopen(temporary.c_str(), "wbx");
  if (file == nullptr) fail(std::generic_category().message(errno));
  bool good = content == nullptr ||
              std::fwrite(content->data(), 1, content->size(), file) == content->size();
  good = std::fclose(file) == 0 && good;
  if (good && content != nullptr && std::rename(temporary.c_str(), target.c_str()) == 0) return;
  const std::string cause = std::generic_category().message(errno);
  fs::remove(temporary, error);
  if (!good || content != nullptr) fail(cause);
}

inline void write_file(const std::string& path, const std::string& content) {
  write_file(path, &content);
}
inline void require_writable(const std::string& path) { write_file(path, nullptr); }

}  // namespace slr::views
