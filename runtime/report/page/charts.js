// The plots, drawn by Chart.js.
/* global Chart, element, figure, formats */
/* exported axis, plot, colourOf, gapFigure, historyFigures, delayFigures */
"use strict";

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.plugins.legend.labels.boxWidth = 14;
Chart.defaults.plugins.legend.labels.boxHeight = 1;

// The first seven colours are Okabe and Ito's, which colour-blind readers can tell apart.
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
  "#7a4fbf", "#8c6d31", "#7f7f7f", "#a3b300", "#b2002d"];
const colourOf = (index) => palette[index % palette.length];

const horizontals = {
  seconds: { name: "time", format: formats.seconds },
  rows: { name: "rows processed", format: formats.count },
  rounds: { name: "rounds", format: formats.count },
};

/**
 * Shades the time span of each fault, except one that lasts the whole run: that would only tint the
 * whole plot.
 */
function faultShading(faults) {
  return {
    id: "faults",
    beforeDatasetsDraw({ ctx, chartArea: area, scales }) {
      const place = (seconds) => seconds <= scales.x.min
        ? area.left : Math.min(scales.x.getPixelForValue(seconds), area.right);
      let labels = 0;
      ctx.save();
      ctx.font = "11px system-ui, sans-serif";
      for (const fault of faults) {
        const left = place(fault.from);
        const right = fault.until === null ? area.right : place(fault.until);
        if (left < area.right && (left > area.left || right < area.right)) {
          ctx.fillStyle = "rgba(213, 94, 0, 0.12)";
          ctx.fillRect(left, area.top, Math.max(right - left, 2), area.height);
          if (labels < 5) {
            const start = Math.min(left + 3, area.right - ctx.measureText(fault.text).width);
            ctx.fillStyle = "#8a3d00";
            ctx.fillText(fault.text, start, area.top + area.height / 3 + 14 * labels++);
          }
        }
      }
      ctx.restore();
    },
  };
}

function axis(format, isLogarithmic, title) {
  const scale = {
    type: isLogarithmic ? "logarithmic" : "linear",
    title: { display: Boolean(title), text: title },
    ticks: { callback: (value) => format(value), maxRotation: 0, maxTicksLimit: 8, includeBounds: false },
    grid: { color: "#eceff3" },
  };
  if (isLogarithmic) {
    scale.afterBuildTicks = (built) => {
      const leadsWith = (digits) =>
        built.ticks.filter((tick) => digits.includes(tick.value.toExponential(2).slice(0, 4)));
      const choices = [leadsWith(["1.00"]), leadsWith(["1.00", "2.00", "5.00"])];
      built.ticks = choices.find((ticks) => ticks.length >= 3) || built.ticks;
    };
  } else {
    // An axis that ends at its last data point has a tick there, whose label may overlap the
    // previous one.
    scale.afterBuildTicks = ({ ticks }) => {
      const [first, second, last] = ticks.slice(-3).map((tick) => tick.value);
      if (last - second < (second - first) / 2) {
        ticks.pop();
      }
    };
  }
  return scale;
}

/** Drawing is deferred, because a canvas has no size until it is in the page. */
function plot(caption, config) {
  const canvas = element("canvas", { role: "img", "aria-label": caption });
  queueMicrotask(() => new Chart(canvas, config));
  return figure(caption, element("div", { class: "plot" }, canvas));
}

function tooltip(formatX, formatY) {
  const label = ({ dataset, raw }) => `${dataset.label}: ${formatY(raw.y)} at ${formatX(raw.x)}`;
  return { callbacks: { label, title: () => "" } };
}

/**
 * Plots one measure of the learning curve. `measure` has a name, a format and a list of lines. Each
 * line has a label and a function that reads its value from a point of the history, or from
 * one of the points that `measure.pointsOf` returns for a run.
 */
function historyPlot(runs, measure, along, view) {
  const lines = runs.length === 1 ? measure.lines : measure.lines.slice(0, 1);
  const pointsOf = measure.pointsOf || ((run) => run.report.history);
  const isShown = ({ x, y }) =>
    Number.isFinite(y) && (!view.logarithmicX || x > 0) && (!measure.isLogarithmic || y > 0);
  const datasets = runs.flatMap((run, index) => lines.map((line, order) => ({
    label: runs.length === 1 ? line.label : run.label,
    data: pointsOf(run).map((at) => ({ x: at[along], y: line.read(at) })).filter(isShown),
    borderColor: line.colour || colourOf(index),
    backgroundColor: line.colour || colourOf(index),
    borderWidth: order === 0 ? 2 : 1,
    borderDash: order === 0 ? [] : [4, 3],
    pointRadius: pointsOf(run).length < 8 ? 3 : 0,
    showLine: true,
  }))).filter((dataset) => dataset.data.length > 0);
  if (datasets.length === 0) {
    return null;
  }
  const { name, format } = horizontals[along];
  const isVirtual = along === "seconds" && runs.every((run) => run.report.simulated);
  const isInAllRuns = (fault) => runs.every((run) =>
    run.report.faults.some((other) => JSON.stringify(other) === JSON.stringify(fault)));
  return plot(`${measure.name} against ${name}`, {
    type: "scatter",
    data: { datasets },
    plugins: along === "seconds" ? [faultShading(runs[0].report.faults.filter(isInAllRuns))] : [],
    options: {
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: { ...axis(format, view.logarithmicX, isVirtual ? "virtual time" : name), bounds: "data",
          min: view.logarithmicX ? undefined : 0 },
        y: axis(measure.format, measure.isLogarithmic),
      },
      plugins: {
        legend: { display: runs.length === 1 && lines.length > 1 },
        tooltip: tooltip(format, measure.format),
      },
    },
  });
}

