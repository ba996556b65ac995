// The tree master: the same M(k), without binaries and without starting again.
//
// Splitting makes each cover a tree, and every cell holds the graph over its box. A node of our
// search picks one cell of each cover, and its linear program confines x to those cells. If the
// optimum lies in a leaf of every cover, it is feasible for M(k). If not, we replace one cell by
// its children. The open nodes always cover M(k), so the first such point that a best-first search
// finds is optimal. M(k+1) only refines M(k), so the open nodes and their bounds carry over.
//
// Nodes hold cells rather than bounds, because bounds cannot tell apart two boxes that touch.
#pragma once

#include <optional>

#include "../../oracles/interval.hpp"

namespace slr::speed {

class TreeSearch {
 public:
  TreeSearch(const Problem& problem, const Covers& covers, const Limits& limits, double tie)
      : covers_(covers), limits_(limits), tie_(std::max(tie, limits.tolerance / 1000)), lp_(problem, limits) {
    open_.push(-infinity, {std::vector<unsigned>(covers.size(), 0), nullptr});
  }

  // Between calls, `problem` may gain or exchange rows, if they are valid for (1).
  Solution solve(const Problem& problem) {
    for (Index r = 0; r < problem.constraints.size(); ++r) put_row(row_places_, r, problem.constraints[r]);
    while (!open_.empty()) {
      limits_.check();
      limits_.check_room(open_.size() / 4 * (1 + covers_.size() / 32), "open nodes, times four");
      auto [bound, node] = open_.pop();
      if (!propagate(problem, node)) continue;
      put_bands(node);
      Solution found = lp_.solve(bounds_);
      if (found.bound == infinity || open_.postpones(node, bound, found.bound, tie_)) continue;
      if (found.bound == -infinity ? branch_on_infinite_cell(node, bound)
                                   : branch_on_integer(problem, node, bound, found) || branch_on_cover(node, bound, found))
        continue;
      found.bound = std::min(found.bound, bound);
      open_.push(bound, std::move(node));  // M(k+1) starts here
      return found;
    }
    return {};
  }

 private:
  struct Node {
    std::vector<unsigned> cells;
    std::shared_ptr<const std::map<Index, Interval>> branched;  // bounds on integer variables
  };
  const Covers& covers_;
  Limits limits_;
  double tie_;
  LinearProgram lp_;
  OpenNodes<Node> open_;
  std::map<Index, Index> row_places_ = first_places(lp_.rows().size()), band_places_;  // rows of lp_
  Box bounds_;   // of the current node's linear program
  Box implied_;  // tighter, by the rows; only for ruling out cells

  static std::map<Index, Index> first_places(Index count) {
    std::map<Index, Index> places;
    for (Index r = 0; r < count; ++r) places[r] = r;
    return places;
  }
  void put_row(std::map<Index, Index>& places, Index key, const Constraint& row) {
    const Index r = places.try_emplace(key, lp_.rows().size()).first->second;
    if (r == lp_.rows().size() || lp_.rows()[r].bounds != row.bounds || !lp_.rows()[r].body.same_as(row.body))
      lp_.set_row(r, row);
  }
  const Cell& cell_of(const Node& node, Index i) const { return covers_[i].cells[node.cells[i]]; }
  void put_bands(const Node& node) {
    for (Index i = 0; i < covers_.size(); ++i)
      if (!cell_of(node, i).slope.empty() || band_places_.contains(i))
        put_row(band_places_, i, covers_[i].f.band_of(cell_of(node, i)));
  }

  // ---- Propagation: rows and covers shrink each other's bounds in turn.

  bool propagate(const Problem& problem, Node& node) {
    bounds_ = problem.bounds;
    if (node.branched)
      for (auto [j, side] : *node.branched) bounds_[j] = side;
    implied_ = bounds_;
    for (int round = 0; round < 8; ++round) {
      const Box before = implied_;
      for (Index i = 0; i < covers_.size(); ++i)
        if (!shrink_by_cover(i, node)) return false;
      for (const Constraint& row : problem.constraints)
        if (!shrink_by_row(row)) return false;
      const auto similar = [](Interval a, Interval b) { return !(b.width() < 0.9 * a.width()); };
      if (std::ranges::equal(before, implied_, similar)) break;
    }
    return true;
  }

