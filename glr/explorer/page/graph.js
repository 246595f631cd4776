// Drawing the graph-structured stack, with a column for each gap between words.

import { classes, svg } from "./dom.js";

const ROW = 34, HEIGHT = 24, TOP = 44, GAP = 44, LETTER = 7.5, PADDING = 16;

const idOf = (position, state) => `${position} ${state}`;
const goesOn = (level) => [...level.shifts.map(([state]) => state), ...level.accepting];

/** The nodes under those that shift or accept at this step. */
function liveNodes(levels) {
  const last = levels.length - 1;
  const below = levels.map((level) => new Map(level.nodes));
  const live = new Set(), waiting = goesOn(levels[last]).map((state) => [last, state]);
  for (const [position, state] of waiting) {
    if (live.has(idOf(position, state))) continue;
    live.add(idOf(position, state));
    waiting.push(...below[position].get(state));
  }
  return live;
}

export const isDead = (level, state) =>
  !goesOn(level).includes(state) && !level.reductions.some(([from]) => from === state);

/** An edge that passes other columns runs between their rows, where it hides behind no node. */
function edge(from, to, isLive) {
  const end = to.x + to.width, lane = from.y + ROW / 2, bend = GAP / 2;
  const across = (x, y, toY) => `C${x - bend} ${y} ${x - bend} ${toY} ${x - GAP} ${toY}`;
  let path = across(from.x, from.y, to.y);
  if (from.x === to.x) {
    path = `C${from.x - bend} ${from.y} ${to.x - bend} ${to.y} ${to.x} ${to.y}`;
  } else if (from.x - end > GAP) {
    path = `${across(from.x, from.y, lane)}H${end + GAP}${across(end + GAP, lane, to.y)}`;
  }
  return svg("path", { d: `M${from.x} ${from.y}${path}`, class: classes({ live: isLive }) });
}

export function stackGraph({ levels: all, words, symbols, accessing }, step) {
  const levels = all.slice(0, step + 1), live = liveNodes(levels);
  const places = new Map(), edges = [], nodes = [], headings = [];
  const nameOf = (state) => symbols[accessing[state]] ?? "";
  let x = GAP / 2;
  levels.forEach((level, position) => {
    const heading = words[position - 1] ?? "";
    const labels = level.nodes.map(([state]) => `${nameOf(state)} ${state}`);
    const width = PADDING + LETTER * Math.max(...[heading, ...labels].map((text) => text.length));
    headings.push(svg("text", { x: x + width / 2, y: 18, class: "word" }, heading));
    level.nodes.forEach(([state], row) => {
      const id = idOf(position, state), y = TOP + row * ROW;
      const isTop = position === step && goesOn(level).includes(state);
      places.set(id, { x, y, width });
      nodes.push(svg("g", { class: classes({ live: live.has(id), top: isTop, dead: isDead(level, state) }) },
        svg("rect", { x, y: y - HEIGHT / 2, width, height: HEIGHT, rx: HEIGHT / 2 }),
        svg("text", { x: x + width / 2, y: y + 4 }, `${nameOf(state)} `, svg("tspan", {}, state))));
    });
    for (const [state, below] of level.nodes) {
      const id = idOf(position, state);
      edges.push(...below.map((foot) => edge(places.get(id), places.get(idOf(...foot)), live.has(id))));
    }
    x += width + GAP;
  });
  const height = TOP + ROW * (Math.max(...levels.map((level) => level.nodes.length)) - 0.25);
  return svg("svg", { width: x - GAP + 2, height }, edges, nodes, headings);
}
