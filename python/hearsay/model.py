"""A trained model, as the library and the hearsay command save it."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.utils import check_array

from hearsay import _core, _views
from hearsay._settings import PathName

Doubles = NDArray[np.float64]


class Model:
    """An immutable linear model. It predicts arrays, sparse matrices and data frames."""

    def __init__(self, native: _core.Model) -> None:
        self._native = native

    @staticmethod
    def load(path: PathName) -> "Model":
        return Model(_core.Model.load(path))

    def save(self, path: PathName) -> None:
        self._native.save(path)

    def __getstate__(self) -> str:
        return self._native.to_json()

    def __setstate__(self, text: str) -> None:
        self._native = _core.Model.from_json(text)

    def __repr__(self) -> str:
        return f"<hearsay.Model: {self.loss} loss, {self.weights.shape[1]} features>"

    @property
    def loss(self) -> str:
        return self._native.loss().name

    @cached_property
    def classes(self) -> NDArray[Any]:
        """In ascending order. It is empty for regression."""
        numbers = np.array(self._native.numeric_classes())
        if len(numbers) == 0:
            return np.array(self._native.classes())
        is_whole = (numbers % 1 == 0).all() and np.abs(numbers).max() <= 2 ** 53
        return numbers.astype(np.int64) if is_whole else numbers

    @property
    def columns(self) -> list[str]:
        """The columns that a frame must have. It is empty unless the model is of a table."""
        return self._native.columns()

    @property
    def feature_names(self) -> list[str]:
        """For each column of `weights`, a name such as "plan=basic", if the model is of a table."""
        return self._native.feature_names()

    @property
    def weights(self) -> Doubles:
        """A row for each class, or a single row for two classes and for regression."""
        return self._native.weights()

    @property
    def intercepts(self) -> Doubles:
        return self._native.intercepts()

    @property
    def standard_errors(self) -> Doubles | None:
        """Those of the weights, if the fit was exact and had no penalty."""
        errors = self._native.standard_errors()
        return errors if errors.size > 0 else None

    def _aligned(self, X: Any) -> Any:
        """A frame whose columns can be matched by name, or else a matrix."""
        columns = self.columns
        if columns and isinstance(X, pd.DataFrame):
            return _views.with_names(X, columns)
        if columns != self.feature_names:
            return _views.with_names(pd.DataFrame(check_array(X, dtype=None)), columns)
        if self._native.hashes_names() and _views.is_table(X):
            return X
        if isinstance(X, pd.DataFrame):
            _views.check_column_order(X)
        return _views.to_matrix(X)

    def _predict(self, X: Any) -> tuple[Doubles, Doubles, Doubles]:
        rows = self._aligned(X)
        values, scores, probabilities, doubts = self._native.predict(
            _views.to_table(rows) if isinstance(rows, pd.DataFrame) else rows)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=3)
        return values, scores, probabilities

    def _labels_of(self, values: Doubles) -> NDArray[Any]:
        if len(self.classes) == 0:
            return values
        if np.isnan(values).any():
            raise _core.InputError("a row's score is not finite")
        if self.classes.dtype.kind == "U":
            return self.classes.take(values.astype(np.intp))
        return values.astype(self.classes.dtype)

    def predict(self, X: Any) -> NDArray[Any]:
        """Each row's class, or for regression its predicted number."""
        return self._labels_of(self._predict(X)[0])

    def scores(self, X: Any) -> Doubles:
        """Each row's linear score, with a column for each row of `weights`."""
        return self._predict(X)[1]

    def predict_proba(self, X: Any) -> Doubles:
        """A column for each of `classes`."""
        if self.loss != "logistic":
            raise _core.InputError(f"a model with the {self.loss} loss gives no probabilities")
        return self._predict(X)[2]
