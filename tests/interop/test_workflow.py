"""GNU parallel and Chromium."""

import os
import re
import subprocess
from pathlib import Path

from conftest import BINARY, ROOT

SWEEP = ROOT / "models/wall-sweep.toml"
# Chromium stays off the network, and keeps its sandbox except under root, where it will not start with one.
CHROMIUM = (
    "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync" + (" --no-sandbox" if os.geteuid() == 0 else "")
)


def shell(script, folder):
    path = os.pathsep.join([str(Path(BINARY).parent), os.defpath])
    environment = {"PATH": path, "HOME": str(folder)}
    reply = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert reply.returncode == 0, reply.stderr
    return reply.stdout


def test_shards_under_gnu_parallel_give_the_table_of_one_process(groundshock, tmp_path):
    groundshock("sweep", SWEEP, "--output", "one")
    shell(f"parallel groundshock sweep '{SWEEP}' --output many --jobs 1 --shard {{}}/3 ::: 1 2 3", tmp_path)
    assert (tmp_path / "many/sweep.csv").read_text() == (tmp_path / "one/sweep.csv").read_text()


def test_the_report_is_self_contained_and_names_stay_text_in_chromium(groundshock, tmp_path):
    name = "<img src=x onerror=document.body.remove()>"
    groundshock("new", "first.toml")
    groundshock("run", "first.toml", settings=[f"title={name}", f"probes.0.name={name}", "output.frames=0"])
    page = shell(f'{CHROMIUM} --dump-dom "file://$PWD/output/first/report.html"', tmp_path)
    assert "<h1>&lt;img src=x onerror=document.body.remove()&gt;</h1>" in page
    assert not re.search(r"<(img|link|iframe)\b|<script[^>]* src|url\(|@import", page)
    assert {"Histories", "Contours", "Round the ring"} <= set(re.findall(r"<h2>(.*?)</h2>", page))
    assert page.count("<svg") >= 15
