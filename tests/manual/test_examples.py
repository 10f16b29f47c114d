"""Every example of the manual runs as it is written, and warns only where its page says so."""

import csv
from pathlib import Path

import pytest
from pages import PAGES, ROOT, Block
from reader import Reader

TUTORIAL = ROOT / "docs/tutorial.md"


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("page", [page for page in PAGES if page != TUTORIAL], ids=lambda page: page.stem)
def test_the_examples_run(page: Path, tmp_path: Path) -> None:
    Reader(tmp_path).read(page)


def test_the_tutorial_leads_to_a_picture_and_a_sweep(tmp_path: Path) -> None:
    Reader(tmp_path).read(TUTORIAL)
    assert (tmp_path / "shock.png").stat().st_size > 10_000
    assert [case["status"] for case in rows(tmp_path / "output/walls/sweep.csv")] == ["completed"] * 4


@pytest.mark.parametrize(
    ("language", "text", "complaint"),
    [
        ("toml", "[solver]\nhourglas_control = true", "unknown key"),
        ("toml", "[damping]\nratio = 0.2\nacts_on = 'strain'", "past yield"),
        ("sh", "groundshock run absent.toml\ntrue", "absent.toml"),
        ("text", "Nothing printed this", "Nothing printed"),
        ("rust", "fn main() {}", "nothing checks"),
    ],
)
def test_a_wrong_example_is_caught(language: str, text: str, complaint: str, tmp_path: Path) -> None:
    with pytest.raises(AssertionError, match=complaint):
        Reader(tmp_path).follow(Block("page.md:1", language, {}, text))
