"""The real VTK writes meshes in each of its encodings, and reads the ones that we write."""

import itertools
import math

import pytest
import vtk
from conftest import ROOT, columns

# A block 2 m wide and 1 m high. Its constrained modulus is 120 MPa in the lower half, and 60 MPa in the upper.
MODEL = """format = 1
supports = [{ on = "bottom", fix = ["y"] }, { on = ["left", "right"], fix = ["x"] }]
materials.lower = { regions = [3], model = "elastic", density = 2000, young = 1e8, poisson = 0.25 }
materials.upper = { regions = [7], model = "elastic", density = 2000, young = 5e7, poisson = 0.25 }
stages = [{ type = "static", increments = 1, loads = [{ type = "pressure", on = 9, value = 1.2e5 }] }]
probes = [{ name = "top", at = [0.7, 1], record = ["uy"] }]
"""
SETTLEMENT = 1.2e5 * (0.5 / 1.2e8 + 0.5 / 6e7)

# The points of each kind of cell, on a square of three by three.
QUADRILATERAL = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)]
TRIANGLES = [[(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)], [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)]]
CELLS = {
    vtk.VTK_PIXEL: [[(0, 0), (2, 0), (0, 2), (2, 2)]],
    vtk.VTK_QUAD: [QUADRILATERAL[:4]],
    vtk.VTK_QUADRATIC_QUAD: [QUADRILATERAL[:8]],
    vtk.VTK_BIQUADRATIC_QUAD: [QUADRILATERAL],
    vtk.VTK_LAGRANGE_QUADRILATERAL: [QUADRILATERAL],
    vtk.VTK_TRIANGLE: [triangle[:3] for triangle in TRIANGLES],
    vtk.VTK_QUADRATIC_TRIANGLE: TRIANGLES,
}


def array(kind, name, values, components=1):
    result = kind()
    result.SetName(name)
    result.SetNumberOfComponents(components)
    for value in values:
        result.InsertNextValue(value)
    return result


def block(kinds=(vtk.VTK_QUADRATIC_QUAD, vtk.VTK_QUADRATIC_TRIANGLE), across=2, region_type=vtk.vtkIntArray):
    """The block, with its top as lines of region 9, and with arrays that a mesh has no use for."""
    grid, points, regions = vtk.vtkUnstructuredGrid(), vtk.vtkPoints(), []
    width = 2 * across + 1
    for row, column in itertools.product(range(5), range(width)):
        points.InsertNextPoint(column / across, row / 4, 0)
    grid.SetPoints(points)
    for row, column in itertools.product(range(2), range(across)):
        kind = kinds[(row + column) % len(kinds)]
        for cell in CELLS[kind]:
            grid.InsertNextCell(kind, len(cell), [(2 * row + j) * width + 2 * column + i for i, j in cell])
            regions.append([3, 7][row])
    for start in range(4 * width, 5 * width - 1, 2):
        grid.InsertNextCell(vtk.VTK_LINE, 2, [start, start + 2])
        regions.append(9)
    count = points.GetNumberOfPoints()
    grid.GetFieldData().AddArray(array(vtk.vtkDoubleArray, "TimeValue", [0.5]))
    grid.GetFieldData().AddArray(array(vtk.vtkStringArray, "made by", ["a mesher", "", "x" * 70]))
    grid.GetCellData().SetGlobalIds(array(vtk.vtkIdTypeArray, "ids", range(len(regions))))
    grid.GetCellData().AddArray(array(vtk.vtkFloatArray, "quality", [math.nan] * len(regions)))
    grid.GetCellData().AddArray(array(region_type, "region", regions))
    grid.GetPointData().SetVectors(array(vtk.vtkUnsignedShortArray, "tilt", [2] * 3 * count, 3))
    grid.GetPointData().GetVectors().SetComponentName(0, "east")
    grid.GetPointData().GetVectors().GetRange(-1)
    return grid


def write(writer, grid, path, **settings):
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    assert writer.Write()
    return path


@pytest.fixture
def run_block(groundshock, tmp_path):
    def run(mesh, code=0):
        (tmp_path / "block.toml").write_text(MODEL)
        reply = groundshock("run", "block.toml", "--output", "out", settings=[f"mesh.file={mesh.name}"], code=code)
        if code == 0:
            assert columns(tmp_path / "out/history.csv")["top.uy"][-1] == pytest.approx(-SETTLEMENT, rel=1e-9)
        return reply.stderr

    return run


XML = vtk.vtkXMLWriter


