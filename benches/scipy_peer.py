"""The model of tests/data/reference/opensees-mises.toml as a script for it alone: the fastest peer that we know.

    scipy_peer.py MESH.msh STEPS      prints the crown's uy after each step

It is what a skilled analyst would write: sparse operators for strain and force, von Mises's return on whole arrays,
and one SuperLU factor of the elastic matrix. The mesh is a text file of the tank in Gmsh's format 2.2.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

STEP, COHESION, PRESSURE, TOLERANCE, MOST_ITERATIONS = 6e-5, 4e3, 1e5, 1e-6, 300
# Young's modulus, Poisson's ratio and the density.
SOIL, STEEL = (23.6 * 98066.5, 0.45, 1450.0), (206e9, 0.3, 7850.0)
NATURAL = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]], float)
POINTS = 9


@dataclass
class Mesh:
    positions: Floats
    cells: Indices
    is_pipe: NDArray[np.bool_]
    edges: dict[str, list[list[int]]]


def read_mesh(path: Path) -> Mesh:
    text = path.read_text()

    def rows(section: str) -> list[list[str]]:
        return [line.split() for line in text.split(f"${section}\n")[1].split("$End")[0].splitlines()[1:]]

    names = {(row[0], row[1]): row[2].strip('"') for row in rows("PhysicalNames")}
    elements = rows("Elements")
    edges: dict[str, list[list[int]]] = {}
    for row in elements:
        if row[1] == "8":
            edges.setdefault(names["1", row[3]], []).append([int(node) - 1 for node in row[-3:]])
    quadrilaterals = [row for row in elements if row[1] == "16"]
    return Mesh(
        positions=np.array([row[1:3] for row in rows("Nodes")], float),
        cells=np.array([row[-8:] for row in quadrilaterals], int) - 1,
        is_pipe=np.array([names["2", row[3]] == "pipe" for row in quadrilaterals]),
        edges=edges,
    )


def monomials(r: float, s: float) -> Floats:
    return np.array([1, r, s, r * r, r * s, s * s, r * r * s, r * s * s])


def basis(r: float, s: float) -> tuple[Floats, Floats]:
    """The serendipity functions and their slopes, from the monomials that they span."""
    inverse = np.linalg.inv(np.array([monomials(*node) for node in NATURAL]).T)
    slopes = np.array([[0, 1, 0, 2 * r, s, 0, 2 * r * s, s * s], [0, 0, 1, 0, r, 2 * s, r * r, 2 * r * s]])
    return inverse @ monomials(r, s), slopes @ inverse.T


def geometry(mesh: Mesh) -> tuple[Floats, Floats, Floats]:
    """The volume and the gradients at each point of each cell, and each node's lumped mass."""
    places, weights = np.polynomial.legendre.leggauss(3)
    bases = [basis(r, s) for r in places for s in places]
    shapes, natural_slopes = np.array([own[0] for own in bases]), np.array([own[1] for own in bases])
    jacobians = np.einsum("qan,enb->eqab", natural_slopes, mesh.positions[mesh.cells])
    volumes = np.linalg.det(jacobians) * np.outer(weights, weights).ravel()
    diagonal = volumes @ shapes**2
    scales = np.where(mesh.is_pipe, STEEL[2], SOIL[2]) * volumes.sum(1) / diagonal.sum(1)
    masses = np.bincount(mesh.cells.ravel(), (diagonal * scales[:, None]).ravel())
    return volumes, np.linalg.inv(jacobians) @ natural_slopes, masses.astype(float)


def free_unknowns(mesh: Mesh) -> Indices:
    held = np.zeros(mesh.positions.shape, bool)
    held[np.ravel(mesh.edges["bottom"])] = True
    held[np.ravel(mesh.edges["left"] + mesh.edges["right"]), 0] = True
    return np.flatnonzero(~held.ravel())


