"""The dashboard's plots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QRectF, Qt

from beamlink.arrays import Array, RealArray, angle_deg
from beamlink.protocol import HeatMap, Setup
from beamlink.protocol.tracks import parse_tracks
from beamlink.scoring import ALIGNED_DB, CLOSE_DB, Row

BLUE, GREEN, ORANGE, PURPLE, GREY = "#0072B2", "#009E73", "#D55E00", "#8E44AD", "#BBBBBB"
STATES = {"track": ("Tracking", GREEN), "search": ("Searching", ORANGE), "coast": ("Coasting", PURPLE)}
ANGLE_AXES = {
    "angle": ("From the array's axis (°)", (0, 200)),
    "elevation": ("Above the array's horizon (°)", (-50, 60)),
}
RECENT_BLOCKS = 200  # the status line averages over this many
FLOOR_DB = -40.0  # the heat map's darkest colour, relative to its peak
FOOTPRINT_POINTS = 161  # pixels along each axis of a panel's beam
LOBE_DB = 25.0  # the range of gain that a drawn beam shows
LOBE_REACH = 0.55  # a drawn beam's length, as a share of the distance between the ends
CURVE_POINTS = 250  # angle curves are thinned to about this many, since wide lines are slow to draw
STATE_MARKS = 100  # and the marks of each state to about this many
# The loss plot's range, the heights of its marks, and the SNR above which both are raised to clear the curve.
LOWEST_DB, HIGHEST_DB, MARK_DB, USUAL_TOP_DB = -15, 60, {"search": 44, "coast": 40}, 38


def status_html(rows: Sequence[Row]) -> str:
    recent, row = rows[-RECENT_BLOCKS:], rows[-1]
    word, colour = STATES.get(row.state, ("Running", GREY))
    loss = "" if math.isnan(row.loss_db) else f"{row.loss_db:.1f} dB from the best beams, at "
    names = "pilots", "feedback_bits", "overhead", "rate_bps_hz", "best_rate_bps_hz", "outage", "within_1db"
    pilots, bits, overhead, rate, best, outage, close = (_column(recent, name).mean() for name in names)
    cost = f"{pilots:.1f} pilots and {bits:.1f} feedback bits a block"
    if (tracks := len(parse_tracks(row.tracks))) > 1:
        cost += f", {tracks} tracks"
    figures = (
        (rate, f"{rate:.2f} of {best:.2f} bit/s/Hz"),
        (outage, f"{outage:.0%} outage"),
        (close, f"{close:.0%} within {CLOSE_DB:g} dB"),
        (overhead, f"{overhead:.1%} overhead"),
    )
    known = ", ".join(text for value, text in figures if not math.isnan(value))
    first_line = f'<b style="color: {colour}">{word}</b> &nbsp; {loss}{cost}'
    return f"<center>{first_line}<br>Last {len(recent)} blocks: {known}</center>"


def _label(plot: Any, title: str, x_label: str, y_label: str) -> None:
    plot.setTitle(title, color="k")
    plot.setMenuEnabled(False)
    plot.hideButtons()
    for side, label in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setTextPen("k")
        axis.setLabel(label, color="k")


def _add_legend(plot: Any, columns: int) -> None:
    plot.addLegend(offset=(5, 1), colCount=columns, labelTextColor="k", brush="#FFFFFFCC")


def _column(rows: Sequence[Row], name: str) -> RealArray:
    return np.array([getattr(row, name) for row in rows])


class BeamPanel:
    """Both beams' patterns, in the plane through the two ends. Their axes are drawn as parallel."""

    def __init__(self, plot: Any, setup: Setup) -> None:
        _label(plot, "The two beam patterns, from above", "Along the road (m)", "Across (m)")
        reach_m = 2.5 * setup.road_distance_m
        plot.setAspectLocked()
        plot.setRange(xRange=(-reach_m, reach_m), yRange=(0, reach_m / 2))
        _add_legend(plot, 2)
        self._setup, self._angles = setup, np.linspace(0, np.pi, 1441)
        across = setup.tx.axes[0], setup.rx.axes[0]
        self._manifolds = {axis: axis.manifold(np.cos(self._angles)) for axis in across}
        self._lane = plot.addLine(y=setup.road_distance_m, pen=pg.mkPen(GREY, style=Qt.DashLine))
        self._tx, self._rx = (plot.plot(pen=colour, antialias=True) for colour in (BLUE, GREEN))
        plot.plot([0], [0], pen=None, symbol="t1", symbolBrush=BLUE, name="base station")
        self._car = plot.plot(pen=None, symbol="s", symbolBrush=GREEN, name="vehicle")

    def show(self, rows: Sequence[Row]) -> None:
        row, setup = rows[-1], self._setup
        bearing_deg = row.true_tx_angle_deg
        if math.isnan(bearing_deg):
            bearing_deg = 180 - angle_deg(setup.rx.beam_cos(row.rx_beam))
        range_m = setup.road_distance_m if math.isnan(row.range_m) else row.range_m
        car = range_m * np.exp(1j * math.radians(bearing_deg))
        tx = LOBE_REACH * range_m * self._lobes(setup.tx, row.tx_beam)
        rx = car + LOBE_REACH * range_m * self._lobes(setup.rx, row.rx_beam).conj()
        self._lane.setValue(car.imag)
        for curve, points in ((self._tx, tx), (self._rx, rx), (self._car, np.array([car]))):
            curve.setData(points.real, points.imag)

    def _lobes(self, array: Array, beam: int) -> Any:
        across = array.axes[0]
        gain = np.abs(self._manifolds[across] @ across.weights(array.axis_beams(beam)[0]).conj())
        return np.maximum(0, 1 + 20 * np.log10(gain + 1e-9) / LOBE_DB) * np.exp(1j * self._angles)


