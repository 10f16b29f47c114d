"""Remakes every table and plot of docs/validation.md and docs/verification.md.

    python3 scripts/evidence.py

It needs Cargo and Matplotlib. Each table replaces the text between `<!-- NAME -->` and `<!-- end -->`.
"""

import csv
import math
import re
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt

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


def number(finding: str, stated: float, ours: float, unit: str = "") -> Sequence[str]:
    return finding, f"{stated:g} {unit}", f"{ours:.3g} {unit}", "yes" if abs(ours / stated - 1) <= 0.15 else "**no**"


def order(finding: str, stated: str, values: Sequence[float], unit: str) -> Sequence[str]:
    """The finding holds if the values rise."""
    shown = ", ".join(f"{value:.3g}" for value in values)
    return finding, stated, f"{shown} {unit}", "yes" if list(values) == sorted(values) else "**no**"


def findings() -> Table:
    flexible, rigid, free, sand, free_sand = (run(model) for model in (FLEXIBLE, RIGID, FREE, SAND, FREE_SAND))
    crown, side, diameter = "pipe.0.earth_pressure", "pipe.90.earth_pressure", "pipe.vertical_diameter_change"
    undamped = run(FREE, "damping.ratio=0.02")
    speed = 300 / (when(undamped, "invert.syy", 0.5) - 0.15)
    beside = "probes=[{ name = 'side', at = [0.06, -0.25], record = ['gxy'] }]"
    shear = [100 * peak(run(RIGID, beside, *more), "side.gxy") for more in ([], [SLOW])]
    hand = [
        2 * -at(undamped, "crown.syy", 4) + 1450 * 95 * at(run(FLEXIBLE, "probes.0.record=['vy']"), "crown.vy", 4),
        at(flexible, crown, 4),
    ]
    clay_ratio, sand_ratio = (peak(run, "centre.sxx") / peak(run, "centre.syy") for run in (free, free_sand))
    clay_loss, sand_loss = (100 - 100 * peak(run, "invert.syy") / peak(run, "crown.syy") for run in (free, free_sand))
    three_phase = estimate("Wave speed", "three-phase", "--pressure", "1 kgf/cm2", "--ambient", "1 kgf/cm2")
    on_crown = [peak(free, "crown.syy") / 1e3, peak(flexible, crown) / 1e3, peak(rigid, crown) / 1e3]
    both = (flexible, rigid)
    return [
        ("Section and finding", "Thesis", "Groundshock", "Agrees"),
        number("5.2 The shock's speed", 444, estimate("speed", "shock", "--pressure=1e5", "--sound-speed=326"), "m/s"),
        number("5.3 The wave's speed in clay (ours: of half its peak, at 2% damping)", 95, speed, "m/s"),
        number("5.3 The same by eq. 5.4", 103, three_phase, "m/s"),
        number("5.4 σh/σv in clay", 1, clay_ratio),
        number("5.4 σh/σv in sand", 0.4, sand_ratio),
        order("5.4 Loss of peak stress from 20 to 30 cm deep", "clay < sand", [clay_loss, sand_loss], "%"),
        number("5.3 Pressure on a pipe in sand, over that in clay", 0.33, peak(sand, crown) / peak(flexible, crown)),
        order("5.4 Peak pressure on the crown", "free field < flexible < rigid", on_crown, "kPa"),
        number("5.3 Eq. 5.7 over the pressure on the crown, at 4 ms", 1, hand[0] / hand[1]),
        number("5.3 The flexible pipe's peak displacement", 4.5, 1e3 * peak(flexible, "crown.uy"), "mm"),
        number("The same with the three shortcomings removed", 4.5, 1e3 * peak(run(IMPROVED), "crown.uy"), "mm"),
        number("5.3 Its change of diameter", 0.58, 1e3 * peak(flexible, diameter), "mm"),
        order(
            "5.4 It moves mostly as a rigid body",
            "change of diameter < invert's travel",
            [1e3 * peak(flexible, column) for column in (diameter, "invert.uy")],
            "mm",
        ),
        number("7.5 The computed crown turns back at", 12, when(flexible, "crown.uy"), "ms"),
        number("7.5 The reflection peaks at the base at", 12, when(free, "base.syy"), "ms"),
        number("7.5 Rate effect on the flexible pipe, at 15 ms", 10, rate_effect(15), "%"),
        number("7.5 Rate effect on the rigid pipe, at 15 ms", 10, rate_effect(15, model=RIGID), "%"),
        order("7.5 Shear strain beside the rigid pipe", "with the rate effect < without", shear, "%"),
        number("7.5 Side pressure, with it over without", 1, peak(flexible, side) / peak(run(FLEXIBLE, SLOW), side)),
        order("7.5 The crown's travel", "rigid < flexible", [1e3 * peak(run, "crown.uy") for run in both[::-1]], "mm"),
        order("7.5 The invert's travel", "flexible < rigid", [1e3 * peak(run, "invert.uy") for run in both], "mm"),
        order("7.6 Side pressure", "rigid < flexible", [peak(run, side) / 1e3 for run in both[::-1]], "kPa"),
        order(
            "7.6 The fixed base lifts the crown after 12 ms",
            "at 25 ms, fixed < absorbing",
            [-1e3 * at(run(model), "crown.uy", 25) for model in (FLEXIBLE, IMPROVED)],
            "mm",
        ),
    ]