/**
 * Plots each measure against time and against work. `view` chooses the unit of work (rows or
 * rounds) and which axes are logarithmic.
 */
function historyFigures(runs, view) {
  const points = runs.flatMap((run) => run.report.history);
  const best = view.aboveBest ? Math.min(...points.map((at) => at.objective)) : 0;
  const precise = (value) => formats.digits(value, 5);
  const objective = {
    name: view.aboveBest ? "Objective above the lowest seen" : "Objective",
    format: precise,
    isLogarithmic: view.aboveBest,
    lines: [{ label: "mean model", read: (at) => at.objective - best },
      { label: "worst node", read: (at) => at.worst_objective - best }],
  };
  const score = (key, name, format) =>
    ({ name, format, lines: [{ label: name, read: (at) => at.test ? at.test[key] : null }] });
  // In the finish the nodes agree exactly. A logarithmic axis has no zero, so that is drawn lowest.
  const asZero = Math.min(...points.map((at) => at.disagreement).filter((value) => value > 0)) / 10;
  const disagreement = {
    name: "Disagreement between nodes",
    format: formats.percent,
    isLogarithmic: true,
    lines: [{ label: "furthest node from the mean", read: (at) => at.disagreement || (at.rows > 0 && asZero) }],
  };
  const measures = [objective, score("accuracy", "Test accuracy", formats.percent),
    score("rmse", "Test RMSE", precise), disagreement];
  return measures.flatMap((measure) =>
    ["seconds", view.work].map((along) => historyPlot(runs, measure, along, view)));
}

function gapFigure(runs) {
  const gap = {
    name: "Relative gap",
    format: (value) => formats.digits(value, 2),
    isLogarithmic: true,
    pointsOf: ({ report: { convergence } }) =>
      convergence ? convergence.gaps.map((at) => ({ ...at, tolerance: convergence.tolerance })) : [],
    lines: [{ label: "proved bound", read: (at) => at.bound },
      { label: "estimate", read: (at) => at.estimate },
      { label: "tolerance", read: (at) => at.tolerance, colour: "#7f7f7f" }],
  };
  return historyPlot(runs, gap, "seconds", {});
}

/** Plots a histogram for each run. `bins` returns a run's [value, count] pairs. */
function distribution(runs, caption, bins, horizontal) {
  const datasets = runs.map((run, index) => {
    const total = bins(run).reduce((sum, [, count]) => sum + count, 0);
    return {
      label: run.label,
      data: bins(run).map(([x, count]) => ({ x, y: count / total })),
      backgroundColor: colourOf(index),
      maxBarThickness: 18,
    };
  }).filter((dataset) => dataset.data.length > 0);
  return datasets.length === 0 ? null : plot(caption, {
    type: "bar",
    data: { datasets },
    options: {
      scales: { x: { ...horizontal, grid: { offset: false } }, y: axis(formats.percent, false) },
      plugins: { legend: { display: false }, tooltip: tooltip(horizontal.ticks.callback, formats.percent) },
    },
  });
}

function delayFigures(runs) {
  // Plot the logarithm of time on a linear axis, so that all bins have the same width.
  const trips = (run) => run.report.round_trips.map(([from, count]) => [Math.log10(from) + 0.125, count]);
  const decades = runs.flatMap(trips).map(([decade]) => decade);
  const time = axis((decade) => formats.seconds(Number((10 ** decade).toPrecision(2))), false, "round-trip time");
  Object.assign(time, { offset: false, min: Math.floor(Math.min(...decades)), max: Math.ceil(Math.max(...decades)) });
  time.ticks.stepSize = 1;
  const age = axis(formats.count, false, "delay, in model updates");
  age.ticks.precision = 0;
  age.beginAtZero = true;
  return [
    distribution(runs, "Share of messages by round-trip time", trips, time),
    distribution(runs, "Share of gradients by delay", (run) => run.report.gradient_delays, age),
  ];
}
