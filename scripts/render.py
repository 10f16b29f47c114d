"""Renders a run with ParaView: the deformed soil, coloured by its pressure.

    pvpython render.py output/first/results.pvd shock.png --times 2 4 6
    pvpython render.py output/first/results.pvd shock.ogv

A picture shows the given times side by side; an .ogv or .avi file is an animation of every frame.
With no display, start it with `xvfb-run -a -s -noreset`.
"""

import argparse
from typing import Any

from paraview import simple


def warped(path: str, scale: float, time: float | None) -> Any:
    """The results, held at `time` if there is one."""
    source = simple.PVDReader(FileName=path)
    if time is not None:
        source = simple.ForceTime(Input=source, ForcedTime=time)
    return simple.WarpByVector(Input=source, Vectors=["POINTS", "displacement"], ScaleFactor=scale)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", help="a results.pvd")
    parser.add_argument("output", help="a .png, .ogv or .avi file")
    parser.add_argument("--times", type=float, nargs="+", default=[2, 4, 6], help="in ms; the nearest frames are used")
    parser.add_argument("--warp", type=float, default=10, help="the displacements are magnified by this")
    parser.add_argument("--pressure", type=float, default=60, help="the top of the colour scale, in kPa")
    options = parser.parse_args()

    reader = simple.PVDReader(FileName=options.results)
    reader.UpdatePipeline()
    left, right, bottom, top = reader.GetDataInformation().GetBounds()[:4]
    is_picture = options.output.endswith(".png")
    nearest = [min(reader.TimestepValues, key=lambda frame: abs(1e3 * frame - time)) for time in options.times]
    times: list[float | None] = list(nearest) if is_picture else [None]
    pitch, height = 1.08 * (right - left), 1.08 * (top - bottom)

    view = simple.CreateRenderView(OrientationAxesVisibility=0, InteractionMode="2D", CameraParallelProjection=1)
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    view.ViewSize = [2 * round(160 * len(times) * pitch / height), 320]
    for index, time in enumerate(times):
        shown = simple.Show(warped(options.results, options.warp, time), view, "UnstructuredGridRepresentation")
        shown.Position, shown.NonlinearSubdivisionLevel = [index * pitch, 0, 0], 2
        simple.ColorBy(shown, ("POINTS", "pressure"))
    colours = simple.GetColorTransferFunction("pressure", AutomaticRescaleRangeMode="Never")
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.RescaleTransferFunction(0, 1e3 * options.pressure)
    simple.Render(view)
    centre = [(left + right + (len(times) - 1) * pitch) / 2, (bottom + top) / 2]
    view.CameraFocalPoint, view.CameraPosition = [*centre, 0], [*centre, 5 * height]
    view.CameraParallelScale = height / 2

    if is_picture:
        simple.SaveScreenshot(options.output, view)
    else:
        simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
        simple.SaveAnimation(options.output, view, FrameRate=20)


if __name__ == "__main__":
    main()
