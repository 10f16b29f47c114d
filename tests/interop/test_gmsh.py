"""Meshes that the real Gmsh makes, and ours in it."""

import gmsh
import pytest
import vtk
from conftest import ROOT, columns
from test_vtk import read, series


@pytest.fixture(autouse=True)
def quiet_gmsh():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def mesh_tank(path, **options):
    gmsh.open(str(ROOT / "meshes/tank.geo"))
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))


def run_tank(groundshock, path, code=0):
    settings = [f"mesh.file={path}", "output.frames=0", "stages.shot.duration=15 ms"]
    return groundshock("run", ROOT / "models/gmsh-tank.toml", "--output", "out", settings=settings, code=code)


@pytest.mark.parametrize(
    "options",
    [
        {"MshFileVersion": 4.1},
        {"MshFileVersion": 2.2},
        {"MshFileVersion": 4.1, "Binary": 1},
        {"MshFileVersion": 2.2, "Binary": 1},
        {"SecondOrderIncomplete": 0},
        {"SaveAll": 1, "SaveParametric": 1},
        {"ElementOrder": 1},
    ],
    ids=str,
)
def test_the_tank_gives_the_independent_peak_in_every_form(groundshock, tmp_path, options):
    mesh_tank(tmp_path / "tank.msh", **options)
    run_tank(groundshock, tmp_path / "tank.msh")
    assert min(columns(tmp_path / "out/history.csv")["crown.uy"]) == pytest.approx(-2.79e-3, rel=0.01)


def test_a_reversed_surface_gives_the_same_history(groundshock, tmp_path):
    mesh_tank(tmp_path / "tank.msh")
    gmsh.model.mesh.reverse([(2, 1)])
    gmsh.write(str(tmp_path / "reversed.msh"))
    run_tank(groundshock, tmp_path / "tank.msh")
    run_tank(groundshock, tmp_path / "reversed.msh")
    plain, flipped = (columns(tmp_path / folder / "history.csv")["crown.uy"] for folder in ("out/previous", "out"))
    assert flipped == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_the_tank_in_triangles_gives_the_history_of_quadrilaterals(groundshock, tmp_path, order):
    histories = []
    for name, options in [("quadrilaterals", {}), ("triangles", {"RecombineAll": 0, "ElementOrder": order})]:
        mesh_tank(tmp_path / f"{name}.msh", **options)
        settings = [f"mesh.file={tmp_path / name}.msh", "output.frames=0"]
        groundshock("run", ROOT / "models/gmsh-tank.toml", "--output", name, settings=settings)
        histories.append(columns(tmp_path / name / "history.csv")["crown.uy"])
    assert set(gmsh.model.mesh.getElementTypes(2)) == {[2, 9][order - 1]}
    assert histories[1] == pytest.approx(histories[0], abs=0.01 * -min(histories[0]))


def test_vtk_reads_a_mixed_mesh_and_interpolates_as_the_probes_do(groundshock, tmp_path):
    gmsh.open(str(ROOT / "meshes/tank.geo"))
    gmsh.option.setNumber("Mesh.RecombineAll", 0)
    for wall in range(10, 14):
        gmsh.model.geo.mesh.setRecombine(2, wall)
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(2)
    gmsh.write(str(tmp_path / "mixed.msh"))
    probe = "probes=[{ name = 'soil', at = [0.07, -0.11], record = ['uy'] }]"
    settings = [f"mesh.file={tmp_path / 'mixed.msh'}", "output.frames=2", "stages.shot.duration=6 ms", probe]
    groundshock("run", ROOT / "models/gmsh-tank.toml", "--output", "out", settings=settings)

    grid = read(series(tmp_path / "out/results.pvd")[-1][1])
    kinds = {grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())}
    assert kinds == {vtk.VTK_QUADRATIC_QUAD, vtk.VTK_QUADRATIC_TRIANGLE}
    point = vtk.vtkPointSource(center=(0.07, -0.11, 0), radius=0, number_of_points=1)
    sampled = vtk.vtkProbeFilter(input_connection=point.GetOutputPort(), source_data=grid)
    sampled.Update()
    moved = sampled.GetOutput().GetPointData().GetArray("displacement").GetTuple(0)
    assert moved[1] == pytest.approx(columns(tmp_path / "out/history.csv")["soil.uy"][-1], rel=1e-5)


def test_gmsh_opens_our_mesh(groundshock, tmp_path):
    groundshock("mesh", ROOT / "tests/data/tanks/rigid-pipe.toml", "--output", "ours.msh")
    gmsh.open(str(tmp_path / "ours.msh"))
    names = {gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()}
    assert names == {"soil", "pipe", "left", "right", "bottom", "top", "bore"}
    elements = gmsh.model.mesh.getElementsByType(16)[0]
    assert len(elements) == 368
    assert min(gmsh.model.mesh.getElementQualities(elements, "minSJ")) > 0.5
