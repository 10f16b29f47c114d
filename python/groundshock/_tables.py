"""Groundshock's CSV files as NumPy arrays."""

import csv
import difflib
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray


class Table(dict[str, NDArray[Any]]):
    """Columns by their headings. `pandas.DataFrame(table)` takes it as it is."""

    def __missing__(self, name: str) -> NoReturn:
        known = difflib.get_close_matches(str(name), self, n=5) or list(self)
        raise KeyError(f"there is no column {name!r}; try one of {', '.join(known)}")


def _text(cell: str) -> str:
    """Without the mark that keeps a spreadsheet from taking it for a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(tuple("=+-@")) else cell


def _column(cells: Sequence[str]) -> NDArray[Any]:
    if cells and set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    try:
        return np.array([cell or "nan" for cell in cells], dtype=float)
    except ValueError:
        return np.array([_text(cell) for cell in cells])


def read_table(path: Path) -> Table:
    text = path.read_text(encoding="utf-8-sig")
    # A run that is going on, or was killed, may have written only a part of its last row.
    whole_rows = text[: text.rfind("\n") + 1]
    columns = zip(*csv.reader(io.StringIO(whole_rows)), strict=True)
    return Table({_text(column[0]): _column(column[1:]) for column in columns})
