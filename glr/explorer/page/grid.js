// The LR table, with the cells in use at one step marked.

import { classes, html, table } from "./dom.js";

export function grid({ rows, symbols, terminals, rules, levels }, step, isWhole) {
  const { nodes, lookahead } = levels[step];
  const tops = nodes.map(([state]) => state), read = levels.map((level) => level.lookahead);
  const states = isWhole ? [...rows.keys()] : tops;
  const columns = [...symbols.keys()].filter((symbol) => isWhole
    || (symbol < terminals ? read.includes(symbol) : tops.some((state) => rows[state][symbol])));

  function cell(state, symbol) {
    const actions = rows[state][symbol] ?? [];
    const now = symbol === lookahead && tops.includes(state);
    const title = actions.filter((x) => x[0] === "r").map((x) => rules[x.slice(1)]).join("\n");
    const kind = classes({ now, conflict: actions.length > 1, goto: symbol >= terminals });
    return html("td", { class: kind, title }, actions.join(" "));
  }

  return table(["State", ...columns.map((symbol) => symbols[symbol])], states.map((state) =>
    html("tr", {}, html("th", { scope: "row" }, state), columns.map((x) => cell(state, x)))));
}