  bool shrink_by_row(const Constraint& row) {
    const auto& terms = row.body.terms;
    if (terms.size() > 64) return true;  // long rows rarely tell anything
    std::array<Interval, 65> rest;  // rest[n]: the sum of the terms from n on
    rest[terms.size()] = exactly(0);
    for (Index n = terms.size(); n-- > 0;) rest[n] = rest[n + 1] + scaled(terms[n].second, implied_[terms[n].first]);
    Interval wanted = row.bounds + Interval{-1e-9, 1e-9};  // as lenient as the linear program
    for (Index n = 0; n < terms.size(); ++n) {
      const auto [j, a] = terms[n];
      implied_[j] = intersect(implied_[j], (1 / a) * (wanted - rest[n + 1]));
      if (implied_[j].empty()) return false;
      wanted = wanted - a * implied_[j];
    }
    return true;
  }

  // The part of a cell that the implied bounds leave, with its range last. False if there is none.
  bool visible_part(const Nonlinearity& f, const Cell& cell, Box& part) const {
    Interval sloped = cell.band;
    for (Index d = 0; d < cell.box.size(); ++d) {
      part[d] = intersect(cell.box[d], implied_[f.inputs[d]]);
      if (part[d].empty()) return false;
      if (!cell.slope.empty()) sloped = sloped + cell.slope[d] * part[d];
    }
    part.back() = intersect(intersect(cell.range, implied_[f.output]), sloped);
    return !part.back().empty();
  }

  // Moves the node down while only one child is visible, then takes the hull of what is visible a
  // few levels further down.
  bool shrink_by_cover(Index i, Node& node) {
    const Cover& cover = covers_[i];
    const Index l = cover.f.inputs.size();
    Box part(l + 1), parts(l + 1, nothing), boxes(l, nothing);
    Interval ranges = nothing;
    std::vector<Index> queue{node.cells[i]};
    if (!visible_part(cover.f, cover.cells[queue[0]], part)) return false;
    for (Index next = 0; next < queue.size(); ++next) {
      const Cell& cell = cover.cells[queue[next]];
      if (next + 1 == queue.size() && ranges.empty()) node.cells[i] = static_cast<unsigned>(queue[next]);
      if (cell.children > 0 && queue.size() - next < 16) {
        for (Index j = cell.first_child; j < cell.first_child + cell.children; ++j)
          if (visible_part(cover.f, cover.cells[j], part)) queue.push_back(j);
        continue;
      }
      visible_part(cover.f, cell, part);
      for (Index d = 0; d <= l; ++d) parts[d] = hull(parts[d], part[d]);
      for (Index d = 0; d < l; ++d) boxes[d] = hull(boxes[d], cell.box[d]);
      ranges = hull(ranges, cell.range);
    }
    ranges = parts.back().empty() ? nothing : ranges;
    const Interval output = parts.back();
    parts.pop_back();
    return confine(bounds_, cover.f, boxes, ranges) && confine(implied_, cover.f, parts, output);
  }

  // ---- Branching. Each function says whether it branched.

  bool branch_on_integer(const Problem& problem, const Node& node, double bound, Solution& found) {
    Vector rounded = found.x;
    const Index j = round_integers(problem, rounded);
    if (j == rounded.size()) return false;
    if (std::abs(rounded[j] - found.x[j]) < 1e-9 && lp_.accepts(rounded, found.bound) &&
        std::ranges::equal(bounds_, rounded, [](Interval a, double x) { return a.distance(x) == 0; })) {
      found.x = rounded;
      return false;
    }
    auto branched = node.branched ? *node.branched : std::map<Index, Interval>{};
    for (const Interval side : branches(branched.try_emplace(j, problem.bounds[j]).first->second, found.x[j])) {
      branched[j] = side;
      open_.push(bound, {node.cells, std::make_shared<const std::map<Index, Interval>>(branched)});
    }
    return true;
  }

