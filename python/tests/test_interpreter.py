"""The interpreter's lock, Ctrl-C, other processes, the stubs and the notebook."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import groundshock
import nbclient
import nbformat
import pytest
from conftest import OSCILLATOR, ROOT

ENDLESS = {"stages.shot.duration": "1000 s"}


def wait_for(pattern):
    while not any(path.stat().st_size > 0 for path in Path().glob(pattern)):
        time.sleep(0.01)


def press_ctrl_c(after):
    """From a thread of Python's, which could not run if the work held the lock."""

    def press():
        after()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()


def test_ctrl_c_stops_a_run_in_good_order():
    press_ctrl_c(lambda: wait_for("out/history.csv"))
    with pytest.raises(KeyboardInterrupt):
        groundshock.run(OSCILLATOR, set=ENDLESS, output="out")
    assert groundshock.load("out").summary["status"] == "interrupted" and Path("out/checkpoint.bin").exists()


def test_ctrl_c_stops_a_sweep():
    Path("sweep.toml").write_text(f"format = 2\nmodel = '{OSCILLATOR}'\nvary.materials.pad.young = [1e6, 2e6, 3e6]")
    press_ctrl_c(lambda: wait_for("out/cases/*/history.csv"))
    with pytest.raises(KeyboardInterrupt):
        groundshock.sweep("sweep.toml", set=ENDLESS, output="out", jobs=2)
    assert list(groundshock.load("out").tables["sweep"]["status"]) == ["pending"] * 3


def test_a_simulation_goes_on_after_ctrl_c():
    simulation = groundshock.Simulation(OSCILLATOR, set=ENDLESS)
    with pytest.raises(KeyboardInterrupt):
        press_ctrl_c(lambda: time.sleep(0.1))
        simulation.finish()
    reached = simulation.time
    simulation.step()
    assert simulation.time == pytest.approx(reached + 1e-4)


def test_ctrl_c_ends_the_command_by_its_signal():
    words = ["run", OSCILLATOR, "--set", "stages.shot.duration=1000 s", "--output", "out", "--quiet"]
    with subprocess.Popen([sys.executable, "-m", "groundshock", *words]) as command:
        wait_for("out/history.csv")
        command.send_signal(signal.SIGINT)
    assert command.returncode == -signal.SIGINT and groundshock.load("out").summary["status"] == "interrupted"


def run_with(young):
    return groundshock.run(OSCILLATOR, set={"materials.pad.young": young, "mesh.size": 0.02, "stages.0.step": 1e-3})


def test_forked_workers_can_run_after_their_parent_has():
    own = run_with(5e6)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        other = pool.apply_async(run_with, [5e6]).get(timeout=120)
        with pytest.raises(groundshock.InputError, match="young"):
            pool.apply_async(run_with, [-1]).get(timeout=120)
    assert other.summary["peaks"] == own.summary["peaks"]


def test_the_stubs_describe_the_compiled_module():
    reply = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "groundshock._native"], capture_output=True, text=True
    )
    assert reply.returncode == 0, reply.stdout


def test_the_notebook_runs_and_shows_a_report():
    notebook = nbformat.read(ROOT / "python/examples/pipe.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=ROOT / "python/examples")
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("srcdoc" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) == 2
