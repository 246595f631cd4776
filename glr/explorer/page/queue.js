// Working through a file's sentences.

import { ask } from "./api.js";
import { $ } from "./dom.js";
import { parse, report, state } from "./state.js";

let items = [];
let place = 0;

export function showPlace() {
  if (!items.length) return;
  const { id, figure, isSaved } = items[place];
  const measure = `${state.model.pattern ? "match" : "doubt"} ${figure.toFixed(2)}`;
  const saved = items.filter((item) => item.isSaved).length;
  $("place").textContent =
    `${place + 1} of ${items.length} · ${id} · ${measure}${isSaved ? " · saved" : ""} · ${saved} done`;
  $("earlier").disabled = place === 0;
  $("later").disabled = place === items.length - 1;
}

async function go(to) {
  place = to;
  $("sentence").value = items[place].text;
  showPlace();
  await parse(items[place].text, $("input").value, $("scorer").value, place);
}

export function markSaved() {
  if (state.query.item >= 0) items[state.query.item].isSaved = true;
  showPlace();
}

$("earlier").addEventListener("click", () => go(place - 1).catch(report));
$("later").addEventListener("click", () => go(place + 1).catch(report));

/** Start at the first sentence that is not saved. False if there is no queue. */
export async function startQueue() {
  ({ items } = await ask("queue"));
  $("queue").hidden = !items.length;
  if (items.length) await go(Math.max(items.findIndex((item) => !item.isSaved), 0));
  return items.length > 0;
}

/** The place of this text in the queue, if it is still the sentence that was shown. */
export const placeOf = (text) => (items[place]?.text === text ? place : -1);
