// The Relations view: weighted arcs, and a threshold.

import { askLatest } from "./api.js";
import { ARC, constraintButtons } from "./constraints.js";
import { $, drawing, html } from "./dom.js";
import { meter, share } from "./phrases.js";
import { state, update } from "./state.js";

const ask = askLatest();

$("threshold").addEventListener("input", showRelations);
$("scheme").addEventListener("change", () => update({ scheme: $("scheme").value }));

function relationItem({ type, subtype, head, dependent, weight }) {
  const words = [head, dependent].filter(Boolean).map((x) => state.forest.words[x - 1]);
  return html("li", {},
    html("span", { class: "phrase" },
      html("b", {}, subtype ? `${type} ${subtype}` : type), " ", html("i", {}, words.join(" → "))),
    meter(weight), html("span", { class: "number" }, share(weight)),
    html("span", { class: "tools" },
      dependent && weight < 0.995 ? constraintButtons([type, head, dependent], ARC) : []));
}

export async function showRelations() {
  // The server draws afresh for each threshold, so that hidden arcs leave no gaps.
  const threshold = $("threshold").valueAsNumber;
  $("threshold-value").textContent = threshold.toFixed(2);
  try {
    const { svg, relations, total } = await ask("relations", { ...state.query, threshold });
    $("arcs").replaceChildren(drawing(svg));
    $("relation-list").replaceChildren(...relations.map(relationItem));
    $("relation-count").textContent = total
      ? `${relations.length} of ${total} relations`
      : "This scheme finds no relations in these trees";
  } catch (error) {
    // The view stays, so that another scheme can be chosen.
    $("relation-count").textContent = `No relations: ${error.message}`;
    $("arcs").replaceChildren();
    $("relation-list").replaceChildren();
  }
}
