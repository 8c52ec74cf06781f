"""Whole jobs: on this machine, in the simulator, and under random faults."""

import html
import json
import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hearsay import _core, _views
from hearsay._running import JobFailed, interruptibly
from hearsay._settings import Keys, PathName, as_list, to_settings
from hearsay.algorithm import Algorithm, Cluster
from hearsay.model import Model

Job = Keys | PathName
MakeAlgorithm = Callable[[_core.Environment], Algorithm]
Invariant = Callable[[Cluster], object]


def _framed(page: str) -> str:
    """A notebook shows the report in a frame, where its scripts cannot reach the notebook."""
    return (f'<iframe sandbox="allow-scripts" style="width: 100%; height: 900px; border: 0" '
            f'srcdoc="{html.escape(page)}"></iframe>')


class Summary(Mapping[str, Any]):
    """A job's outcome. As a mapping, it has the fields of summary.json."""

    def __init__(self, result: dict[str, Any]) -> None:
        self._fields: dict[str, Any] = json.loads(result["json"])
        self._report = json.loads(result["report_json"])
        self._text: str = result["text"]
        self.html: str = result["report_html"]
        self.doubts: list[str] = result["doubts"]
        self.model = Model(result["model"]) if result["model"] else None
        self.node_models = [Model(model) if model else None for model in result["node_models"]]

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return _framed(self.html)

    @property
    def curves(self) -> Any:
        """A data frame of the objective and the disagreement, by seconds, rows and rounds."""
        return pd.json_normalize(self._report["history"])

    @property
    def gaps(self) -> Any:
        """A data frame of the finish's proved and estimated gaps, by seconds."""
        return pd.DataFrame(self._report.get("convergence", {}).get("gaps", []),
                            columns=["seconds", "bound", "estimate"], dtype=float)


@dataclass(frozen=True)
class ChaosFailure:
    """A failure, after it has been shrunk."""

    seed: int | None  # None if the job failed as it was given.
    cause: str
    faults: int
    nodes: int
    seconds: float
    directory: Path  # It holds job.toml, trace.txt and report.html.


@dataclass(frozen=True, repr=False)
class ChaosResult:
    passed: bool
    seeds_passed: int
    crashes: int
    failure: ChaosFailure | None
    text: str

    def __repr__(self) -> str:
        return self.text.rstrip()

    def _repr_html_(self) -> str:
        report = self.failure.directory / "report.html" if self.failure else None
        page = _framed(report.read_text("utf-8")) if report and report.exists() else ""
        return f"<pre>{html.escape(self.text)}</pre>{page}"


def _name_of(function: Any) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", "unnamed"))


def _prepare(job: Job, settings: Keys | None, X: Any, y: Any, sample_weight: Any,
             out: PathName | None) -> _core.Run:
    if (X is None) != (y is None) or (X is None and sample_weight is not None):
        raise _core.InputError("X and y must be given together, and sample_weight needs both")
    data = None if X is None else _views.to_data(X, y, sample_weight)
    if isinstance(job, Mapping):
        return _core.Run("", to_settings(job, settings), data, out or "")
    return _core.Run(job, to_settings(settings), data, out or "")


def _summarise(run: _core.Run, is_simulated: bool, resumes: bool) -> Summary:
    summary = Summary(interruptibly(run, partial(run.run_all, is_simulated, resumes, True)))
    if summary["status"] in ("failed", "diverged"):
        raise JobFailed(summary["cause"])
    for doubt in summary.doubts:
        logging.getLogger("hearsay").warning("%s", doubt)
    return summary


def train(job: Job, settings: Keys | None = None, *, X: Any = None, y: Any = None,
          sample_weight: Any = None, out: PathName | None = None, resume: bool = False) -> Summary:
    """Runs every node in this process, linked over loopback TCP.

    `job` is a job file or a dict of its keys, and `settings` override it. `X` and `y` take the
    place of data.train. `out` is a directory for the outputs and the checkpoints.
    """
    return _summarise(_prepare(job, settings, X, y, sample_weight, out), False, resume)


def simulate(job: Job, settings: Keys | None = None, *, X: Any = None, y: Any = None,
             sample_weight: Any = None, algorithm: MakeAlgorithm | None = None,
             out: PathName | None = None, resume: bool = False) -> Summary:
    """As train(), but in virtual time. `algorithm` is a class of handlers, or a partial of one."""
    run = _prepare(job, settings, X, y, sample_weight, out)
    if algorithm:
        run.set_algorithm(_name_of(algorithm), algorithm, True)
    return _summarise(run, True, resume)


def _check(invariant: Invariant, *state: Any) -> bool:
    cluster = Cluster(*state)
    try:
        holds = invariant(cluster)
    finally:
        cluster._close()
    if holds is None:
        raise TypeError(f"the invariant {_name_of(invariant)} returned None, not True or False")
    return bool(holds)


def chaos(job: Job, settings: Keys | None = None, *, X: Any = None, y: Any = None,
          sample_weight: Any = None, algorithm: MakeAlgorithm | None = None, seeds: int = 100,
          first_seed: int = 1, always: Iterable[Invariant] = (), at_end: Iterable[Invariant] = (),
          kinds: Iterable[str] = (), loses_nodes: bool = True,
          out: PathName = "hearsay-out-chaos") -> ChaosResult:
    """Simulates the job under `seeds` fault plans, and shrinks the first that fails into `out`.

    `always` and `at_end` are invariants: functions that take a Cluster and say whether it is right.
    """
    run = _prepare(job, settings, X, y, sample_weight, out)
    if algorithm:
        run.set_algorithm(_name_of(algorithm), algorithm, False)
    invariants: list[tuple[str, Callable[..., bool], bool]] = [
        (_name_of(invariant), partial(_check, invariant), is_always)
        for group, is_always in ((always, True), (at_end, False)) for invariant in group]
    result = interruptibly(
        run, partial(run.run_chaos, seeds, first_seed, as_list(kinds), loses_nodes, invariants))
    failure = result.pop("failure")
    return ChaosResult(failure=ChaosFailure(**failure) if failure else None, **result)
