"""What the thesis states in words, beside what Groundshock computes."""

import math
from collections.abc import Sequence
from itertools import pairwise

from runs import (
    FLEXIBLE,
    FREE,
    FREE_SAND,
    IMPROVED,
    RIGID,
    ROOT,
    SAND,
    SLOW,
    Columns,
    Table,
    at,
    estimate,
    peak,
    rate_effect,
    run,
    solve,
    turns,
    when,
)

CROWN, SIDE, DIAMETER = "pipe.0.earth_pressure", "pipe.90.earth_pressure", "pipe.vertical_diameter_change"
LIGHT = "damping.ratio=0.02"


def number(finding: str, stated: float, ours: float, unit: str = "") -> Sequence[str]:
    return finding, f"{stated:g} {unit}", f"{ours:.3g} {unit}", "yes" if abs(ours / stated - 1) <= 0.15 else "**no**"


def order(finding: str, stated: str, values: Sequence[float], unit: str) -> Sequence[str]:
    """The finding holds if the values rise."""
    shown = ", ".join(f"{value:.3g}" for value in values)
    return finding, stated, f"{shown} {unit}", "yes" if all(a < b for a, b in pairwise(values)) else "**no**"


def ring_period(wall: float) -> float:
    return (
        1e3
        / solve("modes", "thesis/free-ring", "modes.csv", f"mesh.file={ROOT}/meshes/ring-{wall}.msh")["frequency"][3]
    )


def strains(model: str, x: float, y: float, *settings: str) -> Columns:
    return run(model, f"probes=[{{ name = 'it', at = [{x}, {y}], record = ['exx', 'eyy', 'gxy'] }}]", *settings)


def free_field_shear(*settings: str) -> float:
    """The greatest shear strain in any direction, in per cent, on a grid over half of the tank."""
    places = [(x, -y / 20) for x in (0, 0.1, 0.2, 0.25) for y in range(1, 13)]
    probes = (
        f"{{ name = 'p{n}', at = [{x}, {y}], record = ['exx', 'eyy', 'gxy'] }}" for n, (x, y) in enumerate(places)
    )
    history = run(FREE, f"probes=[{', '.join(probes)}]", *settings)
    names = {column.split(".")[0] for column in history} - {"time"}
    rows = (row for name in names for row in zip(*(history[f"{name}.{part}"] for part in ("exx", "eyy", "gxy"))))
    return 100 * max(math.hypot(xx - yy, xy) for xx, yy, xy in rows)


def of_the_experiment() -> Table:
    flexible, rigid, free, sand, free_sand = (run(model) for model in (FLEXIBLE, RIGID, FREE, SAND, FREE_SAND))
    undamped = run(FREE, LIGHT)
    speed = 300 / (when(undamped, "invert.syy", 0.5) - 0.15)
    by_hand = 2 * -at(undamped, "crown.syy", 4) + 1450 * 95 * at(run(FLEXIBLE, "probes.0.record=['vy']"), "crown.vy", 4)
    clay_ratio, sand_ratio = (peak(run, "centre.sxx") / peak(run, "centre.syy") for run in (free, free_sand))
    losses = [100 - 100 * peak(run, "invert.syy") / peak(run, "crown.syy") for run in (free, free_sand)]
    three_phase = estimate("Wave speed", "three-phase", "--pressure", "1 kgf/cm2", "--ambient", "1 kgf/cm2")
    on_crown = [peak(free, "crown.syy") / 1e3, peak(flexible, CROWN) / 1e3, peak(rigid, CROWN) / 1e3]
    travel = [1e3 * peak(flexible, column) for column in (DIAMETER, "invert.uy")]
    ringing = [turns(run, "pipe.0.outer_strain", 0.02) for run in (flexible, rigid)]
    return [
        number("5.2 The shock's speed", 444, estimate("speed", "shock", "--pressure=1e5", "--sound-speed=326"), "m/s"),
        number("5.3 The wave's speed in clay (ours: of half its peak, at 2% damping)", 95, speed, "m/s"),
        number("5.3 The same by eq. 5.4", 103, three_phase, "m/s"),
        number("5.4 σh/σv in clay", 1, clay_ratio),
        number("5.4 σh/σv in sand", 0.4, sand_ratio),
        order("5.4 Loss of peak stress from 20 to 30 cm deep", "clay < sand", losses, "%"),
        number("5.3 Pressure on a pipe in sand, over that in clay", 0.33, peak(sand, CROWN) / peak(flexible, CROWN)),
        number(
            "5.3 The sand's movement, over the clay's", 0.25, peak(free_sand, "centre.uy") / peak(free, "centre.uy")
        ),
        number("5.3 Flexible pipe in clay: side over crown pressure", 1, peak(flexible, SIDE) / peak(flexible, CROWN)),
        number("5.3 The same in sand", 1, peak(sand, SIDE) / peak(sand, CROWN)),
        order("5.4 Peak pressure on the crown", "free field < flexible < rigid", on_crown, "kPa"),
        number("5.3 The rigid pipe's period in air", 3.4, ring_period(2), "ms"),
        number("5.3 The flexible pipe's period in air", 13.4, ring_period(0.5), "ms"),
        order("5.4 The rigid pipe rings: turns of the wall's strain", "flexible < rigid", ringing, ""),
        number(
            "5.4 The flexible pipe follows its load: time of peak squeeze over that of peak pressure",
            1,
            when(flexible, DIAMETER) / when(flexible, CROWN),
        ),
        number("5.3 Eq. 5.7 over the pressure on the crown, at 4 ms", 1, by_hand / at(flexible, CROWN, 4)),
        number("5.3 The flexible pipe's peak displacement", 4.5, 1e3 * peak(flexible, "crown.uy"), "mm"),
        number("The same with the three shortcomings removed", 4.5, 1e3 * peak(run(IMPROVED), "crown.uy"), "mm"),
        number("5.3 Its change of diameter", 0.58, travel[0], "mm"),
        order("5.4 It moves mostly as a rigid body", "change of diameter < invert's travel", travel, "mm"),
    ]


