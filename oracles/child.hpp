// One run of an outside program: its exit code, and the last line that it prints.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

#include "text.hpp"

extern char** environ;  // not every system declares it

namespace slr {

// The program failed, or its value could not be saved. What was proven before still holds, and
// Driving::best still has the best feasible point.
struct OracleFailure : Error {
  using Error::Error;
};

// The last line of a stream that is not empty, in bounded memory. Blanks in a row count as one.
class LastLine {
 public:
  void add(std::string_view bytes) {
    for (const char c : bytes) {
      if (c == '\n' || c == '\r')
        ended_ = true;
      else if (c == ' ' || c == '\t' || c == '\f' || c == '\v')
        after_blank_ = true;
      else
        add_visible(c);
    }
  }
  // A line that was cut ends with "…", so that it is no number.
  std::string line() const { return shortened(line_, longest); }

 private:
  static constexpr Index longest = Index{1} << 16U;
  std::string line_;
  bool ended_ = false, after_blank_ = false;

  void add_visible(char c) {
    if (ended_) line_.clear();
    if (line_.size() <= longest) {
      if (after_blank_ && !line_.empty()) line_ += ' ';
      line_ += c;
    }
    ended_ = false;
    after_blank_ = false;
  }
};

// A shell command in a process group of its own, which does not outlive this object.
class Child {
 public:
  explicit Child(std::vector<std::string> words) {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) throw OracleFailure("cannot start an oracle: too many open files");
    output_ = ends[0];
    for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawnattr_t group;
    posix_spawnattr_init(&group);
    sigset_t usual;  // signals that we may ignore, and that a program expects to end it
    sigemptyset(&usual);
    sigaddset(&usual, SIGPIPE);
    sigaddset(&usual, SIGXFSZ);
    posix_spawnattr_setsigdefault(&group, &usual);
    posix_spawnattr_setflags(&group, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    const int error = posix_spawn(&id_, "/bin/sh", &files, &group, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&group);
    close(ends[1]);
    if (error == 0) return;
    close(output_);
    throw OracleFailure("cannot start an oracle: " + std::generic_category().message(error));
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    kill(-id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) continue;
    close(output_);
  }

  // Waits for the end and returns the exit code, as a shell reports it. `output` becomes the last
  // line that is not empty. Meanwhile, `waiting` is called many times a second.
  int finish(std::string& output, const Limits& limits, const std::function<void()>& waiting = {}) {
    LastLine last;
    while (true) {
      const std::optional<int> code = exit_code();  // first, so that no output comes after it
      const bool printed = read_some(last);
      if (code && !printed) {
        output = last.line();
        return *code;
      }
      if (!code || open_) limits.check();
      if (waiting) waiting();
    }
  }

 private:
  pid_t id_ = 0;
  int output_ = -1;
  bool open_ = true;  // until all who could print have closed the pipe

  std::optional<int> exit_code() const {  // nothing, while the program runs
    siginfo_t end{};
    if (waitid(P_PID, static_cast<id_t>(id_), &end, WEXITED | WNOHANG | WNOWAIT) != 0 &&
        errno != EINTR)
      throw OracleFailure("cannot wait for an oracle: " + std::generic_category().message(errno));
    if (end.si_pid == 0) return std::nullopt;
    return end.si_code == CLD_EXITED ? end.si_status : 128 + end.si_status;
  }

  // Waits briefly for output. False if there was none.
  bool read_some(LastLine& last) {
    constexpr int milliseconds = 10;
    constexpr useconds_t time_to_exit = 100;
    if (!open_) {
      usleep(time_to_exit);
      return false;
    }
    pollfd request{output_, POLLIN, 0};
    const int ready = poll(&request, 1, milliseconds);
    if (ready <= 0) return ready < 0;  // a signal cut the wait short, so look again
    std::array<char, 4096> block{};
    const ssize_t count = read(output_, block.data(), block.size());
    if (count > 0) last.add({block.data(), static_cast<Index>(count)});
    open_ = count != 0;
    return open_;
  }
};

}  // namespace slr
