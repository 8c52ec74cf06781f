"""Estimators that follow scikit-learn's conventions."""

import json
import logging
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

from hearsay import _core, _views
from hearsay._running import JobFailed, interruptibly
from hearsay._settings import Keys, PathName, as_list, to_settings
from hearsay.model import Doubles, Model

Self = TypeVar("Self", bound="_Linear")


class _Linear(BaseEstimator):  # type: ignore[misc]
    _losses: tuple[str, ...]

    def __init__(self, loss: str, l2: float | str, l1: float | str, fit_intercept: bool,
                 standardize: bool, tolerance: float | None, nodes: int | None,
                 hosts: Iterable[str] | None, node_id: int | None, listen: str | None,
                 join: str | Iterable[str] | None, key_file: PathName | None,
                 settings: Keys | None) -> None:
        self.loss = loss
        self.l2 = l2
        self.l1 = l1
        self.fit_intercept = fit_intercept
        self.standardize = standardize
        self.tolerance = tolerance
        self.nodes = nodes
        self.hosts = hosts
        self.node_id = node_id
        self.listen = listen
        self.join = join
        self.key_file = key_file
        self.settings = settings

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @classmethod
    def from_model(cls: type[Self], model: Model | PathName) -> Self:
        """A fitted estimator from a model, or from a file such as the command's model.json.

        Its parameters other than the loss are the defaults, which matters only to another fit.
        """
        model = model if isinstance(model, Model) else Model.load(model)
        estimator = cls(loss=model.loss)  # type: ignore[call-arg]
        estimator._check_loss()
        estimator._adopt(model)
        return estimator

    def _check_loss(self) -> None:
        if self.loss not in self._losses:
            raise _core.InputError(f"the loss of a {type(self).__name__} must be one of "
                                   f"{', '.join(self._losses)}, not {self.loss!r}")

    def _labels_from(self, y: Any) -> NDArray[Any]:
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is "
                             "None")
        labels = np.asarray(column_or_1d(y, warn=True))
        # scikit-learn turns pandas' own integers and booleans into floats.
        own_type = getattr(getattr(y, "dtype", None), "numpy_dtype", None)
        return labels if own_type is None or pd.isna(labels).any() else np.asarray(y, own_type)

    def _is_shared(self) -> bool:
        return bool(self.hosts or self.listen or self.join)

    def _run(self, data: _views.Data, own_keys: Keys) -> dict[str, Any]:
        is_shared = self._is_shared()
        if self.hosts and self.node_id is None:
            raise _core.InputError("with hosts, node_id must give this machine's place in the list")
        keys = {"model": {"loss": self.loss, "l2": self.l2, "l1": self.l1,
                          "intercept": self.fit_intercept, "standardize": self.standardize},
                "stop.tolerance": self.tolerance,
                "network": {"nodes": 1 if self.nodes is None and not is_shared else self.nodes,
                            "hosts": as_list(self.hosts) or None, "listen": self.listen,
                            "join": as_list(self.join) or None, "key_file": self.key_file}}
        run = _core.Run("", to_settings(keys, own_keys, self.settings), data, "")
        if is_shared:
            return interruptibly(run, partial(run.run_one, self.node_id))
        result = interruptibly(run, partial(run.run_all, False, False, False))
        return {**json.loads(result["json"]), "model": result["model"], "doubts": result["doubts"]}

    def _fit(self, data: _views.Data, own_keys: Keys) -> None:
        self._check_loss()
        outcome = self._run(data, own_keys)
        if outcome["model"] is None:
            raise JobFailed(outcome["cause"])
        self._adopt(Model(outcome["model"]))
        self.converged_: bool = outcome["converged"]
        self.gap_bound_: float | None = outcome["gap_bound"]
        self.objective_: float | None = outcome["objective"]
        self.lost_nodes_: list[int] = outcome["lost_nodes"]
        problems = [] if self.converged_ else ["the model has not converged to the optimum"]
        if self.lost_nodes_:
            problems.append(f"the model lacks the rows of the nodes {self.lost_nodes_}")
        if problems:
            warnings.warn("; ".join(problems + outcome["doubts"]), ConvergenceWarning, stacklevel=3)
        else:
            for doubt in outcome["doubts"]:
                logging.getLogger("hearsay").warning("%s", doubt)

    def _adopt(self, model: Model) -> None:
        self.model_ = model
        self.n_features_in_ = len(model.columns) or model.weights.shape[1]
        for stale in ("feature_names_in_", "coef_names_"):
            self.__dict__.pop(stale, None)
        if model.columns:
            self.feature_names_in_ = np.array(model.columns, object)
            self.coef_names_ = np.array(model.feature_names, object)

    def _checked(self, X: Any) -> Any:
        check_is_fitted(self)
        rows = self.model_._aligned(X)
        if not isinstance(rows, pd.DataFrame) and rows.shape[1] != self.n_features_in_:
            raise _core.InputError(f"X has {rows.shape[1]} features, but {type(self).__name__} is "
                                   f"expecting {self.n_features_in_} features as input.")
        return rows


