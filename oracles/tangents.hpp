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
    if (++calls_ == 1 || !is_same_as_before(problem)) start_anew(problem);
    for (int round = 0; round < max_rounds; ++round) {
      Solution solution = master_(own_, covers, limits);
      detail::require_solution(own_, covers, solution);
      if (solution.bound == -infinity || solution.x.empty() || !cut_off(solution.x))
        return solution;
    }
    throw Numerics("with tangents to the quadratic terms");
  }

 private:
  static constexpr int max_rounds = 100'000;     // only a master that ignores the cuts needs more
  static constexpr double square_noise = 1e-13;  // relative; no cut can close a smaller shortfall
  static constexpr Index kept_tangents = 8;      // for each square, from one call to the next

  struct Tangent {
    double at;
    Index row, call;
  };
  Master master_;
  std::vector<Square> squares_;
  double tolerance_;
  std::vector<std::vector<Tangent>> tangents_;
  Problem own_;  // the given problem, and then the tangents
  Index given_rows_ = 0;
  Index calls_ = 0;

  bool is_same_as_before(const Problem& problem) const {
    return detail::differ_only_in_rows(problem, own_) &&
           problem.constraints.size() == given_rows_ &&
           std::equal(problem.constraints.begin(), problem.constraints.end(),
                      own_.constraints.begin(), detail::is_same_row);
  }

  void start_anew(const Problem& problem) {
    own_ = problem;
    given_rows_ = problem.constraints.size();
    tangents_.assign(squares_.size(), {});
  }

  // Adds a tangent to each square that x underestimates. False if there is none.
  bool cut_off(const Vector& x) {
    bool cut = false;
    for (Index k = 0; k < squares_.size(); ++k) {
      const double s = squares_[k].root.at(x);
      const double shortfall = s * s - x[squares_[k].value.index];
      const double share = tolerance_ / static_cast<double>(squares_.size());
      if (shortfall > share + square_noise * s * s) {
        add_tangent(k, s);
        cut = true;
      }
    }
    return cut;
  }

  // To keep the master small, a new tangent replaces the farthest one from an earlier call.
  void add_tangent(Index k, double s) {
    std::vector<Tangent>& all = tangents_[k];
    if (std::ranges::count(all, s, &Tangent::at) > 0)
      throw Numerics("with tangents to the quadratic terms");
    Constraint tangent = squares_[k].value >= 2 * s * squares_[k].root - s * s;
    tangent.is_cut = true;
    own_.add_constraint(tangent, "tangent");
    const auto distance = [&](const Tangent& t) {
      return t.call < calls_ ? std::abs(t.at - s) : -1;
    };
    const auto farthest = std::ranges::max_element(all, {}, distance);
    if (all.size() < kept_tangents || farthest->call == calls_) {
      all.push_back({s, own_.constraints.size() - 1, calls_});
      return;
    }
    own_.constraints[farthest->row] = own_.constraints.back();
    own_.constraints.pop_back();
    *farthest = {s, farthest->row, calls_};
  }
};

}  // namespace slr
