// Making elements. Strings only ever become text nodes, so no word is read as markup.

export const $ = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat());
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** One of the server's drawings, as an element. */
export const drawing = (text) =>
  document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);

export const table = (headings, rows) =>
  html("table", {},
    html("thead", {}, html("tr", {}, headings.map((x) => html("th", { scope: "col" }, x)))),
    html("tbody", {}, rows));

/** The class names whose values are true. */
export const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");

/** Replace the children, and give the focus back to the one with the same `data-key`. */
export function refill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...children.flat());
  [...parent.querySelectorAll("[data-key]")].find((x) => x.dataset.key === key)?.focus();
}
