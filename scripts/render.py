"""Shows a Groundshock run in ParaView: the shock in the deformed soil, and the stress in the structures.

A run leaves this in its folder as view.py, for `paraview --state=view.py` or File > Load State. `groundshock render`
runs it to make a picture or an animation, as does

    pvpython render.py output/first/results.pvd shock.png --times 2 4 6
"""

import argparse
import math
import sys
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from paraview import simple
from paraview.vtk.vtkIOXML import vtkXMLUnstructuredGridReader

# The scales are chosen from so many frames, and so many points of each.
FRAMES_SURVEYED, POINTS_SURVEYED = 16, 4000
# A corner or a point load would use up the colours, so this share of the values is left off each end of a scale.
OFF_SCALE = 0.002
# Displacements are magnified until they are this share of the model, or its strains look this large.
SHOWN_DISPLACEMENT, SHOWN_STRAIN = 0.04, 0.3

STRESS_UNITS = [("MPa", 1e6), ("kPa", 1e3), ("Pa", 1.0)]
UNITS = {
    **dict.fromkeys(["pressure", "sqrt_j2", "pore_pressure", "effective_pressure", "cap_tip"], STRESS_UNITS),
    "displacement": [("m", 1.0), ("mm", 1e-3)],
    "velocity": [("m/s", 1.0)],
    "acceleration": [("m/s2", 1.0)],
    "strain_rate": [("1/s", 1.0)],
}
INK = [0.1, 0.1, 0.1]
STRUCTURE_COLOURS = [(1.0, 0.85, 0.8), (0.91, 0.33, 0.3), (0.36, 0.0, 0.09)]


class Frame(NamedTuple):
    time: float
    path: Path


class Scale(NamedTuple):
    """Its ends are in its unit, whose size is in SI."""

    title: str
    size: float
    low: float
    high: float


class Refusal(Exception):
    """What was asked for is not in the results."""


def round_number(value: float, steps: list[float], is_upward: bool) -> float:
    """The nearest of `steps` times a power of ten, on one side of a positive value."""
    options = [step * 10.0 ** math.floor(math.log10(value)) for step in [*steps, 10]]
    return min(x for x in options if x >= value) if is_upward else max(x for x in options if x <= value * 1.000001)


def fit_scale(name: str, units: list[tuple[str, float]], values: list[float]) -> Scale:
    ordered = sorted(values) or [0.0]
    skipped = int(OFF_SCALE * len(ordered))
    low, high = min(ordered[skipped], 0.0), max(ordered[-1 - skipped], 0.0)
    largest = max(-low, high) or max(map(abs, ordered)) or 1.0
    step = round_number(largest / 8, [1, 2, 5], is_upward=True)
    low, high = step * math.ceil(low / step - 0.3), step * math.ceil(high / step - 0.05)
    unit, size = next((unit for unit in units if largest >= unit[1]), units[-1])
    return Scale(f"{name} ({unit})" if unit else name, size, low / size, max(high, low + step) / size)


