// A History as pictures in the manner of the paper's Figures 1, 2 and 5.
#pragma once

#include "history.hpp"
#include "plot.hpp"

namespace slr::views {

class Pictures {
 public:
  // If `stepping`, every element of every step is drawn and marked with the iterations that show
  // it. If not, only the last step is.
  Pictures(const History& history, bool stepping) : history_(history), stepping_(stepping) {}

  std::vector<std::string> all() const {
    std::vector<std::string> panels;
    if (!history_.extra.empty()) panels.push_back(history_.extra);
    for (const History::Panel& panel : history_.panels)
      panels.push_back(panel.axes.size() == 1 ? from_the_side(panel) : from_above(panel));
    if (!stepping_ && panels.size() > 2) panels.resize(2);  // more would not fit on a slide
    panels.insert(panels.end(), {progress(false), progress(true)});
    return panels;
  }

  // The bound or the largest violation, by iteration.
  std::string progress(bool violations) const {
    Points points;
    Interval ks{0, 1}, values = violations ? Interval{std::log10(history_.epsilon / 2),
                                                      std::log10(history_.epsilon * 10)}
                                           : nothing;
    for (const History::Step& step : history_.steps) {
      const double value = !step.feasible ? undefined
                           : violations
                               ? std::log10(std::max(step.violation, history_.epsilon / 1000))
                               : step.bound;
      points.emplace_back(static_cast<double>(step.k), std::isfinite(value) ? value : undefined);
      ks.upper = std::max(ks.upper, points.back().first);
      if (std::isfinite(value)) values = hull(values, {value, value});
    }
    Plot plot(violations ? "Largest violation" : "Bound on the optimum", "iteration k",
              violations ? "violation" : "bound", ks, values, violations, true);
    plot.inside = plot.line(points, paint("none", blue, 2));
    plot.explain(violations ? "violation" : "value of M(k)", 2, paint("none", blue, 2));
    if (violations) {
      const double level = std::log10(history_.epsilon);
      plot.inside += plot.line({{-ks.upper, level}, {2 * ks.upper, level}},
                               paint("none", "black", 1.5, "6 4"));
      plot.explain("ε", 2, paint("none", "black", 1.5, "6 4"));
      std::string gaps;
      for (const History::Step& step : history_.steps)
        if (step.violation == infinity)
          gaps += marker({plot.pixel(static_cast<double>(step.k), 0).first, Plot::top}, 3, 5, "");
      plot.above = gaps;
      if (!gaps.empty()) plot.explain("f undefined at xᵏ", 3, "");
    }
    for (const auto& [k, value] : points)
      plot.above += during(Index(k), Index(k), plot.mark(k, value, 12, dot_));
    return plot.svg();
  }

 private:
  const History& history_;
  bool stepping_;
  const std::string box_ = paint("#d6ebf8", blue), active_ = paint("#fbe3b0", "black", 1.5),
                    dropped_ = paint("#bbbbbb", "white"),
                    interior_ = paint(orange, "black", 1, "3 3"), dot_ = paint(red, "black"),
                    diamond_ = paint("white", "black", 2);

  std::string during(Index first, Index last, const std::string& drawing) const {
    if (drawing.empty() || history_.steps.empty()) return "";
    const Index end = history_.steps.back().k;
    if (!stepping_) return first <= end && end <= last ? drawing : "";
    return group(
        attribute("data-k", std::to_string(first) + " " + std::to_string(std::min(last, end))),
        drawing);
  }
  void for_each_part(const History::Panel& panel,
                     const std::function<void(Index, const History::Part&)>& draw) const {
    for (const History::Step& step : history_.steps)
      for (const History::Part& part : step.parts)
        if (part.i == panel.i) draw(step.k, part);
  }
  void explain_step(Plot& plot) const {
    plot.explain("box", 0, box_), plot.explain("active", 0, active_);
    if (history_.lambda < 0.5) plot.explain("λ-interior", 0, interior_);
    plot.explain("xᵏ", 12, dot_), plot.explain("split", 4, diamond_);
  }

