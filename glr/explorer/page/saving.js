// Saving the chosen tree as training data.

import { ask } from "./api.js";
import { $, html } from "./dom.js";
import { markSaved } from "./queue.js";
import { report, state } from "./state.js";

async function save() {
  const { model: { savesTo }, query } = state;
  if (savesTo) {
    await ask("save", query);
    markSaved();
  } else {
    const { name, text } = await ask("entry", query);
    const href = URL.createObjectURL(new Blob([text]));
    html("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  }
  $("saved").textContent = savesTo ? `Added to ${savesTo}` : "Downloaded";
}

// The second click of a double click would download the tree twice.
for (const id of ["save", "save-relations"]) {
  $(id).addEventListener("click", (event) => event.detail > 1 || save().catch(report));
}

export function offerSaving() {
  $("saved").textContent = "";
  $("save").disabled = !state.forest.full;
}
