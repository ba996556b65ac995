// The linear rows of a problem, and the test whether a box misses them (Section 4.2.3).
#pragma once

#include "../slr.hpp"

namespace slr {

class Region {
 public:
  Region(const Problem& problem, const Limits& limits)
      : bounds_(problem.bounds), program_(problem, limits) {}

  // The bounds of all variables, with f's inputs confined to a box and its output to a range.
  Box bounds_within(const Nonlinearity& f, const Box& box, Interval range = {}) const {
    Box bounds = bounds_;
    confine(bounds, f, box, range);
    return bounds;
  }

  bool misses(const Nonlinearity& f, const Box& box, Interval range = {}) {
    program_.set_objective(0.0);
    return program_.solve(bounds_within(f, box, range)).bound == infinity;
  }

  LinearProgram& program() { return program_; }

 private:
  Box bounds_;
  LinearProgram program_;
};

}  // namespace slr
