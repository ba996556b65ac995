// The part of the page's script that draws. A scene is one nonlinearity at one line of one
// iteration: {panel, k, line, part, zoomed}. Names enter the page only through textContent.
#pragma once

namespace slr::views {

inline constexpr const char* page_pictures = R"js(
"use strict";
const START = 0, MASTER = 1, CHECK = 2, BOX = 3, SUBPROBLEM = 4, SPLIT = 5;
const byId = id => document.getElementById(id);
const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

// ---- Intervals, as [lower, upper]

const width = ([lower, upper]) => upper - lower;
const middle = ([lower, upper]) => lower / 2 + upper / 2;
const clamp = (x, [lower, upper]) => Math.min(Math.max(x, lower), upper);
const widened = ([lower, upper], room) => [lower - room, upper + room];
const meets = (a, b) => a[0] <= b[1] && b[0] <= a[1];
function hull(numbers) {
  const finite = numbers.filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}
function roomy(a, share) {
  const size = Math.max(-a[0], a[1]);
  return widened(a, width(a) > 1e-14 * size ? share * width(a) : 1e-3 * size || 1);
}
// An axis is at least this wide, so that it does not magnify rounding noise.
const atLeast = (a, least) => widened(a, Math.max(least - width(a), 0) / 2);
const noiseOf = run => run.epsilon / 1000;
// A number with the digits that tell `step` apart.
function written(x, step = x / 100) {
  if (!Number.isFinite(x)) return x > 0 ? "∞" : "−∞";
  const digits = clamp(Math.ceil(Math.log10(Math.abs(x / step))) + 1 || 6, [1, 16]);
  const rounded = Number(x.toPrecision(digits)), size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-4 && size < 1e7);
  return (plain ? String(rounded) : rounded.toExponential()).replaceAll("-", "−");
}
const writtenEnds = a => "[" + a.map(end => written(end, width(a) / 100)).join(", ") + "]";
function ticks(a, count, whole) {
  const power = 10 ** Math.floor(Math.log10(width(a) / count));
  let step = power * [1, 2, 5, 10].find(factor => width(a) / (factor * power) <= count * 1.001);
  if (whole) step = Math.max(step, 1);
  const all = Array.from({length: count + 2}, (_, n) => (Math.ceil(a[0] / step) + n) * step);
  return all.filter(at => at <= a[1]).map(at => ({at, words: written(at, step)}));
}

// ---- SVG

function add(parent, tag, attributes = {}) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return parent.appendChild(node);
}
function write(parent, [x, y], words, style, anchor = "middle") {
  const node = add(parent, "text", {x, y, class: style, "text-anchor": anchor, dy: "0.35em"});
  node.textContent = words;
  return node;
}
// A line through pixels, which breaks at each null.
function trace(parent, pixels, style, closed = false) {
  const far = [-1e5, 1e5];
  const steps = pixels.map((pixel, n) =>
    pixel ? (pixels[n - 1] ? "L" : "M") + pixel.map(x => clamp(x, far).toFixed(1)).join(" ") : "");
  return add(parent, "path", {class: style, d: steps.join("") + (closed && pixels.length ? "Z" : "")});
}
const corners = (x, y) => [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]];
const dot = (parent, [cx, cy], style, r = 0.45 * rem()) => add(parent, "circle", {cx, cy, r, class: style});
const diamond = (parent, [x, y], r = 0.55 * rem()) =>
  trace(parent, [[x - r, y], [x, y - r], [x + r, y], [x, y + r]], "diamond", true);