def surface_forces(mesh: Mesh) -> Floats:
    forces = np.zeros_like(mesh.positions)
    for edge in mesh.edges["top"]:
        length = abs(mesh.positions[edge[0], 0] - mesh.positions[edge[1], 0])
        forces[edge, 1] -= PRESSURE * length * np.array([1, 1, 4]) / 6
    return forces.ravel()


def run(mesh: Mesh, steps: int) -> None:
    volumes, gradients, masses = geometry(mesh)
    free, forces, count = free_unknowns(mesh), surface_forces(mesh), volumes.size
    rows, nodes = np.repeat(np.arange(count), 8), np.repeat(mesh.cells[:, None], POINTS, 1).ravel()

    def derivative(by: int, of: int) -> sparse.csr_array:
        return sparse.csr_array((gradients[:, :, by].ravel(), (rows, 2 * nodes + of)), (count, forces.size))[:, free]

    diagonal = sparse.diags_array
    to_strain = sparse.vstack([derivative(0, 0), derivative(1, 1), derivative(1, 0) + derivative(0, 1)]).tocsr()
    to_force = (to_strain.T @ diagonal(np.tile(volumes.ravel(), 3))).tocsr()
    is_steel = np.repeat(mesh.is_pipe, POINTS)
    young, poisson = np.where(is_steel, STEEL[0], SOIL[0]), np.where(is_steel, STEEL[1], SOIL[1])
    bulk, shear = young / 3 / (1 - 2 * poisson), young / 2 / (1 + poisson)
    limit, doubled_shear = np.where(is_steel, 1e30, 2 * COHESION / 3**0.5), 2 * shear
    along, across = diagonal(bulk + 4 * shear / 3), diagonal(bulk - 2 * shear / 3)
    elasticity = sparse.block_array([[along, across, None], [across, along, None], [None, None, diagonal(shear)]])
    inertia, pattern = 4 / STEP**2 * np.repeat(masses, 2)[free], forces[free]
    matrix = (to_force @ elasticity @ to_strain + diagonal(inertia)).tocsc()
    solve = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve

    crown = np.searchsorted(free, 2 * np.argmin(np.hypot(mesh.positions[:, 0], mesh.positions[:, 1] + 0.2)) + 1)
    tolerance = TOLERANCE * np.linalg.norm(forces)
    displacement, velocity, acceleration = np.zeros((3, len(free)))
    last_deviator, last_strain, stress = np.zeros((3, 3, count))
    for step in range(1, steps + 1):
        base = displacement + STEP * velocity + STEP**2 / 4 * acceleration
        load = np.interp(step * STEP, [0, 3e-4, 7e-3], [0, 1, 0]) * pattern
        trial = base + STEP**2 / 4 * acceleration
        for _ in range(MOST_ITERATIONS):
            strain = (to_strain @ trial).reshape(3, -1)
            xx, yy, xy = strain - last_strain
            mean = (xx + yy) / 3
            deviator = last_deviator + (doubled_shear * (xx - mean), doubled_shear * (yy - mean), shear * xy)
            size = np.sqrt(deviator[0] * (deviator[0] + deviator[1]) + deviator[1] ** 2 + deviator[2] ** 2)
            deviator *= limit / np.maximum(limit, size)
            stress[:] = deviator
            stress[:2] += bulk * (strain[0] + strain[1])
            residual = load - to_force @ stress.ravel() - inertia * (trial - base)
            if np.linalg.norm(residual) < tolerance:
                break
            trial = trial + solve(residual)
        else:
            raise SystemExit(f"no convergence at step {step}")
        ending = 4 / STEP**2 * (trial - base)
        velocity = velocity + STEP / 2 * (acceleration + ending)
        displacement, acceleration = trial, ending
        last_deviator, last_strain = deviator, strain
        print(displacement[crown])


if __name__ == "__main__":
    run(read_mesh(Path(sys.argv[1])), int(sys.argv[2]))
