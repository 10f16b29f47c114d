"""Python's values as Groundshock's input."""

import json
import operator
import os
from collections.abc import Mapping
from typing import Any

from . import _native

FilePath = str | os.PathLike[str]
Settings = Mapping[str, Any]
ModelSource = FilePath | Mapping[str, Any]

MOST_CORES = 1024


def _plain(value: Any, key: str) -> Any:
    """With lists for NumPy's arrays, and text for paths."""
    if isinstance(value, Mapping):
        return {str(name): _plain(inner, f"{key}.{name}".lstrip(".")) for name, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner, f"{key}.{index}") for index, inner in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # A quantity of a library of units would lose its unit in `tolist`.
    if hasattr(value, "tolist") and not hasattr(value, "units") and not hasattr(value, "unit"):
        return _plain(value.tolist(), key)
    if isinstance(value, str | int) or (isinstance(value, float) and abs(value) < float("inf")):
        return value
    advice = 'give a finite number in SI, text such as "2 mm", a list or a dict; or leave the key out'
    raise _native.InputError(f"`{key}` cannot be {value!r}\n  = {advice}")


def assignments(settings: Settings | None) -> list[str]:
    """As `--set` takes them."""
    if not isinstance(settings, Mapping | None):
        raise TypeError('`set` takes a dict, such as {"mesh.wall": "2 mm"}')
    return [f"{key}={_native.toml_value(json.dumps(_plain(value, key)))}" for key, value in (settings or {}).items()]


def _toml_text(model: Mapping[str, Any]) -> str:
    return _native.toml_text(json.dumps(_plain(model, "")))


def read_model(model: ModelSource, *changes: Settings | None) -> _native.Model:
    overrides = [assignment for settings in changes for assignment in assignments(settings)]
    if isinstance(model, Mapping):
        return _native.Model.parse(_toml_text(model), overrides)
    return _native.Model.load(model, overrides)


def read_at_rest(model: ModelSource, settings: Settings | None) -> _native.Model:
    """A model that need have no stages."""
    if isinstance(model, Mapping):
        return _native.Model.parse_at_rest(_toml_text(model), assignments(settings))
    return _native.Model.load_at_rest(model, assignments(settings))


def cores(count: int | None, name: str) -> int | None:
    if count is None or 1 <= operator.index(count) <= MOST_CORES:
        return count
    raise _native.InputError(f"`{name}` cannot be {count}\n  = give from 1 to {MOST_CORES}, or None for every core")
