"""Remakes every table and plot of docs/validation.md and docs/verification.md.

    python3 scripts/evidence.py

It needs Cargo and Matplotlib. Each table replaces the text between `<!-- NAME -->` and `<!-- end -->`.
"""

import math
import re
from collections.abc import Iterable, Sequence

import matplotlib.pyplot as plt
from findings import findings
from runs import FLEXIBLE, HELD, IMPROVED, RIGID, ROOT, SAND, SLOW, Table, output_of, peak, rate_effect, run, solve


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
    ("The clamp of eq. 3.8", ["materials.clay.clamp_top=true"]),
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
