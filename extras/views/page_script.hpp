// The part of the page's script that reads page_data.hpp's JSON and follows the reader.
#pragma once

namespace slr::views {

inline constexpr const char* page_script = R"js(
const LINES = ["start", "master", "check", "box", "subproblem", "split", "end"];

// ---- The data

const readEnds = ([lower, upper]) => [lower ?? -Infinity, upper ?? Infinity];
const readSamples = entry => entry && {ticks: entry[0], values: entry[1]};
function readCell([index, [box, range, point, value, constant, band]]) {
  return [index, {index, box, range: range && readEnds(range), point: point ?? box.map(middle), value, constant,
                  band: band && readEnds(band[0]), slope: band?.[1]}];
}
function readPanel(panel) {
  const cells = new Map(panel.cells.map(readCell));
  const readSplit = ([point, value, pieces, sides, solvesSubproblem]) =>
    ({point, value, pieces: pieces.map(j => cells.get(j)), sides, solvesSubproblem});
  const readRow = ([name, factors, bounds, hasOthers]) => ({name, factors, bounds: readEnds(bounds), hasOthers});
  const readPart = ([k, j, point, output, value, violation, rows, ties, namesAll, isInCell, split]) => {
    const cell = {...cells.get(j), range: cells.get(j).range ?? [output, output]};
    return [k, {k, cell, point, output, value, violation, rows: rows.map(readRow), ties, namesAll, isInCell,
                split: split && readSplit(split)}];
  };
  const readShape = ([index, first, last, refined]) => ({index, first, last: last ?? Infinity, refined: refined ?? Infinity});
  return {...panel, cells, name: panel.labels.at(-1),
          samples: readSamples(panel.samples), rows: panel.rows.map(readRow),
          closeUps: new Map(panel.closeUps.map(([j, samples]) => [j, readSamples(samples)])),
          shapes: panel.shapes.map(readShape), parts: new Map(panel.parts.map(readPart))};
}
const run = JSON.parse(byId("data").textContent);
const panels = run.panels.map(readPanel);
const steps = run.steps.map(([k, bound, violation, last]) => ({k, bound, violation, last: LINES.indexOf(last)}));
// Where a reader can be: at line 1, at each line that a step has reached, and at the end.
const lastStep = Math.max(steps.length - 1, 0);
const linesOf = ({last}, step) => Array.from({length: last}, (_, n) => ({step, line: MASTER + n}));
const places = [{step: 0, line: START}, ...steps.flatMap(linesOf), {step: lastStep, line: END}];

// ---- What is shown

const state = {place: 0, step: 0, line: START, zoomed: false, network: false, model: false};
const iteration = () => steps[state.step]?.k ?? 0;
const wholeModel = byId("model").textContent;

// The reader's choice, or else the most violated nonlinearity of this iteration.
function shownPanel(k) {
  if (byId("choice").value !== "worst") return panels[Number(byId("choice").value)];
  const violation = panel => panel.parts.has(k) ? panel.parts.get(k).violation ?? Infinity : 0;
  return panels.reduce((worst, panel) => violation(panel) > violation(worst) ? panel : worst, panels[0]);
}
function showWords(k, panel) {
  const belongs = node => node.tagName === "H2" ||
    (node.className === LINES[state.line] && (!node.dataset.i || !panel || Number(node.dataset.i) === panel.i));
  const section = byId({[START]: "opening", [END]: "closing"}[state.line] ?? "k" + k);
  byId("words").replaceChildren(...[...section.children].filter(belongs).map(node => node.cloneNode(true)));
  if (state.line === END) return tellOfSkipped(k + 1, run.iterations);
  byId("words").firstChild.append(": " + LINES[state.line]);
  tellOfSkipped((steps[state.step - 1]?.k ?? -1) + 1, k);
  for (const item of document.querySelectorAll("#algorithm dl")) item.classList.toggle("current", item.id === LINES[state.line]);
}
// A page holds only some of a long run's iterations. These are from `first` up to, but without, k.
function tellOfSkipped(first, k) {
  if (first >= k) return;
  const which = first === k - 1 ? `iteration ${first}` : `iterations ${first} to ${k - 1}`;
  const note = Object.assign(document.createElement("p"), {className: "skipped", textContent: `This page skips ${which}.`});
  byId("words").firstChild.after(note);
}
// The words come first. Until they fit, the charts and then the other lines of the algorithm make room.
function makeRoom() {
  const aside = document.querySelector("aside"), words = byId("words");
  const isMaster = state.line === MASTER, isSubproblem = state.line === SUBPROBLEM;
  aside.className = isSubproblem || steps.length === 0 ? "no-violations no-bounds" : isMaster ? "no-violations" : "";
  for (const sacrifice of ["no-violations", "no-bounds", "one-line"])
    if ([words, byId("result")].some(part => part.scrollHeight > part.clientHeight + 1)) aside.classList.add(sacrifice);
}
// A model that is too long for the header shows only its first lines there.
function showModel() {
  const model = byId("model"), lines = wholeModel.split("\n");
  model.textContent = wholeModel;
  while (model.scrollHeight > model.clientHeight + 1 && lines.length > 0) {
    lines.pop();
    model.textContent = [...lines, "The button “Model” shows the whole model."].join("\n");
  }
  byId("statement").setAttribute("aria-pressed", state.model);
  document.querySelector("main").classList.toggle("statement", state.model);
}
// Only what has happened so far, so that a class can guess the rest.
function showCourse(k) {
  const upTo = line => steps.slice(0, state.step + (state.line >= line ? 1 : 0));
  const exponent = step => step.violation === null ? null : Math.log10(Math.max(step.violation, run.epsilon / 1000));
  drawCourse(byId("bounds"), "Bound, by iteration", k, upTo(MASTER).map(step => [step.k, step.bound]), {least: run.epsilon});
  drawCourse(byId("violations"), "Largest violation, and ε (dashed)", k, upTo(CHECK).map(step => [step.k, exponent(step)]),
             {least: 2, level: Math.log10(run.epsilon), yWords: tick => written(10 ** tick.at)});
}
function showNetwork(panel, finished) {
  document.querySelector("main").classList.toggle("network", state.network);
  byId("network").setAttribute("aria-pressed", state.network);
  for (const arc of document.querySelectorAll("#extra [data-name]"))
    arc.classList.toggle("chosen", arc.dataset.name === panel?.name);
  for (const tip of document.querySelectorAll("#extra title[data-plain]")) {
    tip.dataset.whole ??= tip.textContent;
    tip.textContent = finished ? tip.dataset.whole : tip.dataset.plain;
  }
}
// A browser refuses to change the address too often, so we look again once the reader pauses.
let addressTimer;
function keepAddress() {
  const address = state.line === END ? "#end" : "#" + iteration() + "-" + LINES[state.line];
  const write = () => {
    try {
      if (location.hash !== address) history.replaceState(null, "", address);
    } catch {}
  };
  write();
  clearTimeout(addressTimer);
  addressTimer = setTimeout(write, 2000);
}
function show() {
  const k = iteration(), panel = shownPanel(k), finished = state.line === END;
  document.body.classList.toggle("unfinished", !finished);
  byId("slider").value = state.step;
  byId("back").disabled = state.line === START;
  byId("next").disabled = finished;
  byId("zoom").setAttribute("aria-pressed", state.zoomed);
  byId("tip").hidden = true;
  showNetwork(panel, finished);
  showModel();
  if (state.network || state.model) return;
  showWords(k, panel);
  makeRoom();
  showCourse(k);
  if (!panel) {
    byId("heading").textContent = "This run has no picture.";
    return;
  }
  byId("heading").textContent = panel.title;
  const part = state.line === START ? undefined : panel.parts.get(k);
  const scene = finished ? {panel, k: k + 1, line: steps.length > 0 ? END : START, finalPoint: panel.finalPoint}
                         : {panel, k, line: state.line, part, zoomed: state.zoomed};
  const room = () => byId("stage").getBoundingClientRect().height, before = room();
  drawScene(scene, run);
  if (room() !== before) drawScene(scene, run);  // the legend took another line
}

function showTip(event) {
  const index = event.target.dataset.cell, tip = byId("tip");
  tip.hidden = index === undefined;
  if (tip.hidden) return;
  const panel = shownPanel(iteration()), cell = panel.cells.get(Number(index));
  const lines = cell.box.map((side, a) => panel.labels[a] + " in " + writtenEnds(side));
  lines.push(cell.range ? panel.labels.at(-2) + " in " + writtenEnds(cell.range) : "Dropped: it holds no optimum.");
  if (cell.range && cell.band) lines.push("It also has a band.");
  if (event.target.classList.contains("finer")) lines.push("Already split into boxes that are not drawn.");
  tip.textContent = lines.join("\n");
  const size = tip.getBoundingClientRect();
  tip.style.left = Math.max(Math.min(event.clientX + rem(), innerWidth - size.width - rem()), 0) + "px";
  tip.style.top = Math.min(event.clientY + rem(), innerHeight - size.height) + "px";
}

// ---- The reader's moves

function goTo(place) {
  state.place = clamp(place, [0, places.length - 1]);
  Object.assign(state, places[state.place]);
  keepAddress();
  show();
}
// To a line of a step, or else to the nearest line that this step has.
function go(step, line) {
  const own = places.filter(place => place.step === clamp(step, [0, lastStep]));
  goTo(places.indexOf(own.filter(place => place.line <= line).at(-1) ?? own[0]));
}
const forward = () => goTo(state.place + 1);
const backward = () => goTo(state.place - 1);
function toggleNetwork() {
  state.network = !state.network && byId("extra") !== null;
  state.model = false;
  show();
}
function toggleModel() {
  state.model = !state.model;
  state.network = false;
  show();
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
          Home: () => go(0, START), End: () => go(lastStep, END),
          z: toggleZoom, Z: toggleZoom, n: nextPanel, N: nextPanel, g: toggleNetwork, G: toggleNetwork,
          m: toggleModel, M: toggleModel}[key];
}
// run.html#5 opens iteration 5, run.html#5-split its split, and run.html#end the last step.
function followAddress() {
  const [k, line] = location.hash.slice(1).split("-");
  if (k === "") go(0, START);
  else if (k === "end") go(lastStep, END);
  else go(steps.filter(step => step.k < Number(k)).length, LINES.includes(line) ? LINES.indexOf(line) : MASTER);
}

