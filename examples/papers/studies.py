"""Reruns the experiments of the five papers under `hearsay simulate`, and draws their figures."""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import delayed_gradients
import link_delays
import mini_batches
import mixing_time
import network_scaling
import slow_links
from controls import Control
from findings import Findings
from lab import Lab, LabError

STUDIES = {
    "scaling": network_scaling.study,
    "mixing": mixing_time.study,
    "delays": link_delays.study,
    "workers": delayed_gradients.study,
    "minibatch": mini_batches.study,
    "streams": slow_links.study,
}
CHECKOUT = Path(__file__).resolve().parents[2]
FASHION_MNIST = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="examples/papers/run", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY",
                        help=f"any of {', '.join(STUDIES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="small networks and few seeds")
    parser.add_argument("--controls", action="store_true",
                        help="also break the jobs on purpose, and see that each check then fails")
    parser.add_argument("--out", type=Path, default=Path("hearsay-out-papers"), metavar="DIR",
                        help="where to write the figures and cache the runs")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), metavar="N",
                        help="simulations at once; one for each core by default")
    parser.add_argument("--program", type=Path, default=CHECKOUT / "build/hearsay", metavar="PATH")
    parser.add_argument("--rcv1", type=Path, metavar="PATH",
                        help="a LIBSVM file of two classes, in place of generated text")
    parser.add_argument("--mnist", type=Path, default=FASHION_MNIST, metavar="PATH",
                        help="train-images-idx3-ubyte, in place of Fashion-MNIST's")
    arguments = parser.parse_args()
    for name in arguments.studies:
        if name not in STUDIES:
            parser.error(f"there is no study {name}; choose from {', '.join(STUDIES)}")
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    for path in (arguments.program, arguments.rcv1, arguments.mnist):
        if path and not path.is_file():
            parser.error(f"there is no file {path}")
    return arguments


def vain_checks(name: str, lab: Lab, findings: Findings) -> list[str]:
    """Reruns a study under the controls that its checks name. Returns those that still hold."""
    vain = []
    for control in Control:
        claims = [claim for claim, check in findings.checks.items() if check.control is control]
        if claims:
            under = Findings(is_shown=False)
            with np.errstate(all="ignore"):  # A time that is never reached is infinite.
                STUDIES[name](replace(lab, control=control), under)
            for claim in claims:
                holds = under.checks[claim].holds
                findings.note(f"with {control.value}: {claim}", "STILL HOLDS" if holds else "fails")
                vain += [f"{name}: holds even with {control.value}: {claim}"] if holds else []
    return vain


def main() -> int:
    arguments = parse_arguments()
    lab = Lab(arguments.program.resolve(), arguments.out.resolve(), arguments.jobs,
              arguments.quick, arguments.rcv1, arguments.mnist)
    failures = []
    for name in arguments.studies or STUDIES:
        print(f"== {name}", flush=True)
        findings = Findings()
        STUDIES[name](lab, findings)
        failures += [f"{name}: does not hold: {claim}"
                     for claim, check in findings.checks.items() if not check.holds]
        if arguments.controls:
            failures += vain_checks(name, lab, findings)
        findings.save(lab.out / f"{name}.txt")
    print(f"The figures are in {arguments.out}")
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (LabError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
