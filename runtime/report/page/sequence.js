// Draws the excerpt of a trace as a sequence diagram: a column for each node, and a row for each event.
/* global element */
/* exported sequenceDiagram */
"use strict";

const rowHeight = 24;
const timeWidth = 90;
const isMessage = (event) => ["delivered", "dropped", "lost"].includes(event.kind);
const hasNode = (event) => !["failure", "gap"].includes(event.kind);

function arrow({ kind, text }, from, to, y) {
  const isDelivered = kind === "delivered";
  const end = isDelivered ? to : from + 0.8 * (to - from);
  const back = end - 7 * Math.sign(to - from);
  const tip = isDelivered
    ? [-4, 4].map((rise) => [back, y + rise, end, y])
    : [-5, 5].map((rise) => [end - 5, y + rise, end + 5, y - rise]);
  return [
    ...[[from, y, end, y], ...tip].map(([x1, y1, x2, y2]) => element("line", { x1, y1, x2, y2, class: kind })),
    element("text", { x: (from + end) / 2, y: y - 8, class: kind }, isDelivered ? text : `${text}, ${kind}`),
  ];
}

function sequenceDiagram({ trace }) {
  const nodes = [...new Set(trace.filter(hasNode).flatMap((event) => [event.node, event.to]))].sort((a, b) => a - b);
  const spacing = Math.max(110, 900 / Math.max(nodes.length, 1));
  const width = timeWidth + spacing * Math.max(nodes.length, 1);
  const height = rowHeight * (trace.length + 2);
  const xOf = (node) => timeWidth + spacing * (nodes.indexOf(node) + 0.5);
  const columns = nodes.flatMap((node) => [
    element("line", { x1: xOf(node), y1: rowHeight, x2: xOf(node), y2: height, class: "life" }),
    element("text", { x: xOf(node), y: rowHeight / 2, class: "heading" }, `Node ${node}`),
  ]);
  const rows = trace.flatMap((event, at) => {
    const y = rowHeight * (at + 2);
    const x = hasNode(event) ? xOf(event.node) : (timeWidth + width) / 2;
    const shortText = event.text.length > 110 ? `${event.text.slice(0, 110)}…` : event.text;
    return [
      event.kind === "gap" ? null : element("text", { x: timeWidth / 2, y }, `${event.seconds.toFixed(6)} s`),
      ...(isMessage(event) ? arrow(event, x, xOf(event.to), y)
        : [element("text", { x, y, class: event.kind }, shortText, element("title", {}, event.text))]),
    ];
  });
  return element("div", { class: "sequence" },
    element("svg", { width, height, role: "img", "aria-label": "A sequence diagram" }, columns, rows),
    element("p", { class: "aside" },
      "These are the events around the first faults, and at the end. trace.txt has the rest. ",
      "A name in brackets is one of the runtime's own messages, and each link numbers its messages."));
}
