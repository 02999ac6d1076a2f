"""Running the vehicle on measurements that the user's own blocks make, one at a time."""

import math
from collections import deque
from typing import Any

from beamlink.blocks.plumbing.beam_changes import write_beam
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack
from beamlink.errors import BadMessage
from beamlink.link.messages import Reception, Transmission, Turn
from beamlink.link.methods import Link
from beamlink.protocol import Pilot


class OwnMeasurements:
    """Stands in for the base station too, so that the user needs no turn numbers or acknowledgements."""

    def __init__(self, link: Link) -> None:
        self._link, self._base_station = link, link.frame.base_station_side(link.search, link.tracker)
        self._wanted: deque[Pilot] = deque()
        self._pilots: list[Pilot] = []
        self._sent = Transmission((), (), (), 0, ())
        self._origin_s: float | None = None  # the user's clock when the link's started
        self.time_s = 0.0

    def start(self, turn: Turn) -> None:
        rx_beams = dict(zip(turn.request.slots, turn.rx_beams, strict=True))
        self._sent, self._pilots = self._base_station.serve(turn.request), []
        columns = *self._sent[:3], *self._link.frame.times_of(self._sent.slots)
        for slot, tx_beam, acks, block, time_s in zip(*columns, strict=True):
            self._wanted.append(Pilot(block, time_s, tx_beam, rx_beams[slot], 0j, acks))

    def probe(self) -> Any:
        """The next measurement to make; None once the turn has them all."""
        if not self._wanted:
            return None
        pilot = self._wanted[0]
        time_s = (self._origin_s or 0.0) + pilot.time_s
        return pack({"tx_beam": pilot.tx_beam}, write_beam(self._link.setup.rx, pilot.rx_beam, time_s))

    def take(self, message: Any) -> None:
        time_s, beam = unpack(message, "time_s", "beam")
        if not (has(message, "value") or optional(message, "power", -1) >= 0):
            raise BadMessage("a measurement needs a complex 'value', or a 'power' of 0 or more")
        y = optional(message, "value") if has(message, "value") else math.sqrt(*unpack(message, "power"))
        if not self._wanted:
            raise BadMessage("no measurement is wanted now")
        wanted = self._wanted[0]
        if (beam, optional(message, "tx_beam", wanted.tx_beam)) != (wanted.rx_beam, wanted.tx_beam):
            raise BadMessage(f"it was made with beam {beam}, and the last probe asks for {wanted.rx_beam}")
        self._origin_s = time_s if self._origin_s is None else self._origin_s
        self.time_s = max(self.time_s, time_s - self._origin_s)
        # A periodic frame knows a pilot by its slot's time.
        heard_s = wanted.time_s if self._link.setup.profile else max(wanted.time_s, self.time_s)
        self._pilots.append(self._wanted.popleft()._replace(time_s=heard_s, y=complex(y)))

    def reception(self) -> Reception:
        return Reception(self._pilots, self._sent.acked_occasions)
