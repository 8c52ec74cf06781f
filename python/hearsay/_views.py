"""Presents arrays, sparse matrices and data frames in the layouts that the library reads."""

import numbers
import warnings
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray
from sklearn.utils import check_array

from hearsay._core import InputError

NUMERIC_KINDS = {"integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty"}
DATE_KINDS = {"datetime64", "datetime", "date"}


@dataclass
class Column:
    name: str
    values: NDArray[Any]  # Numbers, or positions in `texts` with -1 for a gap.
    texts: list[str] | None = None
    are_dates: bool = False
    is_exact: bool = True


@dataclass
class Data:
    features: Any  # An array, a CSR matrix, or a list of Columns.
    labels: Column
    weights: NDArray[np.float64] | None


def _is_number(value: object) -> bool:
    return isinstance(value, (numbers.Number, np.bool_)) and not isinstance(value, np.timedelta64)


def to_cell(value: Any) -> float | str | None:
    """One value as a column would hold it."""
    if pd.isna(value):
        return None
    if isinstance(value, (timedelta, np.timedelta64)):
        return float(pd.Timedelta(value) / pd.Timedelta(days=1))
    return float(value) if _is_number(value) else _to_text(value)


def _to_text(value: Any) -> str:
    """Spells a category or a date. 2.0 is spelled 2, because a gap turns integers into floats."""
    if hasattr(value, "isoformat"):
        return str(value.isoformat())
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def to_column(name: str, series: Any) -> Column:
    kind = pd.api.types.infer_dtype(series.dropna() if series.dtype == object else series)
    if kind in ("timedelta64", "timedelta"):
        return to_column(name, pd.to_timedelta(series) / pd.Timedelta(days=1))
    if kind == "complex":
        raise InputError(f"the column {name!r} has complex numbers")
    if kind in NUMERIC_KINDS:
        # NumPy's own types already have NaN for a gap, and asking for it would copy them.
        is_plain = isinstance(series.dtype, np.dtype) and series.dtype != object
        filled = series if is_plain else series.astype(object).where(series.notna(), np.nan)
        return Column(name, np.ascontiguousarray(filled, np.float64))
    codes, values = pd.factorize(series)
    others = [value for value in values if not _is_number(value)]
    if kind != "categorical" and len(others) < len(values):
        # If every value counts as a number, then booleans are mixed in with the others.
        raise InputError(
            f"the column {name!r} mixes numbers with values such as {(others or [True])[0]!r}; "
            "convert it with pandas.to_numeric, or with astype('category')")
    return Column(name, codes.astype(np.int32), [_to_text(value) for value in values],
                  are_dates=kind in DATE_KINDS, is_exact=bool(others))


def _warn_of_unique_text(frame: Any, columns: list[Column]) -> None:
    for column, dtype in zip(columns, frame.dtypes):
        is_text = column.texts is not None and not column.are_dates and dtype.name != "category"
        if is_text and (count := len(column.texts or ())) > max(20, len(frame) / 2):
            warnings.warn(f"the column {column.name!r} has {count} different texts in {len(frame)} "
                          "rows, and each becomes a feature; drop it, convert it to numbers or "
                          "dates, or confirm it with astype('category')")


def _has_default_names(frame: Any) -> bool:
    return list(frame.columns) == list(range(frame.shape[1]))


def is_table(rows: Any) -> bool:
    """A frame of numbers that has no names and no gaps is a matrix like any other."""
    return isinstance(rows, pd.DataFrame) and not (
        _has_default_names(rows)
        and all(map(pd.api.types.is_numeric_dtype, rows.dtypes))
        and not rows.isna().any(axis=None))


def with_names(frame: Any, names: list[str]) -> Any:
    """Columns are matched by name, or by position if they are just numbered from 0."""
    own = [str(name) for name in frame.columns]
    if any(isinstance(name, str) for name in frame.columns) or set(own) == set(names):
        return frame
    if not _has_default_names(frame) or len(own) != len(names):
        raise InputError(f"the frame has the columns {own}, but the model has {names}")
    return frame.set_axis(names, axis="columns")


def check_column_order(frame: Any) -> None:
    """A model with no names takes columns by position, so a shuffled 0, 1, 2 would be misread."""
    if set(frame.columns) == set(range(frame.shape[1])) and not _has_default_names(frame):
        raise InputError("the model takes columns by position, but the frame has them in the order "
                         f"{list(frame.columns)}")


def to_matrix(rows: Any) -> Any:
    """It copies only what is not already contiguous floats, or canonical CSR."""
    matrix = check_array(rows, accept_sparse="csr", dtype=[np.float64, np.float32])
    if not scipy.sparse.issparse(matrix):
        return matrix if matrix.flags.f_contiguous else np.ascontiguousarray(matrix)
    parts = (matrix.data, matrix.indices, matrix.indptr)
    if not (matrix.has_canonical_format and all(part.flags.c_contiguous for part in parts)):
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def to_table(frame: Any) -> list[Column]:
    return [to_column(str(name), series) for name, series in frame.items()]


def to_features(rows: Any) -> Any:
    """The rows to train on, as a list of Columns or as a matrix."""
    if not is_table(rows):
        return to_matrix(rows)
    columns = to_table(rows)
    _warn_of_unique_text(rows, columns)
    return columns


def to_data(rows: Any, labels: Any, weights: Any = None, label_name: object = None) -> Data:
    series = pd.Series(np.asarray(labels))
    name = label_name or getattr(labels, "name", None)
    if weights is not None:
        weights = np.ascontiguousarray(weights, np.float64)
        if weights.shape != series.shape:
            raise InputError(f"the weights have the shape {weights.shape}, not {series.shape}")
    column = to_column(name if isinstance(name, str) else "", series)
    return Data(to_features(rows), column, weights)
