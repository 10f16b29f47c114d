"""Chapter 7's computation and the thesis's hand calculations, beside ours."""

import math

from findings import Finding, Table, above, below, near
from readings import at, peak, troughs, turns, when
from runs import Columns, estimate, frequencies, run
from shock_tube import CROWN, SIDE

FLEXIBLE, RIGID, FREE = "thesis/computation", "thesis/computation-rigid", "thesis/computation-free-field"
NO_RATE_EFFECT = "materials.clay.rate_effect=false"
FIXED_SIDES = "supports.1.fix=['x', 'y']"


def free_field_shear(*settings: str) -> float:
    """The greatest shear strain in any direction, on a grid over half of the tank."""
    places = {f"p{x}-{y}": [x / 100, -y / 100] for x in (0, 10, 20, 25) for y in range(5, 65, 5)}
    probes = (f"{{ name = '{name}', at = {place}, record = ['exx', 'eyy', 'gxy'] }}" for name, place in places.items())
    history = run(FREE, f"probes=[{', '.join(probes)}]", *settings)
    strains = (row for name in places for row in zip(*(history[f"{name}.{part}"] for part in ("exx", "eyy", "gxy"))))
    return max(math.hypot(xx - yy, xy) for xx, yy, xy in strains)


def ratio(column: str, first: Columns, second: Columns) -> float:
    return peak(first, column) / peak(second, column)


def more_turns(column: str, first: Columns, second: Columns) -> int:
    return len(turns(first, column, 0.02)) - len(turns(second, column, 0.02))


def rate_effect(fast: Columns, slow: Columns) -> float:
    return 100 * (1 - at(fast, "crown.uy", 15) / at(slow, "crown.uy", 15))


def computed(*settings: str) -> list[Finding]:
    flexible, rigid, free = (run(model, *settings) for model in (FLEXIBLE, RIGID, FREE))
    slow_flexible, slow_rigid = (run(model, *settings, NO_RATE_EFFECT) for model in (FLEXIBLE, RIGID))
    return [
        near("The crown turns back at, ms (7.5.2)", 12, when(flexible, "crown.uy")),
        near("The invert sinks as in the test, mm (7.5.2)", 4.5, 1e3 * peak(flexible, "invert.uy")),
        above("The crown's travel, flexible over rigid (7.5.3)", 1, ratio("crown.uy", flexible, rigid)),
        below("The invert's travel, flexible over rigid (7.5.3)", 1, ratio("invert.uy", flexible, rigid)),
        above("Side pressure, flexible over rigid (7.5.3)", 1, ratio(SIDE, flexible, rigid)),
        above("Crown pressure, over the free field's (7.5.3)", 1, peak(flexible, CROWN) / peak(free, "crown.syy")),
        above("Ripples in the crown pressure, rigid less flexible (7.5.3)", 0, more_turns(CROWN, rigid, flexible)),
        near("The free field's stress at the invert peaks at, ms (7.5.2)", 12, when(free, "invert.syy")),
        near("Large waves in the free field (7.5.3)", 2, len(troughs(free, "centre.syy"))),
        near("The free field's greatest shear strain, % (7.5.2)", 4, 100 * free_field_shear(*settings)),
        near(
            "The rate effect lessens the crown's travel at 15 ms, % (7.5.1)", 10, rate_effect(flexible, slow_flexible)
        ),
        near("The same for the rigid pipe, % (7.5.1)", 10, rate_effect(rigid, slow_rigid)),
        below("Shear strain beside it, with over without (7.5.1)", 1, ratio("beside.gxy", rigid, slow_rigid)),
        near("Vertical strain above it, with over without (7.5.1)", 1, ratio("above.eyy", rigid, slow_rigid)),
        near("Side pressure, with over without (7.5.1)", 1, ratio(SIDE, flexible, slow_flexible)),
        above("Ripples in it, with less without (7.5.1)", 0, more_turns(SIDE, flexible, slow_flexible)),
    ]


def findings() -> Table:
    pairs = zip(computed(), computed(FIXED_SIDES))
    rows = ((smooth.name, smooth.stated, smooth.cell(), fixed.cell()) for smooth, fixed in pairs)
    return [("Finding (section)", "Thesis", "Smooth sides", "Fixed sides"), *rows]


def hand_calculations() -> Table:
    shock = estimate("speed", "shock", "--pressure=1e5", "--sound-speed=326")
    wave = estimate("Wave speed", "three-phase", "--pressure", "1 kgf/cm2", "--ambient", "1 kgf/cm2")
    # A free ring's first three modes are those of a rigid body.
    rigid, flexible = (1e3 / frequencies("thesis/free-ring", f"ring-{wall}")[3] for wall in (2, 0.5))
    found = [
        near("The shock's speed, m/s (eq. 5.1)", 444, shock),
        near("The wave's speed, with the air of section 2.4.1, m/s (eq. 5.4)", 103, wave),
        near("The rigid pipe's period in air, ms (5.3.2)", 3.4, rigid),
        near("The flexible pipe's, ms (5.3.2)", 13.4, flexible),
    ]
    return [("Calculation", "Thesis", "Groundshock"), *((each.name, each.stated, each.cell()) for each in found)]
