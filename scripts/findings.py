"""A statement of the thesis, beside what Groundshock computes for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

Table = list[Sequence[str]]
TOLERANCE = 0.15


def figure(value: float) -> str:
    if math.isnan(value):
        return "none"
    return str(value) if isinstance(value, int) else f"{value:#.3g}".rstrip(".")


@dataclass(frozen=True)
class Finding:
    name: str
    stated: str
    ours: float
    agrees: bool

    def cell(self) -> str:
        """Our value, in bold if it does not agree."""
        return figure(self.ours) if self.agrees else f"**{figure(self.ours)} ✗**"


def near(name: str, stated: float, ours: float) -> Finding:
    return Finding(name, f"{stated:g}", ours, abs(ours / stated - 1) <= TOLERANCE)


def above(name: str, bound: float, ours: float) -> Finding:
    return Finding(name, f"over {bound:g}", ours, ours > bound)


def below(name: str, bound: float, ours: float) -> Finding:
    return Finding(name, f"under {bound:g}", ours, ours < bound)
