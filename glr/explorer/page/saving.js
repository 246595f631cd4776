// Saving the chosen tree as training data.

import { ask } from "./api.js";
import { $, html } from "./dom.js";
import { report, state } from "./state.js";

async function save() {
  const { model: { savesTo }, query } = state;
  if (savesTo) {
    await ask("save", query);
  } else {
    const href = URL.createObjectURL(new Blob([`${query.tree}\n`]));
    html("a", { href, download: "tree.mrg" }).click();
    URL.revokeObjectURL(href);
  }
  $("saved").textContent = savesTo ? `Added to ${savesTo}` : "Downloaded";
}

// The second click of a double click would count the tree twice.
$("save").addEventListener("click", (event) => event.detail > 1 || save().catch(report));

export function offerSaving() {
  $("saved").textContent = "";
  $("save").disabled = !state.forest.full;
}
