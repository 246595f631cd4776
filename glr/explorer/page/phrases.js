// Constituents and probabilities, as the page writes them.

import { html } from "./dom.js";
import { state } from "./state.js";

const MOST_WORDS = 6;
const MOST_DIFFERENCES = 3;

export const keyOf = ([label, start, end]) => `${start} ${end} ${label}`;

export const share = (p) => (p > 0 && p < 0.0005 ? p.toExponential(0) : p.toFixed(3));

export const meter = (value) => html("meter", { value, "aria-hidden": true });

function wordsOf([, start, end]) {
  const words = state.forest.words.slice(start, end);
  if (words.length > MOST_WORDS) words.splice(3, words.length - 5, "…");
  return words.join(" ") || "∅";
}

export const nameOf = (bracket) => `${bracket[0]} ${wordsOf(bracket)}`;

export const phrase = (bracket) =>
  html("span", { class: "phrase" }, html("b", {}, bracket[0]), " ", html("i", {}, wordsOf(bracket)));

/** How a reading differs from the first. */
export function differences({ gains, losses }, index) {
  const all = [
    ...gains.map((x) => html("span", { class: "gain" }, "+ ", phrase(x))),
    ...losses.map((x) => html("span", { class: "loss" }, "− ", phrase(x))),
  ];
  const rest = all.splice(MOST_DIFFERENCES).length;
  if (rest) all.push(html("span", { class: "quiet" }, `and ${rest} more`));
  const alike = index ? "The same constituents, nested otherwise" : "The best reading";
  return html("span", { class: "differences" }, all.length ? all : alike);
}
