"""The plot of a run: true and estimated angles, loss, rate, and where the searches were."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from beamlink.arrays import RealArray
from beamlink.cli.run_outputs import plot_format
from beamlink.files.output import OutputFile
from beamlink.protocol import Setup
from beamlink.protocol.tracks import parse_tracks
from beamlink.scoring import ALIGNED_DB, CLOSE_DB, Row

MAX_POINTS = 4000  # a longer run has its blocks merged in pairs, again and again
TOP_DB = 30.0  # a greater loss is drawn at this height
JUMP_DEG = 30.0  # a curve is broken where its angle changes by more than this from one point to the next


class RunPlot:
    """Keeps a bounded number of points: each stands for a stretch of blocks, and shows the worst of them."""

    def __init__(self, output: OutputFile, title: str, setup: Setup) -> None:
        self._steers = {"tx": setup.tx.cells > 1, "rx": setup.rx.cells > 1 or setup.tx.cells == 1}
        self._panels = {"tx": len(setup.tx.axes) > 1, "rx": len(setup.rx.axes) > 1}
        self._format = plot_format(output.path)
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
        heights = (3, 2, 2, 2) if any(self._panels.values()) else (3, 2, 2)
        figure = Figure(figsize=(9, 1 + sum(heights)))
        FigureCanvasAgg(figure)
        angles, *elevations, loss, rate = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        figure.subplots_adjust(left=0.08, right=0.92, bottom=0.07, top=0.95, hspace=0.07)
        self._draw_angles(angles, "angle", self._steers, "Angle from the array's axis (°)")
        self._draw_reserves(angles)
        angles.legend(loc="upper center", ncols=3, fontsize="small")
        for axes in elevations:
            self._draw_angles(axes, "elevation", self._panels, "Elevation (°)")
        self._draw_loss(loss)
        self._draw_rate(rate)
        angles.set_title(self._title, parse_math=False)
        image = io.BytesIO()
        figure.savefig(image, format=self._format, dpi=110)
        self._output.write(image.getvalue())
        self._output.finish()

    def _column(self, name: str) -> list[float]:
        return [getattr(point, name) for point in self._points]

    def _draw_angles(self, axes: Axes, angle: str, steers: dict[str, bool], label: str) -> None:
        times = self._column("time_s")
        for end, place, colour in (("tx", "base station", "tab:blue"), ("rx", "vehicle", "tab:green")):
            true, estimated = (_broken(self._column(f"{kind}{end}_{angle}_deg")) for kind in ("true_", ""))
            if np.isfinite(true).any():
                axes.plot(times, true, color=colour, alpha=0.3, linewidth=5, label=f"{place}, true")
            if steers[end]:
                axes.plot(times, estimated, color=colour, linewidth=1, label=f"{place}, estimated")
        axes.set_ylabel(label)
        axes.margins(y=0.15)
        axes.grid(alpha=0.3)

    def _draw_reserves(self, axes: Axes) -> None:
        reserves = [
            (point.time_s, track) for point in self._points for track in parse_tracks(point.tracks)[1:]
        ]
        for end, place, colour in (("tx", "base station", "tab:cyan"), ("rx", "vehicle", "tab:olive")):
            if reserves and self._steers[end]:
                points = [(time_s, getattr(track, f"{end}_angle_deg")) for time_s, track in reserves]
                style = {"color": colour, "markersize": 1.5, "zorder": 1, "label": f"{place}, reserve tracks"}
                axes.plot(*zip(*points, strict=True), ".", **style)  # type: ignore[arg-type]

    def _draw_loss(self, axes: Axes) -> None:
        losses = np.minimum(self._column("loss_db"), TOP_DB)
        top = 1.1 * max([2 * ALIGNED_DB, *losses[np.isfinite(losses)]])
        axes.plot(self._column("time_s"), losses, color="0.2", linewidth=0.8)
        axes.axhline(ALIGNED_DB, color="tab:red", linestyle="--", linewidth=1, label="aligned below this")
        axes.axhline(CLOSE_DB, color="tab:red", linestyle=":", linewidth=1, label=f"{CLOSE_DB:g} dB")
        for state, colour, height in (("coast", "tab:purple", 0.93), ("search", "tab:orange", 0.98)):
            if times := [point.time_s for point in self._points if point.state == state]:
                axes.plot(times, [height * top] * len(times), "v", color=colour, markersize=5, label=state)
        axes.set(ylabel="Loss (dB)", ylim=(0, 1.03 * top))
        axes.legend(loc="upper right", bbox_to_anchor=(1, 0.9), ncols=4, fontsize="small")
        axes.grid(alpha=0.3)

    def _draw_rate(self, axes: Axes) -> None:
        times, costs = self._column("time_s"), axes.twinx()
        axes.plot(times, self._column("best_rate_bps_hz"), color="0.7", linewidth=4, label="best beams")
        axes.plot(times, self._column("rate_bps_hz"), color="0.1", linewidth=0.8, label="the link")
        costs.plot(times, 100 * np.array(self._column("overhead")), color="tab:orange", linewidth=0.8)
        costs.set_ylabel("Overhead (%)", color="tab:orange")
        costs.set_ylim(0, 125)
        outage = np.array(self._column("outage")) > 0
        shade = {"color": "tab:red", "alpha": 0.15, "linewidth": 0, "transform": axes.get_xaxis_transform()}
        axes.fill_between(times, 0, 1, where=outage.tolist(), label="outage", **shade)  # type: ignore[arg-type]
        axes.set(xlabel="Time (s)", ylabel="Rate (bit/s/Hz)", ylim=(0, 1.25 * max(1, axes.get_ylim()[1])))
        axes.legend(loc="upper right", ncols=3, fontsize="small")
        axes.grid(alpha=0.3)


def _broken(angles_deg: list[float]) -> RealArray:
    """The angles with a gap at each jump, such as to another path or from one end-fire to the other."""
    return np.where(np.abs(np.diff(angles_deg, prepend=angles_deg[:1])) > JUMP_DEG, np.nan, angles_deg)


def _merged(first: Row, second: Row) -> Row:
    """One point for two, with the worse of each figure."""
    state = "search" if second.state == "search" else first.state
    worse = second.loss_db > first.loss_db or math.isnan(first.loss_db)
    return first._replace(
        state=state,
        loss_db=second.loss_db if worse else first.loss_db,
        rate_bps_hz=min(first.rate_bps_hz, second.rate_bps_hz),
        overhead=max(first.overhead, second.overhead),
        outage=max(first.outage, second.outage),
    )
