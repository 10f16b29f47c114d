"""Follows a page as its reader would, in a folder of its own."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

from pages import ROOT, Block, blocks

BINARY = os.environ.get("GROUNDSHOCK", str(ROOT / "target/debug/groundshock"))
MODEL = "tank.toml"
# Each command, and a key that only its kind of file has, once the kinds before it are ruled out.
COMMANDS = {"fit": "fit", "soil-test": "tests", "calibrate": "unknowns", "sweep": "model", "lining": "lining"}
# Lines that install or build, or that need a window or a cluster.
NOT_RUN = re.compile(r"^(cargo|pip|paraview|sbatch|\.ci/run)\b.*\n", re.MULTILINE)


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {as_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def pasted(whole: dict[str, Any], part: dict[str, Any]) -> dict[str, Any]:
    """Each table of the part takes the place of the one with its heading."""
    result = whole | part
    for named in {"materials", "curves"} & whole.keys() & part.keys():
        result[named] = whole[named] | part[named]
    if isinstance(part.get("stages"), dict):
        *earlier, last = whole["stages"]
        result["stages"] = [*earlier, last | part["stages"]]
    return result


def shape(line: str) -> str:
    """Without its numbers and its spacing."""
    return " ".join(re.sub(r"-?\d[\d.]*(e-?\d+)?", "0", line).split())


class Reader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.printed = ""
        self.script = ""
        self.unused: set[str] = set()
        for name in ("models", "meshes"):
            (folder / name).symlink_to(ROOT / name)
        model = next(block for block in blocks(ROOT / "docs/model.md") if block.options.get("file") == MODEL)
        (folder / MODEL).write_text(model.text)

    def call(self, *command: str, place: str = "", warns: str = "") -> None:
        """It must succeed, and give no warning but those that match `warns`."""
        # ParaView needs the system's Python, and Gmsh this environment's, which alone is called `python`.
        path = os.pathsep.join([str(Path(BINARY).parent), os.defpath, str(Path(sys.executable).parent)])
        environment = {"PATH": path, "HOME": str(self.folder), "CLONE": str(ROOT), "MPLBACKEND": "agg"}
        reply = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        assert reply.returncode == 0, f"{place}\n{reply.stderr}"
        warnings = re.findall(r"(?:^warning|ModelWarning): .*", reply.stderr, re.MULTILINE)
        unexpected = [text for text in warnings if not (warns and re.search(warns, text))]
        assert not unexpected, f"{place}: {unexpected}"
        self.printed = reply.stdout

    def run_part(self, block: Block) -> None:
        whole = tomllib.loads((self.folder / block.options.get("in", MODEL)).read_text())
        document = pasted(whole, tomllib.loads(block.text))
        name = block.place.replace(".md:", "-") + ".toml"
        (self.folder / name).write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in document.items()))
        command = next((command for command, mark in COMMANDS.items() if mark in document), "run")
        self.call(BINARY, command, name, place=block.place, warns=block.options.get("warns", ""))

    def follow(self, block: Block) -> None:
        assert block.options.keys() <= {"file", "in", "from", "warns"}, block.place
        self.unused = {name for name in self.unused if name not in block.text}
        warns = block.options.get("warns", "")
        if "file" in block.options:
            (self.folder / block.options["file"]).write_text(block.text)
            self.unused.add(block.options["file"])
        elif "from" in block.options:
            source = " ".join((ROOT / block.options["from"]).read_text().split())
            assert all(" ".join(line.split()) in source for line in block.text.splitlines()), block.place
        elif block.language == "toml":
            self.run_part(block)
        elif block.language == "bash":
            assert block.place.startswith("tutorial.md"), f"tests/cli/tutorial.rs does not run {block.place}"
        elif block.language == "sh":
            script = NOT_RUN.sub("", block.text.replace("cargo run --release --", "groundshock"))
            self.call("bash", "-ec", script, place=block.place, warns=warns)
        elif block.language == "text":
            printed = set(map(shape, self.printed.splitlines()))
            absent = [line for line in block.text.splitlines() if shape(line) not in printed]
            assert not absent, f"{block.place}: {absent} is not in\n{self.printed}"
        elif block.language == "python":
            self.script += block.text
        else:
            page = "docs/" + block.place.split(":")[0]
            is_documentation_test = any(f'/{page}")]' in file.read_text() for file in ROOT.glob("src/**/*.rs"))
            assert block.language == "rust" and is_documentation_test, f"nothing checks {block.place}"

    def read(self, page: Path) -> None:
        for block in blocks(page):
            self.follow(block)
        if self.script:
            self.call(sys.executable, "-c", self.script, place=f"the Python of {page.name}")
        assert not self.unused, f"no example of {page.name} uses {self.unused}"
