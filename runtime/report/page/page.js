// Builds the page: the result first, then the model, the learning curves, the network, the delays and the job.
/* global colourOf, delayFigures, element, formats, gapFigure, historyFigures, modelFigures */
/* global networkFigures, sequenceDiagram, swatch, table */
"use strict";

/** Returns the headline figures, as a map from name to formatted value. */
function resultsOf(report) {
  const test = report.test || {};
  const scores = [
    ["Objective", report.objective, (value) => formats.digits(value, 6)],
    ["Test accuracy", test.accuracy, formats.percent],
    ["Test RMSE", test.rmse, (value) => formats.digits(value, 5)],
  ];
  return new Map([
    ...scores.filter(([, value]) => Number.isFinite(value)).map(([name, value, format]) => [name, format(value)]),
    [report.simulated ? "Virtual time" : "Training time", formats.seconds(report.seconds)],
    ["Epochs", formats.digits(report.epochs)],
    ["Sent", formats.bytes(report.bytes_sent)],
  ]);
}

const statusOf = (report) =>
  report.status + (report.lost_nodes > 0 ? `, with ${formats.plural(report.lost_nodes, "node")} lost` : "");

function warningsOf({ report }, prefix) {
  const failure = report.objective === null ? [`no model was written: ${report.cause}`] : [];
  return [...failure, ...report.doubts].map((warning) => element("p", { class: "warning" }, prefix + warning));
}

function resultOfOne(run) {
  const { report } = run;
  return [
    element("h1", {}, `${report.algorithm} on ${formats.plural(report.nodes, "node")}: ${statusOf(report)}`),
    ...(report.convergence ? [element("p", { class: "headline" }, report.convergence.headline)] : []),
    element("dl", { class: "results" }, [...resultsOf(report)].map(([name, value]) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, value)))),
    ...warningsOf(run, "Warning: "),
  ];
}

function resultOfMany(runs) {
  const results = runs.map((run) => resultsOf(run.report));
  const names = [...new Set(results.flatMap((result) => [...result.keys()]))];
  return [
    element("h1", {}, `${runs.length} runs compared`),
    table(["Run", "Algorithm", "Nodes", ...names, "Status", "Outcome"], runs.map(({ name, report }, index) => [
      swatch(colourOf(index), name), report.algorithm, String(report.nodes),
      ...names.map((column) => results[index].get(column) || ""), statusOf(report),
      report.convergence ? report.convergence.headline : ""])),
    ...runs.flatMap((run) => warningsOf(run, `${run.name}: `)),
  ];
}

function legendOf(runs) {
  return runs.length === 1 ? null : element("p", { class: "legend aside" },
    runs.map((run, index) => swatch(colourOf(index), run.label)));
}

function faultsOf(runs) {
  const span = ({ from, until }) => until === null
    ? (from > 0 ? `from ${formats.seconds(from)}` : "throughout")
    : `from ${formats.seconds(from)} to ${formats.seconds(until)}`;
  return runs.filter((run) => run.report.faults.length > 0).map(({ name, report }) =>
    element("p", { class: "aside" }, runs.length === 1 ? "Faults: " : `Faults of ${name}: `,
      report.faults.map((fault) => `${fault.text} ${span(fault)}`).join("; "), "."));
}

function learningOf(runs) {
  if (runs.every((run) => run.report.history.length === 0)) {
    return element("p", { class: "aside" },
      "There is no learning curve. Either the job produced no model, ",
      "the model is too large for snapshots, or report.points is 0.");
  }
  const figures = element("div", { class: "figures" });
  const boxes = ["Objective above the lowest seen", "Logarithmic time and rows", "Rounds in place of rows"]
    .map((text) => element("label", {}, element("input", { type: "checkbox" }), ` ${text}`));
  const draw = () => {
    const [aboveBest, logarithmicX, inRounds] = boxes.map((box) => box.control.checked);
    const view = { aboveBest, logarithmicX, work: inRounds ? "rounds" : "rows" };
    figures.querySelectorAll("canvas").forEach((canvas) => window.Chart.getChart(canvas).destroy());
    figures.replaceChildren(...historyFigures(runs, view).filter(Boolean));
  };
  const controls = element("p", { class: "controls aside" }, boxes);
  controls.addEventListener("change", draw);
  draw();
  const method = element("p", { class: "aside" },
    "The curves follow a sample of the nodes (set by report.nodes), and are estimated on a sample of ",
    "the rows (set by report.rows). The last point is the job's final model.");
  return element("div", {}, controls, legendOf(runs), figures, faultsOf(runs), method);
}

function convergenceOf(runs) {
  const gaps = gapFigure(runs);
  return gaps === null
    ? element("p", { class: "aside" }, "The distance from the optimum was not measured.")
    : element("div", {}, legendOf(runs), element("div", { class: "figures" }, gaps),
      element("p", { class: "aside" },
        "The relative gap is 0 at the optimum, and 1 for the best model that has only an intercept. ",
        "It is measured over all reachable rows, after each step of the finish or once at the end of a budget."));
}

function delaysOf(runs) {
  const figures = delayFigures(runs).filter(Boolean);
  return figures.length === 0
    ? element("p", { class: "aside" }, "No round trips were measured.")
    : element("div", {}, legendOf(runs), element("div", { class: "figures" }, figures));
}

function metricsOf({ metrics }) {
  return table(["Metric", "Mean over the nodes", "Least", "Most"], metrics.map(({ name, mean, least, most }) =>
    [name, ...[mean, least, most].map((value) => formats.digits(value, 4))]));
}

/** Shows a section for each run. With several runs, each is collapsed under the run's name. */
function forEachRun(runs, show) {
  return runs.length === 1 ? [show(runs[0].report)] : runs.map((run) =>
    element("details", {}, element("summary", {}, run.label), show(run.report)));
}

function showRuns(runs) {
  for (const run of runs) {
    run.label = runs.length === 1 ? run.report.algorithm : `${run.name} (${run.report.algorithm})`;
  }
  const section = (heading, ...content) => element("section", {}, element("h2", {}, heading), ...content);
  const optional = (heading, field, show) => {
    const those = runs.filter((run) => run.report[field]);
    const label = those.length === 1 && runs.length > 1 ? ` of ${those[0].name}` : "";
    return those.length === 0 ? [] : [section(heading + label, forEachRun(those, show))];
  };
  document.querySelector("main").append(
    ...(runs.length === 1 ? resultOfOne(runs[0]) : resultOfMany(runs)),
    ...optional("Messages", "trace", sequenceDiagram),
    ...optional("The algorithm's metrics", "metrics", metricsOf),
    section("The model", forEachRun(runs, modelFigures)),
    section("Learning", learningOf(runs)),
    section("Distance from the optimum", convergenceOf(runs)),
    section("Network", forEachRun(runs, (report) => element("div", { class: "figures" }, networkFigures(report)))),
    section("Delays", delaysOf(runs)),
    section("Job settings", forEachRun(runs, (report) => element("pre", {}, report.job))));
  document.title = `Hearsay: ${document.querySelector("h1").textContent}`;
}

showRuns(JSON.parse(document.getElementById("runs").textContent));
