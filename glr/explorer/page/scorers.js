// The Scorers view: every scorer's ranking, and what one score is made of.

import { askLatest } from "./api.js";
import { $, classes, html, table } from "./dom.js";
import { differences, meter, share } from "./phrases.js";
import { report, state } from "./state.js";

const askScorers = askLatest(), askScore = askLatest();

const cell = (...content) => html("td", {}, ...content);
const number = (text) => html("td", { class: "number" }, text);
const logOf = (value) => (value === null ? "−∞" : Number(value.toFixed(3)).toFixed(3).replace("-", "−"));

function actionRow({ state: top, lookahead, action, what, logProb }) {
  const weight = logProb === null ? 0 : Math.exp(logProb);
  return html("tr", {}, number(top ?? ""), cell(lookahead),
    cell(html("span", { class: "quiet" }, action), " ", what.replace("->", "→")),
    number(logOf(logProb)), cell(meter(weight), " ", share(weight)));
}

const fragmentRow = ([text, count]) =>
  html("tr", {}, number(count.toLocaleString()), cell(html("code", {}, text)));

async function explain(scorer, tree, index) {
  const { logProb, actions, fragments } = await askScore("score", { ...state.query, scorer, tree });
  for (const button of $("comparison").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.dataset.key === `${index} ${scorer}`);
  }
  $("score-title").textContent = `Reading ${index + 1} under ${scorer}: log score ${logOf(logProb)}`;
  $("score").replaceChildren(fragments
    ? table(["Count in training", "Fragment"], fragments.map(fragmentRow))
    : table(["State", "Next", "Action", "Log weight", "Weight"], actions.map(actionRow)));
}

function rankCell({ name, ranks, error }, tree, index) {
  if (!Object.hasOwn(ranks, tree)) return html("td", { class: "quiet", title: error }, "–");
  const [rank, posterior] = ranks[tree];
  return cell(html("button", {
    class: classes({ first: rank === 1 }),
    "data-key": `${index} ${name}`,
    onclick: () => explain(name, tree, index).catch(report),
  }, share(posterior), html("small", {}, ` #${rank}`), meter(posterior)));
}

export async function showScorers() {
  const { rows, columns, depth } = await askScorers("scorers", state.query);
  const body = rows.map((row, index) => html("tr", {},
    html("td", { class: "rank" }, index + 1),
    html("th", { scope: "row" }, differences(row, index)),
    columns.map((column) => rankCell(column, row.tree, index))));
  $("comparison").replaceChildren(table(["", "Reading", ...columns.map((x) => x.name)], body));
  $("comparison-help").textContent = [
    `Choose a figure to see what is behind it. A dash is a tree outside that scorer's best ${depth}.`,
    ...columns.filter((x) => x.error).map((x) => `Under ${x.name}, ${x.error}.`),
  ].join(" ");
  const { scorer, tree } = state.query;
  await explain(scorer, tree, rows.findIndex((row) => row.tree === tree));
}
