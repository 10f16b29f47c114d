"""Groundshock with other programs, for real. `.ci/run` installs them, and GROUNDSHOCK names the binary."""

import csv
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("GROUNDSHOCK", str(ROOT / "target/debug/groundshock"))


def columns(path):
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


@pytest.fixture
def groundshock(tmp_path):
    """Runs the binary in an empty folder, and checks its exit code."""

    def call(*arguments, settings=(), code=0):
        command = [BINARY, *map(str, arguments), *(word for setting in settings for word in ("--set", setting))]
        reply = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert reply.returncode == code, reply.stderr
        return reply

    return call
