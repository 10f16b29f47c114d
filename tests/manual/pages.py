"""The manual's pages, and the blocks of code in them."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
ALL_PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The commands on these pages remake their measurements, and take many minutes.
EVIDENCE = {"performance", "validation", "verification"}
PAGES = [page for page in ALL_PAGES if page.stem not in EVIDENCE]

FENCE = re.compile(r"^ *```([^\n]*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    options: dict[str, str]
    """The words after the language, as in `file=tank.toml`. docs/architecture.md lists them."""
    text: str


def blocks(page: Path) -> list[Block]:
    text = page.read_text()
    found = []
    for match in FENCE.finditer(text):
        language, *words = match[1].split() or [""]
        options = {word.partition("=")[0]: word.partition("=")[2] for word in words}
        line = 1 + text.count("\n", 0, match.start())
        found.append(Block(f"{page.name}:{line}", language, options, match[2]))
    return found


def prose(page: Path) -> str:
    return FENCE.sub("", page.read_text())


def code_spans(text: str) -> list[str]:
    return re.findall(r"`([^`]+)`", text)


def section(page: str, heading: str) -> str:
    """The prose under a heading of a page in docs/, up to the next of its rank."""
    return prose(ROOT / "docs" / page).split(f"\n## {heading}\n")[1].split("\n## ")[0]


def table_rows(text: str) -> list[list[str]]:
    """The cells of each row that starts with a piece of code."""
    return [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| `")]