def of_the_computation() -> Table:
    flexible, rigid, free = (run(model) for model in (FLEXIBLE, RIGID, FREE))
    both = (flexible, rigid)
    shear = [100 * peak(strains(RIGID, 0.06, -0.25, *more), "it.gxy") for more in ([], [SLOW])]
    fast, slow = (peak(strains(RIGID, 0, -0.19, *more), "it.eyy") for more in ([], [SLOW]))
    wavering = [turns(history, SIDE, 0.02) for history in (run(FLEXIBLE, SLOW), flexible)]
    lifted = [-1e3 * at(run(model), "crown.uy", 25) for model in (FLEXIBLE, IMPROVED)]
    return [
        number("7.5 The computed crown turns back at", 12, when(flexible, "crown.uy"), "ms"),
        number("7.5 The reflection peaks at the base at", 12, when(free, "base.syy"), "ms"),
        number("7.5 Large waves in the free field", 2, (turns(free, "centre.syy", 0.1) + 1) // 2),
        number("The same at 2% damping", 2, (turns(run(FREE, LIGHT), "centre.syy", 0.1) + 1) // 2),
        number("7.5 The greatest shear strain in the free field", 4, free_field_shear(), "%"),
        number("The same with the sides fixed", 4, free_field_shear("supports.1.fix=['x', 'y']"), "%"),
        number("7.5 Rate effect on the flexible pipe, at 15 ms", 10, rate_effect(15), "%"),
        number("7.5 Rate effect on the rigid pipe, at 15 ms", 10, rate_effect(15, model=RIGID), "%"),
        order("7.5 Shear strain beside the rigid pipe", "with the rate effect < without", shear, "%"),
        number("7.5 Vertical strain above it, with over without", 1, fast / slow),
        number("7.5 Side pressure, with over without", 1, peak(flexible, SIDE) / peak(run(FLEXIBLE, SLOW), SIDE)),
        order("7.5 Turns of the side pressure", "without < with", wavering, ""),
        order("7.5 The crown's travel", "rigid < flexible", [1e3 * peak(run, "crown.uy") for run in both[::-1]], "mm"),
        order("7.5 The invert's travel", "flexible < rigid", [1e3 * peak(run, "invert.uy") for run in both], "mm"),
        order("7.6 Side pressure", "rigid < flexible", [peak(run, SIDE) / 1e3 for run in both[::-1]], "kPa"),
        order(
            "7.6 High frequencies: turns of the crown's pressure",
            "flexible < rigid",
            [turns(run, CROWN, 0.02) for run in both],
            "",
        ),
        order("7.6 The fixed base lifts the crown after 12 ms", "at 25 ms, fixed < absorbing", lifted, "mm"),
        ("7.5 Computed pressures above the measured ones", "10 to 30%", "the records are only in figures", "unknown"),
    ]


def findings() -> Table:
    return [("Section and finding", "Thesis", "Groundshock", "Agrees"), *of_the_experiment(), *of_the_computation()]