def arches() -> Table:
    table: Table = [
        ("Wall (mm)", "c1 fixed: thesis", "ours", "c1 pinned: thesis", "ours", "Fixed period: thesis", "ours")
    ]
    stated = [(4, 43.19, 22.34, 0.18), (1.8, 43.25, 22.34, 0.38), (1, 43.30, 22.40, 0.67), (0.6, 43.30, 22.40, 1.16)]
    for wall, fixed, pinned, period in stated:
        mesh = f"mesh.file={ROOT}/meshes/arch-{wall}.msh"
        ours = [
            solve("modes", f"thesis/arch-{feet}", "modes.csv", mesh)["frequency"][0] for feet in ("fixed", "pinned")
        ]
        scale = 2 * math.pi * (0.05 * math.pi) ** 2 / (1e-3 * wall * math.sqrt(206e9 / 7850 / 12))
        cells = [wall, fixed, scale * ours[0], pinned, scale * ours[1]]
        table.append([*(f"{cell:.4g}" for cell in cells), f"{period} ms", f"{1e3 / ours[0]:.2f} ms"])
    return table


def peaks(changes: Iterable[tuple[str, Sequence[str]]]) -> Table:
    columns = [
        ("crown.uy", 1e3),
        ("pipe.vertical_diameter_change", 1e3),
        ("pipe.0.earth_pressure", 1e-3),
        ("pipe.0.moment", 1),
    ]
    heading = ("Change", "Crown (mm)", "Diameter (mm)", "Crown pressure (kPa)", "Crown moment (N·m/m)")
    rows = (
        [name, *(f"{scale * peak(run(FLEXIBLE, *settings), column):.3f}" for column, scale in columns)]
        for name, settings in changes
    )
    return [heading, *rows]


def cover(metres: float) -> list[str]:
    return [f"mesh.cover={metres}", f"probes.0.at=[0, {-metres}]", f"probes.1.at=[0, {-metres - 0.1}]"]


ASSUMPTIONS: list[tuple[str, Sequence[str]]] = [
    ("None", []),
    ("10 cm of cover", cover(0.1)),
    ("30 cm of cover", cover(0.3)),
    ("Sides fixed, not on rollers", ["supports.1.fix=['x', 'y']"]),
    ("A rise of 1 ms", ["curves.pulse.points=[[0, 0], [1e-3, 1], [7e-3, 0]]"]),
    ("The peak held until 3 ms", [HELD]),
    ("2% damping, not 20%", ["damping.ratio=0.02"]),
]

REFINEMENTS: list[tuple[str, Sequence[str]]] = [
    ("Elements twice the size", ["mesh.around=16", "mesh.rings=5"]),
    ("None", []),
    ("Elements half the size", ["mesh.around=64", "mesh.rings=20"]),
    ("Elements a quarter of the size", ["mesh.around=128", "mesh.rings=40"]),
    ("Half the step", ["stages.0.step=3e-5"]),
    ("A quarter of the step", ["stages.0.step=1.5e-5"]),
]

