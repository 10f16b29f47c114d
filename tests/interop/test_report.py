"""The report in the real Chromium, and the frames in the real ParaView."""

import html
import json
import re
import shutil
import struct

import pytest
import vtk
from conftest import ROOT, columns
from test_vtk import read, series
from test_workflow import CHROMIUM, shell

PIPE = ROOT / "tests/data/tanks/gauged-pipe.toml"
CULVERT = ROOT / "models/templates/culvert.toml"

HELPERS = """
const find = (selector) => document.querySelector(selector);
const set = (name, property, value) => {
  find(`[name=${name}]`)[property] = value;
  find(`[name=${name}]`).dispatchEvent(new Event("input"));
};
const pointAt = (element, across, down) => {
  const box = element.getBoundingClientRect();
  const place = { clientX: box.left + across * box.width, clientY: box.top + down * box.height };
  element.dispatchEvent(new PointerEvent("pointermove", place));
  return Array.from(find(".tip").children, (row) => row.textContent);
};
"""


def ask(folder, script):
    """What a script returns, when it runs in the report of `folder` after the report's own."""
    answer = f"document.body.dataset.answer = JSON.stringify((() => {{ {script} }})());"
    page = (folder / "report.html").read_text()
    (folder / "asked.html").write_text(f"{page}<script>{HELPERS}{answer}</script>")
    dom = shell(f'{CHROMIUM} --window-size=1200,900 --dump-dom "file://$PWD/asked.html"', folder)
    return json.loads(html.unescape(re.search(r'<body data-answer="(.*?)"', dom).group(1)))


def number(text):
    """In the unit that follows it."""
    return float(text.rsplit(": ", 1)[-1].split()[0])


def test_the_slider_moves_the_picture_the_time_and_the_cursor(groundshock, tmp_path):
    groundshock("run", PIPE, "--output", "out", settings=["output.frames=0"])
    states = ask(
        tmp_path / "out",
        """return [0, 20, find("[name=moment]").max].map((moment) => {
          set("moment", "value", moment);
          const cursor = Number(find(".beside .cursor").getAttribute("d").match(/[\\d.]+/)[0]);
          return { time: find("output").textContent, picture: find("canvas").toDataURL(), cursor };
        });""",
    )
    first, middle, last = states
    assert (first["time"], last["time"]) == ("0 s", "30 ms")
    assert len({state["picture"] for state in states}) == 3
    share = (middle["cursor"] - first["cursor"]) / (last["cursor"] - first["cursor"])
    assert share == pytest.approx(number(middle["time"]) / 30, rel=1e-3)


def test_the_pointer_reads_the_history_and_the_field(groundshock, tmp_path):
    groundshock("run", PIPE, "--output", "out", settings=["output.frames=0"])
    rows, (field,) = ask(
        tmp_path / "out",
        """set("moment", "value", find("[name=moment]").max);
        set("field", "value", "displacement");
        return [pointAt(find(".beside svg"), 0.5, 0.5), pointAt(find("canvas"), 0.5, 0.95)];""",
    )
    history = columns(tmp_path / "out/history.csv")
    step = round(number(rows[0]) / 0.06)
    assert rows[1].startswith("crown.uy") and number(rows[1]) == pytest.approx(1e3 * history["crown.uy"][step], 1e-3)
    # Just above the fixed base, the soil moves far less than the crown.
    assert field.startswith("displacement") and 0 < number(field) < 0.3e3 * abs(history["crown.uy"][-1])


def test_a_culvert_is_played_from_its_shock_or_through_its_stages(groundshock, tmp_path):
    groundshock("run", CULVERT, "--output", "out", settings=["output.frames=0", "stages.shot.duration=24 ms"])
    at_rest, with_weight, dug = ask(
        tmp_path / "out",
        """const atBase = () => pointAt(find("canvas"), 0.1, 0.95)[0];
        set("moment", "value", 0);
        const atRest = atBase();
        set("totals", "checked", true);
        set("moment", "value", 0);
        const withWeight = atBase();
        set("moment", "value", 1);
        pointAt(find("canvas"), 0.5, 0.15);
        return [atRest, withWeight, [find("output").textContent, find(".tip").hidden]];""",
    )
    assert at_rest == "Soil added pressure: 0 kPa"
    # About 7.7 m down, with K0 = 3/7.
    assert number(with_weight) == pytest.approx(1.9 * 9.81 * 7.7 * (1 + 6 / 7) / 3, rel=0.03)
    assert dug == ['after stage "dig"', True]


