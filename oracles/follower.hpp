// Section 4: the follower's problem (11), its optimal value φ(x), and the constants for both.
//
// A point z lists the leader's variables x and then the follower's variables y.
#pragma once

#include "matrix.hpp"

namespace slr::bilevel {

inline constexpr Index max_active_sets = 200'000;

// (14): the largest ‖∇f‖₂ on a box, counting the components first … last − 1. The norm of an affine
// map is convex, so a corner attains it. Beyond 256 corners, each component takes its own corner.
inline double largest_gradient(const Quadratic& f, const Box& box, Index first, Index last) {
  const bool few = box.size() <= 8;
  double largest = 0;
  for (const Vector& z : few ? corners(box) : Matrix{centre(box)}) {
    double square = 0;
    for (Index k = first; k < last; ++k) {
      double slope = std::abs(f.slope(k, z));
      for (Index j = 0; !few && j < box.size(); ++j)
        slope += std::abs(f.q[k][j]) * box[j].width() / 2;
      square += slope * slope;
    }
    largest = std::max(largest, square);
  }
  return std::sqrt(largest);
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
    double subsets = 1, total = 1;
    for (Index k = 1; k <= followers() && k <= rows.size(); ++k)
      total += subsets *= static_cast<double>(rows.size() + 1 - k) / static_cast<double>(k);
    if (total > max_active_sets)
      throw Error("the follower has " + text(total, 3) + " active sets, above the limit of " +
                  std::to_string(max_active_sets));
    for (Vector& row : rows) {
      const double length = std::sqrt(product(row, row, leaders, f.c.size()));
      for (double& entry : row) entry /= length > 0 ? length : 1;
    }
    std::vector<Index> active;
    enumerate(active);
  }
  Index followers() const { return f.c.size() - leaders; }

  bool allows(const Vector& z) const {
    return std::ranges::all_of(rows, [&](const Vector& row) {
      double size = std::abs(row.back());
      for (Index k = 0; k < z.size(); ++k) size += std::abs(row[k] * z[k]);
      return dot(z, row) + row.back() <= 1e-12 * (size + 1);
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
      const double value = f.at(z), tie = 1e-13 * std::abs(value);
      if (value < least - tie) best.clear(), least = value;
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
    Matrix gram(rows.size(), Vector(rows.size()));
    for (Index r = 0; r < rows.size(); ++r)
      for (Index s = 0; s < rows.size(); ++s) gram[r][s] = product(rows[r], rows[s], 0, leaders);
    double largest = 0;
    for (const Eigenpair& pair : eigenpairs(gram)) largest = std::max(largest, pair.value);
    return std::sqrt(largest);
  }

 private:
  std::vector<Matrix> pieces_;  // for each active set, y as an affine map of x
  double hoffman_ = 0;

  static double product(const Vector& a, const Vector& b, Index first, Index last) {
    double sum = 0;
    for (Index k = first; k < last; ++k) sum += a[k] * b[k];
    return sum;
  }

  // The distance of the last active row from the span of the others, by Gram–Schmidt.
  double independence(const std::vector<Index>& active) const {
    Matrix basis;
    for (const Index r : active) {
      Vector rest(rows[r].begin() + static_cast<std::ptrdiff_t>(leaders), rows[r].end() - 1);
      for (const Vector& earlier : basis) {
        const double share = dot(rest, earlier) / dot(earlier, earlier);
        for (Index k = 0; k < rest.size(); ++k) rest[k] -= share * earlier[k];
      }
      basis.push_back(rest);
    }
    return std::sqrt(dot(basis.back(), basis.back()));
  }

  // L_H is the largest 1/‖D_Jᵀv‖ over independent rows J and unit vectors v ≥ 0 (Peña, Vera and
  // Zuluaga). A best v is an eigenvector of D_J·D_Jᵀ on its own support, which is one of our J.
  void enumerate(std::vector<Index>& active) {
    Matrix gram(active.size());
    for (Index r = 0; r < active.size(); ++r)
      for (const Index s : active)
        gram[r].push_back(product(rows[active[r]], rows[s], leaders, f.c.size()));
    const std::vector<Eigenpair> pairs = eigenpairs(gram);
    if (std::ranges::any_of(pairs, [](const Eigenpair& pair) { return pair.value < 1e-13; })) {
      if (independence(active) < 1e-13) return;
      throw Error("some of the follower's constraints are too close to parallel; rescale y");
    }
    for (const auto& [value, v] : pairs)
      if (std::ranges::min(v) > -1e-9 || std::ranges::max(v) < 1e-9)
        hoffman_ = std::max(hoffman_, 1 / std::sqrt(value));
    add_piece(active);
    for (Index r = active.empty() ? 0 : active.back() + 1;
         r < rows.size() && active.size() < followers(); ++r) {
      active.push_back(r);
      enumerate(active);
      active.pop_back();
    }
  }

  // Solves ∇_y f + D_Jᵀμ = 0 and the active rows for y, with x and 1 as right-hand sides.
  void add_piece(const std::vector<Index>& active) {
    const Index m = followers(), size = m + active.size();
    double curvature = 0;
    for (Index k = leaders; k < f.c.size(); ++k)
      curvature = std::max(curvature, std::sqrt(product(f.q[k], f.q[k], leaders, f.c.size())));
    Matrix system(size, Vector(size + leaders + 1));
    for (Index r = 0; r < size; ++r) {
      const Vector& row = r < m ? f.q[leaders + r] : rows[active[r - m]];
      const double scale = r < m && curvature > 0 ? curvature : 1;
      for (Index k = 0; k < m; ++k) system[r][k] = row[leaders + k] / scale;
      for (Index k = 0; r < m && k < active.size(); ++k)
        system[r][m + k] = rows[active[k]][leaders + r];
      for (Index k = 0; k < leaders; ++k) system[r][size + k] = -row[k] / scale;
      system[r].back() = -(r < m ? f.c[leaders + r] : row.back()) / scale;
    }
    if (active.size() == m)  // a vertex does not depend on f, whose size would only add rounding
      for (Index r = 0; r < m; ++r) system[r].assign(system[r].size(), 0), system[r][m + r] = 1;
    if (auto solution = solve_system(system)) solution->resize(m), pieces_.push_back(*solution);
  }
};

}  // namespace slr::bilevel
