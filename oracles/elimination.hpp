// Gaussian elimination whose decisions do not depend on units.
//
// An entry counts as zero only if it is tiny beside the terms that it was computed from, and those
// change with the units as the entry does.
#pragma once

#include "matrix.hpp"

namespace slr::detail {

struct Equation {  // entries·(z, 1) = 0
  Vector entries;
  Vector sizes;  // for each entry, the largest term that went into it

  explicit Equation(Vector row) : entries(std::move(row)), sizes(entries) {
    for (double& size : sizes) size = std::abs(size);
  }

  // `factor_size` is the largest term that went into the factor.
  void subtract(double factor, double factor_size, const Equation& other) {
    constexpr double noise = 1e-14;  // what some dozens of roundings leave, relative to the terms
    if (factor == 0) return;
    for (Index k = 0; k < entries.size(); ++k) {
      if (other.entries[k] == 0) continue;
      entries[k] -= factor * other.entries[k];
      sizes[k] = std::max(sizes[k], std::abs(factor) * other.sizes[k]);
      sizes[k] = std::max(sizes[k], std::abs(factor_size * other.entries[k]));
      if (std::abs(entries[k]) <= noise * sizes[k]) entries[k] = 0;
    }
  }
};

// Equations, each solved for one entry of z, its pivot, which the later ones do not hold.
struct Elimination {
  std::vector<Equation> equations;
  std::vector<Index> pivots;

  // The same equation, without the pivots so far.
  Equation reduced(Equation equation) const {
    for (Index n = 0; n < pivots.size(); ++n) {
      const Index p = pivots[n];
      const double entry = equations[n].entries[p];
      equation.subtract(equation.entries[p] / entry, equation.sizes[p] / entry, equations[n]);
    }
    return equation;
  }

  void add(Equation reduced_equation, Index pivot) {
    equations.push_back(std::move(reduced_equation));
    pivots.push_back(pivot);
  }
};

// What it takes to solve an elimination again and again, in one block of memory for speed.
class Substitution {
 public:
  explicit Substitution(const Elimination& from)
      : pivots_(from.pivots.rbegin(), from.pivots.rend()) {
    for (Index n = from.pivots.size(); n-- > 0;) {
      const Vector& row = from.equations[n].entries;
      const Vector& sizes = from.equations[n].sizes;
      entries_.insert(entries_.end(), row.begin(), row.end());
      sizes_.insert(sizes_.end(), sizes.begin(), sizes.end());
    }
  }

  // Sets the pivots' entries of z from its other entries. It sets their `sizes` likewise, to the
  // sum of the terms that went into each, to which its rounding is relative.
  void solve(Vector& z, Vector& sizes) const {
    for (const Index p : pivots_) {
      z[p] = 0;
      sizes[p] = 0;
    }
    const Index n = z.size();
    const double* row = entries_.data();
    const double* terms = sizes_.data();
    for (const Index p : pivots_) {
      z[p] -= std::inner_product(z.begin(), z.end(), row, row[n]) / row[p];
      sizes[p] = std::inner_product(sizes.begin(), sizes.end(), terms, terms[n]) / std::abs(row[p]);
      row += n + 1;
      terms += n + 1;
    }
  }

 private:
  std::vector<Index> pivots_;  // the last one first
  Vector entries_, sizes_;     // of their equations, one after the other
};

}  // namespace slr::detail
