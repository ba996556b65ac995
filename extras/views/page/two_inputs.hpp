// The page's script: the picture of a nonlinearity with two inputs.
#pragma once

#include <string_view>

namespace slr::views::detail::script {

inline constexpr std::string_view two_inputs = R"js(
// ---- Two inputs: the boxes from above, over the level sets of f

const LEVELS = 14, RAMP = [[74, 134, 184], [158, 202, 225], [244, 247, 240], [250, 228, 150]];
const SHADES = Array.from({length: LEVELS}, (_, level) => {
  const along = level / (LEVELS - 1) * (RAMP.length - 1), n = Math.min(Math.floor(along), RAMP.length - 2);
  return RAMP[n].map((from, c) => from + (RAMP[n + 1][c] - from) * (along - n));
});
const TINT = [244, 200, 214];  // around a sample without a value
// The values at which the shade changes, with both ends. They are quantiles, so that a steep rim
// does not take all the shades, and they lie closer at the ends, where the optima are. Without values
// there are none.
function levelsOf(values, noise) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b), levels = sorted.slice(0, 1);
  for (let n = 1; n <= LEVELS && sorted.length > 0; ++n) {
    const share = (1 - Math.cos(Math.PI * n / LEVELS)) / 2;
    levels.push(Math.max(sorted[Math.round(share * (sorted.length - 1))], levels.at(-1) + noise));
  }
  return levels;
}
function shade(value, levels) {
  let level = 0;
  while (level < LEVELS - 1 && value > levels[level + 1]) ++level;
  return SHADES[level];
}
// For each pixel along an axis, the ticks on its two sides and the share of the second. That share is
// NaN beyond the ticks.
function stencils(along, side, pixels, integer) {
  const sampled = widened([along[0], along.at(-1)], (integer ? 0.5 : 0) + width(side) / pixels);
  return Array.from({length: pixels}, (_, pixel) => {
    const at = side[0] + width(side) * (pixel + 0.5) / pixels;
    if (clamp(at, sampled) !== at) return {before: 0, after: 0, share: NaN};
    const found = along.findIndex(tick => tick >= at), after = found < 0 ? along.length - 1 : found;
    const before = Math.max(after - 1, 0);
    const share = before === after ? 0 : clamp((at - along[before]) / (along[after] - along[before]), [0, 1]);
    if (!integer) return {before, after, share};
    const nearest = share < 0.5 ? before : after;
    return {before: nearest, after: nearest, share: 0};
  });
}
// A dot at each sample without a value.
function drawMissing(frame, {ticks: [xs, ys], values}) {
  const points = values.flatMap((value, n) => value === null ? [[xs[n % xs.length], ys[Math.floor(n / xs.length)]]] : []);
  if (points.length > 0) specks(frame.inside, points.map(point => frame.pixel(point)));
}
// Interpolates between the samples. Beside one without a value, a pixel shows its nearest sample.
function paintLevels(canvas, frame, samples, levels, integer) {
  const {x, y, width: across, height: down} = frame.area;
  Object.assign(canvas.style, {left: x + "px", top: y + "px", width: across + "px", height: down + "px"});
  canvas.hidden = false;
  const key = JSON.stringify([frame.area, frame.x, frame.y]);
  if (canvas.samples === samples && canvas.key === key) return;
  Object.assign(canvas, {samples, key, width: Math.ceil(across), height: Math.ceil(down)});
  const columns = stencils(samples.ticks[0], frame.x, canvas.width, integer[0]);
  const rows = stencils(samples.ticks[1], frame.y, canvas.height, integer[1]).reverse();
  const values = samples.values.map(value => value ?? NaN), length = samples.ticks[0].length;
  const mix = (a, b, share) => a + (b - a) * share;
  const inRow = (r, column) => mix(values[r * length + column.before], values[r * length + column.after], column.share);
  const nearest = ({before, after, share}) => share < 0.5 ? before : after;
  const image = new ImageData(canvas.width, canvas.height);
  rows.forEach((row, r) => columns.forEach((column, c) => {
    if (Number.isNaN(row.share + column.share)) return;
    const between = mix(inRow(row.before, column), inRow(row.after, column), row.share);
    const value = Number.isNaN(between) ? values[nearest(row) * length + nearest(column)] : between;
    const at = 4 * (r * canvas.width + c);
    image.data.set(Number.isNaN(value) ? TINT : shade(value, levels), at);
    image.data[at + 3] = 255;
  }));
  canvas.getContext("2d").putImageData(image, 0, 0);
}
// The output's own axis, beside the picture: the shades, the active box's range, and xᵏ against f.
function drawGauge(frame, scene, levels, scale) {
  const {part, line} = scene, unit = rem(), left = frame.right + 0.9 * unit;
  const cell = part?.cell ?? explained(scene);
  const ends = [part?.output, part?.value, ...cell?.range ?? []].filter(y => y !== null && y !== undefined);
  const heights = hull([...scale, ...ends.map(y => clamp(y, widened(scale, 2 * width(scale))))]);
  const at = y => frame.bottom - (frame.bottom - frame.top) * (clamp(y, heights) - heights[0]) / width(heights);
  const bar = (from, to, range, style) => trace(frame.marks, corners([left + from * unit, left + to * unit], range.map(at)), style, true);
  levels.slice(1).forEach((top, n) => bar(0.7, 1.4, [levels[n], top], "shades").setAttribute("fill", `rgb(${SHADES[n]})`));
  bar(1.4, 1.4, heights, "axis");
  for (const tick of ticks(heights, 7)) write(frame.marks, [left + 1.7 * unit, at(tick.at)], tick.words, "tick", "start");
  write(frame.marks, [left + 1.05 * unit, frame.bottom + 0.8 * unit], scene.panel.symbol, "");
  if (cell) bar(-0.3, 0.3, cell.range, line >= BOX ? "active" : line === MASTER && part.isInCell ? "picked" : "box");
  if (explained(scene)) dot(frame.marks, [left, at(cell.value)], "centre");
  if (!part) return;
  if (line === CHECK && part.value !== null) {
    trace(frame.marks, [[left, at(part.output)], [left, at(part.value)]], "gap");
    square(frame.marks, [left, at(part.value)]);
  }
  if (line === SUBPROBLEM && part.split?.point && part.split.value !== null) diamond(frame.marks, [left, at(part.split.value)]);
  const way = wayOff(part.output, heights);
  if (way === 0) return dot(frame.marks, [left, at(part.output)], "point");
  arrowhead(frame.marks, [left, at(part.output)], way);
  frame.note([frame.right, at(part.output)], "xᵏ’s output is off the scale, at " + written(part.output), "red", 0.7 * way);
}
// The centre, and the way to the farthest corner, whose length times L is half the box's height.
function drawCentre(frame, {box, point}) {
  const corner = box.map((side, a) => point[a] - side[0] > 1.001 * (side[1] - point[a]) ? side[0] : side[1]);
  frame.line([point, corner], "radius");
  dot(frame.marks, frame.pinned(point), "centre");
  frame.note(frame.pinned(point), "m", "plum", -0.7);
}
function drawFromAbove(svg, scene, run) {
  const {panel, line, part} = scene, view = windowOf(scene), samples = samplesFor(scene, view);
  const seen = samples ? [] : valuesSeen(scene, view);
  const levels = levelsOf(samples ? samples.values : seen.map(one => one.value), noiseOf(run) / LEVELS);
  const scale = roomy(hull(levels.length > 0 ? levels : [part?.output, part?.value, ...panel.cells.get(0).range ?? []]), 0);
  const spare = 3 + 0.48 * Math.max(4, ...scale.map(end => written(end, width(scale) / 5).length));
  const frame = new Frame(svg, view[0], view[1], {names: panel.labels, whole: panel.integer, spare, grid: false});
  if (samples) paintLevels(byId("shading"), frame, samples, levels, panel.integer);
  if (samples) drawMissing(frame, samples);
  for (const cell of samples ? [] : [...cellsOf(scene), ...(isSplit(scene) ? part.split.pieces : [])])
    if (cell.value !== null && levels.length > 0)
      frame.polygon(corners(...drawnBox(panel, cell.box)), "shades").setAttribute("fill", `rgb(${shade(cell.value, levels)})`);
  const outline = (cell, box) => corners(...box);
  drawBoxes(frame, scene, view, run.lambda, outline);
  for (const {point} of seen) dot(frame.lines, frame.pixel(point), "seen", (seen.length > 200 ? 0.1 : 0.2) * rem());
  const rows = drawRows(frame, part?.rows ?? []);
  frame.inside.append(...frame.inside.querySelectorAll(".tied, .picked, .active, .piece, .interior"));  // outlines stay whole
  if (part) frame.reserve(frame.pinned(part.point));
  drawGauge(frame, scene, levels, scale);
  if (explained(scene)) drawCentre(frame, explained(scene));
  if (scene.finalPoint) star(frame.marks, frame.pixel(scene.finalPoint));
  if (!part) return;

  const point = frame.pinned(part.point);
  if (line >= SUBPROBLEM && part.split?.point) {
    const split = frame.pinned(part.split.point);
    if (line === SUBPROBLEM && part.split.solvesSubproblem) trace(frame.marks, [point, split], "link");
    diamond(frame.marks, split);
    frame.avoid([point, split]);
    frame.reserve(split);
  }
  markPoint(frame, scene, point);
  frame.note(point, line === CHECK ? verdict(scene, run.epsilon) : "xᵏ", "red", 0.7);
  labelBinaries(frame, scene, outline);
  labelRows(frame, rows);
}
)js";

}  // namespace slr::views::detail::script
