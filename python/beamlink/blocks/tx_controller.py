"""The TX controller: the base station's state machine as a block."""

import math
from typing import Any

from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.batch import Batch
from beamlink.blocks.plumbing.beam_changes import BeamChanges
from beamlink.blocks.plumbing.codec import Values, amend, has, optional, unpack
from beamlink.blocks.plumbing.messages import read_request
from beamlink.blocks.plumbing.schedule import write_schedule
from beamlink.errors import BadMessage
from beamlink.link.messages import Request, Transmission
from beamlink.link.methods import Link

MAX_BACKLOG = 4096  # blocks by which the payload may lag the clock
MAX_LOST_TURNS = 64  # a request from the same flowgraph that skips more turns is malformed
MAX_STEP_S = 1e4  # a request that moves the clock further is malformed


class TxController(GuardedBlock):
    """Decodes `feedback`, then steers the beamformer (`beams`) and grants the pilot source its `slots`.

    `held` has each block's data beam, and `beam` each change of it. A radio takes `schedule` in place of
    `beams` and `slots`. A `remote` vehicle's turns may be lost, another vehicle may take its place, and its
    last turn does not end the block.
    """

    def __init__(self, link: Link, *, remote: bool = False) -> None:
        super().__init__("TX Controller")
        self._link, self._setup, self._remote = link, link.setup, remote
        self._base_station = link.frame.base_station_side(link.search, link.tracker)
        self._turn = 0
        self._until_s = 0.0
        self._session: int | None = None
        self._sent = Transmission((), (), (), 0, ())  # the answer to the last turn
        self._held: Batch[int] = Batch(link.setup.block_s)
        self._unsent: dict[int, int] = {}  # by block, the data beams that no payload has used yet
        self._changes = BeamChanges(link.setup.tx, link.setup.block_s)
        self.add_input("feedback", self.on_feedback)
        self.add_outputs("beams", urgent=False)
        self.add_outputs("slots", "held", "schedule", "beam")

    @guarded
    def on_feedback(self, message: Any) -> None:
        if has(message, "playback"):
            self._play_back(*unpack(message, "playback"))
            return
        request, stream = read_request(message, bool(self._setup.profile)), optional(message, "stream")
        if self._remote and self._is_new_vehicle(request.turn, optional(message, "session")):
            self._base_station = self._link.frame.base_station_side(self._link.search, self._link.tracker)
        elif request.turn < self._turn and stream is not None and optional(stream, "attempt"):
            if request.turn == self._turn - 1 and not request.last:  # the vehicle asks again
                self._grant(request, stream)
            return
        elif not 0 <= request.turn - self._turn <= (math.inf if self._remote else MAX_LOST_TURNS):
            raise BadMessage(f"it belongs to turn {request.turn}, and this is turn {self._turn}")
        if request.until_s > self._until_s + MAX_STEP_S:
            raise BadMessage(f"until_s is over {MAX_STEP_S:g} s ahead of the clock")
        self._turn, self._until_s = request.turn + 1, request.until_s
        undecodable = self._base_station.undecodable
        self._sent = sent = self._base_station.serve(request)
        self._hold(sent, request.last or self._remote)  # first, since a radio ends with its last schedule
        if (time_s := optional(message, "time_s")) is not None:
            self.publish(
                "schedule", write_schedule(request, sent.tx_beams, sent.data_beams, time_s, sent.acks)
            )
        elif not request.last and (request.slots or stream is not None or self._setup.profile):
            self._grant(request, stream)
        if request.last and not self._remote:
            self.end()
        if self._base_station.undecodable > undecodable:
            raise BadMessage("its feedback bits mean nothing in the base station's state")

    def _hold(self, sent: Transmission, at_once: bool) -> None:
        if self.is_connected("beam"):
            for change in self._changes.messages(sent.block, sent.data_beams):
                self.publish("beam", change)
        if held := self._held.add(sent.data_beams, at_once):
            end = sent.block + len(sent.data_beams)
            self.publish("held", {"block": end - len(held), "tx_beams": held})
        self._unsent.update(enumerate(sent.data_beams, sent.block))
        if len(self._unsent) > 2 * (kept := MAX_BACKLOG + len(sent.data_beams)):
            self._unsent = dict(list(self._unsent.items())[-kept:])

    def _grant(self, request: Request, stream: Any) -> None:
        sent = self._sent
        blocks, times_s = self._link.frame.times_of(sent.slots)
        if sent.slots:
            self.publish("beams", {"slots": sent.slots, "beams": sent.tx_beams})
        grant: Values = {
            "turn": request.turn,
            "slots": sent.slots,
            "blocks": blocks,
            "times_s": times_s,
            "acks": sent.acks,
        }
        if self._setup.profile:
            grant["acked_occasions"] = sent.acked_occasions
        if stream is not None:
            grant["stream"] = self._with_data_beams(stream) if has(stream, "overheads") else stream
        self.publish("slots", grant)

    def _with_data_beams(self, stream: Any) -> Any:
        first, overheads = unpack(stream, "block", "overheads")
        blocks = range(first, first + len(overheads))
        if not all(block in self._unsent for block in blocks):
            raise BadMessage(f"payload is asked for from block {first}, which the clock is not at")
        return amend(stream, {"tx_beams": [self._unsent[block] for block in blocks]})

    def _is_new_vehicle(self, turn: int, session: int | None) -> bool:
        """A vehicle on radios numbers its run. One that does not has restarted if its turns begin again."""
        before, self._session = self._session, session
        return turn == 0 and self._turn > 1 if session is None else session != before

    def _play_back(self, recorded: Any) -> None:
        block, beams, last = unpack(recorded, "block", "tx_beams", "last")
        self._held.add([], last=True)  # forget the methods' own first turn
        self._hold(Transmission((), (), (), block, beams), at_once=True)
        if last:
            self.end()
