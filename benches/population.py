"""Runs a seeded population of plausible buried pipes, in format 2, and exits with 1 if a target is missed.

    population.py BINARY finish [--seeds 1 2 3] [--count 120]     every case completes, in few iterations
    population.py BINARY refine [--seeds 1] [--count 12]          undamped peaks hardly move on refinement

Times are processor seconds on one thread, so that a busy machine gives the same tally.
"""

import argparse
import itertools
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from population_cases import Case, draw, model_text

LONGEST_SECONDS = 10
MOST_ITERATIONS = 30
LARGEST_ENERGY_ERROR = 0.01
LARGEST_CHANGE = 0.05

# Beyond this a run warns that its strains are not small, and its peaks are only a trend.
LARGEST_SMALL_STRAIN = 0.1

# Each peak is the largest of these columns.
PEAKS = {
    "displacement": ["crown.uy"],
    "earth pressure": [f"pipe.{angle}.earth_pressure" for angle in (0, 90, 180)],
    "moment": [f"pipe.{angle}.moment" for angle in (0, 90, 180)],
}


@dataclass
class Run:
    seconds: float
    # None unless it completed.
    summary: dict[str, Any] | None


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(binary: str, case: Case, settings: list[str], limit: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        model, output = Path(folder, "model.toml"), Path(folder, "output")
        model.write_text(model_text(case))
        command = [binary, "run", str(model), "--output", str(output), "--threads", "1"]
        command += [word for setting in settings for word in ("--set", setting)]
        before = processor_seconds()
        done = subprocess.run(
            command, capture_output=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        )
        summary = json.loads((output / "summary.json").read_text()) if done.returncode == 0 else None
        return Run(processor_seconds() - before, summary)


def describe(seed: int, number: int, case: Case) -> str:
    return (
        f"{seed}/{number:<3} {case['soil']:14} {case['scale']:5} {case['pressure'] / 1e6:6.3f} MPa "
        f"{case['damping']:4.0%} {case['interface']:10}"
    )


def finish(binary: str, seeds: list[int], count: int, settings: list[str]) -> bool:
    """Whether every case completes within the limits."""
    seconds, iterations, good = [], [], 0
    for seed, number in itertools.product(seeds, range(count)):
        case = draw(seed, number)
        result = run(binary, case, settings, LONGEST_SECONDS)
        seconds.append(result.seconds)
        outcome = "did not complete"
        if summary := result.summary:
            iterations.append(summary["iterations"] / summary["steps"])
            good += iterations[-1] <= MOST_ITERATIONS and summary["energy_error"] <= LARGEST_ENERGY_ERROR
            outcome = f"{iterations[-1]:5.1f} a step, {summary['cuts']:3} cuts, energy {summary['energy_error']:.0e}"
        print(f"{describe(seed, number, case)} {result.seconds:5.1f} s {outcome}", flush=True)
    print(f"{good} of {len(seconds)} good, {len(iterations)} completed")
    for name, values in (("iterations a step", iterations), ("seconds", seconds)):
        if values:
            print(f"{name}: median {statistics.median(values):.1f}, most {max(values):.1f}")
    return good == len(seconds)


def peak(summary: dict[str, Any], columns: list[str]) -> float:
    return max(abs(float(summary["peaks"][column][end])) for column in columns for end in ("min", "max"))


def halved(case: Case) -> list[str]:
    """The settings that halve the step, and the elements along the wall and in the soil."""
    step = 2.5 * case["positive_phase"] / case["steps"]
    return ["mesh.around=64", "mesh.rings=20", f"stages.shot.step={step / 2:.12g}"]


def refine(binary: str, seeds: list[int], count: int, settings: list[str]) -> bool:
    """Whether the peaks converge in the first undamped cases of each seed whose strains stay small."""
    good = 0
    for seed in seeds:
        cases = ((number, draw(seed, number)) for number in itertools.count())
        undamped = ((number, case) for number, case in cases if case["damping"] == 0)
        runs = ((number, case, run(binary, case, settings, LONGEST_SECONDS).summary) for number, case in undamped)
        sound = (entry for entry in runs if not entry[2] or entry[2]["largest_strain"] <= LARGEST_SMALL_STRAIN)
        for number, case, coarse in itertools.islice(sound, count):
            fine = run(binary, case, settings + halved(case), 30 * LONGEST_SECONDS).summary
            outcome = "did not complete"
            if coarse and fine:
                changes = {name: peak(fine, columns) / peak(coarse, columns) - 1 for name, columns in PEAKS.items()}
                good += all(abs(change) < LARGEST_CHANGE for change in changes.values())
                outcome = ", ".join(f"{name} {change:+6.1%}" for name, change in changes.items())
            print(f"{describe(seed, number, case)} {outcome}", flush=True)
    print(f"{good} of {count * len(seeds)} moved by under {LARGEST_CHANGE:.0%}")
    return good == count * len(seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("check", choices=["finish", "refine"])
    parser.add_argument("--seeds", type=int, nargs="+")
    parser.add_argument("--count", type=int, help="cases for each seed")
    parser.add_argument("--set", action="append", default=[], help="passed on to every run")
    options = parser.parse_args()
    if options.check == "finish":
        is_met = finish(options.binary, options.seeds or [1, 2, 3], options.count or 120, options.set)
    else:
        is_met = refine(options.binary, options.seeds or [1], options.count or 12, options.set)
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