@pytest.mark.parametrize("byte_order", [XML.LittleEndian, XML.BigEndian])
@pytest.mark.parametrize("header", [XML.UInt32, XML.UInt64])
@pytest.mark.parametrize("compressor", [XML.NONE, XML.ZLIB, XML.LZ4])
@pytest.mark.parametrize(
    ("mode", "encode"), [(XML.Ascii, False), (XML.Binary, False), (XML.Appended, False), (XML.Appended, True)]
)
def test_xml_is_read_in_every_encoding(run_block, tmp_path, mode, encode, compressor, header, byte_order):
    settings = {"DataMode": mode, "EncodeAppendedData": encode, "CompressorType": compressor}
    # With blocks so short, some arrays fill their last one and some do not.
    settings |= {"HeaderType": header, "ByteOrder": byte_order, "BlockSize": 32}
    run_block(write(vtk.vtkXMLUnstructuredGridWriter(), block(), tmp_path / "a.vtu", **settings))


def test_arrays_of_several_long_blocks_are_read(run_block, tmp_path):
    run_block(write(vtk.vtkXMLUnstructuredGridWriter(), block(across=1024), tmp_path / "a.vtu"))


@pytest.mark.parametrize("region_type", [vtk.vtkIntArray, vtk.vtkLongLongArray, vtk.vtkIdTypeArray, vtk.vtkDoubleArray])
@pytest.mark.parametrize("is_narrow", [False, True])
@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("encoding", [vtk.VTK_ASCII, vtk.VTK_BINARY])
def test_legacy_is_read_in_every_encoding(run_block, tmp_path, encoding, version, is_narrow, region_type):
    grid = block(region_type=region_type)
    if is_narrow:
        grid.GetCells().ConvertTo32BitStorage()
    run_block(write(vtk.vtkUnstructuredGridWriter(), grid, tmp_path / "a.vtk", FileType=encoding, FileVersion=version))


@pytest.mark.parametrize("kind", CELLS)
def test_every_kind_of_cell_is_read(run_block, tmp_path, kind):
    run_block(write(vtk.vtkXMLUnstructuredGridWriter(), block([kind]), tmp_path / "a.vtu"))


@pytest.mark.parametrize(("writer", "name"), [(vtk.vtkXMLPolyDataWriter, "a.vtp"), (vtk.vtkPolyDataWriter, "a.vtk")])
def test_polygons_are_read(run_block, tmp_path, writer, name):
    surface = vtk.vtkGeometryFilter()
    surface.SetInputData(block([vtk.VTK_QUAD, vtk.VTK_TRIANGLE]))
    surface.Update()
    run_block(write(writer(), surface.GetOutput(), tmp_path / name))


def test_what_cannot_be_read_is_refused_with_its_cure(run_block, tmp_path):
    packed = write(vtk.vtkXMLUnstructuredGridWriter(), block(), tmp_path / "a.vtu", CompressorType=XML.LZMA)
    assert "save it with ZLib" in run_block(packed, code=2)
    image = vtk.vtkImageData()
    image.SetDimensions(3, 3, 1)
    assert "Append Datasets" in run_block(write(vtk.vtkDataSetWriter(), image, tmp_path / "a.vtk"), code=2)


@pytest.mark.parametrize(
    ("reader", "name"), [(vtk.vtkXMLUnstructuredGridReader, "a.vtu"), (vtk.vtkUnstructuredGridReader, "a.vtk")]
)
def test_our_mesh_is_read_with_its_names(groundshock, tmp_path, reader, name):
    odd = "a <b> & 50% é"
    text = (ROOT / "meshes/tank.msh").read_text(encoding="utf-8")
    (tmp_path / "tank.msh").write_text(text.replace('"top"', f'"{odd}"'), encoding="utf-8")
    (tmp_path / "tank.toml").write_text('format = 1\nmesh.file = "tank.msh"\n')
    groundshock("mesh", "tank.toml", "--output", name)
    reader = reader()
    reader.SetFileName(str(tmp_path / name))
    reader.Update()
    grid = reader.GetOutput()
    assert {grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())} == {vtk.VTK_QUADRATIC_QUAD}
    marks, surface = grid.GetPointData().GetArray(odd), grid.GetBounds()[3]
    for point in range(grid.GetNumberOfPoints()):
        assert marks.GetTuple1(point) == (grid.GetPoint(point)[1] == surface)
    for array_name in ("region", "element", "soil", "pipe"):
        assert grid.GetCellData().GetArray(array_name).GetNumberOfTuples() == grid.GetNumberOfCells()
