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

#include "propagation.hpp"

namespace slr::speed {

class TreeSearch {
 public:
  TreeSearch(const Problem& problem, const Covers& covers, const Limits& limits, double tie)
      : covers_(covers),
        limits_(limits),
        tie_(std::max(tie, limits.tolerance / 1000)),
        lp_(problem, limits),
        view_(covers),
        weights_(covers.size(), 1) {
    open_.push(-infinity, {std::vector<unsigned>(covers.size(), 0), nullptr});
  }

  // Between calls, `problem` may gain or exchange rows, if they are valid for (1).
  Solution solve(const Problem& problem) {
    for (Index r = 0; r < problem.constraints.size(); ++r)
      put_row(row_places_, r, problem.constraints[r]);
    return open_.search([&](Node& node, double bound) { return visit(problem, node, bound); });
  }

 private:
  struct Node {
    std::vector<unsigned> cells;
    std::shared_ptr<const std::map<Index, Interval>> branched;  // bounds on integer variables
    std::optional<unsigned> origin{};  // the cover whose branching made it, until it is solved
  };
  const Covers& covers_;
  Limits limits_;
  double tie_;
  LinearProgram lp_;
  OpenNodes<Node> open_;
  std::map<Index, Index> row_places_ = first_places(lp_.rows().size()),
                         band_places_;  // rows of lp_
  Propagation view_;                    // of the current node
  Vector weights_;                      // how often branching on each cover has raised a bound

  static std::map<Index, Index> first_places(Index count) {
    std::map<Index, Index> places;
    for (Index r = 0; r < count; ++r) places[r] = r;
    return places;
  }
  void put_row(std::map<Index, Index>& places, Index key, const Constraint& row) {
    const Index r = places.try_emplace(key, lp_.rows().size()).first->second;
    if (r == lp_.rows().size() || lp_.rows()[r].bounds != row.bounds ||
        !lp_.rows()[r].body.same_as(row.body))
      lp_.set_row(r, row);
  }
  const Cell& cell_of(const Node& node, Index i) const { return covers_[i].cells[node.cells[i]]; }

  std::optional<Solution> visit(const Problem& problem, Node& node, double bound) {
    constexpr Index nodes_per_box = 4, covers_per_node = 32;  // that take the same memory
    limits_.check();
    limits_.check_room(open_.size() / nodes_per_box * (1 + covers_.size() / covers_per_node),
                       "open nodes, times four");
    Solution found = relax(problem, node);
    if (node.origin && found.bound > bound + tie_) ++weights_[*node.origin];
    node.origin.reset();
    if (found.bound == infinity) return std::nullopt;
    if (open_.postpones(node, bound, found.bound, tie_)) return std::nullopt;
    if (limits_.on_node && !found.x.empty()) limits_.on_node({problem, covers_, bound, found.x});
    if (branch(problem, node, bound, found)) return std::nullopt;
    found.bound = std::min(found.bound, bound);
    open_.push(bound, std::move(node));  // M(k+1) starts here
    return found;
  }

  Solution relax(const Problem& problem, Node& node) {
    Box bounds = problem.bounds;
    if (node.branched)
      for (auto [j, side] : *node.branched) bounds[j] = side;
    if (!view_.run(problem.constraints, bounds, node.cells)) return {};
    for (Index i = 0; i < covers_.size(); ++i)
      if (!cell_of(node, i).slope.empty() || band_places_.contains(i))
        put_row(band_places_, i, view_.bands[i]);
    return lp_.solve(view_.bounds);
  }

  // ---- Branching. Each function says whether it branched.

  bool branch(const Problem& problem, const Node& node, double bound, Solution& found) {
    if (found.bound == -infinity) return branch_on_infinite_cell(node, bound);
    return branch_on_integer(problem, node, bound, found) || branch_on_cover(node, bound, found);
  }

  bool branch_on_integer(const Problem& problem, const Node& node, double bound, Solution& found) {
    Vector rounded = found.x;
    const Index j = round_integers(problem, rounded);
    if (j == rounded.size()) return false;
    if (std::abs(rounded[j] - found.x[j]) < integrality && lp_.accepts(rounded, found.bound) &&
        std::ranges::equal(view_.bounds, rounded,
                           [](Interval a, double x) { return a.distance(x) == 0; })) {
      found.x = rounded;
      return false;
    }
    auto branched = node.branched ? *node.branched : std::map<Index, Interval>{};
    for (const Interval side :
         branches(branched.try_emplace(j, problem.bounds[j]).first->second, found.x[j])) {
      branched[j] = side;
      open_.push(bound, {node.cells, std::make_shared<const std::map<Index, Interval>>(branched)});
    }
    return true;
  }

