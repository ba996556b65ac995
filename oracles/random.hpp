// Seeded random numbers.
#pragma once

#include <random>

#include "../slr.hpp"

namespace slr {

class Random {  // unlike the standard distributions, the same on every platform
 public:
  explicit Random(Index seed) : engine_(seed) {}
  double in(double lower, double upper) {
    return lower + (upper - lower) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
  }
  Index below(Index count) { return engine_() % count; }
  Vector in(const Box& box) {
    Vector point;
    for (const Interval side : box) point.push_back(side.nearest(in(side.lower, side.upper)));
    return point;
  }
  void shuffle(std::vector<Index>& list) {
    for (Index n = list.size(); n > 1; --n) std::swap(list[n - 1], list[below(n)]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace slr
