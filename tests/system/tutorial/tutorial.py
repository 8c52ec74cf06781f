"""Runs one numbered part of docs/tutorial.md, and checks the output that the page shows.

A block whose language is "sh" holds commands, and a "text" block holds lines that the commands
before it must print. Any other block is a file, which the paragraph before it names at its end.
"""

import argparse
import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

TUTORIAL = Path(__file__).resolve().parents[3] / "docs/tutorial.md"
TIMEOUT_SECONDS = 200
END_OF_BLOCK = "-- end of block --"
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ADDRESS = re.compile(r"127\.0\.0\.1:\d+")
# Times, counters, losses and digests differ between runs or between processors.
VARIABLE = re.compile(r"\b(?:[0-9a-f]{16}\b|\d+\.\d+(?:e-\d+)?%?|\de-\d|\d+%|\d{3,})")


@dataclass
class Step:
    commands: str
    shown: str = ""


def read_part(number: int) -> str:
    for part in TUTORIAL.read_text(encoding="utf-8").split("\n## "):
        if part.startswith(f"{number}. "):
            return part
    raise SystemExit(f"{TUTORIAL} has no part {number}")


def with_free_ports(text: str) -> str:
    """Replaces each loopback address with one that the kernel says is free."""
    free: dict[str, str] = {}
    with contextlib.ExitStack() as held:  # They are held together, so that they all differ.
        for address in set(ADDRESS.findall(text)):
            probe = held.enter_context(socket.socket())
            probe.bind(("127.0.0.1", 0))
            free[address] = f"127.0.0.1:{probe.getsockname()[1]}"
    return ADDRESS.sub(lambda match: free[match[0]], text)


def extract(part: str, directory: Path) -> list[Step]:
    """Writes the part's files into the directory, and returns its commands."""
    steps: list[Step] = []
    for name, language, body in BLOCK.findall(part):
        if language == "sh":
            steps.append(Step(body))
        elif language == "text":
            steps[-1].shown = body
        elif name:
            (directory / name).write_text(body, encoding="utf-8")
        else:
            raise SystemExit(f"the tutorial does not name the file for this block:\n{body}")
    if not any(step.shown for step in steps):
        raise SystemExit("this part of the tutorial has no output to check")
    return steps


def run(steps: list[Step], directory: Path, prefix: Path) -> list[str]:
    """Runs the steps in one shell, and returns what each printed."""
    script = "".join(f"{step.commands}echo '{END_OF_BLOCK}'\n" for step in steps)
    environment = os.environ | {
        "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}",
        "CMAKE_PREFIX_PATH": f"{prefix}:{os.environ.get('CMAKE_PREFIX_PATH', '')}".rstrip(":"),
    }
    transcript = directory / "transcript.log"
    with transcript.open("w") as output, subprocess.Popen(
            ["bash", "-e", "-c", script], cwd=directory, env=environment, stdin=subprocess.DEVNULL,
            stdout=output, stderr=output, start_new_session=True) as shell:
        try:
            shell.wait(TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            print(f"The commands did not end within {TIMEOUT_SECONDS} s.")
        finally:
            # The shell leads its own process group, which holds only what it started.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)

    for log in sorted(directory.glob("*.log")):
        print(f"== {log.name}\n{log.read_text(encoding='utf-8')}")
    printed = transcript.read_text(encoding="utf-8").split(END_OF_BLOCK + "\n")
    if len(printed) <= len(steps):
        raise SystemExit(f"these commands failed:\n{steps[len(printed) - 1].commands}")
    return printed


def normalised(line: str) -> str:
    """Masks what varies. A run of figures becomes one mask, because a table cell may be empty."""
    return re.sub(r"#( (#|\d+\b))+", "#", " ".join(VARIABLE.sub("#", line).split()))


def check(step: Step, printed: str) -> None:
    """The lines that the page shows must have been printed, in the same order."""
    remaining = map(normalised, printed.splitlines())
    for line in step.shown.splitlines():
        if normalised(line) not in remaining:
            raise SystemExit(f"these commands:\n{step.commands}did not print this line:\n{line}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", type=int)
    hearsay = parser.add_mutually_exclusive_group(required=True)
    hearsay.add_argument("--build", type=Path, help="a finished build, to install and test")
    hearsay.add_argument("--prefix", type=Path, help="an existing installation to test")
    arguments = parser.parse_args()
    # The tutorial's processes are in another session, so this script must end them on its way out.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))

    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        prefix = (arguments.prefix or directory / "prefix").resolve()
        if arguments.build:
            subprocess.run(["cmake", "--install", arguments.build, "--prefix", prefix],
                           stdout=subprocess.DEVNULL, check=True)
        steps = extract(with_free_ports(read_part(arguments.part)), directory)
        for step, printed in zip(steps, run(steps, directory, prefix)):
            check(step, printed)


if __name__ == "__main__":
    main()