// Axes for the intervals x and y. It has three layers: `inside` and `lines` are clipped, `marks` is not.
class Frame {
  constructor(svg, x, y, {names = [], whole = [], spare = 1, top = 0.6, grid = true, yWords = tick => tick.words}) {
    svg.replaceChildren();
    const size = svg.getBoundingClientRect(), unit = rem();
    Object.assign(this, {x, y, top: top * unit, bottom: size.height - (names[0] ? 2.8 : 1.3) * unit});
    const yTicks = ticks(y, clamp(Math.floor((this.bottom - this.top) / (2 * unit)), [3, 8]), whole[1]);
    const longest = Math.max(4, ...yTicks.map(tick => yWords(tick).length));
    this.left = (0.48 * longest + (names[1] ? 2 : 0.5)) * unit;
    this.right = size.width - spare * unit;
    const room = (0.5 * written(x[1], width(x) / 10).length + 2) * unit;
    for (const tick of ticks(x, clamp(Math.floor((this.right - this.left) / room), [2, 10]), whole[0])) {
      const [at] = this.pixel([tick.at, y[0]]);
      trace(svg, [[at, this.bottom], [at, this.bottom + 5]], "axis");
      write(svg, [at, this.bottom + 0.8 * unit], tick.words, "tick");
    }
    for (const tick of yTicks) {
      const [, at] = this.pixel([x[0], tick.at]);
      if (grid) trace(svg, [[this.left, at], [this.right, at]], "grid");
      trace(svg, [[this.left - 5, at], [this.left, at]], "axis");
      write(svg, [this.left - 8, at], yWords(tick), "tick", "end");
    }
    if (names[0]) write(svg, [middle([this.left, this.right]), size.height - 0.8 * unit], names[0], "");
    if (names[1])
      write(svg, [-middle([this.top, this.bottom]), 0.7 * unit], names[1], "").setAttribute("transform", "rotate(-90)");
    this.area = {x: this.left, y: this.top, width: Math.max(this.right - this.left, 1), height: Math.max(this.bottom - this.top, 1)};
    const clipped = add(svg, "svg", {...this.area, viewBox: Object.values(this.area).join(" ")});
    this.inside = add(clipped, "g");
    this.lines = add(clipped, "g", {class: "marks"});
    trace(svg, [[this.left, this.top], [this.left, this.bottom], [this.right, this.bottom]], "axis");
    this.marks = add(svg, "g", {class: "marks"});
  }
  pixel([x, y]) {
    return [this.left + (this.right - this.left) * (x - this.x[0]) / width(this.x),
            this.bottom - (this.bottom - this.top) * (y - this.y[0]) / width(this.y)];
  }
  pinned([x, y]) { return this.pixel([clamp(x, this.x), clamp(y, this.y)]); }
  polygon(points, style) { return trace(this.inside, points.map(point => this.pixel(point)), style, true); }
  line(points, style) { return trace(this.lines, points.map(point => point && this.pixel(point)), style); }
  // Words `lift` lines above a pixel: centred if asked for, or else to the right, if they fit there.
  note([x, y], words, style, lift = 0, centred = false) {
    const node = write(this.marks, [x, Math.max(y - lift * rem(), this.top)], words, "note " + style, "start");
    const length = node.getComputedTextLength(), gap = 0.6 * rem();
    const places = [...(centred ? [x - length / 2] : []), x + gap, x - gap - length];
    node.setAttribute("x", places.find(at => at >= this.left && at + length <= this.right) ?? this.left);
  }
}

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

// ---- Two inputs: the boxes from above, over the level sets of f

