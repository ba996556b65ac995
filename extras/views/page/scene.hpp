// The page's script: what all pictures of a cover share. A scene is one nonlinearity at one line of
// one iteration: {panel, k, line, part, zoomed}.
#pragma once

#include <string_view>

namespace slr::views::detail::script {

inline constexpr std::string_view scene = R"js(
// ---- What all pictures of a cover share

// The cells of M(k). From the split on, the active one has given way to its pieces.
function cellsOf({panel, k, line}) {
  if (line === START) return [panel.cells.get(0)];
  return panel.shapes.filter(shape => shape.first <= k && k <= shape.last)
    .map(shape => ({...panel.cells.get(shape.index), finer: shape.refined <= k}));
}
// The cell whose range (5) this line explains, if it has a value to do so with.
function explained({panel, line, part}) {
  const cell = line === START ? panel.cells.get(0) : line === BOX && part?.cell;
  return cell && cell.value !== null && cell.range ? cell : null;
}
const isSplit = scene => scene.line === SPLIT && scene.part?.split;
// An integer side takes up the room around its values.
const drawnBox = (panel, box) => box.map((side, a) => widened(side, panel.integer[a] ? 0.45 : 0));
const interior = (box, lambda) => box.map(side => widened(side, -lambda * width(side)));
function showsInterior({line, part}, lambda) {
  return line === SUBPROBLEM && part.split && lambda < 0.5 &&
    interior(part.cell.box, 0.99 * lambda).every((side, a) => clamp(part.split.point[a], side) === part.split.point[a]);
}
// All inputs' bounds or, zoomed in, the active box and as much again on every side.
function windowOf({panel, part, zoomed}) {
  const whole = drawnBox(panel, panel.cells.get(0).box);
  if (!zoomed || !part) return whole;
  return drawnBox(panel, part.cell.box).map((side, a) =>
    widened(side, width(side) || width(whole[a]) / 10).map(end => clamp(end, whole[a])));
}
// The samples of f, unless they are too far apart for this window.
function samplesFor({panel, part, zoomed}, view) {
  if (!zoomed || !part) return panel.samples;
  if (panel.closeUps.has(part.cell.index)) return panel.closeUps.get(part.cell.index);
  const enough = (along, a) => panel.integer[a] || along.filter(at => clamp(at, view[a]) === at).length >= 5;
  return panel.samples?.ticks.every(enough) ? panel.samples : null;
}
// The values of f that the run has paid for so far, as {point, value}.
function valuesSeen(scene, view) {
  const {panel, k, line, part} = scene;
  const cells = panel.shapes.filter(shape => shape.index === 0 || (line > START && shape.first <= k)).map(shape => panel.cells.get(shape.index));
  const checked = [...panel.parts.values()].filter(one => one.k < k || (one.k === k && line >= CHECK));
  return [...cells, ...(isSplit(scene) ? part.split.pieces : []), ...checked]
    .filter(({point, value}) => value !== null && point.every((x, a) => clamp(x, view[a]) === x));
}

// The boxes, and what the current line does to the active one. `outline` gives a cell's polygon.
function drawBoxes(frame, scene, view, lambda, outline) {
  const {panel, line, part} = scene;
  const draw = (cell, style) => frame.polygon(outline(cell, drawnBox(panel, cell.box)), style + (cell.range ? "" : " dropped"))
    .setAttribute("data-cell", cell.index);
  for (const cell of cellsOf(scene)) {
    const replaced = isSplit(scene) && part.split.pieces.length > 0 && cell.index === part.cell.index;
    if (!replaced && drawnBox(panel, cell.box).every((side, a) => meets(side, view[a])))
      draw(cell, cell.finer ? "box finer" : "box");
  }
  if (!part || line < BOX) return;
  if (isSplit(scene)) {
    for (const piece of part.split.pieces) draw(piece, "piece");
    const old = outline(part.cell, drawnBox(panel, part.cell.box));
    if (view.length === 1) frame.line([...old, old[0]], "old");
  } else {
    draw(part.cell, "active");
  }
  if (showsInterior(scene, lambda)) frame.polygon(outline(part.cell, interior(part.cell.box, lambda)), "interior");
}
function verdict(part, epsilon) {
  if (part.violation === null) return "f is undefined here";
  const words = (part.value === null ? "estimated violation " : "violation ") + written(part.violation);
  return words + (part.violation > epsilon ? " > ε" : " ≤ ε");
}
// xᵏ, with a ring while its box is too small to find.
function markPoint(frame, scene, pixel) {
  const share = width(scene.part.cell.box[0]) / width(frame.x);
  if (share < 0.02 && !scene.panel.integer[0]) dot(frame.marks, pixel, "ring", 1.1 * rem());
  dot(frame.marks, pixel, "point");
}
)js";

}  // namespace slr::views::detail::script
