"""The real VTK reads our frames."""

import math
from xml.etree import ElementTree

import pytest
import vtk
from conftest import ROOT, columns


def series(index):
    entries = ElementTree.parse(index).iter("DataSet")
    return [(float(entry.get("timestep")), index.parent / entry.get("file")) for entry in entries]


def read(path):
    reader = vtk.vtkXMLUnstructuredGridReader()
    complaints = []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *_: complaints.append(path))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return reader.GetOutput()


def test_every_frame_of_the_shock_tube_agrees_with_the_history(groundshock, tmp_path):
    groundshock("run", ROOT / "tests/data/tanks/flexible-pipe.toml", "--output", "out")
    history = columns(tmp_path / "out/history.csv")
    frames = series(tmp_path / "out/results.pvd")
    assert [time for time, _ in frames] == history["time"][::5]
    for (_, path), expected in zip(frames, history["crown.uy"][::5]):
        grid = read(path)
        moved = grid.GetPointData().GetVectors().GetTuple(grid.FindPoint((0, -0.2, 0)))
        assert moved[1] == pytest.approx(expected, abs=1e-15)

    assert {grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())} == {vtk.VTK_QUADRATIC_QUAD}
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.ComputeSumOn()
    sizes.Update()
    area = sizes.GetOutput().GetFieldData().GetArray("Area").GetValue(0)
    assert area == pytest.approx(0.5 * 0.6 - math.pi * 0.0495**2, rel=1e-4)


def test_each_component_of_stress_is_under_its_own_name(groundshock, tmp_path):
    groundshock("run", ROOT / "tests/data/uniform-stress.toml", "--output", "out")
    stress = read(series(tmp_path / "out/results.pvd")[-1][1]).GetPointData().GetArray("stress")
    found = {stress.GetComponentName(index): stress.GetComponent(3, index) for index in range(6)}
    assert found == pytest.approx({"XX": 3e4, "YY": -5e4, "ZZ": -5e3, "XY": 2e4, "YZ": 0, "XZ": 0})


def test_meshes_and_mode_shapes_are_read(groundshock, tmp_path):
    model = ROOT / "tests/data/tanks/rigid-pipe.toml"
    groundshock("mesh", model, "--output", "tank.vtu")
    groundshock("modes", model, "--count", "2", "--output", "modes")
    for path in (tmp_path / "tank.vtu", series(tmp_path / "modes/modes.pvd")[1][1]):
        assert read(path).GetNumberOfCells() == 368
