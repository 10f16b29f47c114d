"""Makes up shot1.csv and shot2.csv: tank.toml with known constants and a finer mesh, as an oscilloscope would save it.

It needs the Python package: pip install . && python models/calibration/make_records.py
"""

import tomllib
from pathlib import Path

import groundshock
import numpy as np
from numpy.typing import NDArray

FOLDER = Path(__file__).parent
TRUTH = {"materials.clay.young": "2.3 MPa", "materials.clay.hardening.w": 0.021, "damping.ratio": 0.15}
FINER = {"mesh.refinement": 3, "stages.shot.step": "0.025 ms"}
PEAK_PRESSURES = {"shot1.csv": 100e3, "shot2.csv": 60e3}
# Each reading, with the SI units that give one volt.
GAUGES = {"crown.uy": -1e-3, "cell.syy": -50e3, "surface.uy": -1e-3}
PASCALS_A_VOLT = 50e3

START, INCREMENT, SAMPLES = -2e-3, 50e-6, 540
# The noise's deviation as a share of a channel's peak, and the share of it that lasts to the next sample.
LOAD_NOISE, GAUGE_NOISE, MEMORY = 0.003, 0.015, 0.8


def as_recorded(volts: NDArray[np.float64], share: float, random: np.random.Generator) -> NDArray[np.float64]:
    """With noise, an amplifier's offset, and the steps of a converter."""
    noise = random.normal(size=len(volts))
    for index in range(1, len(noise)):
        noise[index] = MEMORY * noise[index - 1] + np.sqrt(1 - MEMORY**2) * noise[index]
    noisy = volts + share * np.abs(volts).max() * noise + random.uniform(-0.2, 0.2)
    return np.asarray(0.004 * np.round(noisy / 0.004))


def write_shot(name: str, peak: float, random: np.random.Generator) -> None:
    pulse = np.array([[0, 0], [1e-3, 1], [7e-3, 0], [25e-3, 0]]) * [1, peak]
    model = tomllib.loads((FOLDER / "tank.toml").read_text())
    model["curves"]["shock"] = {"points": pulse}
    model["stages"][0] |= {
        "duration": "25 ms",
        "loads": [{"type": "pressure", "on": "top", "value": 1, "curve": "shock"}],
    }
    for probe in model["probes"]:
        del probe["measured"]
    history = groundshock.run(model, set=TRUTH | FINER).history

    times = START + INCREMENT * np.arange(SAMPLES)
    channels = [as_recorded(np.interp(times, pulse[:, 0], pulse[:, 1]) / PASCALS_A_VOLT, LOAD_NOISE, random)]
    for reading, size in GAUGES.items():
        channels.append(as_recorded(np.interp(times, history["time"], history[reading]) / size, GAUGE_NOISE, random))
    lines = [
        "# MADE UP by make_records.py. No gauge measured this.",
        "X,CH1,CH2,CH3,CH4,Start,Increment,",
        f"Sequence,Volt,Volt,Volt,Volt,{START:e},{INCREMENT:e},",
    ]
    for index, row in enumerate(np.transpose(channels)):
        lines.append(f"{index}," + "".join(f"{volts:.3e}," for volts in row))
    (FOLDER / name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    for shot, pressure in PEAK_PRESSURES.items():
        write_shot(shot, pressure, generator)
