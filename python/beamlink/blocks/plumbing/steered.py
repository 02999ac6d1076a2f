"""What the beamformer and the combiner share. They differ only in which way the samples go."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from beamlink.arrays import Array, ComplexArray, angle_deg
from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import has, pack, unpack, unpack_columns
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.blocks.plumbing.slots import MAX_BACKLOG, SLOT, stream_tags
from beamlink.errors import BadInput, BadMessage, check_integer, check_number

Samples = NDArray[np.complex64]


class Applied(NamedTuple):
    weights: ComplexArray
    beam: int
    """The beam's index, or that of the nearest narrow beam."""


class SteeredBlock(GuardedBlock):
    """Steered by a setter or by a message on `steer`, and adds the beam applied to each slot's tag.

    When `scheduled`, a tagged slot waits until a message has given a beam for its number.
    """

    tag_key: str

    def __init__(
        self, name: str, ports: tuple[Any, Any], array: Array, angle: float | None, scheduled: bool
    ) -> None:
        super().__init__(name, [ports[0]], [ports[1]])
        self._array, self._scheduled = array, scheduled
        self._schedule: dict[int, int] = {}
        self._last_slot = -1
        self.set_angle_deg(angle_deg(sum(array.cos_range) / 2) if angle is None else angle)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.add_input("steer", self.on_steer)

    def weights(self) -> ComplexArray:
        return self._applied.weights.copy()

    def set_angle_deg(self, angle_deg: float) -> None:
        """Steer to an angle from the array's axis; broadside is 90."""
        check_number("angle_deg (from the array's axis; broadside is 90)", angle_deg, 0, 180)
        self.set_weights(self._array.realise(self._array.manifold(math.cos(math.radians(angle_deg)))))

    def set_beam(self, beam: int) -> None:
        check_integer("beam", beam, 0, self._array.beam_count - 1)
        self._applied = Applied(self._array.weights(beam), beam)

    def set_weights(self, weights: ArrayLike) -> None:
        """Apply `weights`, at their own norm, as nearly as the array can."""
        wanted = np.asarray(weights, complex)
        if wanted.shape != (self._array.elements,) or not np.isfinite(wanted).all():
            raise BadInput(f"weights must be {self._array.elements} finite numbers, one an element")
        norm = np.linalg.norm(wanted)
        applied = self._array.realise(wanted) * norm if norm else wanted
        self._applied = Applied(applied, int(self._array.best_beams(applied[None])[0]))

    @guarded
    def on_steer(self, message: Any) -> None:
        if isinstance(message, pmt.pmt_base) and pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
            message = pmt.list1(message)  # the (key . value) that GNU Radio's own controls send
        if has(message, "slots"):
            slots, beams = unpack_columns(message, "slots", "beams")
            check_beams(self._array, beams)
            self._schedule.update(zip(slots, beams, strict=True))
            for stale in list(self._schedule)[: -max(MAX_BACKLOG, len(slots))]:
                del self._schedule[stale]
            return
        setters: dict[str, Any] = {
            "angle_deg": self.set_angle_deg,
            "beam": self.set_beam,
            "weights": self.set_weights,
        }
        given = [key for key in setters if has(message, key)]
        if len(given) != 1:
            raise BadMessage("it needs exactly one of angle_deg, beam and weights")
        try:
            setters[given[0]](*unpack(message, given[0]))
        except BadInput as error:
            raise BadMessage(str(error)) from error

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, out = input_items[0], output_items[0]
        count, start, first = min(len(samples), len(out)), 0, self.gateway.nitems_written(0)
        applied, passed = self._applied, []
        for place, tag in stream_tags(self, count):
            value = tag.value
            if pmt.eq(tag.key, SLOT) and (slot := self._slot_number(value)) is not None:
                if self._scheduled and slot not in self._schedule:
                    if self._is_stray(slot):
                        continue
                    count = place
                    break
                if slot in self._schedule:
                    self.apply(applied.weights, samples[start:place], out[start:place])
                    beam, start, self._last_slot = self._schedule.pop(slot), place, slot
                    applied = self._applied = Applied(self._array.weights(beam), beam)
                value = pack({self.tag_key: applied.beam}, value)
            passed.append((place, tag, value))
        self.apply(applied.weights, samples[start:count], out[start:count])
        for place, tag, value in passed:
            if place < count:
                self.gateway.add_item_tag(0, first + place, tag.key, value, tag.srcid)
        self.gateway.consume(0, count)
        return count

    def _is_stray(self, slot: int) -> bool:
        """Slots rise, and each turn's beams come together: so no beam is still to come for this one."""
        if self.gateway.nmsgs(pmt.intern("steer")):
            return False
        stray = slot <= self._last_slot or any(waiting > self._last_slot for waiting in self._schedule)
        if stray:
            self.drop(BadMessage(f"slot {slot} was given no beam"))
        return stray

    def _slot_number(self, tag_value: Any) -> int | None:
        try:
            return int(unpack(tag_value, "slot")[0])
        except BadMessage as error:
            self.drop(error)
            return None

    def apply(self, weights: ComplexArray, samples: Samples, out: Samples) -> None:
        raise NotImplementedError
