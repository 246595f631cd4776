// What the page is showing. Views read it, change it through `update`, and are then told.

import { askLatest } from "./api.js";
import { $ } from "./dom.js";

const FIRST_TREES = 8;
const ask = askLatest();
const afresh = () =>
  ({ required: [], forbidden: [], requiredArcs: [], forbiddenArcs: [], k: FIRST_TREES, tree: "" });

export const state = {
  model: null,
  query: { sentence: "", item: -1, ...afresh() },
  forest: null,
};

export const changes = new EventTarget();
const announce = () => changes.dispatchEvent(new Event("change"));

export function report(error) {
  $("error").textContent = error ? error.message.replace(/^./, (x) => x.toUpperCase()) : "";
}

/** Rank the forest again. If the server refuses, say why and keep the last ranking. */
export async function update(changed) {
  const query = { ...state.query, ...changed };
  try {
    state.forest = await ask("trees", query);
    const trees = state.forest.readings.map((reading) => reading.tree);
    state.query = { ...query, tree: trees.includes(query.tree) ? query.tree : trees[0] };
    report(null);
  } catch (error) {
    report(error);
  }
  announce();
}

export const parse = (sentence, input, scorer, item) =>
  update({ sentence, input, scorer, item, ...afresh() });

export function choose(tree) {
  state.query.tree = tree;
  report(null);
  announce();
}
