"""Plane-strain finite elements for the shock loading of buried structures.

>>> result = groundshock.run("tank.toml", set={"mesh.wall": "2 mm"})
>>> result.history["crown.uy"].min()

Every number that comes back is in SI.
"""

from ._commands import calibrate, converge, fit, run, soil_test, sweep
from ._matrices import Matrices, SparseMatrix, matrices
from ._native import VERSION, AnalysisError, Error, InputError, OutputError
from ._results import Result, load
from ._simulation import Fields, Simulation
from ._tables import Table
from ._warnings import ModelWarning

__version__ = VERSION

__all__ = [
    "AnalysisError",
    "Error",
    "Fields",
    "InputError",
    "Matrices",
    "ModelWarning",
    "OutputError",
    "Result",
    "Simulation",
    "SparseMatrix",
    "Table",
    "calibrate",
    "converge",
    "fit",
    "load",
    "matrices",
    "run",
    "soil_test",
    "sweep",
]
