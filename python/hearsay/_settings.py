"""Turns dicts of job keys into the settings that the library takes."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

Keys = Mapping[str, Any]
PathName = str | os.PathLike[str]


def _toml(value: Any) -> str:
    if isinstance(value, (np.generic, np.ndarray)):
        value = value.tolist()
    if isinstance(value, (str, os.PathLike)):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, (bool, int, float)):
        return repr(value).lower()
    if isinstance(value, Mapping):
        fields = (f"{_toml(key)} = {_toml(item)}" for key, item in value.items()
                  if item is not None)
        return f"{{{', '.join(fields)}}}"
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_toml, value))}]"
    raise TypeError(f"a job key cannot have the value {value!r}")


def _flattened(keys: Keys, prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in keys.items():
        if isinstance(value, Mapping) and key != "fault":
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, _toml(value)


def to_settings(*all_keys: Keys | None) -> list[tuple[str, str]]:
    """Keys may be dotted or nested. One whose value is None is left out."""
    return [setting for keys in all_keys for setting in _flattened(keys or {}, "")]


def as_list(addresses: str | Iterable[str] | None) -> list[str]:
    return [addresses] if isinstance(addresses, str) else list(addresses or ())