const LEVELS = 14, RAMP = [[74, 134, 184], [158, 202, 225], [244, 247, 240], [250, 228, 150]];
const SHADES = Array.from({length: LEVELS}, (_, level) => {
  const along = level / (LEVELS - 1) * (RAMP.length - 1), n = Math.min(Math.floor(along), RAMP.length - 2);
  return RAMP[n].map((from, c) => from + (RAMP[n + 1][c] - from) * (along - n));
});
// The values at which the shade changes, with both ends. They are quantiles, so that a steep rim
// does not take all the shades, and they lie closer at the ends, where the optima are.
function levelsOf(values, noise) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b), levels = [sorted[0] ?? 0];
  for (let n = 1; n <= LEVELS; ++n) {
    const share = (1 - Math.cos(Math.PI * n / LEVELS)) / 2;
    levels.push(Math.max(sorted[Math.round(share * (sorted.length - 1))] ?? 1, levels.at(-1) + noise));
  }
  return levels;
}
function shade(value, levels) {
  let level = 0;
  while (level < LEVELS - 1 && value > levels[level + 1]) ++level;
  return SHADES[level];
}
// For each pixel along an axis, the ticks on its two sides and the share of the second.
function stencils(along, side, pixels, integer) {
  return Array.from({length: pixels}, (_, pixel) => {
    const at = side[0] + width(side) * (pixel + 0.5) / pixels;
    const found = along.findIndex(tick => tick >= at), after = found < 0 ? along.length - 1 : found;
    const before = Math.max(after - 1, 0);
    const share = before === after ? 0 : clamp((at - along[before]) / (along[after] - along[before]), [0, 1]);
    if (!integer) return {before, after, share};
    const nearest = share < 0.5 ? before : after;
    return {before: nearest, after: nearest, share: 0};
  });
}
// Interpolates between the samples. Where f has no value, the picture stays white.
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
  const image = new ImageData(canvas.width, canvas.height);
  rows.forEach((row, r) => columns.forEach((column, c) => {
    const value = mix(inRow(row.before, column), inRow(row.after, column), row.share);
    if (Number.isNaN(value)) return;
    const at = 4 * (r * canvas.width + c);
    image.data.set(shade(value, levels), at);
    image.data[at + 3] = 255;
  }));
  canvas.getContext("2d").putImageData(image, 0, 0);
}
// The output's own axis, beside the picture: the shades, the active box's range, and xᵏ against f.
function drawGauge(frame, scene, levels) {
  const {part, line} = scene, unit = rem(), left = frame.right + 0.9 * unit, scale = roomy(hull(levels), 0);
  const cell = part?.cell ?? explained(scene);
  const ends = [part?.output, part?.value, ...cell?.range ?? []].filter(y => y !== null && y !== undefined);
  const heights = hull([...scale, ...ends.map(y => clamp(y, widened(scale, 2 * width(scale))))]);
  const at = y => frame.bottom - (frame.bottom - frame.top) * (clamp(y, heights) - heights[0]) / width(heights);
  const bar = (from, to, range, style) => trace(frame.marks, corners([left + from * unit, left + to * unit], range.map(at)), style, true);
  SHADES.forEach((colour, level) => bar(0.7, 1.4, levels.slice(level, level + 2), "").setAttribute("fill", `rgb(${colour})`));
  bar(0.7, 1.4, heights, "axis");
  for (const tick of ticks(heights, 7)) write(frame.marks, [left + 1.7 * unit, at(tick.at)], tick.words, "tick", "start");
  write(frame.marks, [left + 1.05 * unit, frame.bottom + 0.8 * unit], "f", "");
  if (cell) bar(-0.3, 0.3, cell.range, line >= BOX ? "active" : "box");
  if (explained(scene)) dot(frame.marks, [left, at(cell.value)], "centre");
  if (!part) return;
  if (line === CHECK && part.value !== null) {
    trace(frame.marks, [[left, at(part.output)], [left, at(part.value)]], "gap");
    dot(frame.marks, [left, at(part.value)], "value");
  }
  dot(frame.marks, [left, at(part.output)], "point");
}
// A linear row: a line where it is tight, and shade where an inequality does not hold.
// Says whether any of that is in the picture.
function drawRow(frame, {name, factors, bounds}) {
  const body = ([x, y]) => factors[0] * x + factors[1] * y;
  const tie = 1e-6 * (Math.abs(factors[0]) * width(frame.x) + Math.abs(factors[1]) * width(frame.y));
  const beyond = bounds[0] === bounds[1] ? [] : [point => body(point) - bounds[0], point => bounds[1] - body(point)];
  const shaded = beyond.map(excess => clipped(corners(frame.x, frame.y), excess)).filter(points => points.length > 2);
  for (const points of shaded) frame.line(points, "forbidden");
  const edges = [...new Set(bounds)].filter(Number.isFinite).map(bound =>
    clipped(corners(frame.x, frame.y), point => body(point) - bound).filter(point => body(point) >= bound - tie))
    .filter(points => points.length > 1);
  for (const [from, to] of edges) {
    frame.line([from, to], "row");
    frame.note(frame.pixel(from.map((x, d) => x + (to[d] - x) / 3)), name, "violet", 0.7);
  }
  return shaded.length + edges.length > 0;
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
  const scale = roomy(hull(levels), 0);
  const spare = 3 + 0.48 * Math.max(4, ...scale.map(end => written(end, width(scale) / 5).length));
  const frame = new Frame(svg, view[0], view[1], {names: panel.labels, whole: panel.integer, spare, grid: false});
  frame.inside.classList.add("above");
  if (samples) paintLevels(byId("shading"), frame, samples, levels, panel.integer);
  for (const cell of samples ? [] : [...cellsOf(scene), ...(isSplit(scene) ? part.split.pieces : [])])
    if (cell.value !== null)
      frame.polygon(corners(...drawnBox(panel, cell.box)), "").setAttribute("fill", `rgb(${shade(cell.value, levels)})`);
  drawBoxes(frame, scene, view, run.lambda, (cell, box) => corners(...box));
  for (const {point} of seen) dot(frame.lines, frame.pixel(point), "seen", (seen.length > 200 ? 0.1 : 0.2) * rem());
  drawGauge(frame, scene, levels);
  const legend = samples ? [["shades", "f"]] : [["seen", "f was evaluated"], ["shades", "f there"]];
  if (samples?.values.includes(null)) legend.push(["axis", "no value"]);
  if (part?.rows.filter(row => drawRow(frame, row)).length > 0) legend.push(["row", "linear row, other variables at xᵏ"]);
  if (explained(scene)) drawCentre(frame, explained(scene));
  if (cellsOf(scene).some(cell => !cell.range)) legend.push(["box dropped", "dropped"]);
  if (!part) return legend;

  const point = frame.pinned(part.point);
  if (line === SUBPROBLEM && part.split) trace(frame.marks, [point, frame.pinned(part.split.point)], "link");
  if (line >= SUBPROBLEM && part.split) diamond(frame.marks, frame.pinned(part.split.point));
  markPoint(frame, scene, point);
  frame.note(point, line === CHECK ? verdict(part, run.epsilon) : "xᵏ", "red", 0.7);
  return legend;
}

