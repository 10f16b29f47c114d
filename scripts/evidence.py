"""Remakes every table and plot of docs/validation.md and docs/verification.md.

    python3 scripts/evidence.py [validation | verification]

It needs Cargo and Matplotlib. With GROUNDSHOCK set, it runs the models with that binary.
Each table replaces the text between `<!-- NAME -->` and `<!-- end -->`.
"""

import argparse
import os

import computation
import matplotlib.pyplot as plt
import sand_box
import shock_tube
import verification
from findings import Table
from readings import change, times
from runs import ROOT, output_of, run


def plot() -> None:
    cases = [
        ("Flexible pipe in clay", "-", run(shock_tube.FLEXIBLE)),
        ("The same, with a fixed floor", "--", run(shock_tube.FLEXIBLE, shock_tube.FIXED_FLOOR)),
        ("Rigid pipe in clay", "-", run(shock_tube.RIGID)),
        ("Flexible pipe in sand", "-", run(shock_tube.SAND)),
        ("Chapter 7's computation, repeated", ":", run(computation.FLEXIBLE)),
    ]
    panels = [
        ("the invert's displacement (mm)", "invert.uy", 1e3, -shock_tube.MEASURED_INVERT),
        ("the change of diameter (mm)", shock_tube.DIAMETER, 1e3, -shock_tube.MEASURED_DIAMETER),
        ("the pressure on the crown (kPa)", shock_tube.CROWN, 1e-3, shock_tube.SHOCK),
    ]
    figure, axes = plt.subplots(1, len(panels), figsize=(11, 4), layout="constrained")
    for panel, (label, column, scale, measured) in zip(axes, panels):
        for name, style, history in cases:
            panel.plot(times(history), [scale * value for value in change(history, column)], style, label=name)
        panel.axhline(scale * measured, color="black", linewidth=0.8, label="The test's peak, flexible pipe in clay")
        panel.set(xlabel="time (ms)", ylabel=label, xlim=(0, 15))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(ROOT / "docs/images/validation.png", dpi=90)


def fill(page: str, tables: dict[str, Table]) -> None:
    text = (ROOT / page).read_text()
    for name, (heading, *rows) in tables.items():
        lines = "".join(
            "| " + " | ".join(cell.strip() for cell in row) + " |\n" for row in [heading, ["---"] * len(heading), *rows]
        )
        before, rest = text.split(f"<!-- {name} -->\n")
        text = f"{before}<!-- {name} -->\n{lines}{rest[rest.index('<!-- end -->') :]}"
    (ROOT / page).write_text(text)


def remake_validation() -> None:
    tables = {
        "clay": shock_tube.clay_findings(),
        "sand": shock_tube.sand_findings(),
        "clay-calibration": shock_tube.clay_calibration(),
        "sand-calibration": shock_tube.sand_calibration(),
        "convergence": shock_tube.convergence(),
        "computation": computation.findings(),
        "by-hand": computation.hand_calculations(),
        "arches": sand_box.arches(),
        "loading-bar": sand_box.loading_bar(),
    }
    fill("docs/validation.md", tables)
    plot()


def remake_verification() -> None:
    fill("docs/verification.md", {"errors": verification.errors(), "lining": verification.lining()})


def main() -> None:
    pages = {"verification": remake_verification, "validation": remake_validation}
    parser = argparse.ArgumentParser(description="Remake the validation and verification pages.")
    parser.add_argument("page", nargs="?", choices=pages, help="remake only this one")
    page = parser.parse_args().page
    if "GROUNDSHOCK" not in os.environ:
        # The same command as in .ci/run, so that neither makes the other compile again.
        output_of("cargo", "test", "--workspace", "--no-run")
    for name in [page] if page else pages:
        pages[name]()


if __name__ == "__main__":
    main()
