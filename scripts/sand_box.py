"""Chapter 4's arches and loading bar, beside our models of them."""

import math

from findings import Table, figure, near
from readings import period
from runs import frequencies, run

# Table 4.1: the wall in mm, c1 with fixed and with pinned feet, and the periods measured in air and in sand, in ms.
ARCHES = [
    (4, 43.19, 22.34, 0.32, 0.33),
    (1.8, 43.25, 22.34, 0.52, 0.56),
    (1, 43.30, 22.40, 1.10, math.nan),
    (0.6, 43.30, 22.40, 1.90, math.nan),
]


def buried_period(wall: float) -> float:
    shape = f"mesh.shapes.arch.wall={wall} mm", f"mesh.shapes.arch.diameter={100 + wall} mm"
    tap = f"stages.tap.loads.0.at.1={-100 - wall / 2} mm"
    return period(run("thesis/arch-buried", *shape, tap), "crown.uy")


def beside(stated: float, ours: float) -> str:
    if math.isnan(stated):
        return "none / " + ("none" if math.isnan(ours) else f"**{figure(ours)} ✗**")
    return f"{stated:g} / {near('', stated, ours).cell()}"


def arches() -> Table:
    table: Table = [("Wall, mm", "c1, fixed", "c1, pinned", "Period in air, ms", "Period in sand, ms")]
    for wall, fixed_c1, pinned_c1, in_air, in_sand in ARCHES:
        fixed, pinned = (frequencies(f"thesis/arch-{feet}", f"arch-{wall}") for feet in ("fixed", "pinned"))
        c1_per_hertz = 2 * math.pi * (0.05 * math.pi) ** 2 / (1e-3 * wall * math.sqrt(206e9 / 7850 / 12))
        pairs = [
            (fixed_c1, c1_per_hertz * fixed[0]),
            (pinned_c1, c1_per_hertz * pinned[0]),
            (in_air, 1e3 / fixed[1]),
            (in_sand, buried_period(wall)),
        ]
        table.append((f"{wall:g}", *(beside(*pair) for pair in pairs)))
    return table


def loading_bar() -> Table:
    # The residual stalls sooner in the two harder runs.
    looser = "solver.tolerance=1e-4"
    changes = {
        "As given": [],
        "Elements half the size": ["mesh.refinement=2", looser],
        "Half the friction on the faces": ["tank_walls.friction=0.3", looser],
    }
    table: Table = [("Movement, mm", "Front", "Back", "Each side"), ("The test", "10.5", "2", "almost none")]
    for name, settings in changes.items():
        history = run("thesis/loading-bar", *settings)
        front, back = (1e3 * history[f"{probe}.ux"][-1] for probe in ("front", "back"))
        side = 1e3 * history["pipe.vertical_diameter_change"][-1] / 2
        table.append((name, near("", 10.5, front).cell(), near("", 2, back).cell(), figure(side)))
    return table
