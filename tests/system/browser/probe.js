// Runs before a report's own scripts. It records what the page shows in an <output> element.
/* global Chart */
"use strict";

const errors = [];
window.addEventListener("error", (event) => errors.push(event.message));
window.addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));

/** Whether much of the plot has the reddish tint of a fault. */
function isShaded(canvas) {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let tinted = 0;
  for (let at = 0; at < data.length; at += 4) {
    tinted += data[at + 3] > 0 && data[at] > data[at + 2] + 100 ? 1 : 0;
  }
  return tinted > data.length / 4 / 10;
}

function plots() {
  return Object.fromEntries([...document.querySelectorAll("canvas")].map((canvas) => {
    const lines = Chart.getChart(canvas).data.datasets.map((dataset) => dataset.data);
    return [canvas.getAttribute("aria-label"), {
      points: lines.map((line) => line.length),
      last: lines.map((line) => line[line.length - 1].y),
      shaded: isShaded(canvas),
    }];
  }));
}

window.addEventListener("load", async () => {
  const found = {
    errors,
    text: document.querySelector("main").textContent,
    plots: plots(),
    dots: [...document.querySelectorAll("circle")].map((dot) => dot.textContent),
    lines: document.querySelectorAll("line").length,
    images: document.images.length,
    requests: performance.getEntriesByType("resource").length,
    overflows: document.body.scrollWidth > window.innerWidth,
  };
  for (const box of document.querySelectorAll("input")) {
    box.click();
    await null;
  }
  found.plotsWhenTicked = plots();
  document.body.append(Object.assign(document.createElement("output"), { textContent: JSON.stringify(found) }));
});
