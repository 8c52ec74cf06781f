"""Runs the library's work so that Ctrl-C can stop it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from hearsay import _core


class JobFailed(RuntimeError):
    """A job or a node ended without a model. The message is its cause."""


def interruptibly(run: _core.Run, work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Python handles signals only on its main thread, so the work goes to another."""
    with ThreadPoolExecutor(1, "hearsay") as pool:
        try:
            future = pool.submit(work)
            # A signal that one of the library's threads receives would not end an endless wait.
            while not wait([future], timeout=0.1).done:
                pass
        except BaseException:
            run.stop()
            raise
    return future.result()
