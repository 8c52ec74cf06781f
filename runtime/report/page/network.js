// Draws a run's graph, with each node's state and each link's traffic, and a table of the nodes.
/* global element, figure, formats, swatch, table */
/* exported networkFigures */
"use strict";

const stateColours = new Map([["finished", "#0072b2"], ["interrupted", "#56b4e9"],
  ["cut off", "#e69f00"], ["crashed, restarted", "#d55e00"],
  ["stalled", "#cc79a7"], ["lost", "#b2002d"]]);
const colourOfState = (state) => stateColours.get(state) || "#000000";
const side = 440;

/** The number of hops between every pair of nodes (the Floyd-Warshall algorithm). */
function hopsBetween(count, links) {
  const hops = Array.from({ length: count }, () => new Array(count).fill(count));
  hops.forEach((row, node) => row.fill(0, node, node + 1));
  for (const [from, to] of links) {
    hops[from][to] = hops[to][from] = 1;
  }
  for (let via = 0; via < count; ++via) {
    for (const row of hops) {
      for (let to = 0; to < count; ++to) {
        row[to] = Math.min(row[to], row[via] + hops[via][to]);
      }
    }
  }
  return hops;
}

/** Moves the points so that their distances approximate their hop counts (stress majorisation). */
function relax(points, hops) {
  for (let sweep = 0; sweep < 200; ++sweep) {
    points.forEach((point, node) => {
      const sum = { x: 0, y: 0, weight: 0 };
      points.forEach((other, peer) => {
        const weight = peer === node ? 0 : hops[node][peer] ** -2;
        const stretch = hops[node][peer] / (Math.hypot(point.x - other.x, point.y - other.y) || 1);
        sum.x += weight * (other.x + stretch * (point.x - other.x));
        sum.y += weight * (other.y + stretch * (point.y - other.y));
        sum.weight += weight;
      });
      Object.assign(point, { x: sum.x / sum.weight, y: sum.y / sum.weight });
    });
  }
}

/**
 * Places the nodes. A densely connected graph has no shape to show, so its nodes stay on a circle
 * in order of id.
 */
function layOut(count, links) {
  const points = Array.from({ length: count }, (_, node) => {
    const angle = 2 * Math.PI * node / count;
    return { x: count * Math.sin(angle), y: -count * Math.cos(angle) };
  });
  if (count > 2 && links.length < 2 * count && links.length >= count - 1) {
    relax(points, hopsBetween(count, links));
  }
  const range = (key) => [Math.min, Math.max].map((pick) => pick(...points.map((point) => point[key])));
  const [[left, right], [top, bottom]] = [range("x"), range("y")];
  const scale = (side - 30) / (Math.max(right - left, bottom - top) || 1);
  return points.map(({ x, y }) => ({
    x: side / 2 + scale * (x - (left + right) / 2),
    y: side / 2 + scale * (y - (top + bottom) / 2),
  }));
}

const numbersOf = (group) =>
  group.nodes === 1 ? String(group.first) : `${group.first}–${group.first + group.nodes - 1}`;

function drawing({ groups, links }) {
  const places = layOut(groups.length, links);
  const busiest = Math.max(1, ...links.map((link) => link[2]));
  const thickest = Math.max(0.8, Math.min(5, 40 / Math.sqrt(links.length + 1)));
  const radius = Math.max(2.5, Math.min(12, 500 / groups.length));
  const lines = links.map(([from, to, bytes]) => element("line", {
    x1: places[from].x, y1: places[from].y, x2: places[to].x, y2: places[to].y,
    stroke: "#52606d",
    "stroke-opacity": links.length > 500 ? 0.15 : 0.45,
    "stroke-width": 0.3 + thickest * bytes / busiest,
  }, element("title", {}, `${numbersOf(groups[from])} and ${numbersOf(groups[to])}: ${formats.bytes(bytes)}`)));
  const dots = groups.flatMap((group, at) => [
    element("circle", { cx: places[at].x, cy: places[at].y, r: radius, fill: colourOfState(group.state) },
      element("title", {}, `${numbersOf(group)}: ${group.state}`)),
    radius >= 7 && group.nodes === 1 ? element("text", places[at], String(group.first)) : null,
  ]);
  return element("svg", { viewBox: `0 0 ${side} ${side}`, role: "img", "aria-label": "The graph" }, lines, dots);
}

function captionOf({ groups, links, links_left_out: leftOut }) {
  return [
    groups.length > 0 && groups[0].nodes > 1
      ? `Each dot stands for up to ${groups[0].nodes} nodes, and shows any that ended differently from the job.`
      : "",
    links.length > 0 ? `The thickest link carried ${formats.bytes(links[0][2])}.` : "",
    leftOut > 0 ? `Not drawn: ${formats.plural(leftOut, "link")} with less traffic.` : "",
  ].join(" ");
}

function networkFigures(report) {
  const states = [...new Set(report.groups.map((group) => group.state))];
  return [
    figure("Graph", drawing(report),
      element("p", { class: "legend aside" }, states.map((state) => swatch(colourOfState(state), state))),
      element("p", { class: "aside" }, captionOf(report))),
    figure("Nodes", table(["Node", "State", "Rows", "Sent", ""], report.groups.map((group) => [
      numbersOf(group), swatch(colourOfState(group.state), group.state), formats.count(group.rows),
      formats.bytes(group.bytes_sent), group.note]))),
  ];
}
