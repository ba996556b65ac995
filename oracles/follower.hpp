// Section 4: the follower's problem (11), its optimal value φ(x), and the constants for both.
//
// A point z lists the leader's variables x and then the follower's variables y.
#pragma once

#include "matrix.hpp"

namespace slr::bilevel {

inline constexpr Index max_active_sets = 200'000;

// (14): the largest ‖∇f‖₂ on a box, counting the components first … last − 1. The norm of an affine
// map is convex, so a corner attains it. If there are too many, each component takes its own.
inline double largest_gradient(const Quadratic& f, const Box& box, Index first, Index last) {
  constexpr Index few_sides = 8;  // 256 corners
  const bool few = box.size() <= few_sides;
  double largest = 0;
  for (const Vector& z : few ? corners(box) : Matrix{centre(box)}) {
    double square = 0;
    for (Index k = first; k < last; ++k) {
      double slope = std::abs(f.slope(k, z));
      if (!few)
        for (Index j = 0; j < box.size(); ++j) slope += std::abs(f.q[k][j]) * box[j].width() / 2;
      square += slope * slope;
    }
    largest = std::max(largest, square);
  }
  return std::sqrt(largest);
}

// The distance of the last row from the span of the others, by Gram–Schmidt.
inline double independence(const Matrix& rows) {
  Matrix basis;
  for (Vector rest : rows) {
    for (const Vector& earlier : basis)
      subtract_multiple(rest, dot(rest, earlier) / dot(earlier, earlier), earlier);
    basis.push_back(rest);
  }
  return std::sqrt(dot(basis.back(), basis.back()));
}

// The QP may be nonconvex, so we try every active set. That finds a global optimum: some optimum
// lies inside a face of the polytope on which f is strictly convex (if not, slide along a flat
// direction to a smaller face), and there it is the only solution of that face's KKT system.
class Follower {
 public:
  Quadratic f;
  Index leaders;  // how many entries of z belong to x
  Matrix rows;    // (C D −b), so that row·(z, 1) ≤ 0; the bounds on y are among them

  Follower(Quadratic objective, Index leader_count, Matrix constraints)
      : f(std::move(objective)), leaders(leader_count), rows(std::move(constraints)) {
    require_few_active_sets();
    for (Vector& row : rows) {
      const double length = length_in_y(row);
      if (length == 0) continue;
      for (double& entry : row) entry /= length;
    }
    std::vector<Index> active;
    enumerate(active);
  }
  Index followers() const { return f.c.size() - leaders; }

  bool allows(const Vector& z) const {
    return std::ranges::all_of(rows, [&](const Vector& row) {
      double size = std::abs(row.back());
      for (Index k = 0; k < z.size(); ++k) size += std::abs(row[k] * z[k]);
      return dot(z, row) + row.back() <= row_tolerance * (size + 1);
    });
  }

  // The optimal points (x, y) that the active sets give; none if the follower is infeasible.
  Matrix responses(const Vector& x) const {
    Matrix best;
    double least = infinity;
    Vector z = x;
    z.resize(f.c.size());
    for (const Matrix& piece : pieces_) {
      for (Index k = 0; k < followers(); ++k) z[leaders + k] = dot(x, piece[k]) + piece[k].back();
      if (!allows(z)) continue;
      const double value = f.at(z);
      const double tie = tie_tolerance * std::abs(value);
      if (value < least - tie) {
        best.clear();
        least = value;
      }
      if (value <= least + tie) best.push_back(z);
    }
    return best;
  }
  double phi(const Vector& x) const {
    const Matrix best = responses(x);
    return best.empty() ? undefined : f.at(best[0]);
  }

  // Lemma 4.1: L_H in the 2-norm, for the rows scaled to ‖D_r‖ = 1.
  double hoffman() const { return hoffman_; }
  double coupling() const {  // ‖C‖₂
    Matrix c;
    for (const Vector& row : rows) c.push_back(slice(row, 0, leaders));
    double largest = 0;
    for (const Eigenpair& pair : eigenpairs(gram_matrix(c)))
      largest = std::max(largest, pair.value);
    return std::sqrt(largest);
  }

 private:
  static constexpr double row_tolerance = 1e-12;  // relative; what solving for y may lose
  static constexpr double tie_tolerance = 1e-13;  // relative; values this close are both optimal
  static constexpr double singular = 1e-13;       // zero but for rounding, among rows of length 1
  static constexpr double sign_tolerance = 1e-9;  // a unit vector's smaller entries have no sign

