// The chosen tree's drawing, whose constituents can be picked by mouse or by keyboard.

import { askLatest } from "./api.js";
import { constraintButtons, kindOf, toggle } from "./constraints.js";
import { $, drawing } from "./dom.js";
import { keyOf, nameOf, phrase } from "./phrases.js";
import { state } from "./state.js";

const ask = askLatest();
const LEAST_SCALE = 0.85, MOST_SCALE = 1.45;

const nodes = () => [...$("tree").querySelectorAll("[data-label]")];
const bracketOf = ({ dataset }) => [dataset.label, Number(dataset.start), Number(dataset.end)];

function pick(node) {
  for (const other of nodes()) {
    other.setAttribute("tabindex", other === node ? 0 : -1);
    other.classList.toggle("picked", other === node);
  }
  const bracket = node && bracketOf(node);
  $("picked").replaceChildren(...(node ? [phrase(bracket), ...constraintButtons(bracket)] : []));
  $("picked").hidden = !node;
  $("tree-help").hidden = Boolean(node);
  if (!node) nodes()[0]?.setAttribute("tabindex", 0);
}

/** The constituent that an arrow key leads to. They are in the drawing mothers first. */
function neighbour(node, key) {
  const all = nodes(), place = all.indexOf(node), [, start, end] = bracketOf(node);
  const before = all.slice(0, place).reverse(), after = all.slice(place + 1);
  const spanning = (test) => (other) => test(...bracketOf(other).slice(1));
  return {
    ArrowUp: () => before.find(spanning((from, to) => from <= start && end <= to)),
    ArrowDown: () => after[0],
    ArrowLeft: () => all.find(spanning((from, to) => to === start && from < to)) ?? before[0],
    ArrowRight: () => after.find(spanning((from) => from >= end)),
  }[key]?.();
}

$("tree").addEventListener("click", ({ target }) => {
  const node = target.closest("[data-label]");
  pick(node);
  node?.focus({ preventScroll: true });
});

$("tree").addEventListener("keydown", (event) => {
  const node = event.target.closest("[data-label]");
  if (!node || event.ctrlKey || event.metaKey || event.altKey) return;
  const kind = { r: "required", f: "forbidden" }[event.key.toLowerCase()];
  if (kind) {
    toggle(kind, bracketOf(node));
  } else if (event.key.startsWith("Arrow") || event.key === "Enter" || event.key === " ") {
    const next = neighbour(node, event.key) ?? node;
    pick(next);
    next.focus();
  } else {
    return;
  }
  event.preventDefault();
});

function fit() {
  const picture = $("tree").firstElementChild;
  if (!picture) return;
  const natural = Number(picture.getAttribute("width"));
  picture.style.minWidth = $("fit").checked ? "" : `${natural * LEAST_SCALE}px`;
  picture.style.maxWidth = `${natural * MOST_SCALE}px`;
}

/** Bring a constituent to the middle, sideways only, so that the page stays still. */
function scrollTo(node) {
  if (!node) return;
  const frame = $("tree").getBoundingClientRect();
  $("tree").scrollLeft += node.getBoundingClientRect().left - frame.left - frame.width / 2;
}

$("fit").addEventListener("change", fit);

export async function showTree(reading) {
  const picture = drawing((await ask("drawing", state.query)).svg);
  const last = $("tree").querySelector(".picked");
  const focus = document.activeElement;
  const hadFocus = $("tree").contains(focus) || $("picked").contains(focus);
  const gains = new Set(reading.gains.map(keyOf));
  picture.setAttribute("role", "group");
  $("tree").replaceChildren(picture);
  for (const node of nodes()) {
    const bracket = bracketOf(node);
    node.setAttribute("role", "button");
    node.setAttribute("aria-label", nameOf(bracket));
    node.classList.toggle("gain", gains.has(keyOf(bracket)));
    node.classList.toggle("required", kindOf(bracket) === "required");
  }
  fit();
  if (!hadFocus) scrollTo($("tree").querySelector(".gain"));
  const same = hadFocus && last && nodes().find((x) => keyOf(bracketOf(x)) === keyOf(bracketOf(last)));
  pick(same || null);
  if (hadFocus) (same || nodes()[0])?.focus({ preventScroll: true });
}

/** Mark the constituent, if the tree has it. */
export function highlight(bracket) {
  for (const node of nodes()) {
    node.classList.toggle("lit", Boolean(bracket) && keyOf(bracketOf(node)) === keyOf(bracket));
  }
}
