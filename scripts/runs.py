"""Runs the binary on the example models, and reads the tables that it writes."""

import csv
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
BINARY = os.environ.get("GROUNDSHOCK", ROOT / "target/debug/groundshock")

Rows = list[dict[str, str]]
Columns = dict[str, list[float]]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@cache
def rows_of(command: str, model: str, file: str, *arguments: str) -> Rows:
    """One of the files that a command writes for `models/<model>.toml`."""
    with tempfile.TemporaryDirectory() as folder:
        output_of(BINARY, command, f"models/{model}.toml", "--output", folder, *arguments)
        return list(csv.DictReader((Path(folder) / file).read_text().splitlines()))


def flags(*settings: str) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def numbers(rows: Rows) -> Columns:
    return {name: [float(row[name] or "nan") for row in rows] for name in rows[0]}


def run(model: str, *settings: str) -> Columns:
    return numbers(rows_of("run", model, "history.csv", "--quiet", *flags("output.frames=0", *settings)))


def sweep(file: str) -> Rows:
    return rows_of("sweep", file, "sweep.csv", "--quiet")


def frequencies(model: str, mesh: str) -> list[float]:
    rows = rows_of("modes", model, "modes.csv", *flags(f"mesh.file={ROOT}/meshes/{mesh}.msh"))
    return numbers(rows)["frequency"]


def estimate(row: str, *arguments: str) -> float:
    return float(output_of(BINARY, "estimate", *arguments).split(row)[1].split()[0])
