// Requiring and forbidding constituents.

import { $, html, refill } from "./dom.js";
import { keyOf, nameOf, phrase } from "./phrases.js";
import { state, update } from "./state.js";

const VERBS = { required: "Require", forbidden: "Forbid" };
const KINDS = Object.keys(VERBS);

export const kindOf = (bracket) =>
  KINDS.find((kind) => state.query[kind].some((x) => keyOf(x) === keyOf(bracket)));

/** Add a constraint, or lift it if it is there already. */
export function toggle(kind, bracket) {
  const others = (name) => state.query[name].filter((x) => keyOf(x) !== keyOf(bracket));
  const lists = Object.fromEntries(KINDS.map((name) => [name, others(name)]));
  if (kindOf(bracket) !== kind) lists[kind].push(bracket);
  return update({ ...lists, tree: "" });
}

export const constraintButtons = (bracket) =>
  KINDS.map((kind) => html("button", {
    class: kind,
    "aria-label": `${VERBS[kind]} ${nameOf(bracket)}`,
    "aria-pressed": kindOf(bracket) === kind,
    onclick: () => toggle(kind, bracket),
  }, VERBS[kind]));

export function showConstraints() {
  const chips = KINDS.flatMap((kind) => state.query[kind].map((bracket) =>
    html("button", {
      class: `chip ${kind}`,
      "data-key": keyOf(bracket),
      "aria-label": `Lift: ${kind} ${nameOf(bracket)}`,
      onclick: () => toggle(kind, bracket),
    }, `${kind} `, phrase(bracket), " ×")));
  refill($("constraints"), chips);
}
