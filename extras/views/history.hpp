// A callback that keeps what the pictures need, in bounded space however long the run is.
#pragma once

#include "../../slr.hpp"

namespace slr::views {

inline constexpr Index forever = std::numeric_limits<Index>::max();

class History {
 public:
  struct Shape {  // a cell, and the iterations whose masters had it
    Cell cell;
    Index index, first, last = forever;
  };
  struct Panel {  // a nonlinearity with one or two inputs that are not fixed
    Index i;
    std::vector<Index> axes;          // those inputs
    std::vector<std::string> labels;  // their names, then the output's, then the nonlinearity's
    std::vector<Shape> shapes;
    std::vector<std::pair<double, double>> graph{};
  };
  struct Part {  // one nonlinearity in one iteration
    Index i;
    std::string name;
    Cell cell;
    Vector inputs;
    double output, value, violation;
    Vector split{};
    double split_value = undefined;
    Index children = 0;
  };
  struct Step {
    Index k, boxes, violated;
    double bound, violation;
    bool feasible;
    std::vector<Part> parts{};  // the panels' nonlinearities, and the most violated one
  };
  double epsilon, lambda;
  std::vector<Panel> panels;  // at most four
  std::vector<Step> steps;    // the first 150, then 3% apart, and the last
  Index nonlinearities = 0;
  std::string extra;  // a further picture, such as a gas network

  // Graphs cost extra evaluations. Without them, the pictures show the values that the run saw.
  explicit History(const Options& options, bool graphs = true)
      : epsilon(options.epsilon), lambda(options.lambda), graphs_(graphs) {}

  bool operator()(const Iteration& step) {
    if (step.k == 0) choose_panels(step);
    if (!kept_) steps.pop_back();
    kept_ = step.k < 150 || step.k >= due_ || step.split_points.empty();
    if (kept_) due_ = step.k + step.k / 33;
    steps.push_back({step.k, step.boxes, Index(std::ranges::count(step.violated, true)), step.bound,
                     step.violation, !step.x.empty()});
    const auto worst = Index(std::ranges::max_element(step.violations) - step.violations.begin());
    for (Index i = 0; i < step.violations.size(); ++i)
      if (i == worst || std::ranges::count(panels, i, &Panel::i) > 0)
        steps.back().parts.push_back(part(step, i));
    for (Panel& panel : panels)
      if (kept_) follow_splits(panel, step);
    return true;
  }

 private:
  bool graphs_, kept_ = true;
  Index due_ = 0;

  void choose_panels(const Iteration& step) {
    nonlinearities = step.covers.size();
    for (Index i = 0; i < step.covers.size(); ++i) {
      const Nonlinearity& f = step.covers[i].f;
      const Cell& root = step.covers[i].cells[0];
      Panel panel{i, {}, {}, {{root, 0, 0}}};
      for (Index d = 0; d < root.box.size(); ++d)
        if (root.box[d].width() > 0)
          panel.axes.push_back(d), panel.labels.push_back(step.problem.names[f.inputs[d]]);
      if (panel.axes.empty() || panel.axes.size() > 2) continue;
      panel.labels.insert(panel.labels.end(), {step.problem.names[f.output], f.name});
      const auto alike = [&](const Panel& other) { return other.axes.size() == panel.axes.size(); };
      if (nonlinearities > 4 && std::ranges::count_if(panels, alike) == 2) continue;
      for (int n = 0; n <= 600 && graphs_ && panel.axes.size() == 1; ++n) {
        Vector point = centre(root.box);
        const Interval side = root.box[panel.axes[0]];
        point[panel.axes[0]] = side.nearest(side.lower + side.width() * n / 600);
        panel.graph.emplace_back(point[panel.axes[0]], f.function(point));
      }
      panels.push_back(std::move(panel));
    }
  }

  Part part(const Iteration& step, Index i) const {
    const Nonlinearity& f = step.covers[i].f;
    const Cell& cell = step.covers[i].cells[step.active[i]];
    Part result{
        i, f.name, cell, f.inputs_of(step.x), step.x[f.output], step.values[i], step.violations[i]};
    if (!step.violated[i]) return result;
    result.split = step.split_points[i], result.children = cell.children;
    result.split_value = result.split == centre(cell.box) ? cell.value
                         : graphs_                        ? f.function(result.split)
                                                          : undefined;
    return result;
  }

  // Boxes too small to see are drawn as their parent, and so are all after the first 4,000.
  static void follow_splits(Panel& panel, const Iteration& step) {
    const Cover& cover = step.covers[panel.i];
    const Index axis = panel.axes[0];
    const double visible = cover.cells[0].box[axis].width() / (panel.axes.size() == 1 ? 1000 : 200);
    for (Index n = 0; n < panel.shapes.size() && panel.shapes.size() < 4000; ++n) {
      const Index index = panel.shapes[n].index;
      const Cell& cell = cover.cells[index];
      if (cell.children == 0 || panel.shapes[n].last != forever ||
          (cell.box[axis].width() > 0 && cell.box[axis].width() < visible))
        continue;
      const Index born = !step.x.empty() && index == step.active[panel.i] ? step.k + 1 : step.k;
      if (born == 0) panel.shapes[n].first = 1;  // halved before M(0) was solved
      panel.shapes[n].last = born == 0 ? 0 : born - 1;
      for (Index j = cell.first_child; j < cell.first_child + cell.children; ++j)
        panel.shapes.push_back({cover.cells[j], j, born});
    }
  }
};

}  // namespace slr::views
