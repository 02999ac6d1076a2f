"""The TX controller: the base station's state machine as a block."""

from typing import Any

from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.batch import Batch
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack
from beamlink.blocks.plumbing.messages import read_request
from beamlink.blocks.plumbing.schedule import write_schedule
from beamlink.errors import BadMessage
from beamlink.link.methods import Link


class TxController(GuardedBlock):
    """Decodes `feedback`, then steers the beamformer (`beams`) and grants the pilot source its `slots`.

    A radio takes `schedule` in place of both. A `remote` vehicle's turns may be lost, another vehicle
    may take its place, and its last turn does not end the block.
    """

    def __init__(self, link: Link, *, remote: bool = False) -> None:
        super().__init__("TX Controller")
        self._link, self._setup, self._remote = link, link.setup, remote
        self._base_station = link.frame.base_station_side(link.search, link.tracker)
        self._turn = 0
        self._session: int | None = None
        self._held: Batch[int] = Batch(link.setup.block_s)
        self.add_input("feedback", self.on_feedback)
        self.add_outputs("beams", "slots", "held", "schedule")

    @guarded
    def on_feedback(self, message: Any) -> None:
        if has(message, "playback"):
            self._play_back(*unpack(message, "playback"))
            return
        request = read_request(message)
        if self._remote and self._is_new_vehicle(request.turn, optional(message, "session")):
            self._base_station = self._link.frame.base_station_side(self._link.search, self._link.tracker)
        elif request.turn < self._turn or (request.turn > self._turn and not self._remote):
            raise BadMessage(f"it belongs to turn {request.turn}, and this is turn {self._turn}")
        self._turn = request.turn + 1
        undecodable = self._base_station.undecodable
        sent = self._base_station.serve(request)
        # Before the schedule, since a radio ends the flowgraph when it has the last one.
        if held := self._held.add(sent.data_beams, request.last or self._remote):
            self.publish("held", pack({"block": request.settle_to - len(held), "tx_beams": held}))
        if has(message, "time_s"):
            (time_s,) = unpack(message, "time_s")
            self.publish(
                "schedule", write_schedule(request, sent.tx_beams, sent.data_beams, time_s, sent.acks)
            )
        elif request.slots:
            slots = pack({"slots": request.slots})
            self.publish("beams", pack({"beams": sent.tx_beams}, slots))
            blocks = [slot // self._setup.slots_per_block for slot in request.slots]
            times_s = map(self._setup.slot_time_s, request.slots)
            grant = {"turn": request.turn, "blocks": blocks, "times_s": times_s, "acks": sent.acks}
            self.publish("slots", pack(grant, slots))
        if request.last and not self._remote:
            self.end()
        if self._base_station.undecodable > undecodable:
            raise BadMessage("its feedback bits mean nothing in the base station's state")

    def _is_new_vehicle(self, turn: int, session: int | None) -> bool:
        """A vehicle on radios numbers its run. One that does not has restarted if its turns begin again."""
        before, self._session = self._session, session
        return turn == 0 and self._turn > 1 if session is None else session != before

    def _play_back(self, recorded: Any) -> None:
        block, beams, last = unpack(recorded, "block", "tx_beams", "last")
        self.publish("held", pack({"block": block, "tx_beams": beams}))
        if last:
            self.end()
