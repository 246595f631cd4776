// The Search view: where a pattern holds, and how probably.

import { askLatest } from "./api.js";
import { $, html } from "./dom.js";
import { meter, share } from "./phrases.js";
import { state } from "./state.js";

const ask = askLatest();

$("find").addEventListener("submit", (event) => {
  event.preventDefault();
  showMatches();
});

const piece = ([text, name]) =>
  name === null ? text : html("mark", {}, text, name ? html("sub", {}, name) : "");

const matchItem = ({ pieces, probability, isEstimate }) =>
  html("li", {}, html("span", {}, pieces.map(piece)), meter(probability),
    html("span", { class: "number" }, `${isEstimate ? "~" : ""}${share(probability)}`));

export async function showMatches() {
  const pattern = $("pattern").value;
  let found = [];
  let note = "Type a Tregex pattern for phrases, or a Semgrex pattern for relations.";
  try {
    if (pattern.trim()) {
      found = (await ask("matches", { ...state.query, pattern })).matches;
      note = `${found.length} ${found.length === 1 ? "match" : "matches"}`;
    }
  } catch (error) {
    note = error.message;
  }
  $("found").textContent = note;
  $("matches").replaceChildren(...found.map(matchItem));
}