class FootprintPanel:
    """One panel's beam over both of its axes, with the strongest path's direction."""

    def __init__(self, plot: Any, array: Array, end: str) -> None:
        owner = "base station" if end == "tx" else "vehicle"
        _label(plot, f"The {owner}'s beam; + is the path", "u, along the horizontal axis", "v, upwards")
        self._array, self._end, self._image = array, end, pg.ImageItem()
        self._image.setLookupTable(pg.colormap.get("viridis").getLookupTable())
        plot.addItem(self._image)
        plot.setAspectLocked()
        self._path = plot.plot(pen=None, symbol="+", symbolBrush="r", symbolPen=None, symbolSize=13)
        cosines = np.linspace(-1, 1, FOOTPRINT_POINTS)
        self._manifolds = [axis.manifold(cosines) for axis in array.axes]
        self._invisible = np.hypot(*np.meshgrid(cosines, cosines)) > 1

    def show(self, rows: Sequence[Row]) -> None:
        names = "{}_beam", "true_{}_angle_deg", "true_{}_elevation_deg"
        beam, angle, elevation = (getattr(rows[-1], name.format(self._end)) for name in names)
        parts = zip(self._manifolds, self._array.axes, self._array.axis_beams(beam), strict=True)
        gain = np.outer(*(np.abs(manifold @ axis.weights(own).conj()) for manifold, axis, own in parts))
        level_db = np.where(self._invisible, np.nan, 20 * np.log10(gain + 1e-9))
        self._image.setImage(level_db, levels=(-LOBE_DB, 0))
        self._image.setRect(QRectF(-1, -1, 2, 2))
        if math.isfinite(angle + elevation):
            self._path.setData([math.cos(math.radians(angle))], [math.sin(math.radians(elevation))])