class Sample:
    """Some of the points of one frame."""

    def __init__(self, frame: Frame, field: str) -> None:
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(frame.path))
        reader.Update()
        grid = reader.GetOutput()
        arrays, cells = grid.GetPointData(), grid.GetCellData()
        every = map(arrays.GetArray, range(arrays.GetNumberOfArrays()))
        fields = [array.GetName() for array in every if array.GetNumberOfComponents() <= 3]
        if not fields:
            raise Refusal(f"cannot read the frame {frame.path}")
        if field not in fields:
            raise Refusal(f'the frames have no field "{field}"; choose one of {", ".join(fields)}')
        # An odd stride does not keep to one face of a wall.
        points = range(0, grid.GetNumberOfPoints(), grid.GetNumberOfPoints() // POINTS_SURVEYED | 1)

        def read(name: str) -> list[tuple[float, ...]]:
            return list(map(arrays.GetArray(name).GetTuple, points))

        flags, materials = cells.GetArray("structure"), cells.GetArray("material")
        flagged = filter(flags.GetValue, range(grid.GetNumberOfCells())) if flags else []
        self.structures: set[int] | None = set(map(materials.GetValue, flagged)) if flags else None
        self.time, self.bounds = frame.time, grid.GetBounds()[:4]
        self.counts = (grid.GetNumberOfPoints(), grid.GetNumberOfCells())
        self.materials = [int(material) for (material,) in read("material")]
        self.values, self.displacements = read(field), read("displacement")
        self.von_mises = [math.sqrt(3) * shear for (shear,) in read("sqrt_j2")]
        self.strain = max(abs(part) for strain in read("strain") for part in strain)
        self.motion = sum(x * x + y * y for x, y, _ in read("velocity"))


def changes(values: list[tuple[float, ...]], start: list[tuple[float, ...]] | None) -> list[float]:
    """Each scalar, or the length of each vector, less what it was at the `start`."""
    if start:
        values = [tuple(now - then for now, then in zip(*pair)) for pair in zip(values, start)]
    return [value[0] if len(value) == 1 else math.hypot(*value) for value in values]


def far_more_stressed(samples: list[Sample]) -> set[int]:
    """The materials that look like structures beside the commonest one, for frames that do not say."""
    peaks: dict[int, float] = {}
    for sample in samples:
        for material, stress in zip(sample.materials, sample.von_mises):
            peaks[material] = max(peaks.get(material, 0), stress)
    commonest = max(peaks, key=samples[0].materials.count)
    return {material for material, peak in peaks.items() if peak > 10 * peaks[commonest]}


class Run:
    """The frames of a run, and the moment, the scales and the magnification that show them best."""

    def __init__(self, index: Path, field: str) -> None:
        try:
            entries = ElementTree.parse(index).iter("DataSet")
            self.frames = [Frame(float(e.attrib["timestep"]), index.parent / e.attrib["file"]) for e in entries]
        except (OSError, ElementTree.ParseError, KeyError, ValueError) as cause:
            raise Refusal(f"cannot read {index}: {cause}") from cause
        if not self.frames:
            raise Refusal(f"{index} lists no frames")
        # A shock is early, so they are closer together there.
        chosen = {round((len(self.frames) - 1) * (k / FRAMES_SURVEYED) ** 2) for k in range(FRAMES_SURVEYED + 1)}
        samples = [Sample(self.frames[number], field) for number in sorted(chosen)]
        first, fastest = samples[0], max(sample.motion for sample in samples)
        self.index, self.field, self.bounds = index, field, first.bounds
        self.is_vector = len(first.values[0]) > 1
        self.is_dynamic = fastest > 0
        self.is_guessed = first.structures is None
        stated = {material for sample in samples for material in sample.structures or ()}
        self.structures = far_more_stressed(samples) if self.is_guessed else stated
        in_full_flight = (sample.time for sample in samples if sample.motion >= 0.85 * fastest)
        self.best_time = next(in_full_flight) if self.is_dynamic else self.frames[-1].time
        # The ground's own weight would hide the shock.
        is_preloaded = self.is_dynamic and any(first.von_mises)
        self.is_from_start = is_preloaded and all(sample.counts == first.counts for sample in samples)
        self.is_change = self.is_from_start and (field == "displacement" or field.endswith("pressure"))
        self.choose_scales(samples)
        self.warp = self.choose_warp(samples)

    def choose_scales(self, samples: list[Sample]) -> None:
        soil: list[float] = []
        structure: list[float] = []
        for sample in samples:
            values = changes(sample.values, samples[0].values if self.is_change else None)
            for material, value, stress in zip(sample.materials, values, sample.von_mises):
                if material in self.structures:
                    structure.append(stress)
                else:
                    soil.append(value)
        name = f"Soil: {'added ' if self.is_change else ''}{self.field.replace('_', ' ')}"
        self.soil_scale = fit_scale(name, UNITS.get(self.field, [("", 1.0)]), soil)
        self.structure_scale = fit_scale("Structure: von Mises", STRESS_UNITS, structure)

    def choose_warp(self, samples: list[Sample]) -> float:
        start = samples[0].displacements if self.is_from_start else None
        moved = max(max(changes(sample.displacements, start)) for sample in samples)
        strain = max(sample.strain for sample in samples)
        left, right, bottom, top = self.bounds
        share = max(moved / (SHOWN_DISPLACEMENT * max(right - left, top - bottom)), strain / SHOWN_STRAIN)
        return round_number(1 / share, [1, 2, 5], is_upward=False) if 0 < share < 1 else 1

    def nearest(self, time: float) -> Frame:
        return min(self.frames, key=lambda frame: abs(frame.time - time))

    def clock(self) -> tuple[str, float]:
        """How a time is written, and the size of its unit."""
        if not self.is_dynamic:
            return "Stages done: {time:.4g}", 1.0
        return ("{time:.4g} ms", 1e-3) if self.frames[-1].time < 2 else ("{time:.4g} s", 1.0)

    def caption(self) -> str:
        return "Deformed to true scale" if self.warp == 1 else f"Displacements magnified {self.warp:g} times"


def show_coloured(source: Any, view: Any, scale: Scale, shift: float) -> Any:
    display = simple.Show(source, view)
    display.NonlinearSubdivisionLevel, display.Ambient, display.Diffuse = 2, 1, 0
    setattr(display, "Translation" if "Translation" in display.ListProperties() else "Position", [shift, 0, 0])
    simple.ColorBy(display, ("POINTS", scale.title))
    return display


def show_state(run: Run, source: Any, view: Any, shift: float = 0) -> Any:
    """Adds the soil and the structures of a reader to a view, moved by `shift` along x. Returns the soil."""

    def calculate(name: str, function: str) -> Any:
        return simple.Calculator(registrationName=name, Input=source, ResultArrayName=name, Function=function)

    def part(name: str, flag: int) -> Any:
        limits = {"LowerThreshold": flag, "UpperThreshold": flag}
        return simple.Threshold(registrationName=name, Input=source, Scalars=["CELLS", "structure"], **limits)

    if run.is_from_start:
        start = simple.XMLUnstructuredGridReader(registrationName="First frame", FileName=[str(run.frames[0].path)])
        source = simple.AppendAttributes(registrationName="With the first frame", Input=[source, start])
        source = calculate("added displacement", "displacement - displacement_input_1")
    value = f'"{run.field}" - "{run.field}_input_1"' if run.is_change else f'"{run.field}"'
    source = calculate(run.soil_scale.title, f"{'mag' if run.is_vector else ''}({value}) / {run.soil_scale.size}")
    if run.structures and run.is_guessed:
        source = calculate("structure", " + ".join(f"(material == {material})" for material in run.structures))
        source.AttributeType = "Cell Data"
    if run.structures:
        source = calculate(run.structure_scale.title, f"sqrt(3) * sqrt_j2 / {run.structure_scale.size}")
    vectors = ["POINTS", "added displacement" if run.is_from_start else "displacement"]
    source = simple.WarpByVector(registrationName="Deformed", Input=source, Vectors=vectors, ScaleFactor=run.warp)
    soil = part("Soil", 0) if run.structures else source
    show_coloured(soil, view, run.soil_scale, shift)
    if run.structures:
        structures = part("Structures", 1)
        show_coloured(structures, view, run.structure_scale, shift)
        # A thin wall is less than a pixel wide.
        surface = simple.ExtractSurface(registrationName="Their surface", Input=structures)
        outline = simple.FeatureEdges(registrationName="Their outline", Input=surface, FeatureEdges=0)
        show_coloured(outline, view, run.structure_scale, shift).LineWidth = 4
    return soil


def show_bar(view: Any, scale: Scale, position: list[float], length: float) -> Any:
    """Fixes the range of a scale and draws it. Returns its colours."""
    colours = simple.GetColorTransferFunction(scale.title)
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RescaleTransferFunction(scale.low, scale.high)
    simple.GetOpacityTransferFunction(scale.title).RescaleTransferFunction(scale.low, scale.high)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.Visibility = scale.title, "", 1
    bar.AutoOrient, bar.Orientation, bar.AddRangeLabels = 0, "Horizontal", 0
    # Turning it moves it, so it is placed afterwards.
    bar.WindowLocation, bar.Position, bar.ScalarBarLength = "Any Location", position, length
    bar.TitleColor, bar.LabelColor, bar.TitleFontSize, bar.LabelFontSize = INK, INK, 18, 16
    return colours


def show_bars(run: Run, view: Any, height: float) -> None:
    soil = show_bar(view, run.soil_scale, [0.06 if run.structures else 0.3, height], 0.4)
    presets = simple.servermanager.vtkSMTransferFunctionPresets.GetInstance()
    soil.ApplyPreset(next(filter(presets.HasPreset, ["Viridis (matplotlib)", "Viridis"])), True)
    if run.structures:
        _, _, low, high = run.structure_scale
        stops = zip([low, (low + high) / 2, high], STRUCTURE_COLOURS)
        colours = show_bar(view, run.structure_scale, [0.54, height], 0.4)
        colours.ColorSpace, colours.RGBPoints = "RGB", [part for value, rgb in stops for part in (value, *rgb)]


def show_text(source: Any, view: Any, position: list[float], size: int) -> None:
    display = simple.Show(source, view)
    display.WindowLocation, display.Position, display.Color, display.FontSize = "Any Location", position, INK, size


def show_series(run: Run, view: Any, clock_position: list[float]) -> None:
    reader = simple.PVDReader(registrationName=run.index.name, FileName=str(run.index))
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    simple.GetAnimationScene().AnimationTime = run.best_time
    soil = show_state(run, reader, view)
    pattern, size = run.clock()
    clock = simple.AnnotateTimeFilter(registrationName="Time", Input=reader, Format=pattern, Scale=1 / size)
    show_text(clock, view, clock_position, 22)
    simple.SetActiveSource(soil)


def prepare(view: Any, run: Run) -> None:
    view.OrientationAxesVisibility, view.InteractionMode, view.CameraParallelProjection = 0, "2D", 1
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    # ParaView resets the camera when it first draws, so that must be over.
    simple.Render(view)
    show_text(simple.Text(registrationName="Magnification", Text=run.caption()), view, [0.01, 0.005], 14)


def aim(view: Any, x: float, y: float, height: float) -> None:
    view.CameraFocalPoint, view.CameraPosition, view.CenterOfRotation = [x, y, 0], [x, y, 3 * height], [x, y, 0]
    view.CameraViewUp, view.CameraParallelScale = [0, 1, 0], height / 2


def open_view(written_at: str) -> None:
    """Opens the results beside this file. It may have been moved, but ParaView does not always say where it is."""
    places = [Path(place).resolve() for place in (globals().get("__file__"), written_at) if place]
    indices = [place.with_name("results.pvd") for place in places]
    run = Run(next(filter(Path.exists, indices), Path("results.pvd").resolve()), "pressure")
    view = simple.GetActiveViewOrCreate("RenderView")
    prepare(view, run)
    show_series(run, view, [0.02, 0.94])
    show_bars(run, view, 0.07)
    left, right, bottom, top = run.bounds
    height = max((top - bottom) / 0.7, 1.1 * (right - left) * view.ViewSize[1] / view.ViewSize[0])
    aim(view, (left + right) / 2, (bottom + top) / 2 - 0.065 * height, height)
    simple.Render(view)


def render(run: Run, output: str, frames: list[Frame]) -> None:
    """Draws `frames` side by side; or with none, an animation of them all."""
    above, below = 50, 115
    left, right, bottom, top = run.bounds
    count, margin = max(len(frames), 1), 0.05 * max(right - left, top - bottom)
    # A column is narrower than its heading.
    pitch = max(right - left + 2 * margin, 0.3 * (top - bottom))
    pixel = max(count * pitch / 1700, (top - bottom + margin) / (460 if frames else 640))
    # Video needs sides that divide by 16.
    sides = max(count * pitch / pixel, 760), (top - bottom + margin) / pixel + above + below
    width, height = (16 * math.ceil(side / 16) for side in sides)
    view = simple.CreateRenderView(ViewSize=[width, height])
    prepare(view, run)
    middle = (left + right + (count - 1) * pitch) / 2

    def heading(panel: int) -> list[float]:
        return [0.5 + (left + panel * pitch - middle) / (pixel * width), 1 - 42 / height]

    pattern, size = run.clock()
    for panel, frame in enumerate(frames):
        show_state(run, simple.XMLUnstructuredGridReader(FileName=[str(frame.path)]), view, panel * pitch)
        show_text(simple.Text(Text=pattern.format(time=frame.time / size)), view, heading(panel), 22)
    if not frames:
        show_series(run, view, heading(0))
    show_bars(run, view, 35 / height)
    aim(view, middle, (bottom + top - (below - above) * pixel) / 2, height * pixel)
    if frames:
        simple.SaveScreenshot(output, view)
    else:
        simple.SaveAnimation(output, view, FrameRate=15)


def frames_at(run: Run, milliseconds: list[float] | None) -> list[Frame]:
    if not milliseconds:
        return sorted({run.nearest(share * run.best_time) for share in ([0.4, 1, 1.6] if run.is_dynamic else [1])})
    end = run.frames[-1].time
    for time in milliseconds:
        if not 0 <= time / 1e3 <= 1.001 * end:
            raise Refusal(f"there is no frame at {time / 1e3:g} s, since they run from 0 to {end:g} s")
    return [run.nearest(time / 1e3) for time in milliseconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", type=Path, help="a results.pvd")
    parser.add_argument("output", help="a .png picture, or an .ogv or .avi animation")
    parser.add_argument("--times", type=float, nargs="+", help="in ms; the nearest frames are drawn side by side")
    parser.add_argument("--field", default="pressure", help="the array that colours the soil")
    parser.add_argument("--warp", type=float, help="the displacements are magnified by this")
    parser.add_argument("--top", type=float, help="the top of the soil's scale, in SI")
    parser.add_argument("--pressure", type=float, help="the same for a pressure, in kPa")
    options = parser.parse_args()

    run = Run(options.results, options.field)
    if options.warp is not None:
        run.warp = options.warp
    top = 1e3 * options.pressure if options.pressure else options.top
    if top:
        run.soil_scale = run.soil_scale._replace(low=0, high=top / run.soil_scale.size)
    render(run, options.output, frames_at(run, options.times) if options.output.lower().endswith(".png") else [])


if __name__ == "__main__":
    try:
        main()
    except Refusal as refusal:
        print(f"error: {refusal}", file=sys.stderr)
        sys.exit(2)
