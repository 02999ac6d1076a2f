"""Draws docs/images/conventions.png."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "0.55"
# Where the panel's front, u and v axes point on the page.
PAGE = np.array([[-0.62, -0.42], [1.0, -0.1], [0.0, 1.0]])


def arrow(axes: Any, start: Any, end: Any, label: str = "", colour: str = "k", shift: Any = (0, 0)) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
    axes.text(*np.add(end, shift), label, color=colour, ha="center", va="center")


def arc(axes: Any, start: Any, end: Any, radius: float, label: str, colour: str, shift: Any) -> None:
    """From one direction to another, both given as (front, u, v)."""
    points = np.linspace(start, end, 30)
    points = radius * (points / np.linalg.norm(points, axis=1, keepdims=True)) @ PAGE
    axes.plot(*points.T, color=colour)
    axes.text(*(points[15] + shift), label, color=colour, ha="center", va="center")


def draw_panel(axes: Any) -> None:
    for index in range(12):
        place = np.array([0, -0.6 - index % 4, 2.6 - index // 4]) * 0.24 @ PAGE
        axes.text(*place, index, size=8, ha="center", va="center", bbox={"boxstyle": "circle", "fc": "0.93"})
    for direction, label, shift in zip(
        PAGE, ("front", "u", "v"), ((-0.1, -0.1), (0.08, 0), (0, 0.08)), strict=True
    ):
        arrow(axes, (0, 0), 1.3 * direction, label, shift=shift)
    path = np.array([0.42, 0.82, 0.75])
    level = path * [1, 1, 0]
    arrow(axes, (0, 0), 1.5 * path @ PAGE, "path", BLUE, (0.1, 0.07))
    axes.plot(*(1.5 * np.array([0 * path, level, path]) @ PAGE).T, ":", color=GREY)
    arc(axes, (1, 0, 0), level, 0.6, "azimuth", GREEN, (-0.05, -0.12))
    arc(axes, level, path, 0.62, "elevation", ORANGE, (0.0, 0.0))
    axes.texts[-1].set_bbox({"fc": "w", "ec": "none", "pad": 1})
    arc(axes, (0, 1, 0), path, 1.15, "angle", BLUE, (0.2, 0))
    axes.set(xlim=(-1.1, 1.5), ylim=(-0.8, 1.45), title="UPA(3, 4), and a direction")


def draw_side(axes: Any) -> None:
    axes.plot([-0.3, 2.2], [0, 0], color=GREY, linewidth=3)
    axes.plot([0, 0], [0, 1.4], color="k")
    axes.plot([-0.05, 0.07], [1.22, 1.58], color=BLUE, linewidth=5)
    axes.plot([0, 1], [1.4, 1.4], ":", color=GREY)
    arrow(axes, (0, 1.4), (0.95, 1.08), "front", shift=(0.18, -0.05))
    axes.text(0.62, 1.3, "downtilt", color=ORANGE)
    axes.text(-0.17, 0.45, "height", rotation=90)
    axes.fill([1.6, 2.0, 2.0, 1.93, 1.67, 1.6], [0.03, 0.03, 0.2, 0.33, 0.33, 0.2], color="0.8")
    axes.plot([1.8, 1.8], [0.35, 0.5], color=GREEN, linewidth=5)
    arrow(axes, (0, -0.15), (1.8, -0.15))
    axes.text(0.9, -0.32, "distance", ha="center")
    axes.set(xlim=(-0.35, 2.25), ylim=(-0.4, 1.85), title="Looking along the road")


def draw_top(axes: Any) -> None:
    axes.fill_between([-1.3, 1.3], 1.05, 1.5, color="0.93")
    axes.fill([0.3, 0.8, 0.8, 0.3], [1.17, 1.17, 1.38, 1.38], color="0.8")
    arrow(axes, (0.55, 1.275), (1.2, 1.275), "heading", shift=(-0.15, 0.13))
    arrow(axes, (0.55, 1.275), (0.55, 0.85), "bearing -90", GREEN, (0.1, -0.1))
    arrow(axes, (-0.4, 0), (0.9, 0), "x (east)", shift=(0, -0.13))
    axes.plot([-0.58, -0.22], [0.104, -0.104], color=BLUE, linewidth=5)
    arrow(axes, (-0.4, 0), (0.0, 0.69), "front", shift=(-0.2, 0))
    arrow(axes, (-0.4, 0), (-0.9, 0.29), "u", shift=(-0.07, 0.05))
    turn = np.radians(np.linspace(0, 60, 20))
    axes.plot(0.45 * np.cos(turn) - 0.4, 0.45 * np.sin(turn), color=ORANGE)
    axes.text(0.06, 0.24, "bearing 60", color=ORANGE)
    axes.set(xlim=(-1.3, 1.3), ylim=(-0.4, 1.85), title="From above")


figure = Figure(figsize=(11, 3.6), layout="constrained")
for each, draw in zip(figure.subplots(1, 3), (draw_panel, draw_side, draw_top), strict=True):
    draw(each)
    each.set_aspect("equal")
    each.set_axis_off()
figure.savefig(Path(__file__).parent.parent / "docs/images/conventions.png", dpi=100)