class PosteriorPanel:
    def __init__(self, plot: Any) -> None:
        _label(plot, "The search's posterior", "Base station's direction (cos θ)", "Vehicle's (cos θ)")
        self._plot, self._image = plot, pg.ImageItem()
        self._image.setLookupTable(pg.colormap.get("viridis").getLookupTable())
        plot.addItem(self._image)

    def name(self, search: int) -> None:
        self._plot.setTitle(f"Where the path may be: search {search}, replayed slowly", color="k")

    def show(self, heat: HeatMap) -> None:
        level_db = 10 * np.log10(np.maximum(heat.probabilities, 1e-30))
        self._image.setImage(level_db - level_db.max(), levels=(FLOOR_DB, 0))
        tx, rx = heat.tx_cos, heat.rx_cos
        self._image.setRect(QRectF(tx[0], rx[0], tx[-1] - tx[0], rx[-1] - rx[0]))


class AnglePanel:
    """True and tracked angles against time. `angle` is "angle" or "elevation", as in a row's fields."""

    def __init__(self, plot: Any, angle: str = "angle") -> None:
        label, limits_deg = ANGLE_AXES[angle]
        _label(plot, f"True and tracked {angle}", "Time (s)", label)
        plot.setYRange(*limits_deg)
        _add_legend(plot, 4)
        self._curves = {
            f"true_tx_{angle}_deg": plot.plot(pen=pg.mkPen(GREY, width=5), name="true"),
            f"true_rx_{angle}_deg": plot.plot(pen=pg.mkPen(GREY, width=5)),
            f"tx_{angle}_deg": plot.plot(pen=BLUE, name="base station"),
            f"rx_{angle}_deg": plot.plot(pen=GREEN, name="vehicle"),
        }
        dots = {"pen": None, "symbol": "o", "symbolSize": 3, "symbolPen": None, "symbolBrush": ORANGE}
        self._reserves = plot.plot(name="reserve tracks", **dots) if angle == "angle" else None

    def show(self, rows: Sequence[Row]) -> None:
        rows = rows[:: -max(1, len(rows) // CURVE_POINTS)]
        if self._reserves is not None:
            reserves = [(row.time_s, track) for row in rows[::3] for track in parse_tracks(row.tracks)[1:]]
            angles = [angle for _, track in reserves for angle in (track.tx_angle_deg, track.rx_angle_deg)]
            self._reserves.setData(np.repeat([time_s for time_s, _ in reserves], 2), np.array(angles))
        for name, curve in self._curves.items():
            curve.setData(_column(rows, "time_s"), _column(rows, name), connect="finite")


class LossPanel:
    def __init__(self, plot: Any) -> None:
        _label(plot, f"Signal, loss and state (aligned is within {ALIGNED_DB:g} dB)", "Time (s)", "dB")
        self._plot = plot
        plot.addLine(y=ALIGNED_DB, pen=pg.mkPen(GREY, style=Qt.DashLine))
        _add_legend(plot, 4)
        self._curves = {"snr_db": plot.plot(pen=BLUE, name="SNR"), "loss_db": plot.plot(pen="k", name="loss")}
        marks = {"pen": None, "symbol": "t", "symbolSize": 8, "symbolPen": None}
        self._marks = {
            state: (height, plot.plot(symbolBrush=STATES[state][1], name=state, **marks))
            for state, height in MARK_DB.items()
        }

    def show(self, rows: Sequence[Row]) -> None:
        times_s, states = _column(rows, "time_s"), _column(rows, "state")
        for name, curve in self._curves.items():
            curve.setData(times_s, _column(rows, name), connect="finite")
        # A link budget can give far more than the usual SNR. The marks and the legend stay above it.
        extra_db = 10 * math.ceil(np.nanmax(_column(rows, "snr_db") - USUAL_TOP_DB, initial=0) / 10)
        self._plot.setYRange(LOWEST_DB, HIGHEST_DB + 1.3 * extra_db)
        for state, (height, marks) in self._marks.items():
            marked = times_s[states == state]
            marked = marked[:: max(1, len(marked) // STATE_MARKS)]
            marks.setData(marked, np.full(len(marked), height + extra_db))
