"""The TX controller: the base station's state machine as a block."""

from typing import Any

from beamlink.blocks.codec import pack
from beamlink.blocks.guard import GuardedBlock, guarded
from beamlink.blocks.messages import read_request
from beamlink.errors import BadMessage
from beamlink.link.base_station import BaseStation
from beamlink.link.config import Link


class TxController(GuardedBlock):
    """Decodes `feedback`, then steers the beamformer (`beams`) and grants the pilot source its `slots`."""

    def __init__(self, link: Link) -> None:
        super().__init__("TX Controller")
        self._setup = link.setup
        self._base_station = BaseStation(link.setup, link.search, link.tracker)
        self._turn = 0
        self.add_input("feedback", self.on_feedback)
        self.add_outputs("beams", "slots", "held")

    @guarded
    def on_feedback(self, message: Any) -> None:
        request = read_request(message)
        if request.turn != self._turn:
            raise BadMessage(f"it belongs to turn {request.turn}, and this is turn {self._turn}")
        self._turn += 1
        undecodable = self._base_station.undecodable
        sent = self._base_station.serve(request)
        if request.slots:
            slots = pack({"slots": request.slots})
            self.publish("beams", pack({"beams": sent.tx_beams}, slots))
            blocks = [slot // self._setup.slots_per_block for slot in request.slots]
            times_s = map(self._setup.slot_time_s, request.slots)
            grant = {"turn": request.turn, "blocks": blocks, "times_s": times_s, "acks": sent.heard}
            self.publish("slots", pack(grant, slots))
        if sent.data_beams:
            self.publish("held", pack({"block": request.settle_from, "tx_beams": sent.data_beams}))
        if request.last:
            self.end()
        if self._base_station.undecodable > undecodable:
            raise BadMessage("its feedback bits mean nothing in the base station's state")
