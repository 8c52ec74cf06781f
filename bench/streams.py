#!/usr/bin/env python3
"""Compares a node that learns from a stream with Vowpal Wabbit, and with replicas of itself."""

import argparse
import contextlib
import csv
import gzip
import math
import random
import re
import socket
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# A label, and the rest of a line in Vowpal Wabbit's format.
Row = tuple[float, str]


@dataclass
class Stream:
    name: str
    rows: list[Row]
    loss: str = "logistic"

    def mean_loss(self, rows: list[Row], lines: list[str]) -> float:
        """The log loss or the squared error of printed predictions."""
        values = [float(line.split(",")[-1]) for line in lines]
        return sum((value - label) ** 2 if self.loss == "squared"
                   else -math.log(max(value if label > 0 else 1 - value, 1e-7))
                   for (label, _), value in zip(rows, values, strict=True)) / len(rows)


def text_of(rows: list[Row]) -> str:
    return "".join(f"{label:g} | {features}\n" for label, features in rows)


def from_libsvm(text: str) -> list[Row]:
    pairs = (line.partition(" ") for line in text.splitlines())
    return [(1 if float(label) > 0 else -1, features) for label, _, features in pairs]


def from_table(path: Path) -> list[Row]:
    def feature(column: int, cell: str) -> str:
        return f"c{column}:{cell}" if re.fullmatch(r"-?[\d.]+", cell) else f"c{column}={cell}"

    rows = list(csv.reader(path.read_text().splitlines(), delimiter=";"))[1:]
    return [({"no": -1.0, "yes": 1.0}.get(row[-1]) or float(row[-1]),
             " ".join(feature(*cell) for cell in enumerate(row[:-1]))) for row in rows]


def load_streams(program: Path, data: Path) -> list[Stream]:
    def unzipped(name: str) -> list[Row]:
        return from_libsvm(gzip.decompress((data / "libsvm" / name).read_bytes()).decode())

    wide = subprocess.check_output(
        [program, "generate", "sparse-text", "--features", "1000000", "--rows", "200000"],
        text=True)
    return [Stream("a9a", unzipped("a9a.gz")), Stream("reuters", unzipped("reuters.train.gz")),
            Stream("bank", from_table(data / "csv/bank-additional.csv")),
            Stream("wine", from_table(data / "csv/winequality-white.csv"), "squared"),
            Stream("generated, a million features", from_libsvm(wide))]


def node_command(program: Path, stream: Stream, out: str, *flags: str) -> list[str]:
    return [str(program), "node", "--data", "-", "--set", "data.format=vw", "--loss", stream.loss,
            "--out", out, *flags, *(["--probabilities"] if stream.loss == "logistic" else [])]


def our_progressive_loss(program: Path, stream: Stream) -> float:
    with tempfile.TemporaryDirectory() as out:
        result = subprocess.run(node_command(program, stream, out), text=True, check=True,
                                input=text_of(stream.rows), capture_output=True)
    return stream.mean_loss(stream.rows, result.stdout.splitlines())


def their_progressive_loss(python: Path, stream: Stream) -> float:
    script = ("import sys, vowpalwabbit; model = vowpalwabbit.Workspace(sys.argv[1]); "
              "print(model.get_sum_loss() / model.get_weighted_examples())")
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text_of(stream.rows))
        file.flush()
        options = f"-d {file.name} --quiet --loss_function {stream.loss}"
        return float(subprocess.check_output([python, "-W", "ignore", "-c", script, options]))


def ask(node: subprocess.Popen[str], text: str) -> list[str]:
    assert node.stdin and node.stdout
    node.stdin.write(text)
    node.stdin.flush()
    return [node.stdout.readline() for _ in range(text.count("\n"))]


def await_agreement(nodes: list[subprocess.Popen[str]], probes: list[Row]) -> None:
    """Waits until the last exchanges are over, and the replicas predict alike."""
    text = "".join(f"| {features}\n" for _, features in probes)
    for _ in range(100):
        time.sleep(0.1)
        answers = [[float(line.split(",")[-1]) for line in ask(node, text)] for node in nodes]
        if all(max(values) - min(values) < 1e-3 for values in zip(*answers)):
            return
    raise RuntimeError("the replicas did not agree within ten seconds")


def test_losses(program: Path, stream: Stream, test: list[Row], replicas: int,
                seconds: float = 0) -> list[float]:
    """Deals the stream, ten rows at a time and over at least `seconds`, then predicts `test`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        founder = f"127.0.0.1:{probe.getsockname()[1]}"
    # A small set needs few features, and its replicas then exchange as often as a service's would.
    names = {word.partition(":")[0] for _, features in stream.rows for word in features.split()}
    width = min(2 ** 18, 64 * len(names))
    with contextlib.ExitStack() as stack:
        nodes = []
        for at in range(replicas):
            command = node_command(
                program, stream, stack.enter_context(tempfile.TemporaryDirectory()),
                "--join" if at else "--listen", founder, "--set", "network.insecure=true",
                "--set", f"data.hashed_features={width}")
            nodes.append(stack.enter_context(subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                text=True)))
            ask(nodes[-1], "| \n")  # It answers once it has joined.
        start = time.monotonic()
        for first in range(0, len(stream.rows), 10):
            time.sleep(max(0, start + seconds * first / len(stream.rows) - time.monotonic()))
            ask(nodes[first // 10 % replicas], text_of(stream.rows[first:first + 10]))
        await_agreement(nodes, test[:20])
        answers = [[ask(node, f"| {features}\n")[0] for _, features in test] for node in nodes]
    return [stream.mean_loss(test, lines) for lines in answers]


def compare_with_replicas(program: Path, stream: Stream) -> str:
    rows = random.Random(1).sample(stream.rows, len(stream.rows))
    held = min(len(rows) // 5, 5000)
    train = Stream(stream.name, rows[held:], stream.loss)
    alone, = test_losses(program, train, rows[:held], 1)
    return " | ".join(f"{max(test_losses(program, train, rows[:held], 3, seconds)) / alone:.3f}"
                      for seconds in (0, 5))


def report_bad_labels(program: Path, wine: Stream) -> None:
    def errors(position: int | None, replicas: int) -> list[float]:
        rows = wine.rows * 11
        if position is not None:
            rows[position] = (1e6, rows[position][1])
        losses = test_losses(program, Stream("wine", rows, "squared"), wine.rows, replicas)
        return [math.sqrt(loss) for loss in losses]

    print("\n| Replicas | Clean RMSE | Worst with one label of 1e6 | Ratio |")
    for replicas in (1, 3):
        clean = max(errors(None, replicas))
        worst = max(max(errors(at, replicas)) for at in (0, 1, 10, 15, 16, 100, 4897))
        print(f"| {replicas} | {clean:.4f} | {worst:.4f} | {worst / clean:.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--data", type=Path, required=True, help="holds libsvm/ and csv/")
    parser.add_argument("--vw-python", type=Path, required=True, help="a Python with vowpalwabbit")
    arguments = parser.parse_args()
    program = arguments.program
    streams = load_streams(program, arguments.data)
    print("| Stream | Vowpal Wabbit | Ours | Worst of 3 replicas / 1 learner | Dealt over 5 s |")
    for stream in streams:
        print(f"| {stream.name} | {their_progressive_loss(arguments.vw_python, stream):.5f} "
              f"| {our_progressive_loss(program, stream):.5f} "
              f"| {compare_with_replicas(program, stream)} |", flush=True)
    report_bad_labels(program, next(stream for stream in streams if stream.name == "wine"))


if __name__ == "__main__":
    main()