// ---- More inputs: the active box, side by side

function drawSides(svg, scene, run) {
  const {panel, line, part} = scene, view = windowOf(scene), count = view.length, unit = rem();
  const cell = line === START ? panel.cells.get(0) : part?.cell;
  svg.replaceChildren();
  if (!cell?.range) return [];
  const size = svg.getBoundingClientRect(), pitch = Math.min(size.height / (count + 1.3), 9 * unit);
  const heights = roomy(atLeast(hull([part?.output, part?.value, ...cell.range]), noiseOf(run)), 0.1);
  [...view, heights].forEach((side, a) => {
    const y = pitch * (a + 0.8), half = pitch / 7;
    const at = x => unit + (size.width - 2 * unit) * (clamp(x, side) - side[0]) / width(side);
    const bar = (range, style) => trace(svg, corners(range.map(at), [y - half, y + half]), style, true);
    const own = a < count ? drawnBox(panel, cell.box)[a] : cell.range;
    trace(svg, side.map(x => [at(x), y]), "axis");
    const name = panel.labels[a] + " in " + writtenEnds(a < count ? cell.box[a] : own);
    write(svg, [unit, y - half - 0.7 * unit], name, "tick", "start");
    if (pitch > 4 * unit)
      side.forEach((end, n) => write(svg, [at(end), y + half + 0.7 * unit], written(end, width(side) / 100), "tick", ["start", "end"][n]));
    if (a < count && isSplit(scene)) {
      const ends = [own[0], ...part.split.cuts[a].map(cut => cut + (panel.integer[a] ? 0.5 : 0)), own[1]];
      ends.slice(1).forEach((end, n) => bar([ends[n], end], "piece"));
    } else {
      bar(own, line >= BOX ? "active" : "box");
    }
    if (explained(scene)) dot(svg, [at(a < count ? cell.point[a] : cell.value), y], "centre");
    if (!part) return;
    if (a < count && showsInterior(scene, run.lambda)) bar(interior(part.cell.box, run.lambda)[a], "interior");
    if (a < count && line >= SUBPROBLEM && part.split) diamond(svg, [at(part.split.point[a]), y]);
    if (a === count && line === CHECK) {
      write(svg, [size.width - unit, y - half - 0.7 * unit], verdict(part, run.epsilon), "note red", "end");
      if (part.value !== null) trace(svg, [[at(part.output), y], [at(part.value), y]], "gap");
      if (part.value !== null) dot(svg, [at(part.value), y], "value");
    }
    dot(svg, [at(a < count ? part.point[a] : part.output), y], "point");
  });
  return line < BOX ? [["box", part ? "the box that holds xᵏ" : "the first box"]] : [];
}

