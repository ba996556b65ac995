// How many digits the page gives to the numbers of a box.
#pragma once

#include "../../../slr.hpp"

namespace slr::views {

// How many digits tell `places` digits of an interval's width apart.
inline int digits_for(Interval a, int places) {
  const double size = std::max(std::abs(a.lower), std::abs(a.upper));
  if (!a.bounded() || a.width() <= 0) return places + 4;
  return std::clamp(places + static_cast<int>(std::ceil(std::log10(size / a.width()))), places, 17);
}
inline int digits_for(const Box& box, int places) {
  int digits = places;
  for (const Interval side : box)
    if (side.width() > 0) digits = std::max(digits, digits_for(side, places));
  return digits;
}
inline int digits_to_read(const Box& box) { return std::max(6, digits_for(box, 2)); }

namespace detail {
// 0 for a number that is only the allowance for rounding at an end of `side`, such as -9e-16.
inline double without_noise(double number, Interval side) {
  constexpr double noise = 1e-10;  // less on a narrow side
  const double scale = std::min(side.width(), 1.0);
  return side.bounded() && std::abs(number) < noise * scale ? 0 : number;
}
}  // namespace detail

}  // namespace slr::views
