"""`run` and `load`."""

import html
import json
import subprocess
import sys
from pathlib import Path

import groundshock
import numpy as np
import pytest
from conftest import OSCILLATOR, ROOT, TANK

COMMAND = Path(sys.executable).with_name("groundshock")


def test_the_main_example_gives_what_the_command_gives():
    with pytest.warns(groundshock.ModelWarning) as caught:
        result = groundshock.run(TANK, set={"mesh.wall": "2 mm"})
    assert any("strain rate" in text for text in result.warnings)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert {warning.filename for warning in caught} == {__file__}
    # The independent implementation's peak, as in rigid-pipe.toml.
    assert result.history["crown.uy"].min() == pytest.approx(-2.79e-3, rel=0.03)
    assert result.folder is None and not list(Path().iterdir())

    subprocess.run([COMMAND, "run", TANK, "--set", "mesh.wall=2 mm", "--output", "out", "--quiet"], check=True)
    loaded = groundshock.load("out")
    assert loaded.warnings == result.warnings and loaded.summary["peaks"] == result.summary["peaks"]
    for name, table in result.tables.items():
        np.testing.assert_equal(dict(loaded.tables[name]), dict(table))


def test_a_dict_takes_numpy_and_paths_and_any_name(column):
    name = '=1+1, "é"\\'
    Path("ramp.csv").write_text("0,0\n1,1\n")
    column["curves"] = {"ramp": {"file": Path("ramp.csv")}}
    column["probes"][0] |= {"name": name, "at": np.zeros(2)}
    result = groundshock.run(column, set={"mesh.down": np.int64(3), "stages.0.loads.0.value": np.float32(60e3)})
    np.testing.assert_allclose(result.history[f"{name}.uy"], np.linspace(0, -1e-3, 5), atol=1e-12)
    assert result.reactions["bottom.fy"][-1] == pytest.approx(60e3)
    assert result.energy["elastic"][-1] == pytest.approx(0.5 * 60e3 * 1e-3)


def test_text_that_looks_like_a_number_stays_text(column):
    assert groundshock.run(column, set={"title": "1985"}).summary["title"] == "1985"


def test_output_keeps_the_files_and_a_longer_run_resumes():
    groundshock.run(OSCILLATOR, set={"stages.shot.duration": "10 ms"}, output="out")
    resumed = groundshock.run(OSCILLATOR, output="out", resume=True)
    assert resumed.folder == Path("out")
    np.testing.assert_array_equal(resumed.history["slab.uy"], groundshock.run(OSCILLATOR).history["slab.uy"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"set": {"mesh.widht": 1}}, 'did you mean "width"'),
        ({"set": {"mesh.width": "2 kPa"}}, "a length"),
        ({"set": {"mesh.width": None}}, "`mesh.width` cannot be None"),
        ({"set": {"probes.0.at": [0, float("nan")]}}, "`probes.0.at.1` cannot be nan"),
        ({"threads": 0}, "from 1 to"),
        ({"resume": True}, "`output`"),
    ],
)
def test_bad_input_raises_the_products_own_message(column, arguments, words):
    with pytest.raises(groundshock.InputError) as caught:
        groundshock.run(column, **arguments)
    assert words in str(caught.value)


def test_a_mistake_in_a_file_is_shown_at_its_line():
    Path("bad.toml").write_text(OSCILLATOR.read_text().replace('depth = "1 m"', 'depht = "1 m"'))
    with pytest.raises(groundshock.InputError, match=r"bad\.toml:\d+"):
        groundshock.run("bad.toml")


def test_a_file_in_the_way_is_an_output_error(column):
    Path("out").mkdir()
    Path("out/history.csv").write_text("mine")
    with pytest.raises(groundshock.OutputError, match="in the way"):
        groundshock.run(column, output="out")


def test_a_failed_analysis_keeps_what_came_before(collapsing):
    with pytest.raises(groundshock.AnalysisError) as caught:
        groundshock.run(collapsing)
    result = caught.value.result
    assert result.summary["status"] == "failed" and result.history["load_factor"][-1] == 0.75
    assert "did not reach its end" in result.warnings[0]


def test_a_missing_column_names_the_nearest(column):
    with pytest.raises(KeyError, match=r"top\.uy"):
        groundshock.run(column).history["top.uz"]


def test_a_notebook_shows_the_report_and_a_title_stays_text(column):
    title = '"></iframe><script>alert(1)</script>'
    result = groundshock.run(column | {"title": title})
    frame = result._repr_html_()
    assert frame.count("<") == 2 and html.unescape(frame.split('srcdoc="')[1].split('"')[0]) == result.report
    assert "<svg" in result.report and title not in result.report


def test_load_reads_an_earlier_releases_results():
    folder = ROOT / "tests/data/stored/sweep-1/out/cases/3-280b7f38"
    result = groundshock.load(folder)
    for name, peak in result.summary["peaks"].items():
        assert result.history[name].min() == peak["min"]


def test_load_says_when_a_run_was_cut_off_and_refuses_what_it_cannot_read(column):
    groundshock.run(column, output="out")
    summary = json.loads(Path("out/summary.json").read_text())
    Path("out/summary.json").write_text(json.dumps(summary | {"format": 99}))
    with pytest.raises(groundshock.InputError, match="format 99"):
        groundshock.load("out")

    for name in ("summary.json", "report.html"):
        Path("out", name).unlink()
    Path("out/history.csv").write_text(Path("out/history.csv").read_text()[:-5])
    result = groundshock.load("out")
    assert len(result.history["time"]) == 4 and "was killed" in result.warnings[0]

    for folder, words in [("none", "not a folder"), (".", "no results")]:
        with pytest.raises(groundshock.InputError, match=words):
            groundshock.load(folder)


def test_the_command_has_its_version_and_its_exit_codes():
    version = subprocess.run([sys.executable, "-m", "groundshock", "--version"], capture_output=True, text=True)
    assert version.stdout.split() == ["groundshock", groundshock.__version__]
    for words in (["run", "none.toml"], ["rnu"]):
        assert subprocess.run([COMMAND, *words], capture_output=True).returncode == 2
