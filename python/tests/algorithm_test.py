import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hearsay

JOB = {"network.nodes": 4, "model.l2": 0.01, "stop.epochs": 200}


class Gossip(hearsay.Algorithm):
    def __init__(self, node):
        super().__init__(node)
        self.point = node.start()

    def take_turn(self):
        gradient, _ = self.node.gradient(self.point)
        self.point = self.node.descend(self.point, gradient, 0.3)
        if peers := self.node.neighbours:
            self.node.send(peers[self.node.random_below(len(peers))], self.point)

    def on_message(self, sender, point):
        self.point = (self.point + point) / 2

    def answer(self):
        return self.point

    def save(self):
        return self.point

    def load(self, state):
        self.point = state


@pytest.fixture
def data(matrix):
    return dict(zip("Xy", matrix))


def test_it_learns_and_replays(data):
    first, second = (hearsay.simulate(JOB, {"stop.epochs": 3000}, algorithm=Gossip, **data).model
                     for _ in range(2))
    assert_array_equal(first.weights, second.weights)
    assert_allclose(first.weights, hearsay.simulate(JOB, **data).model.weights, atol=0.05)


def test_a_handlers_exception_reaches_the_caller(data):
    class Broken(Gossip):
        def on_message(self, sender, point):
            raise KeyError("no such entry")

    with pytest.raises(KeyError, match="no such entry"):
        hearsay.simulate(JOB, algorithm=Broken, **data)


def test_a_point_of_the_wrong_shape_is_refused(data):
    class Short(Gossip):
        def take_turn(self):
            self.node.gradient(self.point[:, :2])

    with pytest.raises((ValueError, RuntimeError), match="2"):
        hearsay.simulate(JOB, algorithm=Short, **data)


def test_chaos_passes_it_and_shrinks_a_bug(data):
    def is_finite(cluster):
        return all(np.isfinite(each.point).all() for each in cluster.algorithms)

    class Fragile(Gossip):
        def on_peer(self, peer, news):
            if news == "restarted":
                self.has_seen_restart = True

    def sees_no_restart(cluster):
        return not any(hasattr(each, "has_seen_restart") for each in cluster.algorithms)

    result = hearsay.chaos(JOB, algorithm=Gossip, always=[is_finite], seeds=3, **data)
    assert result.passed and result.seeds_passed == 3, result
    result = hearsay.chaos(JOB, algorithm=Fragile, always=[sees_no_restart], seeds=30, **data)
    assert not result.passed and "sees_no_restart" in result.failure.cause
    assert (result.failure.directory / "trace.txt").exists()
