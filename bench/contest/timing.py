"""Runs a program, and measures its time and memory."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]
SHORT_OF_TOLERANCE = 4  # Hearsay's exit code for a job that its budget has ended.


@dataclass
class Usage:
    seconds: float
    megabytes: float  # The peak of its largest process.
    printed: str


def run_timed(command: Command, source: Path = Path(os.devnull), sink: Path | None = None) -> Usage:
    """Each program's BLAS may choose its own kernels and threads."""
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("OPENBLAS_")}
    with tempfile.TemporaryDirectory() as folder:
        peak, output = Path(folder, "peak"), sink or Path(folder, "output")
        with source.open() as stdin, output.open("w") as stdout:
            start = time.perf_counter()
            # A child's own peak would count this script's memory, so GNU time stands between.
            done = subprocess.run(["/usr/bin/time", "-qf", "%M", "-o", peak, *command], stdin=stdin,
                                  stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=900,
                                  check=False, env=environment)
            seconds = time.perf_counter() - start
        if done.returncode not in (0, SHORT_OF_TOLERANCE):
            raise SystemExit(done.stderr)
        return Usage(seconds, 1024 * int(peak.read_text()) / 1e6,
                     "" if sink else output.read_text())
