// The tree master of slr.hpp, with what sloped boxes and large networks need besides.
//
// Before each node's linear program, bound propagation finds which cells below it can still hold
// x. The others get no node, and the program gets the hull of those that can. M(k) stays the same.
#pragma once

#include "propagation.hpp"

namespace slr::speed {

class TreeSearch : public slr::detail::CellSearch {
 public:
  using CellSearch::CellSearch;

 private:
  Propagation view_{covers_};  // of the current node

  bool confine_to_cells(const Problem& problem, Node& node) override {
    if (!view_.run(problem.constraints, bounds_, node.cells)) return false;
    bounds_ = view_.bounds;
    bands_ = view_.bands;
    return true;
  }

  double height(Index i) const override {
    return std::min(view_.implied[covers_[i].f.output].width(), bands_[i].bounds.width());
  }

  // The child nearest to x goes last, so that a dive among ties follows it.
  void arrange(std::vector<Index>& children, const Cover& cover, const Cell& cell,
               const Vector& x) const override {
    std::vector<std::pair<double, Index>> order;
    Box part(cell.box.size() + 1);
    for (const Index j : children)
      if (view_.visible_part(cover.f, cover.cells[j], part))
        order.emplace_back(-distance_to(part, cover.f, cell, x), j);
    std::ranges::sort(order);
    children.clear();
    for (const auto& [nearness, j] : order) children.push_back(j);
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
};

// With a positive `tie`, the point may be that much worse than the bound, which stays valid.
inline Master tree_master(double tie = 0) { return slr::detail::kept_search<TreeSearch>(tie); }

// The default master of slr.hpp, with this search. `note` hears when it takes over from big-M.
inline Master automatic_master(const std::function<void(const std::string&)>& note,
                               double tie = 0) {
  return slr::detail::big_m_then(tree_master(tie), note);
}

}  // namespace slr::speed
