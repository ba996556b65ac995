// The page's fixed parts: its style, its controls, and Algorithm 1 in our words.
#pragma once

namespace slr::views {

// Every size is in rem, which grows with a large window, so that a projector shows large type.
inline constexpr const char* page_style = R"css(
html { font: max(15px, min(1.15vw, 2.05vh))/1.3 Helvetica, Arial, sans-serif; background: white; color: black }
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; padding: 0 1rem }
header { display: flex; align-items: center; gap: 0 1.5rem; min-height: 4.9rem; flex: none }
h1 { font-size: 1.3rem; margin: .3rem 0; max-width: 25%; overflow-wrap: anywhere }
header p { flex: 1 1 0; max-height: 6.7rem; overflow: auto; font-size: .9rem; line-height: 1.2; margin: .2rem 0;
  white-space: pre-line; overflow-wrap: anywhere }
#result { flex: 0 1 auto; min-height: 0; margin: 0 0 auto; padding: .3rem .5rem; overflow: auto; font-size: .95rem;
  white-space: pre-line; overflow-wrap: anywhere; background: #fdf0d2 }
#result:empty, .unfinished #result, .unfinished #extra .answer, body:not(.unfinished) #algorithm { display: none }
body:not(.unfinished) #words { flex: none; max-height: 50%; margin-bottom: 0; border: 0 }
h2 { font-size: 1.1rem; margin: 0 0 .3rem }
figure { margin: 0 }
#pictures { display: flex; flex-direction: column; min-height: 0 }
#extra { flex: 0 0 38%; min-height: 0; position: relative; border-bottom: 1px solid #ccc }
#extra > svg { position: absolute; width: 100%; height: 100% }
#extra figcaption { position: absolute; display: flex; flex-flow: column wrap; gap: 0 1rem; max-height: 100%; font-size: .9rem }
main:not(.network) #extra.flat { flex-basis: 6rem; overflow: hidden }
main:not(.network) #extra.flat > svg { height: 26rem; top: -12rem }
#extra.flat figcaption { flex-direction: row; bottom: .1rem }
.network #extra figcaption, main:not(.network) #extra:not(.flat) .labels, .network #cover, .network aside { display: none }
.network > #pictures, .network > #extra { grid-column: 1 / -1 }
.network #extra { flex: 1; border: 0 }
main:not(.statement) #whole-model, .statement #pictures, .statement aside { display: none }
#whole-model { grid-column: 1 / -1; overflow: auto }
#whole-model p { margin: .5rem 0 }
#whole-model span { display: inline-block; margin-right: 1rem; overflow-wrap: anywhere }
main:not(.network) #extra .trace { stroke-width: 36 }
#extra .trace { pointer-events: stroke }
#extra .drawn { cursor: pointer }
main:not(.network) #extra .chosen .trace, #extra .band { stroke: #f5c96b }
main { display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) 28rem; gap: .4rem 1.2rem;
  flex: 1 0 33rem; contain: size }