// ---- The legend, and the course of the run

function drawLegend(entries) {
  byId("legend").replaceChildren(...entries.map(([style, words]) => {
    const entry = document.createElement("span"), svg = add(entry, "svg", {viewBox: "0 0 28 20"});
    if (style === "graph" || style === "row") trace(svg, [[0, 10], [28, 10]], style);
    else if (style === "diamond") diamond(svg, [14, 10], 8);
    else if (["point", "value", "seen", "centre"].includes(style)) dot(svg, [14, 10], style, style === "seen" ? 5 : 8);
    else if (style === "shades") SHADES.forEach((colour, n) => add(svg, "rect", {x: 2 * n, y: 2, width: 3, height: 16, fill: `rgb(${colour})`}));
    else trace(svg, corners([2, 26], [2, 18]), style, true);
    entry.append(words);
    return entry;
  }));
}
function drawScene(scene, run) {
  const {panel, line, part} = scene, inputs = panel.integer.length;
  byId("shading").hidden = true;
  const draw = [drawFromTheSide, drawFromAbove][inputs - 1] ?? drawSides;
  const legend = draw(byId("picture"), scene, run);
  if (explained(scene)) legend.push(["centre", "m and f(m)"]);
  if (part) legend.push(["point", "xᵏ"]);
  if (part && line === CHECK && part.value !== null) legend.push(["value", "f at xᵏ"]);
  if (part && line >= BOX) legend.push(isSplit(scene) ? ["piece", "new boxes"] : ["active", "active box"]);
  if (part && showsInterior(scene, run.lambda)) legend.push(["interior", "λ-interior"]);
  if (part?.split && line >= SUBPROBLEM) legend.push(["diamond", "split point"]);
  drawLegend(legend);
}

// The points [k, value] up to iteration `now`. A value may be null.
function drawCourse(svg, name, now, points, {least, level = null, ...options}) {
  const ks = roomy([0, Math.max(now, 5)], 0.02);
  const heights = roomy(atLeast(hull([...points.map(([, value]) => value), level]), least), 0.1);
  const frame = new Frame(svg, ks, heights, {top: 1.3, whole: [true, level !== null], ...options});
  const known = points.map(point => point[1] === null ? null : point);
  write(svg, [frame.left, 0.6 * rem()], name, "name", "start");
  frame.line(known, "course");
  if (level !== null) frame.line(ks.map(k => [k, level]), "link");
  if (known.at(-1)) dot(frame.marks, frame.pixel(known.at(-1)), "point", 0.3 * rem());
}
)js";

}  // namespace slr::views