  static bool holds(const Nonlinearity& f, const Cell& cell, const Vector& x) {
    double residual = x[f.output];
    for (Index d = 0; d < cell.box.size(); ++d) {
      if (cell.box[d].distance(x[f.inputs[d]]) > 0) return false;
      if (!cell.slope.empty()) residual -= cell.slope[d] * x[f.inputs[d]];
    }
    return cell.range.distance(x[f.output]) == 0 && cell.band.distance(residual) == 0;
  }

  static std::optional<Index> leaf_holding(const Cover& cover, Index top, const Vector& x) {
    for (std::vector<Index> stack{top}; !stack.empty();) {
      const Index j = stack.back();
      stack.pop_back();
      const Cell& cell = cover.cells[j];
      // The node's linear program already confines x to the cell at the top.
      if (j != top && !holds(cover.f, cell, x)) continue;
      if (cell.children == 0) return j;
      for (Index n = 0; n < cell.children; ++n) stack.push_back(cell.first_child + n);
    }
    return std::nullopt;
  }

  // Of the covers that miss x, takes the one that is tallest here and has helped most so far.
  bool branch_on_cover(const Node& node, double bound, Solution& found) {
    std::optional<Index> chosen;
    double highest = 0;
    for (Index i = 0; i < covers_.size(); ++i) {
      if (const auto leaf = leaf_holding(covers_[i], node.cells[i], found.x)) {
        found.active.push_back(*leaf);
        continue;
      }
      const Nonlinearity& f = covers_[i].f;
      const double height =
          std::min(view_.implied[f.output].width(), view_.bands[i].bounds.width());
      const double score = weights_[i] * f.scale * height;
      if (!chosen || score > highest) {
        chosen = i;
        highest = score;
      }
    }
    if (chosen) push_children(node, bound, *chosen, found.x);
    return chosen.has_value();
  }

  bool branch_on_infinite_cell(const Node& node, double bound) {
    for (Index i = 0; i < covers_.size(); ++i) {
      const Cell& cell = cell_of(node, i);
      if (cell.children == 0 || magnitude(cell.range) < huge) continue;
      push_children(node, bound, i, {});
      return true;
    }
    return false;
  }

  // How far x is from the visible part of a child, with the parent's sides as units.
  static double distance_to(const Box& part, const Nonlinearity& f, const Cell& parent,
                            const Vector& x) {
    if (x.empty()) return 0;
    double distance = part.back().distance(x[f.output]) / (parent.range.width() + 1 / huge);
    for (Index d = 0; d < parent.box.size(); ++d)
      distance += part[d].distance(x[f.inputs[d]]) / (parent.box[d].width() + 1 / huge);
    return distance;
  }

  // The child nearest to x goes last, so that a dive among ties follows it.
  void push_children(const Node& node, double bound, Index i, const Vector& x) {
    const Cover& cover = covers_[i];
    const Cell& parent = cell_of(node, i);
    std::vector<std::pair<double, Index>> order;
    Box part(parent.box.size() + 1);
    for (Index j = parent.first_child; j < parent.first_child + parent.children; ++j) {
      if (view_.visible_part(cover.f, cover.cells[j], part))
        order.emplace_back(-distance_to(part, cover.f, parent, x), j);
    }
    std::ranges::sort(order);
    for (const auto& [nearness, j] : order) {
      Node child = node;
      child.cells[i] = static_cast<unsigned>(j);
      child.origin = static_cast<unsigned>(i);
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
inline Master automatic_master(const std::function<void(const std::string&)>& note,
                               double tie = 0) {
  return [note, tree = tree_master(tie), small = true](const Problem& problem, Covers& covers,
                                                       const Limits& limits) mutable {
    constexpr double most_choices = 32;  // beyond them, big-M takes milliseconds for each master
    if (small) {
      double choices = 1;
      for (const Cover& cover : covers) choices *= static_cast<double>(cover.boxes);
      std::string reason = "the covers have grown";
      try {
        if (choices <= most_choices) return solve_big_m(problem, covers, limits);
      } catch (const Numerics&) {
        reason = "big-M ran into numerical trouble";
      }
      small = false;
      if (note) note(reason + ", so the tree master solves the same M(k) from here on");
    }
    return tree(problem, covers, limits);
  };
}

}  // namespace slr::speed
