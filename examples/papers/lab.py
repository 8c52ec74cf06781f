"""Runs jobs through the `hearsay` command, and reads the files that it writes."""

import hashlib
import json
import pickle
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from controls import Control, Job, broken

Array = NDArray[np.float64]
Item = TypeVar("Item")

ASYNC = "async-dual-averaging"


class LabError(Exception):
    """An experiment cannot go on."""


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    history: list[dict[str, Any]]
    models: Array  # For each node that has one, its first row of weights and then its intercept.
    losses: Array  # For each line of metrics.jsonl: node, rows seen so far, recent loss.

    def series(self, field: str) -> Array:
        return np.array([point[field] for point in self.history], dtype=float)

    def reaches(self, level: float, field: str, clock: str) -> float | None:
        """The value of `clock`, interpolated, at which `field` falls to `level` and stays there."""
        values, times = self.series(field), self.series(clock)
        above = np.flatnonzero(values > level)
        if above.size == 0:
            return float(times[0])
        last = above[-1]
        if last == len(values) - 1:
            return None
        return float(np.interp(level, values[[last + 1, last]], times[[last + 1, last]]))


def read_run(out: Path) -> Run:
    summary = json.loads((out / "summary.json").read_text())
    if summary["status"] != "finished":
        raise LabError(f"a job was {summary['status']}")
    del summary["per_node"]
    paths = sorted(out.glob("nodes/*/model.json"), key=lambda path: int(path.parent.name))
    models = [json.loads(path.read_text()) for path in paths]
    lines = [json.loads(line) for line in (out / "metrics.jsonl").read_text().splitlines()]
    return Run(summary, json.loads((out / "report.json").read_text())["history"],
               np.array([model["weights"][0] + model["intercept"][:1] for model in models]),
               np.array([(line["node"], line["rows_seen"], line["loss"] or 0) for line in lines]))


def to_toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {to_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


@dataclass
class Lab:
    program: Path
    out: Path
    jobs: int
    quick: bool
    rcv1: Path | None
    mnist: Path
    control: Control | None = None

    def __post_init__(self) -> None:
        self.store.mkdir(parents=True, exist_ok=True)

    @cached_property
    def store(self) -> Path:
        """The cache of runs. Each build of the program has its own."""
        return self.out / "runs" / digest(self.program.read_bytes())

    def size(self, full: Item, quick: Item) -> Item:
        return quick if self.quick else full

    def runs_part(self, *controls: Control) -> bool:
        """Whether to run a part of a study, whose checks name these controls."""
        return self.control is None or self.control in controls

    def picture(self, name: str) -> Path | None:
        return self.out / name if self.control is None else None

    def count_nodes(self, job: Job) -> int:
        network = {key: value for key, value in job.items() if key.startswith("network.")}
        return int(network.get("network.nodes") or self.graph(network)["nodes"])

    def for_seeds(self, count: int, measure: Callable[[int], Item]) -> list[Item]:
        """Calls `measure` with the seeds 1 to `count`, several at a time."""
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(measure, range(1, count + 1)))

    def over_seeds(self, count: int, measure: Callable[[int], Any]) -> Array:
        """Like for_seeds(), but returns an array whose first axis is the seed."""
        return np.array(self.for_seeds(count, measure), dtype=float)

    def command(self, *words: object) -> str:
        done = subprocess.run([self.program, *map(str, words)], capture_output=True, text=True)
        if done.returncode != 0:
            raise LabError(f"hearsay {words[0]} exited with {done.returncode}:\n{done.stderr}")
        return done.stdout

    def put(self, path: Path, content: bytes) -> Path:
        """Writes atomically, so that neither Ctrl-C nor another thread sees half a file."""
        with tempfile.NamedTemporaryFile(dir=self.store, delete=False) as file:
            file.write(content)
        return Path(file.name).replace(path)

    def input_file(self, lines: Iterable[str]) -> Path:
        """Names the file by its hash, so that a job's text is enough to identify a cached run."""
        content = "".join(f"{line}\n" for line in lines).encode()
        return self.put(self.store / f"{digest(content)}.txt", content)

    def remember(self, key: str, compute: Callable[[], Item]) -> Item:
        path = self.store / f"{digest(key.encode())}.pickle"
        if not path.exists():
            self.put(path, pickle.dumps(compute()))
        result: Item = pickle.loads(path.read_bytes())
        return result

    def generate(self, source: str, seed: int, rows: int, *flags: object) -> list[str]:
        return self.command("generate", source, "--seed", seed, "--rows", rows, *flags).splitlines()

    def graph(self, job: Job) -> dict[str, Any]:
        flags = [f"--set={key}={to_toml(value)}" for key, value in job.items()]
        return self.remember(f"graph {flags}",
                             lambda: dict(json.loads(self.command("graph", "--json", *flags))))

    def simulate(self, job: Job) -> Run:
        if self.control:
            job = broken(job, self.control, self.count_nodes)
        settings = sorted({"checkpoint.every_seconds": 0, **job}.items())
        text = "".join(f"{key} = {to_toml(value)}\n" for key, value in settings)

        def run() -> Run:
            with tempfile.TemporaryDirectory() as scratch:
                Path(scratch, "job.toml").write_text(text, encoding="utf-8")
                self.command("simulate", Path(scratch, "job.toml"), "--out", Path(scratch, "out"))
                return read_run(Path(scratch, "out"))

        return self.remember(text, run)

    def time_to(self, level: float, field: str, clock: str, job: Job, rounds: float) -> float:
        """Runs a job for `rounds`, doubling them until it reaches the level. Returns the time.

        Under a control it soon gives up, and the time is infinite.
        """
        if not np.isfinite(rounds):
            return np.inf
        for attempt in range(2 if self.control else 8):
            run = self.simulate({**job, "report.points": 1000,
                                 "stop.rounds": int(np.ceil(rounds)) << attempt})
            if (time := run.reaches(level, field, clock)) is not None:
                return time
        if self.control:
            return np.inf
        raise LabError(f"the {field} does not reach {level:g} in {job}")
