// Shows how good a run's model is, what it has learned, and how its penalty was chosen.
/* global axis, colourOf, element, figure, formats, plot, table */
/* exported modelFigures */
"use strict";

const grey = "#7f7f7f";
const toPoints = (pairs) => pairs.map(([x, y]) => ({ x, y }));
const lineOf = (label, data, colour, more) =>
  ({ label, data, borderColor: colour, backgroundColor: colour, showLine: true, pointRadius: 0, borderWidth: 2,
    ...more });
const guideOf = (label, data) => lineOf(label, data, grey, { borderWidth: 1, borderDash: [4, 3] });

function curve(caption, datasets, x, y) {
  const label = ({ dataset, raw }) => `${dataset.label}: ${y.ticks.callback(raw.y)} at ${x.ticks.callback(raw.x)}`;
  return plot(caption, {
    type: "scatter",
    data: { datasets },
    options: {
      interaction: { mode: "nearest", intersect: false },
      scales: { x, y },
      plugins: { tooltip: { callbacks: { label } } },
    },
  });
}

const shareAxis = (title) => ({ ...axis(formats.percent, false, title), min: 0, max: 1 });
const numberAxis = (title, isLogarithmic = false) => axis((value) => formats.digits(value, 4), isLogarithmic, title);

function rocFigure({ roc, rows }) {
  return roc.length === 0 ? null : curve(`ROC curve on the ${rows} rows`,
    [lineOf("model", toPoints(roc), colourOf(0)), guideOf("chance", toPoints([[0, 0], [1, 1]]))],
    shareAxis("false positive rate"), shareAxis("true positive rate"));
}

function calibrationFigure({ calibration, rows, is_regression: isRegression }) {
  if (calibration.length === 0) {
    return null;
  }
  const ends = [Math.min, Math.max].map((pick) => pick(...calibration.flat()));
  const datasets = [lineOf("groups of rows", toPoints(calibration), colourOf(0), { pointRadius: 3 }),
    guideOf("perfect", ends.map((end) => ({ x: end, y: end })))];
  return isRegression
    ? curve(`Predicted against actual on the ${rows} rows`, datasets, numberAxis("mean prediction"),
      numberAxis("mean actual value"))
    : curve(`Calibration on the ${rows} rows`, datasets, axis(formats.percent, false, "predicted probability"),
      axis(formats.percent, false, "observed share"));
}

function effectsFigure({ effects, score }) {
  if (effects.length === 0) {
    return null;
  }
  const bars = plot("Largest effects", {
    type: "bar",
    data: {
      labels: effects.map(({ name }) => name),
      datasets: [{
        data: effects.map(({ name, effect }) => ({ x: effect, y: name })),
        backgroundColor: effects.map(({ effect }) => colourOf(effect < 0 ? 1 : 0)),
        maxBarThickness: 18,
      }],
    },
    options: {
      indexAxis: "y",
      scales: {
        x: numberAxis("weight × standard deviation"),
        y: { ticks: { autoSkip: false }, grid: { display: false } },
      },
      plugins: {
        legend: { display: false },
        tooltip: { callbacks: { label: ({ dataIndex }) => effects[dataIndex].text } },
      },
    },
  });
  bars.append(element("p", { class: "aside" }, `The effects are on ${score}. hearsay explain lists them all.`));
  return bars;
}

function pathFigure({ path, penalty, chosen }) {
  const shifted = (errors) => path.map(([x, loss, error]) => ({ x, y: loss + errors * error }));
  return path.length === 0 ? null : curve(`Cross-validation chose ${penalty} = ${formats.digits(chosen)}`, [
    lineOf("chosen", shifted(0).filter(({ x }) => x === chosen), colourOf(1), { pointRadius: 5 }),
    lineOf("held-out loss", shifted(0), colourOf(0), { pointRadius: 2 }),
    guideOf("one standard error", [...shifted(1), { x: chosen, y: NaN }, ...shifted(-1)]),
  ], numberAxis(penalty, true), numberAxis("loss"));
}

function modelFigures({ model }) {
  if (!model) {
    return element("p", { class: "aside" }, "This report does not describe the model.");
  }
  const tables = model.tables.filter(({ rows }) => rows.length > 0)
    .map(({ caption, rows }) => figure(caption, table(rows[0], rows.slice(1))));
  const plots = [effectsFigure, rocFigure, calibrationFigure, pathFigure].map((draw) => draw(model));
  return element("div", { class: "model" },
    tables.length > 0 ? tables : element("p", { class: "aside" }, "Use --holdout or --test to score the model."),
    element("div", { class: "figures" }, plots));
}
