"""A run that its caller steps."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _warnings
from ._input import ModelSource, Settings, cores, read_model
from ._tables import Table


@dataclass(frozen=True, eq=False)
class Fields:
    """A state at the points of the mesh. A node on the border of two materials is a point for each."""

    positions: NDArray[np.float64]
    """The x and y of each point, before it moved."""
    elements: NDArray[np.intp]
    """Eight points each: the corners, anticlockwise, and then the middles of the sides. A triangle ends in two -1."""
    values: Table
    """A row for each point: a number, a vector of three, or a tensor as xx, yy, zz, xy, yz and xz."""

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.values[name]

    def triangles(self) -> NDArray[np.intp]:
        """The elements cut into triangles on all their points, as Matplotlib's `tripcolor` takes them."""
        is_triangle = self.elements[:, -1] < 0
        of_triangle = [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]
        of_quadrilateral = [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]]
        parts = [self.elements[is_triangle][:, of_triangle], self.elements[~is_triangle][:, of_quadrilateral]]
        return np.concatenate([part.reshape(-1, 3) for part in parts])


class Simulation:
    """A model that is set up once, and then taken a step at a time. It writes no file.

    After an error or Ctrl-C, all that was read before is still there. Every array that it gives is a copy.
    """

    def __init__(self, model: ModelSource, *, set: Settings | None = None, threads: int | None = None) -> None:
        self._native = _native.Simulation(read_model(model, set), cores(threads, "threads"))
        self._issued = self.warnings
        _warnings.issue(self._issued, depth=1)

    def _advance(self, steps: int | None, time: float) -> None:
        if math.isnan(time) or (steps or 0) < 0:
            raise _native.InputError("a simulation can only go forward\n  = give a count from 0, or a time in seconds")
        was_finished = self.is_finished
        self._native.advance(steps, time)
        if self.is_finished and not was_finished:
            _warnings.issue([text for text in self.warnings if text not in self._issued], depth=2)

    def step(self, count: int = 1) -> None:
        """Takes some time steps or load increments, or as many as are left."""
        self._advance(count, math.inf)

    def advance_to(self, time: float) -> None:
        """Steps until a time in seconds is reached, or the last stage ends."""
        self._advance(None, time)

    def finish(self) -> None:
        """Takes all the steps that are left."""
        self._advance(None, math.inf)

    @property
    def time(self) -> float:
        """In seconds. None passes in a static stage."""
        return self._native.time()

    @property
    def is_finished(self) -> bool:
        """Whether every stage has run to its end."""
        return self._native.is_finished()

    @property
    def history(self) -> Table:
        """`time`, and then each reading, up to now."""
        return Table(self._native.history())

    @property
    def energy(self) -> Table:
        """The work done, and where it went."""
        return Table(self._native.energy())

    @property
    def reactions(self) -> Table:
        """The forces of the supports and the driven boundaries."""
        return Table(self._native.reactions())

    @property
    def summary(self) -> dict[str, Any]:
        """What `summary.json` would hold now."""
        summary: dict[str, Any] = json.loads(self._native.summary())
        return summary

    @property
    def warnings(self) -> list[str]:
        """Why the answer so far may be wrong, each with its cure."""
        return _warnings.of_summary(self.summary)

    def fields(self) -> Fields:
        """The last state that was in equilibrium, under the names of a frame's arrays."""
        positions, elements, flat = self._native.fields()
        count = len(positions) // 2
        values = {name: array if len(array) == count else array.reshape(count, -1) for name, array in flat.items()}
        return Fields(positions.reshape(count, 2), elements.reshape(-1, 8), Table(values))
