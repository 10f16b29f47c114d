"""These test the installed package, from an empty folder. `.ci/run` builds the wheel and installs it first."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MODELS = ROOT / "models"
TANK = ROOT / "tests/data/tanks/flexible-pipe.toml"
OSCILLATOR = MODELS / "oscillator.toml"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def column():
    """A column 2 m deep, with a constrained modulus of 120 MPa, that a static 120 kPa shortens by 2 mm."""
    return {
        "format": 2,
        "mesh": {"generator": "box", "width": 1, "depth": 2, "across": 1, "down": 4},
        "materials": {
            "soil": {"regions": ["all"], "model": "elastic", "density": 2000, "young": "100 MPa", "poisson": 0.25}
        },
        "supports": [{"on": "bottom", "fix": ["x", "y"]}, {"on": ["left", "right"], "fix": ["x"]}],
        "stages": [{"type": "static", "increments": 4, "loads": [{"type": "pressure", "on": "top", "value": 120e3}]}],
        "probes": [{"name": "top", "at": [0, 0], "record": ["uy"]}],
    }


@pytest.fixture
def collapsing(column):
    """With one side free it bears 2 / √3 of its yield stress, which its last increment exceeds."""
    column["materials"]["soil"] |= {"model": "von-mises", "yield_stress": 90e3}
    column["supports"] = [{"on": "bottom", "fix": ["y"]}, {"on": "left", "fix": ["x"]}]
    return column
