// Requiring and forbidding constituents and arcs.

import { $, html, refill } from "./dom.js";
import { keyOf, nameOf, phrase } from "./phrases.js";
import { state, update } from "./state.js";

const VERBS = { required: "Require", forbidden: "Forbid" };
const KINDS = Object.keys(VERBS);

const wordAt = (number) => state.forest.words[number - 1] ?? "ROOT";
const arcWords = ([, head, dependent]) => `${wordAt(head)} → ${wordAt(dependent)}`;

/** For each thing that can be constrained: where its lists are, and how it is named and shown. */
const BRACKET = { suffix: "", name: nameOf, shown: phrase };
export const ARC = {
  suffix: "Arcs",
  name: (arc) => `${arc[0]} ${arcWords(arc)}`,
  shown: (arc) =>
    html("span", { class: "phrase" }, html("b", {}, arc[0]), " ", html("i", {}, arcWords(arc))),
};

export const kindOf = (wanted, { suffix } = BRACKET) =>
  KINDS.find((kind) => state.query[kind + suffix].some((x) => keyOf(x) === keyOf(wanted)));

/** Add a constraint, or lift it if it is there already. */
export function toggle(kind, wanted, sort = BRACKET) {
  const others = (name) => state.query[name].filter((x) => keyOf(x) !== keyOf(wanted));
  const lists = Object.fromEntries(KINDS.map((x) => [x + sort.suffix, others(x + sort.suffix)]));
  if (kindOf(wanted, sort) !== kind) lists[kind + sort.suffix].push(wanted);
  return update({ ...lists, tree: "" });
}

export const constraintButtons = (wanted, sort = BRACKET) =>
  KINDS.map((kind) => html("button", {
    class: kind,
    "aria-label": `${VERBS[kind]} ${sort.name(wanted)}`,
    "aria-pressed": kindOf(wanted, sort) === kind,
    onclick: () => toggle(kind, wanted, sort),
  }, VERBS[kind]));

export function showConstraints() {
  const chips = (sort) => KINDS.flatMap((kind) => state.query[kind + sort.suffix].map((wanted) =>
    html("button", {
      class: `chip ${kind}`,
      "data-key": keyOf(wanted),
      "aria-label": `Lift: ${kind} ${sort.name(wanted)}`,
      onclick: () => toggle(kind, wanted, sort),
    }, `${kind} `, sort.shown(wanted), " ×")));
  refill($("constraints"), chips(BRACKET), chips(ARC));
}
