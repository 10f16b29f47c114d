"""Why an answer may be wrong."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any


class ModelWarning(UserWarning):
    """What the command prints as a warning: why the answer may be wrong, and the cure."""


def text_of(message: str, advice: str) -> str:
    return f"{message}\n  = {advice}"


def of_summary(summary: Mapping[str, Any]) -> list[str]:
    """An entry with no advice is a note on how the input was read."""
    return [text_of(entry["message"], entry["advice"]) for entry in summary["warnings"] if "advice" in entry]


def issue(texts: Iterable[str], depth: int) -> None:
    """They are shown at the user's own line, which is `depth` calls above this function's caller."""
    for text in texts:
        warnings.warn(text, ModelWarning, stacklevel=depth + 2)
