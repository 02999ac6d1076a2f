"""A study's plot."""

import io
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter

from beamlink.studies.findings import Findings, Panel

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers do the same in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "osD^v<>Ph"
LABEL_CHARACTERS = 56  # labels that need more than this in all are slanted
CURVE_POINTS = 20  # a series with more points is drawn as a line in a band


def render(findings: Findings, formats: tuple[str, ...]) -> list[bytes]:
    panels = findings.panels
    figure = Figure(figsize=(max(5.6, 3.9 * len(panels)), 4.1), layout="constrained")
    names = dict.fromkeys(name for panel in panels for name in panel.series)
    styles = dict(zip(names, zip(cycle(COLOURS), cycle(MARKERS)), strict=False))
    handles: dict[str, Artist] = {}
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw(axes, panel, styles)
        handles |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.suptitle(findings.title, fontsize="medium")
    columns = min(len(handles), len(panels) + 1)
    rows = -(-len(handles) // columns)
    figure.set_figheight(3.8 + 0.2 * rows)
    strip = (0.15 + 0.2 * rows) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    legend = figure.legend(
        handles.values(), handles, loc="lower center", ncols=columns, fontsize="small", frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    images = [io.BytesIO() for _ in formats]
    for image, kind in zip(images, formats, strict=True):
        figure.savefig(image, format=kind, dpi=130)
    return [image.getvalue() for image in images]


def _draw(axes: Axes, panel: Panel, styles: dict[str, tuple[str, str]]) -> None:
    places = list(dict.fromkeys(x for values in panel.series.values() for x in values))
    named = isinstance(places[0], str)
    for order, (name, values) in enumerate(panel.series.items()):
        colour, marker = styles[name]
        value, low, high, _ = np.array(list(values.values())).T
        shift = 0.5 * (order - (len(panel.series) - 1) / 2) / len(panel.series)
        x = np.array([places.index(place) + shift for place in values] if named else list(values))
        if panel.log:  # a value of 0 has no place, but the top of its interval has
            axes.plot(x[value <= 0], high[value <= 0], marker=7, color=colour, linestyle="none")
            value = np.where(value > 0, value, np.nan)
        if len(x) > CURVE_POINTS:
            axes.plot(x, value, color=colour, linewidth=1.3, label=name)
            axes.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
        elif np.isnan(low).all() and not named:  # a formula, or a figure from the paper
            axes.plot(
                x,
                value,
                color=colour,
                linestyle="--",
                linewidth=1.1,
                marker=marker,
                markersize=2.5,
                label=name,
            )
        else:
            axes.vlines(x, np.where(np.isnan(value), np.nan, low), high, color=colour, linewidth=1.2)
            line = "none" if named else "-"
            axes.plot(
                x, value, color=colour, marker=marker, markersize=4, linewidth=1.1, linestyle=line, label=name
            )
    if panel.limit:
        axes.axhline(panel.limit[0], color="0.3", linestyle=":", linewidth=1.2, label=panel.limit[1])
    if named:
        labels = list(map(str, places))
        axes.set_xticks(range(len(labels)), labels, fontsize="small", parse_math=False)
        if len(labels) * max(map(len, labels)) > LABEL_CHARACTERS:
            for label in axes.get_xticklabels():
                label.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
        axes.set_xlim(-0.5, len(places) - 0.5)
    elif len(places) <= CURVE_POINTS:
        # Trailing zeros would make the labels of close points collide.
        axes.set_xticks(list(map(float, places)), [Formatter.fix_minus(f"{place:g}") for place in places])
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, yscale="log" if panel.log else "linear")
    axes.set_title(panel.title, fontsize="medium")
    axes.grid(alpha=0.3)
