// The page's script: the picture of a nonlinearity with one input.
#pragma once

#include <string_view>

namespace slr::views::detail::script {

inline constexpr std::string_view one_input = R"js(
// ---- One input: the graph and its boxes from the side

// The part of a polygon where `excess` is at most 0.
function clipped(points, excess) {
  return points.flatMap((from, n) => {
    const to = points[(n + 1) % points.length], a = excess(from), b = excess(to);
    const crossing = from.map((x, d) => x + (to[d] - x) * a / (a - b));
    return [...(a <= 0 ? [from] : []), ...(a * b < 0 ? [crossing] : [])];
  });
}
// A cell over the interval x: its range within `heights`, cut by its band if it has one.
// A dropped cell is a strip of all heights.
function sideView(cell, x, heights) {
  if (!cell.range) return corners(x, heights);
  const box = corners(x, cell.range.map(end => clamp(end, heights)));
  if (!cell.band) return box;
  const level = ([at, y]) => y - cell.slope[0] * (at - middle(cell.box[0]));
  return clipped(clipped(box, point => level(point) - cell.band[1]), point => cell.band[0] - level(point));
}
// The Lipschitz cone f(m) ± L|x − m|, by its corners at the left and the right end of the box.
function coneOf({box: [side], point: [m], value, constant}) {
  return side.map(x => [-1, 1].map(sign => [x, value + sign * constant * Math.abs(x - m)]));
}
function drawCone(frame, cell) {
  const apex = [cell.point[0], cell.value], halves = coneOf(cell);
  for (const half of halves) frame.line([apex, ...half, apex], "cone");
  frame.line([apex, [apex[0], frame.y[0]]], "radius");
  if (width(cell.box[0]) < width(frame.x) / 8) return;  // the words would hide it
  frame.note(frame.pinned([apex[0], frame.y[0]]), "m", "plum", 0.7);
  frame.note(frame.pinned(apex), "f(m)", "plum", 1.3, true);
  const slope = frame.pinned(apex.map((x, d) => middle([x, halves[1][1][d]])));
  frame.note(slope, "slope L = " + written(cell.constant), "plum", 1, true);
}
// Room for the graph, and for the boxes that matter unless they dwarf it.
function heightsFor(scene, known) {
  const {part, line, zoomed} = scene;
  const cells = zoomed && part ? [part.cell] : cellsOf(scene);
  const own = part ? [part.output, part.value] : [];
  const cone = explained(scene) ? coneOf(explained(scene)).flat().map(([, y]) => y) : [];
  const ends = [...cells.flatMap(cell => cell.range ?? []), ...cone];
  const graph = hull(known);
  if (zoomed || line === START || !scene.panel.samples || width(graph) === 0) return hull([...known, ...own, ...ends]);
  const near = [...ends, ...own].filter(y => y !== null).map(y => clamp(y, widened(graph, 2.5 * width(graph))));
  return hull([...known, ...near]);
}
function drawFromTheSide(svg, scene, run) {
  const {panel, line, part} = scene, view = windowOf(scene), samples = samplesFor(scene, view);
  const graph = samples ? samples.ticks[0].map((x, n) => [x, samples.values[n]])
                        : valuesSeen(scene, view).map(({point, value}) => [point[0], value]);
  const known = graph.filter(([x]) => clamp(x, view[0]) === x).map(([, y]) => y);
  const heights = roomy(atLeast(heightsFor(scene, known), noiseOf(run)), 0.06);
  const frame = new Frame(svg, roomy(view[0], scene.zoomed ? 0 : 0.02), heights, {names: panel.labels, whole: panel.integer});
  drawBoxes(frame, scene, view, run.lambda, (cell, [x]) => sideView(cell, x, roomy(heights, 1)));
  const cell = explained(scene);
  if (cell) drawCone(frame, cell);
  const curve = samples && !panel.integer[0];
  if (curve) frame.line(graph.map(point => point[1] === null ? null : point), "graph");
  else for (const point of graph) if (point[1] !== null) dot(frame.lines, frame.pixel(point), "seen", 0.25 * rem());
  const legend = [curve ? ["graph", "f"] : ["seen", samples ? "f" : "values of f so far"], ["box", "box"]];
  if (cell) {
    dot(frame.marks, frame.pinned([cell.point[0], cell.value]), "centre");
    legend.push(["cone", "f(m) ± L |x − m|"]);
  }
  if (cellsOf(scene).some(cell => !cell.range)) legend.push(["box dropped", "dropped"]);
  if (!part) return legend;

  const point = frame.pinned([part.point[0], part.output]);
  if (line === CHECK) {
    const value = part.value === null ? point : frame.pinned([part.point[0], part.value]);
    trace(frame.marks, [point, value], "gap");
    if (part.value !== null) dot(frame.marks, value, "value");
    frame.note([point[0], middle([point[1], value[1]])], verdict(part, run.epsilon), "red");
  }
  if (line >= SUBPROBLEM && part.split) {
    const {point: [x], value} = part.split;
    if (value === null) frame.line(part.cell.range.map(y => [x, clamp(y, heights)]), "link");
    else if (line === SUBPROBLEM) trace(frame.marks, [point, frame.pinned([x, value])], "link");
    if (value !== null) diamond(frame.marks, frame.pinned([x, value]));
  }
  markPoint(frame, scene, point);
  if (line !== CHECK && line !== BOX) frame.note(point, "xᵏ", "red", 0.7);
  return legend;
}
)js";

}  // namespace slr::views::detail::script
