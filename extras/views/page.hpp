// A History as one HTML page that steps through the run and needs no other file.
#pragma once

#include "pictures.hpp"

namespace slr::views {

inline std::string tuple_text(const Vector& point) {
  std::string out;
  for (const double x : point) out += (out.empty() ? "" : ", ") + text(x, 6);
  return point.size() == 1 ? out : "(" + out + ")";
}

// What Algorithm 1 did in one iteration, line by line.
inline std::string narration(const History& history, const History::Step& step) {
  std::string out = "<h2>Iteration " + std::to_string(step.k) + "</h2><dl>";
  const auto say = [&](const std::string& lines, const std::string& words) {
    out += "<dt>" + lines + "<dd>" + escaped(words);
  };
  const std::string master = "The master M(" + std::to_string(step.k) + "), on " +
                             std::to_string(step.boxes) + (step.boxes == 1 ? " box, " : " boxes, ");
  if (!step.feasible)
    return say("Lines 3–5",
               master + "is infeasible. It is a relaxation, so the problem is infeasible too."),
           out + "</dl>";
  say("Lines 3, 7",
      master + "has the optimal point xᵏ and proves the bound " + text(step.bound, 6) + ".");
  const std::string largest = "The largest violation is " + text(step.violation, 4);
  if (step.violated == 0)
    say("Lines 8, 9", largest + ", within ε = " + text(history.epsilon) + ". Return xᵏ.");
  else
    say("Line 8", largest + ", too much for ε = " + text(history.epsilon) +
                      ". Violated: " + std::to_string(step.violated) + " of " +
                      std::to_string(history.nonlinearities) + ".");
  for (const History::Part& part : step.parts) {
    const std::string name = shortened(part.name);
    const std::string finding =
        name + ": at " + tuple_text(part.inputs) + ", xᵏ says " + text(part.output, 6) + " and f " +
        (std::isnan(part.value) ? "is undefined" : "says " + text(part.value, 6)) + ".";
    if (part.split.empty()) {
      say(step.violated == 0 ? "" : "Lines 14, 17",
          finding + (step.violated == 0 ? "" : " Close enough: keep its boxes."));
      continue;
    }
    std::string box;
    for (const Interval side : part.cell.box)
      box += (box.empty() ? "[" : " × [") + text(side.lower, 6) + ", " + text(side.upper, 6) + "]";
    say("Line 11", finding + " The active box is " + box + ".");
    say("Lines 12–15", (history.lambda == 0.5 ? "With λ = 1/2 the split point is the centre, "
                                              : "The subproblem gives the split point ") +
                           tuple_text(part.split) + ". Split there into " +
                           std::to_string(part.children) + " boxes.");
  }
  return out + "</dl>";
}

inline std::string page(const History& history, const std::string& title,
                        const std::string& summary) {
  std::string out = R"(<!DOCTYPE html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>slr )" +
                    escaped(title) + R"(</title><style>
body { font: 16px/1.4 Helvetica, Arial, sans-serif; margin: 0 auto; padding: 0 1em; max-width: 1500px; background: white; color: black }
h1 { font-size: 1.3em; margin: .6em 0 .2em } h2 { font-size: 1.1em; margin: .3em 0 } p { white-space: pre-line; margin: .3em 0 }
nav { position: sticky; top: 0; background: white; padding: .5em 0; border-bottom: 1px solid #ccc; display: flex; gap: 1em }
input { flex: 1; accent-color: #0072B2 } section { height: 9em; overflow: auto } small { color: #555 }
dl { display: grid; grid-template-columns: 7em 1fr; margin: 0 } dt { font-weight: bold } dd { margin: 0 }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)) } main > svg { max-width: 760px }
</style><h1>slr )" + escaped(title) +
                    "</h1><p>" + escaped(summary) + R"(</p>
<nav><label for="slider">Step (or ← →)</label><input id="slider" type="range" min="0" value="0"></nav>
)";
  std::string words;
  for (const History::Step& step : history.steps)
    words += "<section hidden" + attribute("id", "k" + std::to_string(step.k)) + ">" +
             narration(history, step) + "</section>\n";
  std::string panels;
  for (const std::string& panel : Pictures(history, true).all()) panels += image({panel});
  return out + words + "<main>" + panels + "</main>" +
         R"(<p><small>Long runs show the first 150 iterations, then a sample, then the last. Boxes too small to see, and all after a cover's first 4,000, are drawn as their parent. Up to four nonlinearities of one or two inputs are shown.</small></p>
<script>
const slider = document.getElementById("slider"), steps = [...document.querySelectorAll("section")];
const parts = [...document.querySelectorAll("[data-k]")].map(node => [node, ...node.dataset.k.split(" ").map(Number)]);
function show() {
  const current = steps[slider.value], k = current ? Number(current.id.slice(1)) : 0;
  for (const step of steps) step.hidden = step !== current;
  for (const [node, first, last] of parts) node.style.display = first <= k && k <= last ? "" : "none";
}
slider.max = Math.max(steps.length - 1, 0);
slider.value = Math.max(steps.findIndex(step => "#" + step.id.slice(1) === location.hash), 0);
slider.addEventListener("input", show);
document.addEventListener("keydown", event => {
  const move = {ArrowLeft: -1, ArrowRight: 1, Home: -steps.length, End: steps.length}[event.key];
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  slider.value = Number(slider.value) + move;
  show();
});
show();
</script></html>
)";
}

}  // namespace slr::views
