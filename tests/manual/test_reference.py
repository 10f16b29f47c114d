"""The manual names all that the program has, and nothing that it has not."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from pages import ALL_PAGES, PAGES, ROOT, blocks, code_spans, prose, section, table_rows
from reader import BINARY, MODEL, Reader

KINDS = ["model", "soil-test", "fit", "lining", "sweep", "calibration"]
CODE = "\n".join(text for page in PAGES for text in [*code_spans(prose(page)), *(b.text for b in blocks(page))])
WORDS = set(re.findall(r"[\w-]+", CODE))


def printed(*arguments: str) -> str:
    return subprocess.run([BINARY, *arguments], capture_output=True, text=True, check=True).stdout


def properties(schema: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each key at any depth, with its description."""
    if isinstance(schema, dict):
        yield from ((key, inner) for key, inner in schema.get("properties", {}).items() if isinstance(inner, dict))
        schema = list(schema.values())
    if isinstance(schema, list):
        for inner in schema:
            yield from properties(inner)


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_and_every_choice_is_in_the_manual(kind: str) -> None:
    keys = list(properties(json.loads(printed("schema", kind))))
    names = {name for name, _ in keys}
    # The manual gives the rule for these, and `groundshock materials` lists the presets.
    units_of_columns = {f"{name}_unit" for name in names}
    choices = {choice for name, key in keys if name != "preset" for choice in key.get("enum", []) if choice.strip(".,")}
    assert "format" in names
    assert (names - units_of_columns | choices) - WORDS == set()


def test_every_command_and_every_option_is_in_the_manual() -> None:
    commands = set(re.findall(r"^  ([a-z-]+) ", printed("--help"), re.MULTILINE)) - {"help", "-h"}
    assert {row[0].split()[0].strip("`") for row in table_rows(section("commands.md", "The commands"))} == commands
    options = {option for command in commands for option in re.findall(r"--[a-z-]+", printed(command, "--help"))}
    assert options - WORDS == set()


def test_the_defaults_of_the_formats_are_those_of_the_schema() -> None:
    found = set()
    for name, key in properties(json.loads(printed("schema"))):
        defaults = re.findall(r"(\S+) in format 1, (\S+) in format 2", key.get("description", ""))
        found |= {(name, *pair) for pair in defaults}
    rows = [[cell.strip("`") for cell in row] for row in table_rows(section("compatibility.md", "Format 2"))]
    assert {(key.split(".")[-1], old, new) for key, old, new, _ in rows} == found


def summary_keys(summary: dict[str, Any]) -> set[str]:
    keys = set(summary) | {f"timings.{key}" for key in summary["timings"]}
    for name in ("materials", "measured", "warnings"):
        keys |= {f"{name}.{key}" for entry in summary.get(name, []) for key in entry}
    return keys | {f"peaks.{key}" for peak in summary["peaks"].values() for key in peak}


def test_the_keys_of_the_summary_are_those_of_real_runs(tmp_path: Path) -> None:
    Reader(tmp_path)
    runs = {
        "measured": (
            0,
            [
                "probes.crown.measured={ points = [[0, 0], [0.01, -1e-3]] }",
                "damping.acts_on=strain",
                "damping.ratio=0.2",
            ],
        ),
        "failed": (3, ["solver.max_iterations=1", "solver.max_cuts=0"]),
    }
    found = set()
    for name, (code, settings) in runs.items():
        command = [BINARY, "run", MODEL, "--output", name, *(f"--set={setting}" for setting in settings)]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == code
        found |= summary_keys(json.loads((tmp_path / name / "summary.json").read_text()))
    listed = {key for row in table_rows(section("results.md", "`summary.json`")) for key in code_spans(row[0])}
    assert listed == found


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda page: page.stem)
def test_links_and_paths_lead_somewhere(page: Path) -> None:
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    for span in code_spans(prose(page)):
        if re.fullmatch(r"(benches|docs|examples|meshes|models|python|scripts|src|tests)/[\w./*-]*", span):
            assert any(ROOT.glob(span.rstrip("/"))), span


def test_the_readme_leads_to_every_page() -> None:
    readme, *others = ALL_PAGES
    assert [page.name for page in others if f"(docs/{page.name})" not in readme.read_text()] == []