def test_names_stay_text_in_the_scripts(groundshock, tmp_path):
    name = "</script><img src=x onerror=document.body.remove()>'&amp;"
    stages = (
        f'stages=[{{ type = "static", name = "{name}", loads = [{{ type = "pressure", on = "top", value = 9 }}] }}]'
    )
    groundshock("run", PIPE, "--output", "out", settings=[f"probes.0.name={name}", stages])
    rows, moment, images = ask(
        tmp_path / "out",
        'return [pointAt(find(".beside svg"), 0.5, 0.5), find("output").textContent, document.images.length];',
    )
    assert rows[1].startswith(f"{name}.uy") and name in moment and images == 0


def test_without_scripts_stills_stand_in_for_the_player(groundshock, tmp_path):
    groundshock("run", PIPE, "--output", "out", settings=["output.frames=0"])
    page = tmp_path / "out/report.html"
    shown = 'return ["canvas", ".stills svg"].map((selector) => find(selector).checkVisibility());'
    assert ask(page.parent, shown) == [True, False]
    page.write_text(re.sub(r"<script>.*?</script>", "", page.read_text(), flags=re.DOTALL))
    assert ask(page.parent, shown) == [False, True]


def test_vtk_reads_compressed_frames_and_the_peaks_bound_them(groundshock, tmp_path):
    groundshock("run", PIPE, "--output", "out")
    peaks = read(tmp_path / "out/peaks.vtu")
    crown = peaks.FindPoint((0, -0.2, 0))
    history = columns(tmp_path / "out/history.csv")["crown.uy"]
    moved = [
        read(path).GetPointData().GetVectors().GetTuple(crown)[1] for _, path in series(tmp_path / "out/results.pvd")
    ]
    assert moved == pytest.approx(history[::5], rel=1e-6, abs=1e-15)
    assert peaks.GetPointData().GetArray("peak_displacement").GetValue(crown) == pytest.approx(-min(history), 1e-6)


@pytest.mark.parametrize("model", [PIPE, CULVERT])
def test_the_view_opens_on_the_soil_in_paraview_after_its_folder_has_moved(groundshock, tmp_path, model):
    groundshock("run", model, "--output", "first", settings=["stages.shot.duration=24 ms"])
    shutil.move(tmp_path / "first", tmp_path / "it's moved")
    report = """
import json, runpy
from paraview import simple
runpy.run_path("it's moved/view.py")
soil, structures = map(simple.FindSource, ["Soil", "Structures"])
display = simple.GetDisplayProperties(soil)
found = soil.PointData[display.ColorArrayName[1]].GetRange()[1]
cells = structures.GetDataInformation().GetNumberOfCells()
print(json.dumps([simple.GetActiveView().ViewTime, display.LookupTable.RGBPoints[-4], found, cells]))
"""
    (tmp_path / "look.py").write_text(report)
    time, top, found, cells = json.loads(shell("xvfb-run -a -s -noreset pvpython look.py", tmp_path).splitlines()[-1])
    # Both loads are 100 kPa, and the walls' stresses are many times that.
    assert 0 < time < 0.02 and 20 <= top <= 120 and found > 0.4 * top and cells > 0


def test_render_draws_a_picture_and_an_animation(groundshock, tmp_path):
    groundshock("run", PIPE, "--output", "out", settings=["stages.shot.duration=6 ms", "output.frames=4"])
    shell(
        'groundshock render out --times "2 ms" "5 ms"; groundshock render out -o shock.ogv --field velocity', tmp_path
    )
    picture = vtk.vtkPNGReader()
    picture.SetFileName(str(tmp_path / "shock.png"))
    picture.Update()
    pixels = bytes(picture.GetOutput().GetPointData().GetScalars())
    assert len(set(struct.iter_unpack("3B", pixels))) > 200
    assert (tmp_path / "shock.ogv").read_bytes().startswith(b"OggS")
    refusal = shell('groundshock render out --times "2 s" 2>&1 || echo "code $?"', tmp_path)
    assert "no frame at 2 s" in refusal and "code 2" in refusal
    assert not list(tmp_path.glob(".groundshock-render*"))
