"""Linear models that are learned across machines without a coordinator. See docs/python.md."""

# SciPy is imported before _core, because a process loads libstdc++ only once. In a conda
# environment, _core would load the system's copy, which is too old for conda's SciPy.
import scipy.sparse  # noqa: F401

from hearsay._core import Environment, InputError, version
from hearsay._running import JobFailed
from hearsay.algorithm import Algorithm, Cluster
from hearsay.estimators import LinearClassifier, LinearRegressor
from hearsay.jobs import ChaosFailure, ChaosResult, Summary, chaos, simulate, train
from hearsay.model import Model
from hearsay.node import Node

__version__ = version()
__all__ = ["Algorithm", "ChaosFailure", "ChaosResult", "Cluster", "Environment", "InputError",
           "JobFailed", "LinearClassifier", "LinearRegressor", "Model", "Node", "Summary", "chaos",
           "simulate", "train"]