#screen { display: flex; flex-direction: column; min-height: 100vh }
nav { grid-column: 1 / -1; display: flex; flex-wrap: wrap; align-items: center; gap: .4rem .6rem;
  padding: .4rem 0; border: solid #ccc; border-width: 1px 0; background: white }
button, select { font: inherit; color: inherit; padding: .25rem .7rem; border: 1px solid #777; border-radius: .3rem;
  background: white; max-width: 17rem; cursor: pointer }
button:disabled { color: #999; border-color: #ccc; cursor: default }
button[aria-pressed=true] { background: #0072B2; color: white }
#slider { flex: 1 1 6rem; min-width: 0; accent-color: #0072B2 }
#cover { flex: 1; display: flex; flex-direction: column; min-height: 0 }
#cover h2 { margin: 0; text-align: center; overflow-wrap: anywhere }
#legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 1rem; font-size: .9rem }
#legend svg, figcaption svg { width: 1.4rem; height: 1rem; margin-right: .25rem; vertical-align: -.15rem }
#stage { position: relative; flex: 1; min-height: 0 }
#stage > *, .chart > svg { position: absolute }
#picture, .chart > svg { width: 100%; height: 100% }
#tip { position: fixed; z-index: 2; padding: .3rem .6rem; border: 1px solid black; border-radius: .3rem;
  background: white; white-space: pre-line; pointer-events: none; width: max-content; max-width: 92vw }
aside { display: flex; flex-direction: column; gap: .5rem; min-height: 0 }
#algorithm dl { display: grid; grid-template-columns: 3.1rem 1fr; margin: 0; padding: .15rem .4rem;
  border-left: .3rem solid transparent; color: #555; font-size: .95rem }
#algorithm dl[id] { cursor: pointer }
#algorithm dl.current { border-color: #E69F00; background: #fdf0d2; color: black }
dt { font-size: .8rem; padding-top: .12rem }
dd { margin: 0 }
dl[id]:not(#start) dd { padding-left: .8rem }
#departures { margin: 0 0 .3rem; font-size: .9rem; color: #8a3a00 }
.no-violations .chart:has(#violations), .no-bounds .chart:has(#bounds), .one-line dl:not(.current), .one-line #departures {
  display: none !important }
#words { flex: 0 1 auto; min-height: 0; margin-bottom: auto; font-size: .95rem; overflow: auto; border-top: 1px solid #ccc; padding-top: .4rem }
#words p { margin: 0 0 .2rem; overflow-wrap: anywhere }
#words table { width: 100%; margin-bottom: .2rem; padding: .1rem .3rem; border-spacing: 0; background: #eef5fa; font: inherit }
#words th { width: 3rem; padding: 0; font-weight: normal; text-align: left; vertical-align: top; color: #555 }
#words td { padding: 0; overflow-wrap: anywhere }
#words td span, #result span { display: inline-block }
#words table.subproblem { font-size: 1.05rem; padding: .4rem .3rem }
#words .skipped { color: #8a3a00 }
#words mark { background: #d9f2e6 }
.chart { position: relative; flex: 1 0 5rem; max-height: 6rem }
.no-violations .chart { max-height: 10rem }
footer { padding: 1rem 0; color: #555; font-size: .85rem }

/* No fill is translucent, so that each mark looks in the picture as it does in the legend. Seen from
   above, a box lets the level sets show, and has only an outline. */
svg .box { fill: #d6ebf8; stroke: #0072B2; stroke-width: 1.2 }
svg .picked { fill: none; stroke: #003a5c; stroke-width: 4 }
svg .tied { fill: none; stroke: #00875a; stroke-width: 3; stroke-dasharray: 7 4 }
svg .candidates { fill: none; stroke: #00a876; stroke-width: 13; stroke-linejoin: round }
svg .active { fill: #fbe3b0; stroke: black; stroke-width: 2.5 }
svg .interior { fill: #efbd4f; stroke: black; stroke-dasharray: 4 4; pointer-events: none }
svg .piece { fill: #b9e6d8; stroke: #00694d; stroke-width: 2.5 }
.above svg .box { fill: transparent; stroke: #1b2a38; stroke-width: 1 }
.above svg .active { fill: transparent; stroke-width: 5.5 }
.above svg .interior { fill: none; stroke: #b04a00; stroke-width: 3.5; stroke-dasharray: 5 3 }
.above svg .piece { fill: transparent; stroke-width: 4 }
#cover .box.finer { fill: #6fb1d6 }
#cover.above .box.finer { fill: #4d6072 }
svg .dropped { fill: #d4d4d4; stroke: white }
svg .missing { fill: none; stroke: #a8556e; stroke-width: 2; stroke-linecap: round; pointer-events: none }
#picture [data-cell]:hover { stroke: #D55E00; stroke-width: 4 }
svg .old { fill: none; stroke: #666; stroke-width: 2; stroke-dasharray: 2 3 }
svg .link, svg .cut { fill: none; stroke: black; stroke-width: 2; stroke-dasharray: 7 5 }
svg .cone { fill: #efd3e3; pointer-events: none; stroke: #8f2d63; stroke-width: 2 }
svg .centre { fill: #8f2d63; stroke: white; stroke-width: 2 }
svg .radius { fill: none; stroke: #8f2d63; stroke-width: 2; stroke-dasharray: 3 4 }
svg .row { fill: none; stroke: #5b2a86; stroke-width: 3 }
svg .row.moving { stroke-dasharray: 10 4 }
svg .forbidden { fill: url(#hatching); pointer-events: none }
svg .graph { fill: none; stroke: black; stroke-width: 3.5; stroke-linejoin: round }
svg .seen { fill: black; stroke: white }
svg .point { fill: #D55E00; stroke: white; stroke-width: 2 }
svg .value { fill: black; stroke: white; stroke-width: 2 }
svg .diamond { fill: white; stroke: black; stroke-width: 2.5 }
svg .final { fill: #00a876; stroke: black; stroke-width: 1.5 }
svg .final-input { fill: none; stroke: #00875a; stroke-width: 4 }
svg .gap { fill: none; stroke: #D55E00; stroke-width: 4 }
svg .ring { fill: none; stroke: #D55E00; stroke-width: 2 }
svg .axis { fill: none; stroke: black }
svg .grid { fill: none; stroke: #e4e4e4 }
svg .course { fill: none; stroke: #0072B2; stroke-width: 2.5 }
svg .latest { fill: #0072B2 }
svg .tick { font-size: .85rem }
.chart .tick { font-size: .7rem }
.chart .name { font-size: .85rem; font-weight: bold }
svg .note { font-weight: bold; stroke: white; stroke-width: .3rem; stroke-linejoin: round; paint-order: stroke }
svg .note.red { fill: #b04a00 }
svg .note.plum { fill: #8f2d63 }
svg .note.binary { fill: #003a5c; font-size: 1.15rem; font-weight: normal }
svg .note.binary.one { font-weight: bold }
svg .note.violet { fill: #5b2a86 }
#picture .marks { pointer-events: none }

@media (max-width: 900px) {
  body { padding: 0 .5rem }
  #screen, main, header, #pictures { display: block; height: auto; contain: none }
  h1 { max-width: none }
  #model { max-height: 5.4rem }
  header p { max-height: none; margin-bottom: .3rem }
  #extra { height: 45vw }
  .network #extra { height: auto; overflow-x: auto }
  .network #extra > svg { position: static; width: 1300px; height: 650px }
  nav { position: sticky; top: 0; z-index: 1 }
  select { flex: 1 1 100%; max-width: none }
  #stage { flex: none; height: min(95vw, 70vh) }
  #cover h2 { margin-top: .4rem }
  #words { order: -1; min-height: 11rem }
  .chart { flex: none; height: 9rem; max-height: none }
}
)css";

inline constexpr const char* page_body =
    R"html(<svg width=0 height=0 style="position: absolute" aria-hidden=true>
<pattern id=hatching width=9 height=9 patternUnits=userSpaceOnUse patternTransform="rotate(45)">
<path d="M4 0V9" stroke="#7d55a3"/></pattern></svg>
<main>
<nav>
<button id=back title="The line before (←)" aria-label="The line before">←</button>
<button id=next title="The next line (→)" aria-label="The next line">→</button>
<input id=slider type=range min=0 value=0 autocomplete=off aria-label=Iteration>
<button id=zoom aria-pressed=false title="Zoom to the active box (Z)">Zoom</button>
<button id=network aria-pressed=false title="Enlarge the network, with its labels (G)">Network</button>
<button id=statement aria-pressed=false title="Show the whole model (M)">Model</button>
<select id=choice autocomplete=off aria-label=Nonlinearity title="The nonlinearity to show (N)"></select>
</nav>
<div id=pictures><figure id=cover><h2 id=heading></h2><div id=legend></div>
<div id=stage><canvas id=shading></canvas><svg id=picture role=img aria-labelledby=heading></svg></div>
</figure></div>
<aside>
<div id=algorithm><h2>Algorithm 1</h2>
<dl id=start><dt>1<dd><strong>Start</strong> with one box (5) around each fᵢ.</dl>
<dl><dt>2<dd>For k = 0, 1, 2, …</dl>
<dl id=master><dt>3<dd><strong>Master.</strong> Optimise with the boxes for each fᵢ.
<dt>4–6<dd>No point fits? Stop: infeasible.<dt>7<dd>Call the best point xᵏ.</dl>
<dl id=check><dt>8–10<dd><strong>Check.</strong> Is each fᵢ within ε? Return xᵏ.</dl>
<dl id=box><dt>11<dd>For each fᵢ, take the <strong>box</strong> that holds xᵏ.</dl>
<dl id=subproblem><dt>12<dd><strong>Subproblem.</strong> In its λ-interior, find the graph’s point closest to xᵏ.</dl>
<dl id=split><dt>13–19<dd><strong>Split</strong> the box of each violated fᵢ there.</dl>
</div>
<div id=words aria-live=polite></div>
<div class=chart><svg id=bounds></svg></div>
<div class=chart><svg id=violations></svg></div>
</aside>
<div id=whole-model></div>
</main>
<div id=tip hidden></div>
<noscript>This page draws its pictures with JavaScript.</noscript>
)html";

inline constexpr const char* page_help =
    "← and → step through the lines, and with Shift through the iterations. Home and End go to the "
    "ends; the result is shown only at the last step. Z zooms to the active box, and N shows the "
    "next nonlinearity. M shows the whole model. Point at a box for its range. In a gas network, G "
    "shows the labels, and a click on a pipe shows its boxes. A number that is only rounding noise "
    "is shown as 0.";

}  // namespace slr::views
