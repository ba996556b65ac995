// The part of the page's script that reads page_data.hpp's JSON and follows the reader.
#pragma once

namespace slr::views {

inline constexpr const char* page_script = R"js(
const LINES = ["master", "check", "subproblem", "split"];

// ---- The data

const readEnds = ([lower, upper]) => [lower ?? -Infinity, upper ?? Infinity];
const readSamples = entry => entry && {ticks: entry[0], values: entry[1]};
function readCell([index, [box, range, point, value, band]]) {
  return [index, {index, box, range: range && readEnds(range), point: point ?? box.map(middle), value,
                  band: band && readEnds(band[0]), slope: band?.[1]}];
}
function readPanel(panel) {
  const cells = new Map(panel.cells.map(readCell));
  const readSplit = ([point, value, pieces, cuts]) => ({point, value, pieces: pieces.map(j => cells.get(j)), cuts});
  const readPart = ([k, j, point, output, value, violation, split]) => {
    const cell = {...cells.get(j), range: cells.get(j).range ?? [output, output]};
    return [k, {k, cell, point, output, value, violation, split: split && readSplit(split)}];
  };
  const readShape = ([index, first, last, refined]) => ({index, first, last: last ?? Infinity, refined: refined ?? Infinity});
  return {...panel, cells, name: panel.labels.at(-1), title: panel.labels.at(-1) + ": " + panel.labels.at(-2),
          samples: readSamples(panel.samples),
          closeUps: new Map(panel.closeUps.map(([j, samples]) => [j, readSamples(samples)])),
          shapes: panel.shapes.map(readShape), parts: new Map(panel.parts.map(readPart))};
}
const run = JSON.parse(byId("data").textContent);
const panels = run.panels.map(readPanel);
const steps = run.steps.map(([k, bound, violation, lines]) => ({k, bound, violation, lines}));

// ---- What is shown

const state = {step: 0, line: MASTER, zoomed: false};

// The reader's choice, or else the most violated nonlinearity of this iteration.
function shownPanel(k) {
  if (byId("choice").value !== "worst") return panels[Number(byId("choice").value)];
  const violation = panel => panel.parts.has(k) ? panel.parts.get(k).violation ?? Infinity : 0;
  return panels.reduce((worst, panel) => violation(panel) > violation(worst) ? panel : worst, panels[0]);
}
function showWords(k, panel) {
  const belongs = node => node.tagName === "H2" ||
    (node.className === LINES[state.line] && (!node.dataset.i || !panel || Number(node.dataset.i) === panel.i));
  byId("words").replaceChildren(...[...byId("k" + k).children].filter(belongs).map(node => node.cloneNode(true)));
  byId("words").firstChild.append(": " + LINES[state.line]);
  LINES.forEach((name, line) => byId(name).classList.toggle("current", line === state.line));
}
function showCourse() {
  const floor = run.epsilon / 1000;
  const exponents = steps.map(step => step.violation === null ? null : Math.log10(Math.max(step.violation, floor)));
  drawCourse(byId("bounds"), "Bound, by iteration", steps, steps.map(step => step.bound), state.step, {});
  drawCourse(byId("violations"), "Largest violation, and ε (dashed)", steps, exponents,
             state.line === MASTER ? state.step - 1 : state.step,
             {level: Math.log10(run.epsilon), yWords: tick => written(10 ** tick.at)});
}
function show() {
  const {k, lines} = steps[state.step], panel = shownPanel(k);
  byId("slider").value = state.step;
  byId("back").disabled = state.step === 0 && state.line === MASTER;
  byId("next").disabled = state.step === steps.length - 1 && state.line === lines - 1;
  byId("zoom").setAttribute("aria-pressed", state.zoomed);
  byId("tip").hidden = true;
  showWords(k, panel);
  showCourse();
  for (const arc of document.querySelectorAll("#extra [data-name]"))
    arc.classList.toggle("chosen", arc.dataset.name === panel?.name);
  if (!panel) {
    byId("heading").textContent = "No nonlinearity has a free input, so there are no boxes to draw.";
    return;
  }
  byId("heading").textContent = panel.title;
  const scene = {panel, k, line: state.line, part: panel.parts.get(k), zoomed: state.zoomed};
  const room = () => byId("stage").getBoundingClientRect().height, before = room();
  drawScene(scene, run);
  if (room() !== before) drawScene(scene, run);  // the legend took another line
}

function showTip(event) {
  const index = event.target.dataset.cell, tip = byId("tip");
  tip.hidden = index === undefined;
  if (tip.hidden) return;
  const panel = shownPanel(steps[state.step].k), cell = panel.cells.get(Number(index));
  const lines = cell.box.map((side, a) => panel.labels[a] + " in " + writtenEnds(side));
  lines.push(cell.range ? panel.labels.at(-2) + " in " + writtenEnds(cell.range) : "Dropped: no feasible point is here.");
  if (cell.range && cell.band && width(cell.band) < Infinity) lines.push("Sloped, and " + written(width(cell.band)) + " thick.");
  if (event.target.classList.contains("finer")) lines.push("Already split into boxes that are not drawn.");
  tip.textContent = lines.join("\n");
  const size = tip.getBoundingClientRect();
  tip.style.left = Math.max(Math.min(event.clientX + rem(), innerWidth - size.width - rem()), 0) + "px";
  tip.style.top = Math.min(event.clientY + rem(), innerHeight - size.height) + "px";
}

// ---- The reader's moves

function go(step, line) {
  state.step = clamp(step, [0, steps.length - 1]);
  state.line = Math.min(line, steps[state.step].lines - 1);
  show();
}
function forward() {
  if (state.line + 1 < steps[state.step].lines) go(state.step, state.line + 1);
  else if (state.step + 1 < steps.length) go(state.step + 1, MASTER);
}
function backward() {
  if (state.line > MASTER) go(state.step, state.line - 1);
  else if (state.step > 0) go(state.step - 1, SPLIT);
}
function toggleZoom() {
  state.zoomed = !state.zoomed;
  show();
}
function nextPanel() {
  byId("choice").selectedIndex = (byId("choice").selectedIndex + 1) % byId("choice").length;
  show();
}
// A presenter's remote control sends PageDown and PageUp.
function moveFor({key, shiftKey}) {
  if (shiftKey && key === "ArrowRight") return () => go(state.step + 1, state.line);
  if (shiftKey && key === "ArrowLeft") return () => go(state.step - 1, state.line);
  return {ArrowRight: forward, PageDown: forward, ArrowLeft: backward, PageUp: backward,
          Home: () => go(0, MASTER), End: () => go(steps.length - 1, SPLIT),
          z: toggleZoom, Z: toggleZoom, n: nextPanel, N: nextPanel}[key];
}
const scrollToRun = () => byId("extra") && document.querySelector("main").scrollIntoView();
// run.html#5 opens iteration 5, and run.html#5-split its split.
function followAddress() {
  const [k, line] = location.hash.slice(1).split("-");
  go(steps.filter(step => step.k < Number(k)).length, Math.max(LINES.indexOf(line), MASTER));
}

function offerPanels() {
  const choice = byId("choice");
  choice.add(new Option("The most violated f", "worst"));
  panels.forEach((panel, n) => choice.add(new Option(panel.title, n)));
  choice.hidden = panels.length < 2;
  choice.addEventListener("change", show);
  for (const arc of document.querySelectorAll("#extra [data-name]")) {
    const n = panels.findIndex(panel => panel.name === arc.dataset.name);
    if (n < 0) continue;
    arc.classList.add("drawn");
    arc.addEventListener("click", () => {
      choice.value = n;
      show();
      scrollToRun();
    });
  }
}
function start() {
  offerPanels();
  byId("slider").max = steps.length - 1;
  byId("slider").addEventListener("input", event => go(Number(event.target.value), state.line));
  byId("back").addEventListener("click", backward);
  byId("next").addEventListener("click", forward);
  byId("zoom").addEventListener("click", toggleZoom);
  LINES.forEach((name, line) => byId(name).addEventListener("click", () => go(state.step, line)));
  for (const kind of ["pointermove", "click"]) byId("picture").addEventListener(kind, showTip);
  byId("picture").addEventListener("mouseleave", () => { byId("tip").hidden = true; });
  addEventListener("resize", show);
  addEventListener("hashchange", followAddress);
  document.addEventListener("keydown", event => {
    const move = moveFor(event);
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move();
    scrollToRun();
  });
  followAddress();
}

if (steps.length > 0) start();
else document.querySelector("main").replaceChildren("The run ended before its first iteration did.");
)js";

}  // namespace slr::views
