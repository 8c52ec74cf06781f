"""An algorithm as a class of handlers, and what an invariant sees of a simulated job."""

from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from hearsay import _core
from hearsay.model import Model

Activity = Literal["ready", "waiting", "done", "job_done"]


class Algorithm:
    """Each node has one instance, and calls one handler at a time. Handlers do no I/O."""

    def __init__(self, node: _core.Environment) -> None:
        self.node = node

    def answer(self) -> ArrayLike | None:
        """The node's point, in the shape of `node.start()`. None if it has none yet."""
        raise NotImplementedError(f"{type(self).__name__} needs an answer() method")

    def take_turn(self) -> None:
        """Computes for a short while. It is called again and again while the node is ready."""

    def on_message(self, sender: int, message: Any) -> None:
        """Takes a copy of what a neighbour gave to `node.send()`."""
        raise NotImplementedError(f"{type(self).__name__} was sent a message, but has no "
                                  "on_message() method")

    def on_timer(self, timer: int) -> None:
        raise NotImplementedError(f"{type(self).__name__} set a timer, but has no on_timer()")

    def on_peer(self, peer: int, news: Literal["away", "here", "restarted"]) -> None:
        """After a restart, the messages that were in flight to or from the peer are lost."""

    def activity(self) -> Activity:
        """By default it is always ready if it has a take_turn(), and otherwise always waiting."""
        return "waiting" if type(self).take_turn is Algorithm.take_turn else "ready"

    def save(self) -> Any:
        """What a checkpoint keeps. By default it is nothing, so a restarted node starts afresh."""
        return None

    def load(self, state: Any) -> None:
        """Takes what save() returned."""
        raise NotImplementedError(f"{type(self).__name__} has save(), but no load() method")

    def on_resume(self) -> None:
        """The node has restarted from a checkpoint."""

    def metrics(self) -> dict[str, float]:
        """Figures of its own, for the summary."""
        return {}


class Cluster:
    """Every node at one moment. It is valid only during the invariant's call."""

    def __init__(self, nodes: int, seconds: float, algorithm_of: Callable[[int], Algorithm | None],
                 model_of: Callable[[int], _core.Model | None]) -> None:
        self.nodes = nodes
        self.seconds = seconds
        self._readers: tuple[Callable[[int], Any], ...] = (algorithm_of, model_of)

    def _close(self) -> None:
        self._readers = ()

    def _read(self, which: int) -> list[Any]:
        if not self._readers:
            raise RuntimeError("a Cluster is valid only during the invariant's call")
        return [found for found in map(self._readers[which], range(self.nodes))
                if found is not None]

    @property
    def algorithms(self) -> list[Any]:
        """The instances of your algorithm, on the nodes that are up."""
        return self._read(0)

    @property
    def models(self) -> list[Model]:
        """The models of the nodes that are up and have one."""
        return [Model(model) for model in self._read(1)]
