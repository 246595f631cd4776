// The sentence's form and the tabs.

import { ask } from "./api.js";
import { showConstraints } from "./constraints.js";
import { $, html } from "./dom.js";
import { placeOf, startQueue } from "./queue.js";
import { showReadings } from "./readings.js";
import { showRelations } from "./relations.js";
import { showScorers } from "./scorers.js";
import { showMatches } from "./search.js";
import { showStack } from "./stack.js";
import { changes, parse, report, state, update } from "./state.js";

const VIEWS = {
  trees: showReadings,
  relations: showRelations,
  scorers: showScorers,
  search: showMatches,
  stack: showStack,
};
const NAMES = Object.keys(VIEWS);
let current = NAMES[0];

async function show() {
  const view = current;
  for (const name of NAMES) {
    $(`tab-${name}`).setAttribute("aria-selected", name === view);
    $(`tab-${name}`).tabIndex = name === view ? 0 : -1;
    $(name).hidden = name !== view || !state.forest;
  }
  if (!state.forest) return;
  $("welcome").hidden = true;
  $("scorer").value = state.query.scorer;
  $("notes").replaceChildren(...state.forest.notes.map((note) => html("p", {}, note)));
  showConstraints();
  try {
    await VIEWS[view]();
  } catch (error) {
    $(view).hidden = true;
    if (view === current) report(error);
  }
  // A control that re-ranking has removed would otherwise leave the keyboard nowhere.
  if (document.activeElement === document.body) $(`tab-${current}`).focus({ preventScroll: true });
}

function open(name) {
  current = name;
  $(`tab-${name}`).focus();
  report(null);
  show();
}

const submit = () =>
  parse($("sentence").value, $("input").value, $("scorer").value, placeOf($("sentence").value));

for (const name of NAMES) $(`tab-${name}`).addEventListener("click", () => open(name));
$("tabs").addEventListener("keydown", ({ key }) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (by) open(NAMES.at((NAMES.indexOf(current) + by) % NAMES.length));
});
$("ask").addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});
$("sentence").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  $("ask").requestSubmit();
});
$("input").addEventListener("change", () => $("sentence").value && submit());
$("scorer").addEventListener("change", () =>
  state.forest && update({ scorer: $("scorer").value, tree: "" }));
changes.addEventListener("change", show);

async function start() {
  const model = (state.model = await ask("model"));
  const [rules, states] = [model.rules, model.states].map((x) => x.toLocaleString("en"));
  $("model").textContent = `${model.name} · ${rules} rules · ${states} states`;
  $("scorer").append(...model.scorers.map((name) => new Option(name)));
  $("scheme").append(...model.schemes.map((name) => new Option(name)));
  $("input").value = model.input;
  if (model.pattern) {
    $("pattern").value = model.pattern;
    current = "search";
  }
  if ((await startQueue()) || $("sentence").value || !model.example) return;
  $("sentence").value = model.example;
  $("sentence").select();
  await submit();
}

show();
start().catch(report);
