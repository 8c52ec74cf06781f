"""A replica that learns while it serves."""

import weakref
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from hearsay import _core, _views
from hearsay._running import JobFailed
from hearsay._settings import Keys, PathName, as_list, to_settings
from hearsay.model import Doubles, Model


class Node:
    """One replica of a model. It starts at once, and stops when its `with` block ends.

    Give one of `features`, `hashed_features` and `initial`. A row is a vector, a sparse row, a dict
    by index, or a dict by name. Every method may be called from any thread.
    """

    def __init__(self, features: int = 0, *, hashed_features: int = 0,
                 initial: Model | PathName | None = None, loss: str = "logistic",
                 classes: Iterable[float] = (0, 1), l2: float = 0, l1: float = 0,
                 memory_rows: float = 0, listen: str = "", join: str | Iterable[str] = (),
                 hosts: Iterable[str] = (), node_id: int = 0, key_file: PathName = "",
                 out: PathName = "", metrics: str = "", settings: Keys | None = None) -> None:
        if loss not in _core.Loss.__members__:
            raise _core.InputError(f"there is no loss called {loss!r}")
        classes = list(classes)
        if any(isinstance(label, str) for label in classes):
            raise _core.InputError("classes must be numbers; for text labels, give initial a model")
        options = _core.NodeOptions()
        if initial is not None:
            model = initial if isinstance(initial, Model) else Model.load(initial)
            options.initial = model._native
        options.features, options.hashed_features = features, hashed_features
        options.loss, options.classes = _core.Loss.__members__[loss], classes
        options.l2, options.l1, options.memory_rows = l2, l1, memory_rows
        options.listen, options.join = listen, as_list(join)
        options.hosts, options.id, options.key_file = as_list(hosts), node_id, key_file
        options.out, options.metrics = out, metrics
        self._native = _core.Node(options, to_settings(settings))
        # Its threads call Python to log, so they must end before the interpreter does.
        weakref.finalize(self, self._native.stop)
        self._first_model = self.model
        self._width = self._first_model.weights.shape[1]
        classes_now = self._first_model.classes
        self._positions = ({name: at for at, name in enumerate(classes_now)}
                           if classes_now.dtype.kind == "U" else None)

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _to_row(self, row: Any) -> object:
        if isinstance(row, (Mapping, pd.Series)):
            return {key: _views.to_cell(value) for key, value in row.items()}
        is_sparse = scipy.sparse.issparse(row)
        if np.shape(row) != (self._width,) and not (is_sparse and row.shape == (1, self._width)):
            raise _core.InputError(f"a row must have {self._width} values, and this one has the "
                                   f"shape {np.shape(row)}")
        if is_sparse:
            return {index: value for (_, index), value in row.reshape(1, -1).todok().items()}
        return row

    def predict(self, row: Any) -> Any:
        """The row's class, or for regression its predicted number."""
        value = self._native.predict(self._to_row(row))
        return self._first_model._labels_of(np.array([value])).item()

    def predict_proba(self, row: Any) -> Doubles:
        return np.array(self._native.probabilities(self._to_row(row)))

    def observe(self, row: Any, label: Any, weight: float = 1, *, block: bool = True) -> bool:
        """Queues a row for learning. Returns False if it was dropped, as from a full queue."""
        if self._positions is not None:
            if label not in self._positions:
                raise _core.InputError(f"the label {label!r} is not one of the classes, which are "
                                       f"{', '.join(self._positions)}")
            label = self._positions[label]
        return self._native.observe(self._to_row(row), label, weight, block)

    def flush(self) -> None:
        """Waits until the predictions reflect every row observed so far."""
        self._native.flush()

    def checkpoint(self) -> None:
        """Waits until a checkpoint with every row observed so far is in `out`."""
        self._native.checkpoint()

    def stop(self) -> None:
        """Leaves the cluster. Predicting still works. Raises JobFailed if the node had failed."""
        if (cause := self._native.stop()) is not None:
            raise JobFailed(cause)

    @property
    def model(self) -> Model:
        """The latest snapshot, which also predicts many rows at once."""
        return Model(self._native.model())

    @property
    def statistics(self) -> dict[str, Any]:
        return self._native.statistics()

    @property
    def address(self) -> str:
        """The "host:port" through which others can join, if it has `listen` or `join`."""
        return self._native.address()
