"""The tables of docs/verification.md."""

import math
import re

from findings import Table
from runs import numbers, output_of, rows_of, run

# Groups of tests that compare with neither a closed form nor another solver.
LEFT_OUT = ("abaqus", "commands", "frames", "mesh_files", "mistakes", "mutations", "thesis")


def errors() -> Table:
    """Of each test, the comparison that comes nearest to its tolerance."""
    command = "cargo test --workspace --test verification --test cli -- --show-output".split()
    worst: dict[str, tuple[float, float]] = {}
    for name, error, tolerance in re.findall(r"^measured\t(\S+)\t(\S+)\t(\S+)$", output_of(*command), re.MULTILINE):
        if math.isfinite(float(error)) and float(tolerance) > 0 and name.split("::")[0] not in LEFT_OUT:
            pair = float(error), float(tolerance)
            worst[name] = max(worst.get(name, pair), pair, key=lambda pair: pair[0] / pair[1])
    rows = ([*name.replace("_", " ").split("::"), *(f"{value:.0e}" for value in worst[name])] for name in sorted(worst))
    return [("Group", "Test", "Error", "Tolerance"), *rows]


def lining() -> Table:
    springs, elements = numbers(rows_of("lining", "lining/ring", "lining.csv")), run("deep-ring")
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
