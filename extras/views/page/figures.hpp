// The page's script: a scene's picture with its legend, and the charts of the run.
#pragma once

#include <string_view>

namespace slr::views::detail::script {

inline constexpr std::string_view figures = R"js(
// ---- The legend, and the course of the run

// Every kind of mark, by its class: how to draw it in a legend, and what it means in this scene.
function kindsOfMarks({panel, part}, run) {
  const f = panel.symbol, inputs = panel.integer.length, x = panel.labels[0].length > 10 ? "x" : panel.labels[0];
  const final = run.isSolved ? "the point returned" : "the best feasible point", centre = [14, 10];
  const area = (svg, style) => trace(svg, corners([3, 25], [3, 17]), style, true);
  const line = (svg, style) => trace(svg, [[0, 10], [28, 10]], style);
  const disc = radius => (svg, style) => dot(svg, centre, style, radius);
  const ramp = svg => SHADES.forEach((colour, n) =>
    add(svg, "rect", {class: "shades", x: 2 * n, y: 2, width: 3, height: 16, fill: `rgb(${colour})`}));
  const tint = svg => {
    add(svg, "rect", {class: "tint", x: 1, y: 1, width: 26, height: 18, fill: `rgb(${TINT})`});
    specks(svg, [5, 14, 23].flatMap(at => [[at, 4], [at, 10], [at, 16]]));
  };
  return {
    "graph": [line, f],
    "seen": [disc(5), "a value of " + f],
    "shades": [ramp, f],
    "missing": [tint, panel.noValue],
    "box": [area, inputs <= 2 ? "box" : part ? "active box" : "first box"],
    "box finer": [area, "smaller boxes"],
    "dropped": [area, "dropped box"],
    "row": [line, "linear row"],
    "row moving": [line, "row, with its other variables at xᵏ"],
    "forbidden": [area, "ruled out by a row"],
    "picked": [area, part && `box with ${binaryName(part.cell)} = 1`],
    "tied": [area, "box that ties"],
    "active": [area, "active box"],
    "old": [area, "box before the split"],
    "piece": [area, "new box"],
    "cone": [area, `${f}(m) ± L |${x} − m|`],
    "centre": [disc(8), `m and ${f}(m)`],
    "radius": [line, inputs === 1 ? x + " = m" : "to the farthest corner"],
    "interior": [area, "λ-interior"],
    "candidates": [line, "what (8) minimises over"],
    "point": [disc(8), "xᵏ"],
    "point beyond": [svg => arrowhead(svg, [14, 2], -1, 9), "xᵏ, off the scale"],
    "ring": [disc(8), "around xᵏ"],
    "value": [svg => square(svg, centre, 7), f + " at xᵏ"],
    "gap": [line, "their difference"],
    "link": [line, "distance in (8)"],
    "diamond": [svg => diamond(svg, centre, 8), "split point"],
    "cut": [line, x + " of the split point"],
    "final": [svg => star(svg, [14, 11], 11), final],
    "final-input": [line, `${x} of ${final}`],
  };
}
// The legend is read off the picture, so it has each mark that is drawn, and no other.
function drawLegend(scene, run) {
  const drawn = new Set([...byId("picture").querySelectorAll("path, circle")].map(mark => mark.getAttribute("class")));
  const legend = byId("legend"), entry = () => legend.appendChild(document.createElement("span"));
  legend.replaceChildren();
  for (const [style, [draw, words]] of Object.entries(kindsOfMarks(scene, run))) {
    if (!drawn.has(style)) continue;
    draw(add(entry(), "svg", {viewBox: "0 0 28 20"}), style);
    legend.lastChild.append(words);
  }
  if (scene.panel.otherRows && scene.line === MASTER) entry().append("Rows that are not drawn: " + scene.panel.otherRows);
}
function drawScene(scene, run) {
  const inputs = scene.panel.integer.length;
  byId("shading").hidden = true;
  byId("cover").classList.toggle("above", inputs === 2);
  const draw = [drawFromTheSide, drawFromAbove][inputs - 1] ?? drawSides;
  draw(byId("picture"), scene, run);
  drawLegend(scene, run);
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
  if (known.at(-1)) dot(frame.marks, frame.pixel(known.at(-1)), "latest", 0.3 * rem());
}
)js";

}  // namespace slr::views::detail::script
