// Values of a nonlinearity on a grid, for its graph. f is called only where the run may call it.
#pragma once

#include "../../slr.hpp"

namespace slr::views {

// f at a point, or NaN if it may not be called there.
inline double value_if_allowed(const Cover& cover, const Vector& point) {
  Box just_there;
  for (const double x : point) just_there.push_back({x, x});
  return cover.allowed_point(just_there, point) == point ? cover.f.function(point) : undefined;
}

struct Samples {
  std::vector<Vector> ticks;  // for each axis
  Vector values;              // the first axis runs fastest

  // Whether there are enough ticks within a window to draw f there.
  bool resolve(const Box& window, const std::vector<Index>& axes) const {
    const std::ptrdiff_t enough = axes.size() == 1 ? 40 : 10;
    for (Index a = 0; a < axes.size(); ++a) {
      const auto inside = [&](double tick) { return window[axes[a]].distance(tick) == 0; };
      if (std::ranges::count_if(ticks[a], inside) < std::min(enough, std::ssize(ticks[a])))
        return false;
    }
    return true;
  }
};

// `count` evenly spaced numbers from one end of a side to the other, or the integers among them.
inline Vector ticks_on(Interval side, Index count, bool integer) {
  if (integer) side = integers_in(side);
  Vector ticks;
  for (Index n = 0; n < count; ++n) {
    const double share = static_cast<double>(n) / static_cast<double>(count - 1);
    const double tick = side.nearest(side.lower + share * side.width());
    ticks.push_back(integer ? std::round(tick) : tick);
  }
  ticks.erase(std::unique(ticks.begin(), ticks.end()), ticks.end());
  return ticks;
}

// f on a box, at up to `count` ticks along each of one or two axes. The other inputs are fixed.
inline Samples sample(const Cover& cover, const Box& box, const std::vector<Index>& axes,
                      Index count) {
  Samples samples;
  Index total = 1;
  for (const Index d : axes) {
    samples.ticks.push_back(ticks_on(box[d], count, cover.integer()[d]));
    total *= samples.ticks.back().size();
  }
  const Index row = samples.ticks[0].size();
  Vector point = centre(box);
  for (Index n = 0; n < total; ++n) {
    point[axes[0]] = samples.ticks[0][n % row];
    if (axes.size() > 1) point[axes[1]] = samples.ticks[1][n / row];
    samples.values.push_back(value_if_allowed(cover, point));
  }
  return samples;
}

}  // namespace slr::views
