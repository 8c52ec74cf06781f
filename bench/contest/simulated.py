"""The exact model on up to 4,096 simulated nodes, with costs that are measured on real ones."""

import statistics

from contest.ours import Hearsay

ROWS, FEATURES = 262_144, 300
NODES = (2, 8, 32, 128, 512, 2048, 4096)
PLAIN = ("data.source=sparse-text", "checkpoint.every_seconds=0", "report.points=0",
         "compute.threads=1")
JOB = (*PLAIN, f"data.rows={ROWS}", f"data.features={FEATURES}")


def cost_of_exchange(hearsay: Hearsay, features: int, rounds: int) -> tuple[float, float]:
    """The seconds and the bytes of a round in which two real nodes swap their gradients."""
    runs = [hearsay.run(*PLAIN, "data.rows=20000", f"data.features={features}", "network.nodes=2",
                        "algorithm.name=minibatch-dual-averaging", "algorithm.averaging=allreduce",
                        "algorithm.batch=1", f"stop.rounds={rounds}") for _ in range(3)]
    return (statistics.median(run.train_seconds for run in runs) / rounds,
            runs[0].summary["bytes_sent"] / 2 / rounds)


def real_seconds(hearsay: Hearsay, nodes: int) -> tuple[float, float]:
    """The job's seconds on real nodes, and the rows that its passes cover."""
    runs = [hearsay.run(*JOB, f"network.nodes={nodes}") for _ in range(3)]
    return statistics.median(run.train_seconds for run in runs), runs[0].summary["rows_seen"]


def calibrate(hearsay: Hearsay) -> dict[str, float]:
    seconds, rows = real_seconds(hearsay, 1)
    short_seconds, short_bytes = cost_of_exchange(hearsay, 100, 5000)
    long_seconds, long_bytes = cost_of_exchange(hearsay, 50_000, 1000)
    return {"row_us": 1e6 * seconds / rows, "message_us": 1e6 * short_seconds,
            "byte_ns": 1e9 * (long_seconds - short_seconds) / (long_bytes - short_bytes)}


def print_simulated(hearsay: Hearsay) -> None:
    costs = [f"simulate.{key}={value:.3g}" for key, value in calibrate(hearsay).items()]
    print(f"\nSimulated, with {', '.join(costs)}.")
    print("\n| Nodes | Time to a proved 1e-6 | Sent by a node, on average |\n| --- | --- | --- |")
    seconds = {}
    for nodes in NODES:
        run = hearsay.run(*JOB, *costs, f"network.nodes={nodes}", command="simulate")
        if not run.summary["converged"]:
            raise SystemExit(f"{nodes} nodes did not converge")
        seconds[nodes] = run.train_seconds
        print(f"| {nodes:,} | {1e3 * run.train_seconds:.0f} ms "
              f"| {run.summary['bytes_sent'] / nodes / 1e6:.2f} MB |", flush=True)
    print(f"\nTwo real nodes take {real_seconds(hearsay, 2)[0] / seconds[2]:.2f} times their "
          "simulated time.")
