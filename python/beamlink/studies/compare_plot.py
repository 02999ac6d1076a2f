"""The plot of a comparison: rate against time, and the distribution of loss."""

import io
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from beamlink.scoring import ALIGNED_DB
from beamlink.studies.compare import LOSS_EDGES_DB, Outcome
from beamlink.studies.plots import COLOURS


def draw(results: Mapping[str, Sequence[Outcome]], title: str, image_format: str) -> bytes:
    """Plot the first seed's rate, since blockages differ between seeds, and the loss of all seeds."""
    first = next(iter(results.values()))
    times_s, _, best = first[0].rates()
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    if np.isfinite(best).any():
        rate, loss = figure.subplots(1, 2, width_ratios=(3, 2))
        rate.plot(times_s, best, color="0.8", linewidth=5)
        rate.set(xlabel="Time (s)", ylabel="Rate (bit/s/Hz)", title="First seed; the best beams in grey")
    else:  # measured sweeps give no SNR
        rate, loss = None, figure.subplots()
    for order, ((name, outcomes), colour) in enumerate(zip(results.items(), cycle(COLOURS))):
        style = {"color": colour, "linewidth": 1.6 if order == 0 else 1.0, "zorder": 99 - order}
        if rate:
            rate.plot(times_s, outcomes[0].rates()[1], **style)
        counts = np.sum([outcome.loss_counts for outcome in outcomes], axis=0)
        loss.plot(LOSS_EDGES_DB[1:], 100 * counts.cumsum() / max(1, counts.sum()), label=name, **style)
    loss.axvline(ALIGNED_DB, color="0.4", linestyle="--", linewidth=1)
    loss.set(xscale="log", xlim=(LOSS_EDGES_DB[1], LOSS_EDGES_DB[-1]), ylim=(0, 101), title="All seeds")
    loss.set(xlabel="Loss against the best beams (dB)", ylabel="Blocks with no more loss (%)")
    loss.xaxis.set_major_formatter("{x:g}")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    for text in loss.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False).get_texts():
        text.set_parse_math(False)
    figure.suptitle(title, parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=110)
    return image.getvalue()
