"""Chapter 5's test, beside the models that predict it."""

import math
import statistics
from collections.abc import Callable, Iterator

from findings import Finding, Table, above, below, figure, near
from readings import at, change, peak, period, troughs, when
from runs import Columns, flags, rows_of, run, sweep

FLEXIBLE, RIGID, SAND = "shock-tube-flexible-pipe", "shock-tube-rigid-pipe", "shock-tube-sand"
FREE_CLAY, FREE_SAND = "shock-tube/free-field-clay", "shock-tube/free-field-sand"
CROWN, SIDE, INVERT = (f"pipe.{angle}.earth_pressure" for angle in (0, 90, 180))
DIAMETER = "pipe.vertical_diameter_change"
FIXED_FLOOR = "supports.0={ on = 'bottom', fix = ['x', 'y'] }"
SHOCK = 1e5
MEASURED_INVERT, MEASURED_DIAMETER = 4.5e-3, 0.58e-3
# The X-ray was taken 8 ms after the shock passed a trigger 34 cm ahead of the tank, at 444 m/s.
X_RAY = 8 - 340 / 444

# Keys as for --set, with their values.
Inputs = dict[str, str]


def inputs_of(case: dict[str, str]) -> Inputs:
    """The varied keys in a row of sweep.csv, which lie between its status and its first reading."""
    keys = list(case)
    return {key: case[key] for key in keys[keys.index("status") + 1 : keys.index("crown.uy.min")]}


def samples() -> Iterator[tuple[Inputs, Inputs]]:
    """The inputs of the clay's models and of the sand's. Each pair has the same cover, pulse, damping and pipe."""
    sands = sweep("shock-tube/sand-scatter")
    for index, case in enumerate(sweep("shock-tube/clay-scatter")):
        clay = inputs_of(case)
        shared = {key: value for key, value in clay.items() if not key.startswith(("materials", "tank_walls"))}
        yield clay, shared | inputs_of(sands[index % len(sands)])


def with_pipe(model: str, inputs: Inputs) -> Columns:
    return run(model, *(f"{key}={value}" for key, value in inputs.items()))


def free_field(model: str, inputs: Inputs, *more: str) -> Columns:
    of_the_pipe = ("mesh", "interfaces", "probes")
    settings = [f"{key}={value}" for key, value in inputs.items() if not key.startswith(of_the_pipe)]
    if "mesh.cover" in inputs:
        cover = float(inputs["mesh.cover"].removesuffix(" cm"))
        settings += [f"probes.crown.at.1={-cover} cm", f"probes.centre.at.1={-cover - 5} cm"]
    return run(model, *settings, *more)


def mean_round_pipe(peak_of: Callable[[str], float]) -> float:
    return statistics.mean(map(peak_of, (CROWN, SIDE, INVERT, SIDE)))


def in_clay(inputs: Inputs) -> list[Finding]:
    flexible, rigid, free = with_pipe(FLEXIBLE, inputs), with_pipe(RIGID, inputs), free_field(FREE_CLAY, inputs)
    speed = 390 / (when(free, "deep.syy", 0.5) - when(free, "surface.syy", 0.5))
    sinking = 1e3 * (at(flexible, "crown.uy", 4.8) - at(flexible, "crown.uy", 5.4)) / 0.6
    by_hand = -2 * at(free, "crown.syy", 5.1) - 1450 * 95 * sinking
    following = -statistics.correlation(change(flexible, DIAMETER), change(flexible, INVERT))
    lead = at(flexible, "crown.uy", X_RAY) / at(rigid, "crown.uy", X_RAY)
    return [
        near("*Calibrated:* the invert sinks, mm (5.3.2)", 1e3 * MEASURED_INVERT, 1e3 * peak(flexible, "invert.uy")),
        near(
            "*Calibrated:* the diameter shortens, mm (5.3.2)", 1e3 * MEASURED_DIAMETER, 1e3 * peak(flexible, DIAMETER)
        ),
        near("The wave's speed, m/s (5.3.1)", 95, speed),
        near("σh/σv (5.3.1)", 1, peak(free, "centre.sxx") / peak(free, "centre.syy")),
        near("Stress 1 cm down, over the shock (5.3.1)", 1, peak(free, "surface.syy") / SHOCK),
        near("Stress 40 cm down, over the shock (5.3.1)", 1, peak(free, "deep.syy") / SHOCK),
        near("Crown pressure, over the shock (5.3.2)", 1, peak(flexible, CROWN) / SHOCK),
        near("Side pressure, over the crown's (5.3.2)", 1, peak(flexible, SIDE) / peak(flexible, CROWN)),
        above("Crown pressure, over the free field's (5.3.2)", 1, peak(flexible, CROWN) / peak(free, "crown.syy")),
        above("Crown pressure, rigid over flexible (5.3.2)", 1, peak(rigid, CROWN) / peak(flexible, CROWN)),
        near("The rigid pipe rings, ms (5.3.2)", 3.4, period(rigid, "pipe.0.outer_strain")),
        near("The flexible pipe follows its load: correlation (5.3.2)", 1, following),
        near("Eq. 5.7 at 5 ms, over the crown pressure (5.3.2)", 1, by_hand / at(flexible, CROWN, 5.1)),
        above("The crown's travel in the X-ray, flexible over rigid (5.3.3)", 1, lead),
        near("The crown sinks until, ms (7.5.2)", 12, when(flexible, "crown.uy")),
        near("The clay's strain, % (7.4.4)", 1, 100 * peak(free, "centre.eyy")),
        above("Waves in the free field, with the floor's echo (5.3.1)", 1, len(troughs(free, "crown.syy"))),
    ]


