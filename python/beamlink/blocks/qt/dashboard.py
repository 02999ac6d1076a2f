"""The dashboard block. GNU Radio's thread only queues the messages, and Qt's thread draws them."""

from collections import deque
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QTimer

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.qt.panels import (
    AnglePanel,
    BeamPanel,
    FootprintPanel,
    LossPanel,
    PosteriorPanel,
    status_html,
)
from beamlink.errors import check_integer
from beamlink.link.methods import Link
from beamlink.protocol import HeatMap
from beamlink.scoring import Row

FRAME_MS = 70  # the time between redraws
# A search is too quick to watch, so it is replayed in a loop of this many frames, with a pause at its end.
REPLAY_FRAMES, PAUSE_FRAMES = 24, 6
MAX_STEPS = 512  # the most posteriors that are kept of one search


class Dashboard(GuardedBlock):
    """Shows the last `history_blocks` of `scores`, and the latest search's `posterior`, in `widget`."""

    def __init__(self, link: Link, history_blocks: int = 2000) -> None:
        super().__init__("Link Dashboard")
        check_integer("history_blocks", history_blocks, 2, 100_000)
        self._setup = link.setup
        self.rows: deque[Row] = deque(maxlen=history_blocks)
        self._search: tuple[int, deque[HeatMap]] = (0, deque())
        self._replay: deque[HeatMap] = deque()
        self.add_input("scores", self.on_scores)
        self.add_input("posterior", self.on_posterior)

        self.widget = pg.GraphicsLayoutWidget()
        self.widget.setBackground("w")
        self.widget.setMinimumSize(960, 600)
        ends = {"tx": link.setup.tx, "rx": link.setup.rx}
        planar = [end for end, array in ends.items() if len(array.axes) > 1]
        self._status = self.widget.addLabel(
            "Starting", 0, 0, colspan=2 + bool(planar), size="14pt", color="k"
        )
        self._heat = PosteriorPanel(self.widget.addPlot(1, 1))
        self._panels: list[Any] = [
            AnglePanel(self.widget.addPlot(2, 0)),
            LossPanel(self.widget.addPlot(2, 1 + bool(planar))),
        ]
        if len(planar) < 2:
            self._panels.append(BeamPanel(self.widget.addPlot(1, 0), link.setup))
        for column, end in zip((0, 2)[-len(planar) :], planar, strict=False):
            self._panels.append(FootprintPanel(self.widget.addPlot(1, column), ends[end], end))
        if planar:
            self._panels.append(AnglePanel(self.widget.addPlot(2, 1), "elevation"))
            self.widget.setMinimumWidth(1320)
        self._timer = QTimer(self.widget)
        self._timer.timeout.connect(lambda: self.draw())
        self._timer.start(FRAME_MS)

    @guarded
    def on_scores(self, message: Any) -> None:
        self.rows += messages.read_scores(message, self._setup)

    @guarded
    def on_posterior(self, message: Any) -> None:
        search, heat = messages.read_posterior(message)
        if search != self._search[0]:
            self._search = search, deque(maxlen=MAX_STEPS)
        self._search[1].append(heat)

    @guarded
    def draw(self) -> None:
        if rows := list(self.rows):
            self._status.setText(status_html(rows))
            for panel in self._panels:
                panel.show(rows)
        search, steps = self._search[0], list(self._search[1])
        if steps and not self._replay:
            self._replay += (steps[step] for step in np.linspace(0, len(steps) - 1, REPLAY_FRAMES, dtype=int))
            self._replay += steps[-1:] * PAUSE_FRAMES
            self._heat.name(search)
        if self._replay:
            self._heat.show(self._replay.popleft())
