"""Runs the example models, and takes readings from their histories."""

import csv
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
BINARY = ROOT / "target/debug/groundshock"
FLEXIBLE, RIGID, SAND = "shock-tube-flexible-pipe", "shock-tube-rigid-pipe", "shock-tube-sand"
FREE, FREE_SAND, IMPROVED = "thesis/free-field-clay", "thesis/free-field-sand", "thesis/shortcomings-removed"
GAUGES = "pipes=[{ name = 'pipe', region = 'pipe', angles = [0, 90, 180] }]"
HELD = "curves.pulse.points=[[0, 0], [3e-4, 1], [3e-3, 1], [7e-3, 0]]"
SLOW = "materials.clay.rate_effect=false"

Columns = dict[str, list[float]]
Table = list[Sequence[str]]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@cache
def solve(command: str, model: str, file: str, *settings: str) -> Columns:
    with tempfile.TemporaryDirectory() as folder:
        changes = [word for setting in settings for word in ("--set", setting)]
        quiet = ["--quiet", "--set", "output.frames=0"] if command == "run" else []
        output_of(BINARY, command, f"models/{model}.toml", "--output", folder, *quiet, *changes)
        rows = list(csv.DictReader((Path(folder) / file).read_text().splitlines()))
    return {name: [float(row[name] or "nan") for row in rows] for name in rows[0]}


def run(model: str, *settings: str) -> Columns:
    return solve("run", model, "history.csv", *([] if "free-field" in model else [GAUGES]), *settings)


def peak(history: Columns, column: str) -> float:
    return max(map(abs, history[column]))


def at(history: Columns, column: str, milliseconds: float) -> float:
    return min(zip(history["time"], history[column]), key=lambda row: abs(1e3 * row[0] - milliseconds))[1]


def when(history: Columns, column: str, share: float = 1.0) -> float:
    """The time in ms at which a column first reaches a share of its peak."""
    level = share * peak(history, column)
    return next(1e3 * time for time, value in zip(history["time"], history[column]) if abs(value) >= level)


def rate_effect(milliseconds: float, *settings: str, model: str = FLEXIBLE) -> float:
    """By how many per cent the rate effect lessens the crown's displacement."""
    fast, slow = (at(run(model, *settings, *more), "crown.uy", milliseconds) for more in ([], [SLOW]))
    return 100 * (1 - fast / slow)


def estimate(row: str, *arguments: str) -> float:
    return float(output_of(BINARY, "estimate", *arguments).split(row)[1].split()[0])


def turns(history: Columns, column: str, share: float) -> int:
    """How often a column turns back by more than a share of its peak."""
    count, direction, extreme, least = -1, 0.0, history[column][0], share * peak(history, column)
    for value in history[column]:
        if direction * (value - extreme) > 0:
            extreme = value
        elif abs(value - extreme) > least:
            count, direction, extreme = count + 1, value - extreme, value
    return count