  // How far x_r is from a cell's range and band; infinite if the box does not hold the inputs.
  static double miss(const Nonlinearity& f, const Cell& cell, const Vector& x) {
    double residual = x[f.output];
    for (Index d = 0; d < cell.box.size(); ++d) {
      if (cell.box[d].distance(x[f.inputs[d]]) > 0) return infinity;
      if (!cell.slope.empty()) residual -= cell.slope[d] * x[f.inputs[d]];
    }
    if (cell.range.empty()) return infinity;
    return std::max(cell.range.distance(x[f.output]), cell.band.distance(residual));
  }

  // The leaf below cell j that x misses least, and by how much.
  static std::pair<double, Index> nearest_leaf(const Cover& cover, Index j, const Vector& x) {
    std::pair<double, Index> best{infinity, j};
    for (std::vector<Index> stack{j}; !stack.empty() && best.first > 0;) {
      const Index next = stack.back();
      stack.pop_back();
      const Cell& cell = cover.cells[next];
      const double distance = miss(cover.f, cell, x);
      if (cell.children == 0) best = std::min(best, {distance, next});
      for (Index n = 0; distance < infinity && n < cell.children; ++n) stack.push_back(cell.first_child + n);
    }
    return best;
  }

  bool branch_on_cover(const Node& node, double bound, Solution& found) {
    std::optional<Index> worst;
    double largest = 0;
    for (Index i = 0; i < covers_.size(); ++i) {
      const auto [distance, leaf] = nearest_leaf(covers_[i], node.cells[i], found.x);
      found.active.push_back(leaf);
      if (cell_of(node, i).children > 0 && covers_[i].f.scale * distance > largest)
        worst = i, largest = covers_[i].f.scale * distance;
    }
    if (worst) push_children(node, bound, *worst, found.x);
    return worst.has_value();
  }

  bool branch_on_infinite_cell(const Node& node, double bound) {
    for (Index i = 0; i < covers_.size(); ++i)
      if (cell_of(node, i).children > 0 && magnitude(cell_of(node, i).range) >= huge)
        return push_children(node, bound, i, {}), true;
    return false;
  }

  // The child nearest to x goes last, so that a dive among ties follows it.
  void push_children(const Node& node, double bound, Index i, const Vector& x) {
    const Cover& cover = covers_[i];
    const Cell& parent = cell_of(node, i);
    std::vector<std::pair<double, Index>> order;
    Box part(parent.box.size() + 1);
    for (Index j = parent.first_child; j < parent.first_child + parent.children; ++j) {
      if (!visible_part(cover.f, cover.cells[j], part)) continue;
      double distance = x.empty() ? 0 : part.back().distance(x[cover.f.output]) / (parent.range.width() + 1 / huge);
      for (Index d = 0; d < parent.box.size() && !x.empty(); ++d)
        distance += part[d].distance(x[cover.f.inputs[d]]) / (parent.box[d].width() + 1 / huge);
      order.emplace_back(-distance, j);
    }
    std::ranges::sort(order);
    for (const auto& [nearness, j] : order) {
      Node child = node;
      child.cells[i] = static_cast<unsigned>(j);
      open_.push(bound, std::move(child));
    }
  }
};

// With a positive `tie`, the point may be that much worse than the bound, which stays valid.
inline Master tree_master(double tie = 0) {
  return [tie, search = std::shared_ptr<TreeSearch>()](const Problem& problem, Covers& covers,
                                                       const Limits& limits) mutable {
    if (!search) search = std::make_shared<TreeSearch>(problem, covers, limits, tie);
    return search->solve(problem);
  };
}

// Big-M while there are few ways to choose one box of each cover, and the tree master after that
// or after numerical trouble. `note` hears of the change.
inline Master automatic_master(const std::function<void(const std::string&)>& note, double tie = 0) {
  return [note, tree = tree_master(tie), small = true](const Problem& problem, Covers& covers,
                                                       const Limits& limits) mutable {
    if (small) {
      double choices = 1;
      for (const Cover& cover : covers) choices *= static_cast<double>(cover.boxes);
      std::string reason = "the covers have grown";
      try {
        if (choices <= 32) return solve_big_m(problem, covers, limits);
      } catch (const Error&) {
        reason = "big-M ran into numerical trouble";
      }
      small = false;
      if (note) note(reason + ", so the tree master solves the same M(k) from here on");
    }
    return tree(problem, covers, limits);
  };
}

}  // namespace slr::speed