  // The part of a cell over the interval x of input d: its range, cut by its band if it has one.
  static std::string outline(const Plot& plot, const Cell& cell, Index d, Interval x,
                             const std::string& attributes) {
    if (cell.range.empty()) return "";
    if (cell.slope.empty()) return plot.rectangle(x, cell.range, attributes);
    Points around;
    for (int n = 0; n < 14; ++n) {  // along the lower edge, and back along the upper
      Vector point = centre(cell.box);
      point[d] = x.lower + x.width() * (n < 7 ? n : 13 - n) / 6;
      double height = n < 7 ? cell.band.lower : cell.band.upper;
      for (Index e = 0; e < point.size(); ++e) height += cell.slope[e] * point[e];
      around.emplace_back(point[d], cell.range.nearest(height));
    }
    return plot.line(around, attributes, true);
  }

  std::string from_the_side(const History::Panel& panel) const {
    const Index d = panel.axes[0];
    const Cell& root = panel.shapes[0].cell;
    Points known = panel.graph;
    for (const History::Shape& shape : panel.shapes)
      if (panel.graph.empty()) known.emplace_back(shape.cell.box[d].centre(), shape.cell.value);
    Interval heights = nothing;
    for (const auto& [x, y] : known)
      if (std::isfinite(y)) heights = hull(heights, {y, y});
    const double room = heights.width() > 0
                            ? (stepping_ || history_.steps.size() < 4 ? 1.2 : 0.3) * heights.width()
                            : infinity;
    heights = hull(heights, intersect(root.range, {heights.lower - room, heights.upper + room}));
    Plot plot("The relaxation of " + panel.labels[2], panel.labels[0], panel.labels[1], root.box[d],
              heights);
    std::string boxes;
    for (const History::Shape& shape : panel.shapes)
      boxes += during(shape.first, shape.last, outline(plot, shape.cell, d, shape.cell.box[d], ""));
    plot.inside = group(box_, boxes);
    for_each_part(panel, [&](Index k, const History::Part& part) {
      std::string region = outline(plot, part.cell, d, part.cell.box[d], active_), points;
      if (!part.split.empty()) {
        region +=
            outline(plot, part.cell, d, interior(part.cell.box, history_.lambda)[d], interior_) +
            plot.line({{part.inputs[d], part.output}, {part.split[d], part.split_value}},
                      paint("none", "black", 1.5, "5 3"));
        points = plot.mark(part.split[d], part.split_value, 4, diamond_);
      }
      plot.inside += during(k, k, region);
      plot.above += during(k, k, points + plot.mark(part.inputs[d], part.output, 12, dot_));
    });
    plot.inside += plot.line(panel.graph, paint("none", "black", 2.5));
    for (Index n = 0; panel.graph.empty() && n < known.size(); ++n)
      plot.inside += during(panel.shapes[n].first, forever,
                            marker(plot.pixel(known[n].first, known[n].second), 12, 2.5, ""));
    plot.explain("f", panel.graph.empty() ? 12 : 2, paint("black", "black", 2.5));
    explain_step(plot);
    return plot.svg();
  }

  std::string from_above(const History::Panel& panel) const {
    const Index d = panel.axes[0], e = panel.axes[1];
    const Box& whole = panel.shapes[0].cell.box;
    Plot plot("The cover of " + panel.labels[3], panel.labels[0], panel.labels[1], whole[d],
              whole[e]);
    std::string kept, dropped;
    for (const History::Shape& shape : panel.shapes)
      (shape.cell.range.empty() ? dropped : kept) +=
          during(shape.first, shape.last, plot.rectangle(shape.cell.box[d], shape.cell.box[e], ""));
    plot.inside = group(dropped_, dropped) + group(box_, kept);
    for_each_part(panel, [&](Index k, const History::Part& part) {
      const Box &box = part.cell.box, inner = interior(box, history_.lambda);
      std::string drawing = plot.rectangle(box[d], box[e], active_);
      if (const Vector& at = part.split; !at.empty())
        drawing += plot.rectangle(inner[d], inner[e], interior_) +
                   plot.line({{at[d], box[e].lower},
                              {at[d], box[e].upper},
                              {undefined, 0},
                              {box[d].lower, at[e]},
                              {box[d].upper, at[e]}},
                             paint("none", "black", 1.5, "5 3")) +
                   plot.mark(at[d], at[e], 4, diamond_);
      plot.above += during(k, k, drawing + plot.mark(part.inputs[d], part.inputs[e], 12, dot_));
    });
    plot.explain("dropped", 0, dropped_);
    explain_step(plot);
    return plot.svg();
  }
};

// The last state as one SVG image.
inline std::string slide(const History& history) { return image(Pictures(history, false).all()); }

}  // namespace slr::views
