"""Draws curves with their error bars, as small PNG files."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import Mock

import numpy as np
from matplotlib import rc_context, ticker  # type: ignore[import]
from matplotlib.backends.backend_agg import FigureCanvasAgg  # type: ignore[import]
from matplotlib.figure import Figure  # type: ignore[import]
from PIL import Image  # type: ignore[import]

from findings import Curve
from lab import ASYNC

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c6d31"]
MARKERS = "os^vD<>P"
MAX_MARKERS = 12
STYLE = {"font.size": 9, "axes.titlesize": 10, "axes.spines.top": False,
         "axes.spines.right": False, "axes.grid": True, "axes.axisbelow": True,
         "grid.color": "#ebebeb",
         "legend.frameon": False, "legend.fontsize": 8.5}


@dataclass(frozen=True)
class Panel:
    axes: Any

    def draw(self, title: str, x: str, y: str, curves: Mapping[str, Curve],
             log_x: bool = True, log_y: bool = True) -> None:
        """A few points get bars of one standard error, and many get a band."""
        axes = self.axes
        for index, (label, curve) in enumerate(curves.items()):
            errors = np.nan_to_num(curve.errors)
            style = {"label": label, "linewidth": 1.3,
                     "color": "black" if ASYNC in label else COLOURS[index % len(COLOURS)]}
            if len(curve.xs) <= MAX_MARKERS:
                axes.errorbar(curve.xs, curve.means, errors, capsize=2, markersize=3.5,
                              marker=MARKERS[index % len(MARKERS)], **style)
            else:
                axes.plot(curve.xs, curve.means, **style)
                axes.fill_between(curve.xs, curve.means - errors, curve.means + errors,
                                  color=style["color"], alpha=0.2, linewidth=0)
        axes.set(title=title, xlabel=x, ylabel=y, xscale="log" if log_x else "linear",
                 yscale="log" if log_y else "linear")
        xs = sorted({x for curve in curves.values() for x in curve.xs})
        if len(xs) <= MAX_MARKERS:
            axes.set_xticks(xs, [f"{round(x, 1):,g}" for x in xs])
            axes.set_xticks([], minor=True)
        if log_y and np.ptp(np.log10(axes.get_ylim())) < 2:
            axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_major_formatter("{x:,g}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_formatter(ticker.NullFormatter())

    def guide(self, label: str | None, xs: Sequence[float], ys: Sequence[float]) -> None:
        self.axes.plot(xs, ys, "--", color="#808080", linewidth=1, label=label, zorder=1)

    def slope(self, label: str, curve: Curve, exponent: float) -> None:
        """A power law through the middle of a curve."""
        powers = np.array(curve.xs, dtype=float) ** exponent
        self.guide(label, curve.xs, powers * np.exp(np.log(curve.means / powers).mean()))

    def level(self, label: str, y: float) -> None:
        self.axes.axhline(y, linestyle="--", color="#808080", linewidth=1, zorder=1)
        self.axes.annotate(label, (1, y), xycoords=("axes fraction", "data"), xytext=(2, 0),
                           textcoords="offset points", color="#606060", va="center")


@contextmanager
def figure(path: Path | None, columns: int, rows: int = 1, one_legend: bool = False
           ) -> Iterator[list[Panel]]:
    """Legends go below the panels, where they hide nothing. With no path, nothing is drawn."""
    if path is None:
        yield [Mock() for _ in range(columns * rows)]
        return
    with rc_context(STYLE):
        inches = (max(3.6 * columns, 4.5), 3 * rows + (0.8 if one_legend else 1.4))
        sheet = Figure(figsize=inches, dpi=100, layout="constrained")
        canvas = FigureCanvasAgg(sheet)
        grid = sheet.subplots(rows, columns, squeeze=False)
        yield [Panel(axes) for axes in grid.flat]
        if one_legend:
            handles, labels = grid[-1, -1].get_legend_handles_labels()
            legend_columns = 2 * columns - 1 if columns > 1 else 2
            sheet.legend(handles, labels, loc="lower center", ncols=legend_columns)
            margin = (0.15 + 0.18 * np.ceil(len(labels) / legend_columns)) / inches[1]
            sheet.get_layout_engine().set(rect=(0, margin, 1, 1 - margin))
        else:
            for axes in grid.flat:
                axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
        canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)