function offerPanels() {
  const choice = byId("choice");
  choice.add(new Option("The most violated fᵢ", "worst"));
  panels.forEach((panel, n) => choice.add(new Option(panel.title, n)));
  choice.hidden = panels.length < 2;
  choice.addEventListener("change", show);
  for (const arc of document.querySelectorAll("#extra [data-name]")) {
    const n = panels.findIndex(panel => panel.name === arc.dataset.name);
    if (n < 0) continue;
    arc.classList.add("drawn");
    arc.addEventListener("click", () => {
      choice.value = n;
      state.network = false;
      show();
    });
  }
}
// A line of the model breaks between its items, and not within one.
function offerModel() {
  for (const line of wholeModel.split("\n")) {
    const paragraph = byId("whole-model").appendChild(document.createElement("p"));
    for (const item of line.split(/(?<=;) /)) {
      paragraph.appendChild(document.createElement("span")).textContent = item;
      paragraph.append(" ");
    }
  }
  byId("statement").addEventListener("click", toggleModel);
}
// The small network has a legible copy of the legend, and takes little room if it is a straight line.
function placeNetwork() {
  const network = byId("extra"), arcs = [...network.querySelectorAll("[data-name]")];
  byId("pictures").prepend(network);
  const symbols = [...network.querySelectorAll(".entry")], legend = network.appendChild(document.createElement("figcaption"));
  const explain = (words, className) => {
    const entry = Object.assign(legend.appendChild(document.createElement("span")), {className});
    const svg = add(entry, "svg", {viewBox: "0 -13 36 26"});
    entry.append(words);
    return svg;
  };
  for (const symbol of symbols)
    explain(symbol.nextElementSibling.textContent, symbol.parentNode.classList.value).append(symbol.cloneNode(true));
  if (panels.length > 0) add(explain("the pipe drawn below", ""), "path", {class: "band", fill: "none", d: "M0 0H36", "stroke-width": 18});
  const heights = arcs.map(arc => arc.getBBox()).flatMap(({y, height}) => [y, y + height]), flat = 40;
  if (arcs.length > 0 && width(hull(heights)) < flat) network.classList.add("flat");
}
// The result stands below the words, and its lines do not break within "x = 1".
function placeResult() {
  const unbroken = textContent => Object.assign(document.createElement("span"), {textContent});
  const pieces = byId("result").textContent.split(/(\S+ = \S+)/).map((piece, n) => n % 2 === 0 ? piece : unbroken(piece));
  byId("result").replaceChildren(...pieces.filter(piece => piece !== ""));
  byId("words").after(byId("result"));
}
function nameVariant() {
  if (byId("variant").textContent === "") return;
  const heading = document.querySelector("#algorithm h2");
  heading.append(", changed by " + byId("variant").textContent);
  heading.after(byId("departures"));
}
function start() {
  placeResult();
  nameVariant();
  offerModel();
  if (byId("extra")) placeNetwork();
  byId("network").hidden = !byId("extra");
  byId("network").addEventListener("click", toggleNetwork);
  offerPanels();
  byId("slider").max = lastStep;
  byId("slider").addEventListener("input", event => go(Number(event.target.value), state.line));
  byId("back").addEventListener("click", backward);
  byId("next").addEventListener("click", forward);
  byId("zoom").addEventListener("click", toggleZoom);
  LINES.slice(0, END).forEach((name, line) => byId(name).addEventListener("click", () => go(line === START ? 0 : state.step, line)));
  for (const kind of ["pointermove", "click"]) byId("picture").addEventListener(kind, showTip);
  byId("picture").addEventListener("mouseleave", () => { byId("tip").hidden = true; });
  addEventListener("resize", show);
  for (const kind of ["hashchange", "pageshow"]) addEventListener(kind, followAddress);
  document.addEventListener("keydown", event => {
    const move = moveFor(event);
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move();
  });
  followAddress();
}

start();
)js";

}  // namespace slr::views
