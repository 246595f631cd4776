// The Trees view: the ranking, the chosen tree, and the constituents in doubt.

import { constraintButtons } from "./constraints.js";
import { $, html, refill } from "./dom.js";
import { differences, meter, phrase, share } from "./phrases.js";
import { offerSaving } from "./saving.js";
import { choose, state, update } from "./state.js";
import { highlight, showTree } from "./tree.js";

// The tree of a longer sentence gets the whole width of the page.
const LONG_SENTENCE = 18;

$("more").addEventListener("click", () =>
  update({ k: Math.min(2 * state.query.k, state.model.maxTrees) }));

const readingItem = (reading, index) =>
  html("li", {}, html("button", {
    "data-key": index,
    "aria-pressed": reading.tree === state.query.tree,
    onclick: () => choose(reading.tree),
  },
  html("span", { class: "rank" }, index + 1),
  meter(reading.posterior),
  html("span", { class: "number" }, (reading.isEstimate ? "rank unproved · " : "") + share(reading.posterior)),
  differences(reading, index)));

function doubtItem([label, start, end, posterior]) {
  const bracket = [label, start, end];
  const on = () => highlight(bracket), off = () => highlight(null);
  return html("li", { onmouseenter: on, onmouseleave: off, onfocusin: on, onfocusout: off },
    phrase(bracket), meter(posterior), html("span", { class: "number" }, share(posterior)),
    constraintButtons(bracket));
}

export async function showReadings() {
  const { readings, doubts, hasMore, full, pruned } = state.forest;
  const index = readings.findIndex((reading) => reading.tree === state.query.tree);
  const count = hasMore ? "" : ` of ${readings.length}`;
  $("tree-title").textContent = full ? `Reading ${index + 1}${count}` : "Fragments";
  $("trees").classList.toggle("long", state.forest.words.length > LONG_SENTENCE);
  refill($("readings"), readings.map(readingItem));
  $("more").hidden = !hasMore || state.query.k >= state.model.maxTrees;
  $("exactness").textContent = pruned
    ? "The search was pruned: posteriors are shares of the readings that it kept."
    : "The search was exact.";
  const settled = html("li", { class: "quiet" }, "Nowhere: every constituent is all but certain.");
  refill($("doubts"), doubts.length ? doubts.map(doubtItem) : settled);
  offerSaving();
  await showTree(readings[index]);
}
