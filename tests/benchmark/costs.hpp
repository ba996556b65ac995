// What a run costs, and whether a figure meets its target.
#pragma once

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <iostream>

#include "slr.hpp"

inline void at_most(const std::string& what, double measured, double limit) {
  std::cout << (measured <= limit ? "met   " : "MISS  ") << what << ": " << slr::text(measured, 4)
            << " (at most " << slr::text(limit) << ")" << std::endl;
}

struct Cost {
  double seconds = 0, megabytes = 0, iterations = 0, boxes = 0;
};

// Runs in a process of its own, so that the peak memory is that of this run. A run that reaches its
// time limit takes infinitely long, and one that throws ends the benchmark.
inline Cost cost_of(const std::function<slr::Result()>& work) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw slr::Error("cannot make a pipe");
  Cost cost;
  if (fork() == 0) {
    try {
      const slr::Result result = work();
      rusage usage{};
      getrusage(RUSAGE_SELF, &usage);
      cost = {result.status == slr::Status::time_limit ? slr::infinity : result.seconds,
              static_cast<double>(usage.ru_maxrss) / 1024, static_cast<double>(result.iterations),
              static_cast<double>(result.boxes)};
      _exit(write(ends[1], &cost, sizeof cost) < 0 ? 1 : 0);
    } catch (const std::exception& error) {
      std::cerr << error.what() << '\n';
      _exit(1);
    }
  }
  close(ends[1]);
  wait(nullptr);
  const bool reported = read(ends[0], &cost, sizeof cost) == sizeof cost;
  close(ends[0]);
  if (!reported) throw slr::Error("a run failed");
  return cost;
}