class LinearClassifier(ClassifierMixin, _Linear):  # type: ignore[misc]
    """Logistic regression or a linear SVM. docs/python.md describes the parameters."""

    _losses = ("logistic", "hinge")

    def __init__(self, loss: str = "logistic", *, l2: float | str = 1e-4, l1: float | str = 0.0,
                 fit_intercept: bool = True, standardize: bool = False,
                 class_weight: str | Mapping[Any, float] | None = None,
                 tolerance: float | None = None, nodes: int | None = None,
                 hosts: Iterable[str] | None = None, node_id: int | None = None,
                 listen: str | None = None, join: str | Iterable[str] | None = None,
                 key_file: PathName | None = None, settings: Keys | None = None) -> None:
        super().__init__(loss, l2, l1, fit_intercept, standardize, tolerance, nodes, hosts, node_id,
                         listen, join, key_file, settings)
        self.class_weight = class_weight

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "LinearClassifier":
        labels = self._labels_from(y)
        if labels.dtype.kind == "f":
            check_array(labels, ensure_2d=False, input_name="y")
        # The library checks this too, but scikit-learn's check would first fail to sort a None.
        if (gaps := np.flatnonzero(pd.isna(labels))).size > 0:
            raise _core.InputError(f"row {gaps[0]} has no label")
        check_classification_targets(labels)
        data = _views.to_data(X, labels, sample_weight, getattr(y, "name", None))
        if isinstance(self.class_weight, Mapping):
            factors = self._factors_for(labels, self.class_weight)
            data.weights = factors if data.weights is None else factors * data.weights
        named = None if isinstance(self.class_weight, Mapping) else self.class_weight
        self._fit(data, {"model.class_weight": named})
        keeps_type = labels.dtype.kind in "biufOM"
        classes = self.model_.classes
        self.classes_: NDArray[Any] = classes.astype(labels.dtype) if keeps_type else classes
        used = labels if data.weights is None else labels[data.weights > 0]
        if changed := set(pd.unique(used)) - set(self.classes_):
            raise _core.InputError(f"the label {min(changed)!r} cannot be a class, because a model "
                                   "keeps no spaces around a text and only 15 digits of a number")
        return self

    def _factors_for(self, labels: NDArray[Any], by_class: Mapping[Any, float]) -> Doubles:
        present = set(pd.unique(labels))
        # One host's rows may well lack a class.
        if (unknown := set(by_class) - present) and present - set(by_class) \
                and not self._is_shared():
            raise _core.InputError(f"class_weight has {unknown.pop()!r}, which is not a label")
        return np.array([by_class.get(label, 1.0) for label in labels], np.float64)

    def _adopt(self, model: Model) -> None:
        super()._adopt(model)
        # pandas reads a file's True and False as booleans, so predictions must be booleans too.
        spelled = [str(label).lower() for label in model.classes]
        self.classes_ = np.array([False, True]) if spelled == ["false", "true"] else model.classes
        self.coef_ = model.weights
        self.intercept_ = model.intercepts

    def predict(self, X: Any) -> NDArray[Any]:
        rows = self._checked(X)
        labels = self.model_.predict(rows)
        positions: NDArray[np.intp] = pd.Index(self.model_.classes).get_indexer(labels)
        return self.classes_.take(positions)

    def decision_function(self, X: Any) -> Doubles:
        rows = self._checked(X)
        scores = self.model_.scores(rows)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    @available_if(lambda self: self.loss == "logistic")  # type: ignore[misc]
    def predict_proba(self, X: Any) -> Doubles:
        rows = self._checked(X)
        return self.model_.predict_proba(rows)

    @available_if(lambda self: self.loss == "logistic")  # type: ignore[misc]
    def predict_log_proba(self, X: Any) -> Doubles:
        logarithms: Doubles = np.log(self.predict_proba(X))
        return logarithms


class LinearRegressor(RegressorMixin, _Linear):  # type: ignore[misc]
    """Linear or generalised linear regression. docs/python.md describes the parameters."""

    _losses = ("squared", "absolute", "poisson", "gamma", "tweedie")

    def __init__(self, loss: str = "squared", *, l2: float | str = 1e-4, l1: float | str = 0.0,
                 fit_intercept: bool = True, standardize: bool = False, power: float | None = None,
                 tolerance: float | None = None, nodes: int | None = None,
                 hosts: Iterable[str] | None = None, node_id: int | None = None,
                 listen: str | None = None, join: str | Iterable[str] | None = None,
                 key_file: PathName | None = None, settings: Keys | None = None) -> None:
        super().__init__(loss, l2, l1, fit_intercept, standardize, tolerance, nodes, hosts, node_id,
                         listen, join, key_file, settings)
        self.power = power

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "LinearRegressor":
        labels = check_array(self._labels_from(y), ensure_2d=False, dtype=np.float64,
                             input_name="y")
        data = _views.to_data(X, labels, sample_weight, getattr(y, "name", None))
        self._fit(data, {"model.power": self.power})
        return self

    def _adopt(self, model: Model) -> None:
        super()._adopt(model)
        self.coef_ = model.weights[0]
        self.intercept_ = float(model.intercepts[0])

    def predict(self, X: Any) -> Doubles:
        rows = self._checked(X)
        return self.model_.predict(rows)
