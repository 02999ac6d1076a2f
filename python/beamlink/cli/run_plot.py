"""The plot of a run: true and estimated angles, loss, and where the searches were."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from beamlink.arrays import RealArray
from beamlink.errors import check_choice
from beamlink.files.output import OutputFile
from beamlink.link.scoring import ALIGNED_DB, Row
from beamlink.protocol import Setup

MAX_POINTS = 4000
TOP_DB = 30.0
JUMP_DEG = 30.0


class RunPlot:
    """Keeps a bounded number of points: each stands for a stretch of blocks, and shows its worst loss."""

    def __init__(self, output: OutputFile, title: str, setup: Setup) -> None:
        self._steers = {"tx": setup.tx.cells > 1, "rx": setup.rx.cells > 1 or setup.tx.cells == 1}
        self._format = output.path.suffix.lstrip(".").lower()
        check_choice("plot format", self._format, ("png", "pdf", "svg"))
        self._output, self._title = output, title
        self._points: list[Row] = []
        self._stride = 1
        self._seen = 0

    def add(self, rows: Sequence[Row]) -> None:
        for row in rows:
            if self._seen % self._stride:
                self._points[-1] = _merged(self._points[-1], row)
            else:
                if len(self._points) == MAX_POINTS:
                    self._points = list(map(_merged, self._points[::2], self._points[1::2]))
                    self._stride *= 2
                self._points.append(row)
            self._seen += 1

    def finish(self) -> None:
        figure = Figure(figsize=(9, 6))
        FigureCanvasAgg(figure)
        angles, loss = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        figure.subplots_adjust(left=0.08, right=0.98, bottom=0.09, top=0.94, hspace=0.07)
        self._draw_angles(angles)
        self._draw_loss(loss)
        angles.set_title(self._title, parse_math=False)
        image = io.BytesIO()
        figure.savefig(image, format=self._format, dpi=110)
        self._output.write(image.getvalue())
        self._output.finish()

    def _column(self, name: str) -> list[float]:
        return [getattr(point, name) for point in self._points]

    def _draw_angles(self, axes: Axes) -> None:
        times = self._column("time_s")
        for end, place, colour in (("tx", "base station", "tab:blue"), ("rx", "vehicle", "tab:green")):
            true, estimated = (_broken(self._column(f"{kind}{end}_angle_deg")) for kind in ("true_", ""))
            if np.isfinite(true).any():
                axes.plot(times, true, color=colour, alpha=0.3, linewidth=5, label=f"{place}, true")
            if self._steers[end]:
                axes.plot(times, estimated, color=colour, linewidth=1, label=f"{place}, estimated")
        axes.set_ylabel("Angle from the array's axis (°)")
        axes.legend(loc="upper center", ncols=2, fontsize="small")
        axes.margins(y=0.15)
        axes.grid(alpha=0.3)

    def _draw_loss(self, axes: Axes) -> None:
        losses = np.minimum(self._column("loss_db"), TOP_DB)
        top = 1.1 * max([2 * ALIGNED_DB, *losses[np.isfinite(losses)]])
        axes.plot(self._column("time_s"), losses, color="0.2", linewidth=0.8)
        axes.axhline(ALIGNED_DB, color="tab:red", linestyle="--", linewidth=1, label="aligned below this")
        for state, colour, height in (("coast", "tab:purple", 0.93), ("search", "tab:orange", 0.98)):
            if times := [point.time_s for point in self._points if point.state == state]:
                axes.plot(times, [height * top] * len(times), "v", color=colour, markersize=5, label=state)
        axes.set(xlabel="Time (s)", ylabel="Loss (dB)", ylim=(0, 1.03 * top))
        axes.legend(loc="upper right", bbox_to_anchor=(1, 0.9), ncols=3, fontsize="small")
        axes.grid(alpha=0.3)


def _broken(angles_deg: list[float]) -> RealArray:
    """With a gap at each jump: to another path, or between the two end-fires, which an array may confuse."""
    return np.where(np.abs(np.diff(angles_deg, prepend=angles_deg[:1])) > JUMP_DEG, np.nan, angles_deg)


def _merged(first: Row, second: Row) -> Row:
    state = "search" if second.state == "search" else first.state
    worse = second.loss_db > first.loss_db or math.isnan(first.loss_db)
    return first._replace(state=state, loss_db=second.loss_db if worse else first.loss_db)
