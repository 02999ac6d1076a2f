"""Writes the small synthetic data files in examples/data, one of each format."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

import beamlink
from beamlink.files.cells import csv_bytes

FOLDER = Path(__file__).resolve().parent.parent / "examples" / "data"
ARRAY, AIMS = beamlink.ULA(8), np.linspace(-0.75, 0.75, 24)
BEAMS = [f"p{beam:02}" for beam in range(len(AIMS))]


def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    (FOLDER / name).write_bytes(csv_bytes([header, *rows], ".5g"))


def beam_powers(cos: float) -> list[float]:
    return list((np.abs(ARRAY.manifold(AIMS).conj() @ ARRAY.manifold(cos)) ** 2).tolist())


def sweeps() -> Iterable[list[object]]:
    """Two cars, one each way, over a steady floor."""
    rng = np.random.default_rng(1)
    for pass_id, way in (1, 1), (2, -1):
        for along_m in way * np.linspace(-10, 10, 40):
            signal = np.array(beam_powers(along_m / np.hypot(along_m, 10))) * rng.uniform(0.7, 1.3)
            yield [pass_id, *(signal + rng.normal(0.15, 0.004, len(AIMS))).tolist()]


def rays() -> Iterable[list[object]]:
    """The line of sight, and its reflection in a wall 6 m beyond the lane."""
    for time_s in np.linspace(0, 0.5, 26).tolist():
        along_m = 20 * time_s - 5
        for across_m, side, loss_db in (10, -1, 0), (22, 1, 9):
            length_m, bearing = np.hypot(along_m, across_m), np.degrees(np.arctan2(across_m, along_m))
            gain_db, phase = -61.4 - 20 * np.log10(length_m) - loss_db, -360 * length_m / 0.010707 % 360
            yield [time_s, along_m, 10, 0, gain_db, phase, bearing, 0, side * (180 - bearing), 0]


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    angles = range(20, 161, 2)
    write("patterns.csv", ["angle_deg", *BEAMS], ([a, *beam_powers(np.cos(np.radians(a)))] for a in angles))
    write("sweeps.csv", ["pass_id", *BEAMS], sweeps())
    directions = ["bs_az_deg", "bs_el_deg", "ue_az_deg", "ue_el_deg"]
    write("rays.csv", ["t_s", "x_m", "y_m", "z_m", "gain_db", "phase_deg", *directions], rays())
    bend = ([t, 80 * np.sin(t / 5), 80 * (1 - np.cos(t / 5))] for t in np.linspace(0, 2, 21).tolist())
    write("drive.csv", ["t_s", "east_m", "north_m"], bend)
