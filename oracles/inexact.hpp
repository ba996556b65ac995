// Inexact evaluations, the third open topic of the paper's Section 6.
//
// Suppose that a computed value is within δ of the true f. Then (5), widened by δ, still holds the
// true graph, and a point is truly ε-feasible if it is within ε − δ of the computed value. However
// small its box, x_r can be δ from the value at the centre, which can be 2δ from the value at x^k.
// With the δ of the test, violations are sure to fall only to 4δ, so ε has to be larger.
#pragma once

#include "../slr.hpp"

namespace slr {

// States that f's values are off by at most δ. Its constant must hold for the true function.
inline void allow_error(Nonlinearity& f, double delta, double epsilon) {
  if (!(delta >= 0)) throw Error(f, ": the error of an evaluation must not be negative");
  if (epsilon <= 4 * f.scale * delta)
    throw Error("epsilon = " + text(epsilon) + " is too small for " + f.name +
                ", whose values have an error of " + text(delta) + "; it must exceed " +
                text(4 * f.scale * delta));
  f.estimate = [exact = f.estimate, delta](const Box& box) {
    Estimate estimate = exact(box);
    estimate.error += delta;
    return estimate;
  };
}

}  // namespace slr
