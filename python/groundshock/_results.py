"""A folder of results, in memory."""

import html
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _warnings
from ._input import FilePath
from ._native import InputError
from ._tables import Table, read_table

MANIFEST = ".groundshock-files"
NEWEST_FORMAT = 1
PAGES = ("report.html", "convergence.html")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a run, a soil test or a study has written. As the last value of a notebook's cell it shows its report."""

    tables: dict[str, Table]
    """Each CSV file, by its name without the ending."""
    summary: dict[str, Any]
    """A run's `summary.json`. Other commands leave it empty."""
    warnings: list[str]
    """Why the answer may be wrong, each with its cure."""
    report: str
    """The report, as HTML."""
    folder: Path | None
    """Where the files are, if they were kept."""

    def _table(self, name: str) -> Table:
        if name not in self.tables:
            raise AttributeError(f"there is no {name} here; `tables` has {', '.join(self.tables)}")
        return self.tables[name]

    @property
    def history(self) -> Table:
        """`time`, and then each reading, such as `crown.uy`."""
        return self._table("history")

    @property
    def energy(self) -> Table:
        """The work done, and where it went."""
        return self._table("energy")

    @property
    def reactions(self) -> Table:
        """The forces of the supports and the driven boundaries."""
        return self._table("reactions")

    def __repr__(self) -> str:
        status = f"{self.summary['status']}; " if self.summary else ""
        return f"<Result: {status}tables {', '.join(self.tables)}; warnings: {len(self.warnings)}>"

    def _repr_html_(self) -> str | None:
        # The frame keeps the page's styles and scripts away from the notebook's.
        style = "width: 100%; height: 40em; border: 1px solid #ccc"
        frame = f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.report)}">'
        return f"{frame}</iframe>" if self.report else None


def _check_format(found: int, folder: Path) -> None:
    if found > NEWEST_FORMAT:
        message = f"the results in {folder} have format {found}, and this version knows only up to {NEWEST_FORMAT}"
        raise InputError(f"{message}\n  = upgrade Groundshock to read them")


def _own_files(folder: Path) -> dict[str, Path]:
    """Those that the manifest lists. A copy of a folder may have lost it, being hidden."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder\n  = give the folder that a command has named as its results")
    names = sorted(path.name for path in folder.iterdir())
    if MANIFEST in names:
        listed = (folder / MANIFEST).read_text(encoding="utf-8")
        heading = re.match(r"# format (\d+)", listed)
        _check_format(int(heading[1]) if heading else 1, folder)
        names = [name for name in listed.splitlines() if name in names]
    return {name: folder / name for name in names}


def _warnings_on(page: str) -> list[str]:
    """Only a run keeps its warnings anywhere but in its report."""
    return [html.unescape(text) for text in re.findall(r"<aside[^>]*>warning: (.*?)</aside>", page, re.DOTALL)]


def _warnings_of_run(summary: dict[str, Any]) -> list[str]:
    if not summary:
        return [_warnings.text_of("the run is still going on, or was killed", "wait for it, or resume it")]
    if summary["status"] == "completed":
        return _warnings.of_summary(summary)
    cause = summary.get("error", _warnings.text_of("it was interrupted", "resume it")).removeprefix("error: ")
    return [f"the run did not reach its end: {cause}", *_warnings.of_summary(summary)]


def load(folder: FilePath) -> Result:
    """Reads the results that any command has written, or that a call has kept under `output`."""
    folder = Path(folder)
    files = _own_files(folder)
    try:
        summary = json.loads(files["summary.json"].read_bytes()) if "summary.json" in files else {}
        _check_format(summary.get("format", 1), folder)
        tables = {path.stem: read_table(path) for path in files.values() if path.suffix == ".csv"}
        report = next((files[name].read_text(encoding="utf-8") for name in PAGES if name in files), "")
    except (OSError, ValueError) as cause:
        raise InputError(f"the results in {folder} are damaged: {cause}\n  = run the command again") from None
    if not tables:
        raise InputError(
            f"there are no results in {folder}\n  = give the folder that a command has named as its results"
        )
    is_run = bool(summary) or ("history" in tables and not report)
    return Result(tables, summary, _warnings_of_run(summary) if is_run else _warnings_on(report), report, folder)
