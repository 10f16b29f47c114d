"""The model of tests/data/reference/opensees-mises.toml in OpenSees, at its fastest settings.

    opensees_peer.py prepare MESH.msh DECK.json      nodal masses and loads, which are not timed
    opensees_peer.py run DECK.json STEPS OUT.csv     the race; it writes the crown's uy at each step

OpenSees is not free software, so it is only ever an optional peer: pip install openseespy.
"""

import importlib
import json
import math
import sys
from pathlib import Path
from typing import Any

Point = tuple[float, float]

DENSITY = {"soil": 1450.0, "pipe": 7850.0}
SOIL_YOUNG, SOIL_POISSON, SOIL_YIELD = 23.6 * 98066.5, 0.45, 8000.0
PRESSURE, STEP = 1e5, 6e-5
GAUSS = [(-math.sqrt(0.6), 5 / 9), (0.0, 8 / 9), (math.sqrt(0.6), 5 / 9)]
NATURAL = [(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)]


def shapes(xi: float, eta: float) -> list[float]:
    """The serendipity functions."""

    def one(a: int, b: int) -> float:
        if a == 0:
            return (1 - xi * xi) * (1 + b * eta) / 2
        if b == 0:
            return (1 + a * xi) * (1 - eta * eta) / 2
        return (1 + a * xi) * (1 + b * eta) * (a * xi + b * eta - 1) / 4

    return [one(a, b) for a, b in NATURAL]


def lumped_areas(corners: list[Point]) -> list[float]:
    """The consistent mass matrix's diagonal, scaled to the area. OpenSees's own lumping is negative at the corners."""

    def tangent(ahead: list[float], behind: list[float]) -> Point:
        # A central difference is exact, since the functions are quadratic along each axis.
        x, y = (sum((a - b) / 2 * p[axis] for a, b, p in zip(ahead, behind, corners)) for axis in (0, 1))
        return x, y

    diagonal, area = [0.0] * 8, 0.0
    for xi, across in GAUSS:
        for eta, up in GAUSS:
            u = tangent(shapes(xi + 1, eta), shapes(xi - 1, eta))
            v = tangent(shapes(xi, eta + 1), shapes(xi, eta - 1))
            weight = across * up * (u[0] * v[1] - u[1] * v[0])
            area += weight
            diagonal = [d + weight * n * n for d, n in zip(diagonal, shapes(xi, eta))]
    return [d * area / sum(diagonal) for d in diagonal]


def prepare(mesh: Path, deck: Path) -> None:
    """Turns a Gmsh 2.2 mesh into plain lists."""
    text = mesh.read_text()

    def section(name: str) -> list[list[str]]:
        return [line.split() for line in text.split(f"${name}\n")[1].split("$End")[0].splitlines()[1:]]

    names = {row[1]: row[2].strip('"') for row in section("PhysicalNames")}
    nodes = {int(row[0]): (float(row[1]), float(row[2])) for row in section("Nodes")}
    masses = dict.fromkeys(nodes, 0.0)
    loads: dict[int, float] = {}
    fixed: dict[int, int] = {}
    cells = []
    for row in section("Elements"):
        group, members = names[row[3]], [int(word) for word in row[5:]]
        if group in DENSITY:
            cells.append((group, members))
            for node, area in zip(members, lumped_areas([nodes[node] for node in members])):
                masses[node] += DENSITY[group] * area
        elif group == "top":
            length = math.dist(nodes[members[0]], nodes[members[1]])
            for node, share in zip(members, (1 / 6, 1 / 6, 2 / 3)):
                loads[node] = loads.get(node, 0.0) - PRESSURE * length * share
        elif group in ("left", "right", "bottom"):
            for node in members:
                fixed[node] = max(fixed.get(node, 0), int(group == "bottom"))
    content = {
        "nodes": [(node, *position, masses[node]) for node, position in nodes.items()],
        "cells": cells,
        "loads": list(loads.items()),
        "fixed": list(fixed.items()),
        "crown": min(nodes, key=lambda node: math.dist(nodes[node], (0.0, -0.2))),
    }
    deck.write_text(json.dumps(content))


def run(deck: Path, steps: int, out: Path) -> None:
    ops: Any = importlib.import_module("openseespy.opensees")
    model = json.loads(deck.read_text())
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for node, x, y, mass in model["nodes"]:
        ops.node(node, x, y, "-mass", mass, mass)
    for node, in_y in model["fixed"]:
        ops.fix(node, 1, in_y)
    bulk, shear = SOIL_YOUNG / (3 * (1 - 2 * SOIL_POISSON)), SOIL_YOUNG / (2 * (1 + SOIL_POISSON))
    ops.nDMaterial("J2Plasticity", 1, bulk, shear, SOIL_YIELD, SOIL_YIELD, 0.0, 0.0)
    ops.nDMaterial("ElasticIsotropic", 2, 206e9, 0.3)
    for number, (group, members) in enumerate(model["cells"], 1):
        ops.element("quad8n", number, *members, 1.0, "PlaneStrain", 1 if group == "soil" else 2)
    ops.timeSeries("Path", 1, "-time", 0.0, 3e-4, 7e-3, 1.0, "-values", 0.0, 1.0, 0.0, 0.0)
    ops.pattern("Plain", 1, 1)
    for node, force in model["loads"]:
        ops.load(node, 0.0, force)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("SparseSYM")
    ops.test("NormUnbalance", 1e-6 * math.hypot(*(force for _, force in model["loads"])), 500)
    ops.algorithm("ModifiedNewton", "-factoronce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows, iterations = [], 0
    for step in range(1, steps + 1):
        if ops.analyze(1, STEP) != 0:
            sys.exit(f"OpenSees failed in step {step}")
        iterations += ops.testIter()
        rows.append(f"{step * STEP},{ops.nodeDisp(model['crown'], 2)},{iterations}\n")
    out.write_text("time,crown.uy,iterations\n" + "".join(rows))


if __name__ == "__main__":
    if sys.argv[1] == "prepare":
        prepare(Path(sys.argv[2]), Path(sys.argv[3]))
    else:
        run(Path(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
