// The little dense linear algebra that quadratic programs of a few variables need.
#pragma once

#include <numeric>
#include <optional>

#include "../slr.hpp"

namespace slr {

using Matrix = std::vector<Vector>;

inline double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Gauss–Jordan on [A | B] with a square A. Returns A⁻¹B, or nothing if A is singular.
inline std::optional<Matrix> solve_system(Matrix rows) {
  const Index n = rows.size();
  for (Index k = 0; k < n; ++k) {
    for (Index r = k + 1; r < n; ++r)
      if (std::abs(rows[r][k]) > std::abs(rows[k][k])) std::swap(rows[r], rows[k]);
    const double pivot = rows[k][k];
    if (std::abs(pivot) < 1e-13) return std::nullopt;
    for (double& entry : rows[k]) entry /= pivot;
    for (Index r = 0; r < n; ++r)
      for (Index c = rows[r].size(); r != k && c-- > k;) rows[r][c] -= rows[r][k] * rows[k][c];
  }
  for (Vector& row : rows) row.erase(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(n));
  return rows;
}

struct Eigenpair {
  double value;
  Vector vector;
};

// Of a symmetric matrix, by Jacobi's rotations. A value that is zero but for rounding becomes 0.
inline std::vector<Eigenpair> eigenpairs(Matrix a) {
  const Index n = a.size();
  std::vector<Eigenpair> pairs(n, {0, Vector(n)});
  const Matrix original = a;
  for (Index k = 0; k < n; ++k) pairs[k].vector[k] = 1;
  for (int sweep = 0, rotations = 1; sweep < 50 && std::exchange(rotations, 0) > 0; ++sweep)
    for (Index p = 0; p < n; ++p)
      for (Index q = p + 1; q < n; ++q) {
        if (std::abs(a[p][q]) <= 1e-17 * (std::abs(a[p][p]) + std::abs(a[q][q]))) continue;
        const double angle = std::atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2, c = std::cos(angle),
                     s = std::sin(angle);
        const auto rotate = [&](double& u, double& v) {
          v = s * std::exchange(u, c * u - s * v) + c * v;
        };
        for (Index k = 0; k < n; ++k)
          rotate(a[k][p], a[k][q]), rotate(pairs[p].vector[k], pairs[q].vector[k]);
        for (Index k = 0; k < n; ++k) rotate(a[p][k], a[q][k]);
        a[p][q] = a[q][p] = 0, ++rotations;
      }
  for (Index k = 0; k < n; ++k) {
    double size = 0;
    for (Index r = 0; r < n; ++r)
      for (Index c = 0; c < n; ++c)
        size += std::abs(pairs[k].vector[r] * original[r][c] * pairs[k].vector[c]);
    pairs[k].value = std::abs(a[k][k]) > 1e-14 * size ? a[k][k] : 0;
  }
  return pairs;
}

struct Quadratic {  // ½zᵀQz + cᵀz + constant
  Matrix q;
  Vector c;
  double constant = 0;

  explicit Quadratic(Index size = 0) : q(size, Vector(size)), c(size) {}
  double slope(Index k, const Vector& z) const { return dot(q[k], z) + c[k]; }
  double at(const Vector& z) const {
    double sum = constant;
    for (Index k = 0; k < c.size(); ++k) sum += z[k] * (dot(q[k], z) / 2 + c[k]);
    return sum;
  }
  // A bound on the rounding error of at() within a box.
  double error_on(const Box& box) const {
    const auto size = [&](Index k) { return std::max(-box[k].lower, box[k].upper); };
    double sum = std::abs(constant);
    for (Index k = 0; k < c.size(); ++k) {
      sum += std::abs(c[k]) * size(k);
      for (Index j = 0; j < c.size(); ++j) sum += std::abs(q[k][j]) * size(k) * size(j);
    }
    return 16 * rounding * sum;
  }
  void add_product(double factor, const Linear& a, const Linear& b) {
    constant += factor * a.constant * b.constant;
    for (auto [j, v] : b.terms) c[j] += factor * a.constant * v;
    for (auto [k, u] : a.terms) {
      c[k] += factor * u * b.constant;
      for (auto [j, v] : b.terms) q[k][j] += factor * u * v, q[j][k] += factor * u * v;
    }
  }
  bool curves_in(Index k) const {
    return std::ranges::any_of(q[k], [](double entry) { return entry != 0; });
  }
  Quadratic restricted_to(const std::vector<Index>& kept) const {
    Quadratic part(kept.size());
    part.constant = constant;
    for (Index k = 0; k < kept.size(); ++k) {
      part.c[k] = c[kept[k]];
      for (Index j = 0; j < kept.size(); ++j) part.q[k][j] = q[kept[k]][kept[j]];
    }
    return part;
  }
};

// The linear expression aᵀz + constant.
inline Linear linear_of(const Vector& a, double constant = 0) {
  Linear result = constant;
  for (Index k = 0; k < a.size(); ++k)
    if (a[k] != 0) result.terms.emplace_back(k, a[k]);
  return result;
}

inline std::vector<Vector> corners(const Box& box) {
  std::vector<Vector> points{centre(box)};
  for (Index d = 0; d < box.size(); ++d)
    for (Index n = 0, count = points.size(); n < count && box[d].width() > 0; ++n) {
      points.push_back(points[n]);
      points[n][d] = box[d].lower, points.back()[d] = box[d].upper;
    }
  return points;
}

}  // namespace slr
