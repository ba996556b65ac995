// Convex quadratic terms in a linear master, because GLPK solves no quadratic programs.
//
// Such a term is a sum of squares s², and every tangent t ≥ 2·s₀·s − s₀² lies below its parabola.
// So a master with any set of tangents is a relaxation. We add the tangent at its optimum and solve
// again, until each t is close to its s².
#pragma once

#include "../slr.hpp"

namespace slr {

struct Square {  // value ≥ root²
  Linear root;
  Variable value;
};

class WithTangents {
 public:
  // The squares together may be underestimated by `tolerance`.
  WithTangents(Master master, std::vector<Square> squares, double tolerance)
      : master_(std::move(master)),
        squares_(std::move(squares)),
        tolerance_(tolerance),
        tangents_(squares_.size()) {}

  Solution operator()(const Problem& problem, Covers& covers, const Limits& limits) {
    if (++calls_ == 1) own_ = problem;
    for (int round = 0; round < 100'000; ++round) {
      Solution solution = master_(own_, covers, limits);
      bool cut = false;
      for (Index k = 0; k < squares_.size() && !solution.x.empty(); ++k) {
        const double s = squares_[k].root.at(solution.x),
                     short_by = s * s - solution.x[squares_[k].value.index];
        if (short_by > tolerance_ / static_cast<double>(squares_.size()) + 1e-13 * s * s)
          add_tangent(k, s), cut = true;
      }
      if (!cut) return solution;
    }
    throw Numerics("with tangents to the quadratic terms");
  }

 private:
  struct Tangent {
    double at;
    Index row, call;
  };
  Master master_;
  std::vector<Square> squares_;
  double tolerance_;
  std::vector<std::vector<Tangent>> tangents_;
  Problem own_;
  Index calls_ = 0;

  // To keep the master small, a new tangent replaces the farthest one from an earlier call.
  void add_tangent(Index k, double s) {
    std::vector<Tangent>& all = tangents_[k];
    const auto distance = [&](const Tangent& t) {
      return t.call < calls_ ? std::abs(t.at - s) : -1;
    };
    if (std::ranges::count(all, s, &Tangent::at) > 0)
      throw Numerics("with tangents to the quadratic terms");
    own_.add_constraint(squares_[k].value >= 2 * s * squares_[k].root - s * s, "tangent");
    const auto farthest = std::ranges::max_element(all, {}, distance);
    if (all.size() < 8 || farthest->call == calls_)
      return all.push_back({s, own_.constraints.size() - 1, calls_});
    own_.constraints[farthest->row] = own_.constraints.back();
    own_.constraints.pop_back();
    *farthest = {s, farthest->row, calls_};
  }
};

}  // namespace slr
