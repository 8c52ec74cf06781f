"""Ways to break every job of a study on purpose, to show that its checks can fail."""

from collections.abc import Callable
from enum import Enum
from typing import Any

Job = dict[str, Any]  # From dotted keys, such as "stop.rounds", to their values.

GRAPH_KEYS = ("network.edges", "network.weights", "network.delays", "network.topology",
              "algorithm.links", "algorithm.reweight", "fault")


class Control(Enum):
    NO_LEARNING = "no learning"
    NO_COMMUNICATION = "no communication"
    WRONG_GRAPH = "the wrong graph"


def broken(job: Job, control: Control, count_nodes: Callable[[Job], int]) -> Job:
    if control is Control.NO_LEARNING:
        return job | {"algorithm.step": 1e-9}
    plain = {key: value for key, value in job.items() if key not in GRAPH_KEYS}
    plain |= {"network.nodes": count_nodes(job), "network.topology": "complete"}
    if control is Control.WRONG_GRAPH:
        # A theory step follows the graph, so a check could fail for the step's sake alone.
        assert job.get("algorithm.step") != "theory", "this control needs a fixed step"
        return plain
    if job["algorithm.name"] == "central":
        return job
    if job.get("algorithm.step") == "damped":
        plain["algorithm.step"] = "theory"
    return plain | {"algorithm.name": "local", "network.topology": "path"}
