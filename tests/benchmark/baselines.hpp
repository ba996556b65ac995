// Other methods that maximise a function of which only a Lipschitz constant is known. Each returns
// the evaluations that it needs to prove the maximum within epsilon.
#pragma once

#include <queue>

#include "slr.hpp"

// Piyavskii's method evaluates at the highest tooth of the saw that its values span.
inline slr::Index by_piyavskii(const slr::Function& f, slr::Interval bounds, double constant,
                               double epsilon) {
  std::priority_queue<std::array<double, 5>> teeth;  // height, a, f(a), b, f(b)
  const auto push = [&](double a, double fa, double b, double fb) {
    teeth.push({(fa + fb + constant * (b - a)) / 2, a, fa, b, fb});
  };
  push(bounds.lower, f({bounds.lower}), bounds.upper, f({bounds.upper}));
  slr::Index count = 2;
  for (double best = std::max(teeth.top()[2], teeth.top()[4]); teeth.top()[0] > best + epsilon;
       ++count) {
    const auto [height, a, fa, b, fb] = teeth.top();
    teeth.pop();
    const double x = (a + b + (fb - fa) / constant) / 2, value = f({x});
    best = std::max(best, value);
    push(a, fa, x, value);
    push(x, value, b, fb);
  }
  return count;
}

// Trisection cuts the longest side of the highest box in three. The middle third keeps its value.
inline slr::Index by_trisection(const slr::Function& f, const slr::Box& whole, double constant,
                                double epsilon) {
  struct Piece {
    slr::Box box;
    double value;
  };
  std::multimap<double, Piece, std::greater<>> open;
  double best = -slr::infinity;
  const auto push = [&](const slr::Box& box, double value) {
    best = std::max(best, value);
    open.insert({value + slr::Lipschitz{constant}.across(box) / 2, {box, value}});
  };
  push(whole, f(slr::centre(whole)));
  slr::Index count = 1;
  for (; open.begin()->first > best + epsilon; count += 2) {
    Piece piece = open.extract(open.begin()).mapped();
    slr::Interval& side = *std::ranges::max_element(piece.box, {}, &slr::Interval::width);
    const double start = side.lower, third = side.width() / 3;
    for (int n = 0; n < 3; ++n) {
      side = {start + n * third, start + (n + 1) * third};
      push(piece.box, n == 1 ? piece.value : f(slr::centre(piece.box)));
    }
  }
  return count;
}
