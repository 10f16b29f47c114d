"""M, C and K."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _warnings
from ._input import ModelSource, Settings, read_at_rest


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """A symmetric matrix with both of its triangles, by compressed columns, under SciPy's names."""

    data: NDArray[np.float64]
    indices: NDArray[np.intp]
    indptr: NDArray[np.intp]

    @property
    def shape(self) -> tuple[int, int]:
        size = len(self.indptr) - 1
        return size, size

    def toarray(self) -> NDArray[np.float64]:
        """As a dense array."""
        dense = np.zeros(self.shape)
        dense[self.indices, np.repeat(np.arange(self.shape[1]), np.diff(self.indptr))] = self.data
        return dense

    def to_scipy(self) -> Any:
        """As a `scipy.sparse.csc_array`. Nothing else here needs SciPy."""
        from scipy.sparse import csc_array

        return csc_array((self.data, self.indices, self.indptr), shape=self.shape)


@dataclass(frozen=True, eq=False)
class Matrices:
    """Those of M u'' + C u' + K u = f for small motions, per metre of thickness, and what each row stands for."""

    stiffness: SparseMatrix
    mass: SparseMatrix
    damping: SparseMatrix
    nodes: NDArray[np.intp]
    """From 0. It is the node's point in a simulation's fields."""
    positions: NDArray[np.float64]
    axes: NDArray[np.intp]
    """0 for x, and 1 for y."""
    absorbing: NDArray[np.bool_]
    """Whether it is on an absorbing boundary, which natural modes hold."""


def matrices(model: ModelSource, *, set: Settings | None = None) -> Matrices:
    """The matrices of the unknowns that no support fixes, and that no load drives in the first dynamic stage."""
    checked = read_at_rest(model, set)
    _warnings.issue([_warnings.text_of(*warning) for warning in checked.warnings()], depth=1)
    found = checked.matrices()
    return Matrices(
        stiffness=SparseMatrix(*found["stiffness"]),
        mass=SparseMatrix(*found["mass"]),
        damping=SparseMatrix(*found["damping"]),
        nodes=found["nodes"],
        positions=found["positions"].reshape(-1, 2),
        axes=found["axes"],
        absorbing=found["absorbing"],
    )
