// Cholesky's factorisation, which also tells whether a symmetric matrix is positive definite.
#pragma once

#include "../../oracles/matrix.hpp"

namespace slr::speed {

// Overwrites a symmetric matrix's lower half with L, where L·Lᵀ is the matrix. False unless it is
// positive definite.
inline bool cholesky(Matrix& a) {
  for (Index r = 0; r < a.size(); ++r)
    for (Index c = 0; c <= r; ++c) {
      double rest = a[r][c];
      for (Index k = 0; k < c; ++k) rest -= a[r][k] * a[c][k];
      if (r == c && (rest <= 0 || !std::isfinite(rest))) return false;
      a[r][c] = r == c ? std::sqrt(rest) : rest / a[c][c];
    }
  return true;
}

// Solves L·Lᵀ·x = b.
inline Vector solve_factored(const Matrix& l, Vector b) {
  for (Index r = 0; r < b.size(); ++r) {
    for (Index k = 0; k < r; ++k) b[r] -= l[r][k] * b[k];
    b[r] /= l[r][r];
  }
  for (Index r = b.size(); r-- > 0;) {
    for (Index k = r + 1; k < b.size(); ++k) b[r] -= l[k][r] * b[k];
    b[r] /= l[r][r];
  }
  return b;
}

}  // namespace slr::speed