def in_sand(clay_inputs: Inputs, inputs: Inputs) -> list[Finding]:
    pipe, free = with_pipe(SAND, inputs), free_field(FREE_SAND, inputs)
    clay_pipe, clay = with_pipe(FLEXIBLE, clay_inputs), free_field(FREE_CLAY, clay_inputs)
    pressure = mean_round_pipe(lambda gauge: peak(pipe, gauge)) / mean_round_pipe(lambda gauge: peak(clay_pipe, gauge))
    echo = peak(free_field(FREE_SAND, inputs, FIXED_FLOOR), "deep.syy") / peak(free, "deep.syy")
    movement = at(free, "centre.uy", X_RAY) / at(clay, "centre.uy", X_RAY)
    return [
        near("*Calibrated:* pressure round the pipe, over that in clay (5.3.2)", 0.33, pressure),
        below("Stress 40 cm down, over that in clay (5.3.1)", 1, peak(free, "deep.syy") / peak(clay, "deep.syy")),
        near("No echo: that stress with a fixed floor, over an open one (5.3.1)", 1, echo),
        near("σh/σv (5.3.1)", 0.35, peak(free, "centre.sxx") / peak(free, "centre.syy")),
        near("Side pressure, over the crown's (5.3.2)", 1, peak(pipe, SIDE) / peak(pipe, CROWN)),
        near("Movement in the X-ray, over the clay's (5.3.3)", 0.25, movement),
    ]


def with_scatter(findings: list[Finding], sampled: list[list[Finding]]) -> Table:
    table: Table = [("Finding (section)", "Test", "Groundshock", "5 to 95%", "Samples that agree")]
    for finding, others in zip(findings, zip(*sampled)):
        values = [other.ours for other in others if not math.isnan(other.ours)]
        low, *_, high = statistics.quantiles(values, n=20, method="inclusive")
        share = statistics.mean(other.agrees for other in others)
        table.append((finding.name, finding.stated, finding.cell(), f"{low:.3g} to {high:.3g}", f"{share:.0%}"))
    return table


def clay_findings() -> Table:
    return with_scatter(in_clay({}), [in_clay(clay) for clay, _ in samples()])


def sand_findings() -> Table:
    return with_scatter(in_sand({}, {}), [in_sand(clay, sand) for clay, sand in samples()])


def clay_calibration() -> Table:
    """The invert and the diameter of each case, with the best in bold."""
    cases = sweep("shock-tube/clay-calibration")
    peaks = [(-float(case["invert.uy.min"]), -float(case[f"{DIAMETER}.min"])) for case in cases]
    errors = [
        max(abs(invert / MEASURED_INVERT - 1), abs(diameter / MEASURED_DIAMETER - 1)) for invert, diameter in peaks
    ]
    cells = [f"{1e3 * invert:.2f}, {1e3 * diameter:.2f}" for invert, diameter in peaks]
    best = errors.index(min(errors))
    cells[best] = f"**{cells[best]}**"
    half = len(cases) // 2
    moduli = [case["materials.clay.young"] for case in cases[:half]]
    return [("The skeleton's E", *moduli), ("Fixed floor", *cells[:half]), ("Absorbing floor", *cells[half:])]


def sand_calibration() -> Table:
    """The pressure on the pipe in each case over that in clay, with the best in bold."""
    cases, clay = sweep("shock-tube/sand-calibration"), run(FLEXIBLE)
    at_rest = {gauge: run(SAND)[gauge][-1] - change(run(SAND), gauge)[-1] for gauge in (CROWN, SIDE, INVERT)}
    whole = mean_round_pipe(lambda gauge: peak(clay, gauge))
    shares = [mean_round_pipe(lambda gauge: float(case[f"{gauge}.max"]) - at_rest[gauge]) / whole for case in cases]
    best = min(shares, key=lambda share: abs(share - 1 / 3))
    cells = [f"**{share:.2f}**" if share == best else f"{share:.2f}" for share in shares]
    return [("The faces' friction", *(case["tank_walls.friction"] for case in cases)), ("Sand over clay", *cells)]


def convergence() -> Table:
    readings = [
        (FLEXIBLE, "The invert sinks, mm", "invert.uy", -1e3),
        (FLEXIBLE, "The diameter shortens, mm", DIAMETER, -1e3),
        (FLEXIBLE, "Crown pressure, kPa", CROWN, 1e-3),
        (SAND, "Crown pressure in sand, kPa", CROWN, 1e-3),
    ]
    table: Table = [("Reading", "As given", "Finest run", "Its error")]
    for model, name, reading, scale in readings:
        rows = rows_of("converge", model, "convergence.csv", "--quiet", "--time", "1 min", *flags("pipes.0.angles=[0]"))
        row = next(row for row in rows if row["reading"] == reading)
        values = (figure(scale * float(row[column])) for column in ("given_value", "value"))
        table.append((name, *values, f"{float(row['error']):.1%}"))
    return table
