// The Stack view: stepping through a sentence word by word.

import { askLatest } from "./api.js";
import { $, html } from "./dom.js";
import { isDead, stackGraph } from "./graph.js";
import { grid } from "./grid.js";
import { state } from "./state.js";

const ask = askLatest();
let machine = null;

function moves(level) {
  const move = (from, text, kind) =>
    html("li", { class: kind }, html("span", { class: "rank" }, from), text);
  return [
    ...level.reductions.map(([from, rule, to]) =>
      move(from, `r${rule}: ${machine.rules[rule].replace("->", "→")}, go to ${to}`)),
    ...level.shifts.map(([from, to]) => move(from, `shift, go to ${to}`)),
    ...level.accepting.map((from) => move(from, "accept", "gain")),
    ...level.nodes.filter(([x]) => isDead(level, x)).map(([x]) => move(x, "dead end", "loss")),
  ];
}

function showStep(wanted) {
  $("step").value = wanted;
  const step = $("step").valueAsNumber, level = machine.levels[step], word = machine.words[step];
  const place = word === undefined ? "At the end" : `Before word ${step + 1}, “${word}”`;
  const outcome = level.accepting.length ? ": accepted" : ": every stack dies";
  $("step-title").textContent = place + (level.shifts.length ? "" : outcome);
  $("graph").replaceChildren(stackGraph(machine, step));
  $("graph").scrollLeft = $("graph").scrollWidth;
  $("moves").replaceChildren(...moves(level));
  $("table").replaceChildren(grid(machine, step, $("whole-table").checked));
}

const stepping = (by) => () => machine && showStep($("step").valueAsNumber + by);
$("step").addEventListener("input", stepping(0));
$("whole-table").addEventListener("change", stepping(0));
$("back").addEventListener("click", stepping(-1));
$("next").addEventListener("click", stepping(1));

export async function showStack() {
  const last = machine?.words.join(" ");
  machine = await ask("stack", state.query);
  $("step").max = machine.levels.length - 1;
  $("stack-note").textContent = machine.hasFeatures ? "Features are not checked here." : "";
  showStep(last === machine.words.join(" ") ? $("step").valueAsNumber : 1);
}