  std::vector<Matrix> pieces_;  // for each active set, y as an affine map of x
  double hoffman_ = 0;

  Vector part_in_y(const Vector& row) const { return slice(row, leaders, f.c.size()); }
  double length_in_y(const Vector& row) const {
    const Vector part = part_in_y(row);
    return std::sqrt(dot(part, part));
  }

  void require_few_active_sets() const {
    double of_size_k = 1, total = 1;
    for (Index k = 1; k <= std::min(followers(), rows.size()); ++k) {
      of_size_k *= static_cast<double>(rows.size() + 1 - k) / static_cast<double>(k);
      total += of_size_k;
    }
    if (total > max_active_sets)
      throw Error("the follower has " + text(total, 3) + " active sets, above the limit of " +
                  std::to_string(max_active_sets));
  }

  // Visits the set J of active rows and each set that adds later rows, while D_J has full rank.
  void enumerate(std::vector<Index>& active) {
    Matrix normals;  // D_J
    for (const Index r : active) normals.push_back(part_in_y(rows[r]));
    const std::vector<Eigenpair> pairs = eigenpairs(gram_matrix(normals));
    if (std::ranges::any_of(pairs, [](const Eigenpair& pair) { return pair.value < singular; })) {
      if (independence(normals) < singular) return;
      throw Error("some of the follower's constraints are too close to parallel; rescale y");
    }
    raise_hoffman(pairs);
    add_piece(active);
    if (active.size() == followers()) return;
    for (Index r = active.empty() ? 0 : active.back() + 1; r < rows.size(); ++r) {
      active.push_back(r);
      enumerate(active);
      active.pop_back();
    }
  }

  // L_H is the largest 1/‖D_Jᵀv‖ over independent rows J and unit vectors v ≥ 0 (Peña, Vera and
  // Zuluaga). A best v is an eigenvector of D_J·D_Jᵀ on its own support, which is one of our J.
  void raise_hoffman(const std::vector<Eigenpair>& pairs) {
    for (const auto& [value, v] : pairs) {
      const bool one_sign =
          std::ranges::min(v) > -sign_tolerance || std::ranges::max(v) < sign_tolerance;
      if (one_sign) hoffman_ = std::max(hoffman_, 1 / std::sqrt(value));
    }
  }

  // Solves the KKT system of an active set: ∇_y f + D_Jᵀμ = 0, and the rows J as equations.
  void add_piece(const std::vector<Index>& active) {
    Matrix system;
    for (Index k = 0; k < followers(); ++k) system.push_back(stationarity(k, active));
    for (const Index r : active) system.push_back(equation(rows[r], Vector(active.size())));
    std::optional<Matrix> solution = solve_system(system);
    if (!solution) return;
    solution->resize(followers());  // y, without μ
    pieces_.push_back(*solution);
  }

  // Row k of ∇_y f + D_Jᵀμ = 0. f is scaled to a curvature of 1, like the rows' lengths.
  Vector stationarity(Index k, const std::vector<Index>& active) const {
    Vector slope(f.c.size() + 1), multipliers(active.size());
    if (active.size() == followers()) {  // a vertex does not depend on f, which would add rounding
      multipliers[k] = 1;
      return equation(slope, multipliers);
    }
    slope = f.q[leaders + k];
    slope.push_back(f.c[leaders + k]);
    if (const double scale = curvature(); scale > 0)
      for (double& entry : slope) entry /= scale;
    for (Index n = 0; n < active.size(); ++n) multipliers[n] = rows[active[n]][leaders + k];
    return equation(slope, multipliers);
  }

  double curvature() const {
    double largest = 0;
    for (Index k = leaders; k < f.c.size(); ++k) largest = std::max(largest, length_in_y(f.q[k]));
    return largest;
  }

  // row·(x, y, 1) + multipliers·μ = 0, with the unknowns y and μ first, and x and 1 on the right.
  Vector equation(const Vector& row, const Vector& multipliers) const {
    Vector entries = part_in_y(row);
    entries.insert(entries.end(), multipliers.begin(), multipliers.end());
    for (Index k = 0; k < leaders; ++k) entries.push_back(-row[k]);
    entries.push_back(-row.back());
    return entries;
  }
};

}  // namespace slr::bilevel
