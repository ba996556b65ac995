// A black box that is an outside program: inputs as arguments, one number on standard output.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "source.hpp"

extern char** environ;  // not every system declares it

namespace slr {

// The program failed. What was proven before still holds.
struct OracleFailure : Error {
  using Error::Error;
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
    posix_spawnattr_setflags(&group, POSIX_SPAWN_SETPGROUP);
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

  // Waits for the end and returns the exit code, as a shell reports it. A flood of output ends
  // the wait early.
  int finish(std::string& output, const Limits& limits) {
    siginfo_t end{};
    for (bool open = true; output.size() < 4096; limits.check()) {
      pollfd request{output_, POLLIN, 0};
      std::array<char, 512> block{};
      if (open && poll(&request, 1, end.si_pid == 0 ? 10 : 0) > 0) {
        const ssize_t count = read(output_, block.data(), block.size());
        if (count > 0) output.append(block.data(), static_cast<Index>(count));
        open = count != 0;
        continue;
      }
      if (end.si_pid != 0) break;
      if (waitid(P_PID, static_cast<id_t>(id_), &end, WEXITED | WNOHANG | WNOWAIT) != 0 &&
          errno != EINTR)
        throw OracleFailure("cannot wait for an oracle: " + std::generic_category().message(errno));
      if (!open && end.si_pid == 0) usleep(100);
    }
    return end.si_pid == 0 || end.si_code == CLD_EXITED ? end.si_status : 128 + end.si_status;
  }

 private:
  pid_t id_ = 0;
  int output_ = -1;
};

// The function that runs `command x1 x2 …`, never twice at one point.
inline Function program(const std::string& name, const std::string& command,
                        const Limits& limits = {}) {
  const auto known = std::make_shared<std::map<Vector, double>>();
  return [=](const Vector& x) {
    if (const auto found = known->find(x); found != known->end()) return found->second;
    std::vector<std::string> words{"sh", "-c", command + " \"$@\"", "sh"};
    std::string call = "the oracle " + name + " (" + command, output;
    for (const double input : x) words.push_back(text(input, 17)), call += " " + words.back();
    int code = 0;
    try {
      code = Child(words).finish(output, limits);
    } catch (const Stop& stop) {
      throw Stop{stop.status, stop.reason + " while " + call + ") was running"};
    }
    if (code == 126 || code == 127) throw OracleFailure(call + ") was not found or cannot be run");
    if (code != 0) throw OracleFailure(call + ") failed with exit code " + std::to_string(code));
    const auto value = parse_number(trimmed(output));
    if (!value)
      throw OracleFailure(call + ") printed '" + shortened(trimmed(decoded(output))) +
                          "', which is not a number");
    return (*known)[x] = *value;
  };
}

}  // namespace slr
