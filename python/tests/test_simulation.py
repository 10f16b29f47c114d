"""Stepping, fields and matrices."""

import groundshock
import numpy as np
import pytest
import scipy.sparse.linalg
from conftest import OSCILLATOR


def test_steps_follow_the_oscillator():
    simulation = groundshock.Simulation(OSCILLATOR)
    simulation.step()
    simulation.step(9)
    assert simulation.time == 1e-3
    simulation.advance_to(0.02)
    assert simulation.time == 0.02 and not simulation.is_finished
    with pytest.raises(groundshock.InputError, match="forward"):
        simulation.advance_to(np.nan)
    simulation.finish()
    simulation.step()
    assert simulation.is_finished and simulation.summary["status"] == "completed"
    history = simulation.history
    np.testing.assert_allclose(history["slab.uy"], -5e-4 * (1 - np.cos(100 * history["time"])), atol=1e-5)
    np.testing.assert_array_equal(history["slab.uy"], groundshock.run(OSCILLATOR).history["slab.uy"])


def test_the_fields_are_those_of_uniform_compression(column):
    simulation = groundshock.Simulation(column)
    simulation.finish()
    fields = simulation.fields()
    np.testing.assert_allclose(fields["displacement"][:, 1], -1e-3 * (fields.positions[:, 1] + 2), atol=1e-12)
    np.testing.assert_allclose(fields["stress"][:, :3], [[-40e3, -120e3, -40e3]] * len(fields.positions))
    np.testing.assert_allclose(fields["pressure"], 200e3 / 3)


WEDGE = {"name": "wedge", "type": "polygon", "points": [[-1, 0], [1, 0], [0.3, -1.1]]}
SECTION = {"generator": "section", "width": 3, "depth": 2, "shapes": [WEDGE]}


@pytest.mark.parametrize(("changes", "area"), [({}, 2), ({"mesh": SECTION}, 6)])
def test_the_triangles_cover_the_mesh(column, changes, area):
    fields = groundshock.Simulation(column, set=changes).fields()
    first, second, third = fields.positions[fields.triangles()].transpose(1, 2, 0)
    (ax, ay), (bx, by) = second - first, third - first
    areas = (ax * by - ay * bx) / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(area)


def test_what_was_read_outlasts_a_failure(collapsing):
    simulation = groundshock.Simulation(collapsing)
    for _ in range(2):
        with pytest.raises(groundshock.AnalysisError):
            simulation.finish()
    assert simulation.history["load_factor"][-1] == 0.75 and simulation.summary["status"] == "failed"


def test_a_warning_that_arises_is_issued_at_the_end(column):
    simulation = groundshock.Simulation(column, set={"stages.0.loads.0.value": "90 MPa"})
    with pytest.warns(groundshock.ModelWarning, match="strain"):
        simulation.finish()


def test_the_matrices_give_the_oscillators_frequency():
    found = groundshock.matrices(OSCILLATOR, set={"stages": []})
    stiffness, mass = found.stiffness.to_scipy(), found.mass.to_scipy()
    assert np.sqrt(scipy.sparse.linalg.eigsh(stiffness, 1, mass, sigma=0)[0][0]) == pytest.approx(100, rel=2e-3)
    np.testing.assert_array_equal(found.stiffness.toarray(), stiffness.toarray())
    assert not found.damping.toarray().any()


def test_the_matrices_of_a_dict_need_no_stages(column):
    with_stages = groundshock.matrices(column).stiffness.toarray()
    del column["stages"]
    np.testing.assert_array_equal(groundshock.matrices(column).stiffness.toarray(), with_stages)


def test_a_row_of_the_matrices_is_a_point_of_the_fields(column):
    column["supports"][0] = {"on": "bottom", "type": "absorbing"}
    found = groundshock.matrices(column)
    np.testing.assert_array_equal(groundshock.Simulation(column).fields().positions[found.nodes], found.positions)
    np.testing.assert_array_equal(found.absorbing, found.positions[:, 1] == -2)
    upward = found.axes == 1
    assert upward @ found.mass.toarray() @ upward == pytest.approx(2000 * 2)
