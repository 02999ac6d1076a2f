"""Draws the overview's sketches of a search and of tracking, with a real array's beam patterns."""

import matplotlib.pyplot as plt
import numpy as np

from beamlink import ULA
from beamlink.arrays import RealArray

ARRAY, PATH_COS = ULA(16), 0.34
ANGLES_DEG = np.linspace(0, 180, 1441, dtype=np.float64)
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#AAAAAA"


def power(beam: int, angles_deg: RealArray = ANGLES_DEG) -> RealArray:
    return np.asarray(
        np.abs(ARRAY.manifold(np.cos(np.radians(angles_deg))) @ ARRAY.weights(beam).conj()) ** 2
    )


def draw_search() -> None:
    figure, panels = plt.subplots(1, 3, figsize=(10, 2.8), sharey=True, layout="constrained")
    path_deg = np.degrees(np.arccos([PATH_COS]))
    steps = {
        "1. Wide beams cover everything": [ARRAY.span_beam(first, 4) for first in range(0, 16, 4)],
        "2. Narrow beams cover the likeliest": [ARRAY.span_beam(first, 1) for first in range(8, 13)],
        "3. The result lies between them": [ARRAY.beam_towards(PATH_COS)],
    }
    for axes, (title, beams) in zip(panels, steps.items(), strict=True):
        best = max(beams, key=lambda beam: float(power(beam, path_deg)[0]))
        for beam in beams:
            axes.plot(
                ANGLES_DEG, power(beam), color=BLUE if beam == best else GREY, zorder=2 + (beam == best)
            )
        axes.axvline(path_deg[0], color=ORANGE, linestyle="--", label="the path")
        axes.set(title=title, xlabel="Angle from the array's axis (°)", xlim=(0, 180))
    panels[0].set_ylabel("Power gain")
    panels[0].legend()
    figure.savefig("docs/images/overview-search.png", dpi=100)


def draw_tracking() -> None:
    figure, axes = plt.subplots(figsize=(7, 3), layout="constrained")
    path_deg = np.degrees(np.arccos([0.15 * ARRAY.beamwidth]))
    axes.fill_between(ANGLES_DEG, power(ARRAY.beam_towards(0)), color="#DDEBF7", label="the data beam")
    for side, style, label in ((0.4, "-", "one block's pilot"), (-0.4, ":", "the next block's")):
        beam = ARRAY.beam_towards(side * ARRAY.beamwidth)
        axes.plot(ANGLES_DEG, power(beam), style, color=BLUE, label=label)
        axes.plot(path_deg, power(beam, path_deg), "o", color=BLUE)
    axes.axvline(path_deg[0], color=ORANGE, linestyle="--", label="the path")
    axes.set(xlabel="Angle from the array's axis (°)", ylabel="Power gain", xlim=(76, 110))
    axes.legend()
    figure.savefig("docs/images/overview-tracking.png", dpi=100)


if __name__ == "__main__":
    draw_search()
    draw_tracking()
