"""Soil tests and studies."""

from pathlib import Path

import groundshock
import numpy as np
import pytest
from conftest import MODELS, OSCILLATOR


def write_study(text):
    Path("study.toml").write_text(f"format = 2\nmodel = '{OSCILLATOR}'\n{text}")
    return "study.toml"


def test_a_soil_test_gives_youngs_modulus():
    material = "material = { model = 'elastic', young = 1, poisson = 0.3 }"
    test = "tests = [{ name = 'cell', type = 'triaxial', confining = 1e5, axial_strain = 0.001 }]"
    Path("test.toml").write_text(f"format = 2\n{material}\n{test}")
    table = groundshock.soil_test("test.toml", set={"material.young": "50 MPa"}).tables["cell"]
    assert table["q"][-1] == pytest.approx(50e6 * 0.001)


def test_a_fit_gives_its_constants_with_their_names():
    constants = groundshock.fit(MODELS / "lab/fit-clay.toml").tables["constants"]
    assert "hardening.w" in constants["constant"] and constants["determined"].dtype == bool


def test_a_sweep_finds_a_threshold_and_its_warning_is_kept():
    search = "key = 'stages.0.loads.0.value', between = ['1 kPa', '8 kPa'], reading = 'slab.uy', limit = '1 mm'"
    study = write_study(f"vary.materials.pad.young = ['5 MPa', '50 MPa']\nthreshold = {{ {search} }}")
    with pytest.warns(groundshock.ModelWarning, match="no threshold"):
        result = groundshock.sweep(study, output="out", jobs=2)
    np.testing.assert_allclose(result.tables["sweep"]["threshold"], [5e3, np.nan], rtol=0.01)
    assert groundshock.load("out").warnings == result.warnings


def test_a_failed_case_raises_with_the_others_results():
    study = write_study("set.solver = { max_cuts = 1, tolerance = 1e-9 }\nvary.solver.max_iterations = [1, 100]")
    soft = {"materials.pad.model": "von-mises", "materials.pad.yield_stress": 3e3}
    with pytest.raises(groundshock.AnalysisError, match="case 1") as caught:
        groundshock.sweep(study, set=soft)
    assert list(caught.value.result.tables["sweep"]["status"]) == ["failed", "completed"]


def test_a_calibration_finds_the_pad_from_the_closed_form():
    times = np.linspace(0, 0.04, 81)
    record = {"points": np.column_stack([times, -5e-4 * (1 - np.cos(100 * times))])}
    study = write_study("unknowns.materials.pad.young = ['1 MPa', '50 MPa']")
    result = groundshock.calibrate(study, set={"materials.pad.young": "15 MPa", "probes.slab.measured": record})
    assert result.tables["constants"]["value"][0] == pytest.approx(5e6, rel=0.01)


def test_converge_gives_the_peak_with_its_error():
    result = groundshock.converge(OSCILLATOR, tolerance=0.01, time=10)
    table = result.tables["convergence"]
    assert table["converged"].all() and table["value"][0] == pytest.approx(-1e-3, rel=0.01)
    assert "slab.uy" in result.report
    with pytest.raises(groundshock.InputError, match="`tolerance` cannot be"):
        groundshock.converge(OSCILLATOR, tolerance=2)
