// Theorem 3.6: the run ends. Its proof has two parts. Only a box that is higher than ε gets split,
// and boxes shrink as they are split. A variant may miss either for a while, and still end. So we
// say that a run has stalled only after it has missed one of them many times in a row.
#pragma once

#include "trials.hpp"

namespace slr::views::detail {

// The largest violation among the f_i that an iteration splits, or 0 if it splits none. A check may
// have its own measure, so we believe no violation that is well above the height of its box.
inline double violation_to_mend(const Iteration& step) {
  double largest = 0;
  for (Index i = 0; i < step.covers.size(); ++i) {
    if (!step.violated[i]) continue;
    const Nonlinearity& f = step.covers[i].f;
    const Cell& cell = step.active_cell(i);
    const bool holds_graph = !f.tighten && !std::isnan(step.values[i]);
    const double height = holds_graph ? f.scale * (cell.range.width() + cell.error) : infinity;
    largest = std::max(largest, std::min(step.violations[i], 2 * height));
  }
  return largest;
}

// Counts the iterations in a row that go on although they have no violation above ε to mend.
class NeedlessIterations {
 public:
  // For each x^k that the check rejects, before the splits.
  void note(Trials& trials, const Iteration& step) {
    const bool changes_nothing =
        std::ranges::count(step.violated, true) == 0 && count_boxes(step.covers) == step.boxes;
    const bool repeats = changes_nothing && step.x == unsplit_x_;
    unsplit_x_ = changes_nothing ? step.x : Vector{};
    trials.observe(Trials::decides, repeats ? 1 : 0, 0, 0, [&] {
      return "it rejects the same point again in iteration " + std::to_string(step.k) +
             ", and marks nothing as violated";
    });
    is_stuck_ = repeats;

    const double violation = violation_to_mend(step);
    if (violation > epsilon_left(step, trials.epsilon)) {
      in_a_row_ = 0;
      pointless_ = 0;
      return;
    }
    ++in_a_row_;
    if (violation < trials.epsilon / strictest) ++pointless_;
    trials.has_other_check = true;
    for (const Trials::Name name : {Trials::ends, Trials::count})
      trials.waive(name,
                   "the run goes on without splitting an f that is violated by over epsilon.");
  }

  bool has_begun() const { return in_a_row_ > 0; }
  bool is_stuck() const { return is_stuck_; }  // so that solve() would refuse the check

  // Why the run seems endless, or nothing if it does not.
  std::string stall() const {
    if (is_stuck_) return "an iteration changes nothing";
    if (pointless_ < most_pointless && in_a_row_ < patience) return "";
    return std::to_string(in_a_row_) +
           " iterations in a row split no f that is violated by more than epsilon";
  }

 private:
  // A check may be so many times stricter than ε. Beyond that, an iteration counts as pointless.
  static constexpr double strictest = 1000;
  static constexpr Index most_pointless = 50;
  // With many inputs, violations fall too slowly for that, and this is the limit.
  static constexpr Index patience = 50'000;

  Index in_a_row_ = 0, pointless_ = 0;
  Vector unsplit_x_;  // the last x^k, if the check asked for no split there
  bool is_stuck_ = false;
};

// Counts the splits in a row, in one cover, that fail to shrink a box that is overdue for it.
class FruitlessSplits {
 public:
  // For each cell j that has been split.
  void note(const Cover& cover, Index j, double lambda) {
    const Cell& old = cover.cells[j];
    Wait wait{size_of(old), 0};
    if (const auto found = waiting_.extract(j)) wait = found.mapped();
    ++wait.splits;

    const double factor = 1 - std::min(lambda, least_gain);
    bool has_shrunk = true;
    for (Index n = old.first_child; n < old.first_child + old.children; ++n) {
      if (cover.cells[n].range.empty()) continue;
      const Size size = size_of(cover.cells[n]);
      if (size.side < factor * wait.size.side || size.rise < factor * wait.size.rise) continue;
      waiting_[n] = wait;
      has_shrunk = false;
    }

    if (wait.splits <= turns_per_input * old.box.size()) return;
    in_a_row_ = has_shrunk ? 0 : in_a_row_ + 1;
    if (in_a_row_ < patience_per_input * old.box.size())
      stall_.clear();
    else
      stall_ = std::to_string(in_a_row_) + " splits in a row leave the longest side of a box of " +
               cover.f.name + " almost as it was, the last one" + cover.at(centre(old.box));
  }

  bool has_begun() const { return in_a_row_ > 0; }
  const std::string& stall() const { return stall_; }  // as above

 private:
  static constexpr double least_gain = 0.01;  // the share by which a box must shrink
  // A split may cut one side at a time. A box is overdue once each side could have had so many
  // turns.
  static constexpr Index turns_per_input = 4;
  // A split that picks its side at random misses the longest so often with a chance below e⁻²⁰.
  static constexpr Index patience_per_input = 20;

  struct Size {
    double side = 0;  // the longest
    double rise = 0;  // the most that f can change along one side
  };
  struct Wait {  // of a box, since it or an ancestor last shrank
    Size size;
    Index splits;
  };
  std::map<Index, Wait> waiting_;  // by cell
  Index in_a_row_ = 0;
  std::string stall_;

  static Size size_of(const Cell& cell) {
    Size size;
    for (Index d = 0; d < cell.box.size(); ++d) {
      const auto along_side = [&](Index e) { return e == d ? cell.box[d].width() : 0; };
      size.side = std::max(size.side, cell.box[d].width());
      size.rise = std::max(size.rise, cell.lipschitz.times_norm(cell.box.size(), along_side));
    }
    return size;
  }
};

struct TerminationChecks {  // of one run
  NeedlessIterations iterations;
  std::map<Index, FruitlessSplits> splits;  // by cover

  bool is_adrift() const {
    const auto has_begun = [](const auto& entry) { return entry.second.has_begun(); };
    return iterations.has_begun() || std::ranges::any_of(splits, has_begun);
  }
  std::string stall() const {
    for (const auto& [i, of_cover] : splits)
      if (!of_cover.stall().empty()) return of_cover.stall();
    return iterations.stall();
  }
};

}  // namespace slr::views::detail
