"""Changes made to a channel while it runs, as by a slider."""

import threading
from typing import NamedTuple

import numpy as np

from beamlink.arrays import RealArray

REMEMBERED = 1024  # past changes that are kept, since the scorer runs some tens of blocks behind the air

_lock = threading.Lock()  # shared, since a channel is pickled for its emulator and a lock cannot be


class Setting(NamedTuple):
    since_s: float
    scene_s: float
    """The scene's own time at `since_s`. It then runs at `rate`, which is how the car's speed is changed."""
    rate: float
    snr_db: float
    blockage_db: float


class Controls:
    """The history of the changes.

    A change takes effect just after the latest time that has been asked about. So the air and the scorer see
    the same channel, although they ask at different moments.
    """

    def __init__(self, snr_db: float) -> None:
        self._history = np.array([Setting(0.0, 0.0, 1.0, snr_db, 0.0)])
        self._latest_s = 0.0

    def change(self, **values: float) -> None:
        with _lock:
            last, since_s = Setting(*self._history[-1]), np.nextafter(self._latest_s, np.inf)
            scene_s = last.scene_s + last.rate * (since_s - last.since_s)
            setting = last._replace(since_s=since_s, scene_s=scene_s, **values)
            self._history = np.vstack([self._history[-REMEMBERED:], setting])

    def at(self, times_s: RealArray) -> tuple[RealArray, RealArray | float, RealArray | float]:
        """The scene's time, the SNR and the blockage. The last two are numbers, or columns over time."""
        with _lock:
            self._latest_s, history = times_s.max(initial=self._latest_s), self._history
        if len(history) == 1:  # nothing has been changed
            return times_s, history.item(0, Setting._fields.index("snr_db")), 0.0
        since_s, scene_s, rate, snr_db, blockage_db = history[history[1:, 0].searchsorted(times_s, "right")].T
        return scene_s + rate * (times_s - since_s), snr_db[:, None], blockage_db[:, None]