RATE_TRIALS: list[tuple[str, Sequence[str]]] = [
    ("None", []),
    ("The `substep` integrator", ["materials.clay.integrator=substep"]),
    ("The dilatancy of eq. 3.33", ["materials.clay.dilatancy={ n = 3.45, m = 0 }"]),
    ("2% damping", ["damping.ratio=0.02"]),
    ("The peak held until 3 ms", [HELD]),
    ("Sides fixed", ["supports.1.fix=['x', 'y']"]),
    ("Sides fixed, and the peak held", ["supports.1.fix=['x', 'y']", HELD]),
    ("Sides free", ["supports=[{ on = 'bottom', fix = ['x', 'y'] }]"]),
]


def rate_trials() -> Table:
    times = [12, 15, 20, 30]
    rows = ([name, *(f"{rate_effect(time, *settings):.1f}%" for time in times)] for name, settings in RATE_TRIALS)
    return [["Change", *(f"At {time} ms" for time in times)], *rows]


def lining() -> Table:
    springs, elements = solve("lining", "lining/ring", "lining.csv"), solve("run", "deep-ring", "history.csv")
    readings = [
        ("Thrust at 45°, kN/m", "thrust", 45),
        ("Thrust at 90°, kN/m", "thrust", 90),
        ("Moment at the crown, kN·m/m", "moment", 0),
    ]
    table: Table = [("", "`lining`", "Finite elements")]
    for name, column, angle in readings:
        values = springs[column][springs["angle"].index(angle)], elements[f"pipe.{angle}.{column}"][-1]
        table.append([name, *(f"{value / 1e3:.3g}" for value in values)])
    return table


def errors() -> Table:
    """Of each test, the comparison that comes nearest to its tolerance."""
    command = "cargo test --test verification --test cli -- --show-output".split()
    worst: dict[str, tuple[float, float]] = {}
    for name, error, tolerance in re.findall(r"^measured\t(\S+)\t(\S+)\t(\S+)$", output_of(*command), re.MULTILINE):
        is_plumbing = name.split("::")[0] in ("abaqus", "commands", "frames", "mesh_files", "mistakes", "mutations")
        if math.isfinite(float(error)) and float(tolerance) > 0 and not is_plumbing:
            pair = float(error), float(tolerance)
            worst[name] = max(worst.get(name, pair), pair, key=lambda pair: pair[0] / pair[1])
    rows = ([*name.replace("_", " ").split("::"), *(f"{value:.0e}" for value in worst[name])] for name in sorted(worst))
    return [("Group", "Test", "Error", "Tolerance"), *rows]


def plot() -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    cases = [("Flexible", run(FLEXIBLE)), ("Flexible, no rate effect", run(FLEXIBLE, SLOW)), ("Rigid", run(RIGID))]
    for name, history in [*cases, ("Shortcomings removed", run(IMPROVED)), ("Flexible, in sand", run(SAND))]:
        times, style = [1e3 * time for time in history["time"]], "--" if "no rate" in name else "-"
        left.plot(times, [1e3 * value for value in history["crown.uy"]], style, label=name)
        right.plot(times, [value / 1e3 for value in history["pipe.0.earth_pressure"]], style, label=name)
    left.axhline(-4.5, color="black", linestyle=":")
    left.text(1, -4.45, "the measured peak")
    left.set(xlabel="time (ms)", ylabel="the crown's displacement (mm)", xlim=(0, 30))
    right.set(xlabel="time (ms)", ylabel="pressure on the crown (kPa)", xlim=(0, 30))
    right.legend(frameon=False)
    figure.savefig(ROOT / "docs/images/validation.png", dpi=90)


def fill(page: str, tables: dict[str, Table]) -> None:
    text = (ROOT / page).read_text()
    for name, (heading, *rows) in tables.items():
        lines = "".join(
            "| " + " | ".join(cell.strip() for cell in row) + " |\n" for row in [heading, ["---"] * len(heading), *rows]
        )
        before, rest = text.split(f"<!-- {name} -->\n")
        text = f"{before}<!-- {name} -->\n{lines}{rest[rest.index('<!-- end -->') :]}"
    (ROOT / page).write_text(text)


def main() -> None:
    fill("docs/verification.md", {"errors": errors(), "lining": lining()})
    studies = {"assumptions": peaks(ASSUMPTIONS), "refinement": peaks(REFINEMENTS), "rate": rate_trials()}
    fill("docs/validation.md", {"findings": findings(), "arches": arches(), **studies})
    plot()


if __name__ == "__main__":
    main()
