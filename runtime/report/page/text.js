// Helpers that create elements and format numbers. Strings enter the page only as text nodes, so
// they are never parsed as markup.
/* exported element, swatch, table, figure, formats */
"use strict";

function element(tag, attributes, ...children) {
  const isDrawn = ["svg", "line", "circle", "text", "title"].includes(tag);
  const made = isDrawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child !== null));
  return made;
}

function swatch(colour, text) {
  return element("span", {}, element("i", { class: "swatch", style: `background: ${colour}` }), text);
}

function table(headings, rows) {
  const line = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  return element("div", { class: "scroll" },
    element("table", {}, line("th", headings), rows.map((cells) => line("td", cells))));
}

function figure(caption, ...content) {
  return element("figure", {}, element("figcaption", {}, caption), ...content);
}

const formats = {
  digits(value, count = 3) {
    const rounded = Number(Number(value).toPrecision(count));
    const size = Math.abs(rounded);
    return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
  },
  inUnits(value, units) {
    const [size, name] = units.find(([unit]) => Math.abs(value) >= unit) || units[units.length - 1];
    return formats.digits(value / size) + name;
  },
  count: (value) => formats.inUnits(value, [[1e9, "G"], [1e6, "M"], [1e3, "k"], [1, ""]]),
  bytes: (value) => formats.inUnits(value, [[1e9, " GB"], [1e6, " MB"], [1e3, " kB"], [1, " B"]]),
  seconds: (value) =>
    value === 0 ? "0" : formats.inUnits(value, [[1, " s"], [1e-3, " ms"], [1e-6, " µs"]]),
  percent: (value) => `${formats.digits(100 * value, 4)}%`,
  plural: (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`,
};
