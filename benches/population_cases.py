"""A seeded population of plausible buried pipes. A case depends only on the seed and its own number."""

import math
import random
from typing import Any

Case = dict[str, Any]


def draw(seed: int, number: int) -> Case:
    """The features of one case."""
    rng = random.Random(f"{seed}/{number}")

    def spread(low: float, high: float) -> float:
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")

    soil = rng.choice(["clay", "sand", "drucker-prager"])
    is_field = rng.random() < 0.5
    diameter = spread(0.5, 2.5) if is_field else spread(0.06, 0.15)
    positive_phase = spread(0.02, 0.1) if is_field else spread(0.004, 0.012)
    return {
        "soil": soil,
        "friction_angle": rng.randint(25, 40),
        "cohesion": rng.choice([0, 0, 1e3, 5e3]),
        "young": spread(30e6, 200e6),
        "geostatic": rng.random() < (0.5 if soil == "clay" else 0.75),
        "scale": "field" if is_field else "lab",
        "diameter": diameter,
        "cover_ratio": round(rng.uniform(1, 3), 1),
        "slenderness": round(spread(20, 200)),
        "wall": rng.choice(["elastic", "elastic", "yielding"]),
        "interface": rng.choice(["bonded", "frictional"]),
        "friction": round(rng.uniform(0.2, 0.6), 2),
        "pressure": spread(0.02e6, 3e6),
        "pulse": rng.choice(["triangle", "friedlander", "suction"]),
        "positive_phase": positive_phase,
        "moving": rng.random() < 0.4,
        "damping": rng.choice([0, 0.02, 0.05, 0.1, 0.2]),
        "sides": rng.choice(["rollers", "rollers", "fixed", "absorbing"]),
        "base": rng.choice(["fixed", "rollers", "absorbing"]),
        "steps": rng.choice([200, 300, 400]),
    }


def model_text(case: Case) -> str:
    """The case as a model file."""
    diameter, positive_phase = case["diameter"], case["positive_phase"]
    cover, duration, rise = case["cover_ratio"] * diameter, 2.5 * positive_phase, 0.05 * positive_phase
    soil = {
        "clay": 'preset = "shirakawa-clay"',
        "sand": 'preset = "toyoura-sand"',
        "drucker-prager": f'model = "drucker-prager"\ndensity = 1800\nyoung = {case["young"]:g}\npoisson = 0.3\n'
        f"strength = {{ friction_angle = {case['friction_angle']}, cohesion = {case['cohesion']:g} }}",
    }[case["soil"]]
    if case["soil"] == "clay" and case["scale"] == "field":
        soil += '\nyoung = "30 MPa"\nstrength.cohesion = ["60 kPa", "2.8 kPa", "1.9 kPa", "0.9 kPa"]'
    is_yielding = case["wall"] == "yielding"
    steel = (
        'model = "von-mises"\nyield_stress = "250 MPa"\nhardening_modulus = "1 GPa"'
        if is_yielding
        else 'model = "elastic"'
    )
    side = {"rollers": 'fix = ["x"]', "fixed": 'fix = ["x", "y"]', "absorbing": 'type = "absorbing"'}[case["sides"]]
    base = {"rollers": 'fix = ["y"]', "fixed": 'fix = ["x", "y"]', "absorbing": 'type = "absorbing"'}[case["base"]]
    if case["pulse"] == "triangle":
        pulse = f"points = [[0, 0], [{rise:.6g}, 1], [{positive_phase:.6g}, 0]]"
    else:
        pulse = f'type = "friedlander"\nduration = {positive_phase:.6g}\nrise = {rise:.6g}'
        pulse += "\nnegative_phase = true" if case["pulse"] == "suction" else ""
    parts = [
        "format = 2",
        f'[mesh]\ngenerator = "buried-pipe"\nwidth = {5 * diameter:.6g}\ndepth = {cover + 4 * diameter:.6g}\n'
        f"cover = {cover:.6g}\nouter_diameter = {diameter:.6g}\nwall = {diameter / case['slenderness']:.3g}"
        + ("\nwall_elements = 2" if is_yielding else ""),
        f'[materials.soil]\nregions = ["soil"]\n{soil}',
        f'[materials.steel]\nregions = ["pipe"]\n{steel}\ndensity = 7850\nyoung = "206 GPa"\npoisson = 0.3',
        f'[[supports]]\non = ["left", "right"]\n{side}',
        f'[[supports]]\non = "bottom"\n{base}',
        case["interface"] == "frictional"
        and f'[[interfaces]]\nbetween = ["pipe", "soil"]\nfriction = {case["friction"]}',
        case["damping"] > 0 and f"[damping]\nratio = {case['damping']}",
        f"[curves.pulse]\n{pulse}",
        case["geostatic"] and '[[stages]]\nname = "weight"\ntype = "geostatic"',
        f'[[stages]]\nname = "shot"\ntype = "dynamic"\nduration = {duration:.6g}\n'
        f"step = {duration / case['steps']:.12g}",
        f'[[stages.loads]]\ntype = "pressure"\non = "top"\nvalue = {case["pressure"]:g}\ncurve = "pulse"'
        + ('\nfront_speed = "shock"' if case["moving"] else ""),
        f'[[probes]]\nname = "crown"\nat = [0, {-cover:.6g}]\nregion = "pipe"\nrecord = ["uy", "ay"]',
        f'[[probes]]\nname = "surface"\nat = [{2 * diameter:.6g}, 0]\nrecord = ["uy"]',
        '[[pipes]]\nname = "pipe"\nregion = "pipe"\nangles = [0, 90, 180]',
        "[output]\nframes = 0",
    ]
    return "\n\n".join(part for part in parts if part) + "\n"
