"""What the beamformer and the combiner share. They differ only in which way the samples go."""

import math
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import ArrayLike

from beamlink import arrays
from beamlink.arrays import Array, ComplexArray
from beamlink.arrays.axes import check_visible
from beamlink.arrays.directions import azimuth_deg, steering_weights
from beamlink.arrays.phase_centre import rotated
from beamlink.blocks.plumbing.base import CHECK_INBOX, GuardedBlock, enlarge_buffer, guarded
from beamlink.blocks.plumbing.burst import BurstReader
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack, unpack_columns
from beamlink.blocks.plumbing.messages import check_beams
from beamlink.blocks.plumbing.slots import BURST, DATA, LOOPBACK, MAX_BACKLOG, SLOT, stream_tags
from beamlink.errors import BadInput, BadMessage, check_integer, check_number

WAIT_S = 0.001  # how long a slot sleeps before it looks again for its beam
REMEMBERED_BEAMS = 256  # beams whose weights are cached


class Applied(NamedTuple):
    weights: ComplexArray
    beam: int
    """The beam's index, or that of the nearest narrow beam."""


class SteeredBlock(GuardedBlock, BurstReader):
    """Steered by a setter or by a message on `steer`, and adds the beam applied to each slot's tag.

    When `scheduled`, a tagged slot waits until a message has given a beam for its number, and a framer's
    data has the beam that its tag names.
    """

    title: str
    end_name: str
    """"tx" or "rx", as in the tags' keys."""

    def __init__(
        self,
        array: Array,
        angle_deg: float | None = None,
        *,
        scheduled: bool = False,
        streams: bool = False,
        elevation_deg: float = 0.0,
    ) -> None:
        elements = [np.complex64] * array.elements if streams else [(np.complex64, (array.elements,))]
        transmits = self.end_name == "tx"
        super().__init__(
            self.title, *(([np.complex64], elements) if transmits else (elements, [np.complex64]))
        )
        if transmits and not streams:
            enlarge_buffer(self, array.elements)
        self._array, self._scheduled, self._streams = array, scheduled, streams
        self._beams_key = f"{self.end_name}_beams"
        self._weights_of = lru_cache(REMEMBERED_BEAMS)(array.weights)
        self._schedule: dict[int, int] = {}
        self._last_slot = self._newest_slot = -1
        self._run_kind, self._passed = "", 0  # the current run's kind, and its samples so far
        self._burst_weights: list[ComplexArray] = []  # for each slot, if that run is a burst
        self._slot_samples = 0
        middle_deg = arrays.angle_deg(sum(array.cos_range) / 2)
        self.set_angle_deg(middle_deg if angle_deg is None else angle_deg, elevation_deg)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.add_input("steer", self.on_steer)
        self._unread = self.inboxes["on_steer"]

    def weights(self) -> ComplexArray:
        return self._applied.weights.copy()

    def set_angle_deg(self, angle_deg: float, elevation_deg: float = 0.0) -> None:
        """Steer to an angle from the array's horizontal axis; broadside is 90."""
        check_number("angle_deg (from the array's axis; broadside is 90)", angle_deg, 0, 180)
        check_number("elevation_deg (above the array's horizon)", elevation_deg, -90, 90)
        check_visible(math.cos(math.radians(angle_deg)), math.sin(math.radians(elevation_deg)))
        self.set_direction_deg(azimuth_deg(angle_deg, elevation_deg), elevation_deg)

    def set_direction_deg(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Steer to an azimuth from broadside, and an elevation."""
        self.set_weights(steering_weights(self._array, azimuth_deg, elevation_deg))
        self._direction = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}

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
        if type(message) is not dict and _is_key_and_value(message):
            message = pmt.list1(message)
        try:
            self._add_to_schedule(message) if has(message, "slots") else self._steer(message)
        except BadInput as error:
            raise BadMessage(str(error)) from error

    def _add_to_schedule(self, message: Any) -> None:
        slots, beams = unpack_columns(message, "slots", "beams")
        check_beams(self._array, beams)
        self._schedule.update(zip(slots, beams, strict=True))
        self._newest_slot = slots[-1] if slots else self._newest_slot
        if len(self._schedule) > MAX_BACKLOG and len(self._schedule) > 2 * len(slots):
            kept = max(MAX_BACKLOG // 2, len(slots))
            self._schedule = dict(list(self._schedule.items())[-kept:])

    def _steer(self, message: Any) -> None:
        message = pack(message) if type(message) is dict else message  # which gives each column its own key
        setters: dict[str, Any] = {
            "angle_deg": self.set_angle_deg,
            "beam": self.set_beam,
            "weights": self.set_weights,
        }
        given = [key for key in setters if has(message, key)]
        direction = {key: unpack(message, key)[0] for key in self._direction if has(message, key)}
        if len(given) == len(setters) and has(message, "time_s"):
            self._follow(*unpack(message, "beam", "weights"))
        elif direction and not given:  # a control that sends one of the two leaves the other as it was
            self.set_direction_deg(**(self._direction | direction))
        elif given == ["angle_deg"] and "azimuth_deg" not in direction:
            self.set_angle_deg(*unpack(message, "angle_deg"), **direction)
        elif len(given) == 1 and not direction:
            setters[given[0]](*unpack(message, given[0]))
        elif not given and (held := optional(message, self._beams_key)):
            self.set_beam(held[-1])  # the base station's `held`, or the vehicle's `reports`
        else:
            raise BadMessage(
                "it needs exactly one of angle_deg, beam and weights, or azimuth_deg and elevation_deg, "
                "or a controller's message"
            )

    def _follow(self, beam: int, weights: list[complex]) -> None:
        """A controller's `beam` message. Its common phase is applied to the samples, and so exactly."""
        self.set_weights(weights)
        if beam < self._array.beam_count:
            overlap = np.vdot(self._array.weights(beam), weights)
            if abs(abs(overlap) - 1) < 1e-6:
                self._applied = Applied(np.array(weights), beam)

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        if self._unread:
            self.on_steer(CHECK_INBOX)
        count = min(map(len, (*input_items, *output_items)))
        start, first, onward = 0, self.gateway.nitems_written(0), []
        for place, kind, tag in stream_tags(self, count):
            value = tag.value
            if kind:
                if place > start:
                    self._apply_to(input_items, output_items, start, place)
                start, self._run_kind, self._passed, self._burst_weights = place, kind, 0, []
                try:
                    value = self._start_run(kind, value)
                except BadMessage as error:
                    self.drop(error)
                    continue
                if value is None:
                    count = place
                    break
            onward.append((place, tag, value))
        if count > start:
            self._apply_to(input_items, output_items, start, count)
        for place, tag, value in onward:
            for port in range(len(output_items) if place < count else 0):
                self.gateway.add_item_tag(port, first + place, tag.key, value, tag.srcid)
        self.gateway.consume_each(count)
        if not (count or self._has_messages()):
            time.sleep(WAIT_S)
        return count

    def _start_run(self, kind: str, tag: Any) -> Any:
        """Take the run's beam, and return the tag to pass on; None while a slot waits for its beam."""
        if kind == BURST:
            burst = self.bursts.find(tag)
            beams, self._slot_samples = self._take_beams(burst.slots), burst.slot_samples
            setattr(burst, self._beams_key, beams)
            return tag if beams else None
        key = f"{self.end_name}_beam"
        if kind == SLOT:
            beams = self._take_beams(unpack(tag, "slot"))
            self._burst_weights = []  # a setter acts at once on the samples after a single slot
            return pack({key: beams[0]}, tag) if beams else None
        if kind == DATA and self._scheduled:
            beam, phase_rad = unpack(tag, key, f"{self.end_name}_phase_rad")
            check_beams(self._array, [beam])
            self._applied = Applied(rotated(self._array, beam, phase_rad), beam)
        return pack({key: self._applied.beam}, tag) if kind == LOOPBACK else tag

    def _take_beams(self, slots: Sequence[int]) -> list[int]:
        """Steer for a row of slots, and return their beams; none while they wait for them."""
        try:
            beams = list(map(self._schedule.__getitem__, slots))
        except KeyError:
            return self._wait_for(slots[0]) if self._scheduled else [self._applied.beam] * len(slots)
        self._burst_weights = weights = list(map(self._weights_of, beams))
        self._applied, self._last_slot = Applied(weights[-1], beams[-1]), slots[-1]
        return beams

    def _wait_for(self, slot: int) -> list[int]:
        """A turn's beams arrive together and in order. If a later turn's are here, this slot has none."""
        stray = slot <= self._last_slot or self._newest_slot > self._last_slot
        if stray and not self._has_messages():
            raise BadMessage(f"slot {slot} was given no beam")
        return []

    def _has_messages(self) -> bool:
        return bool(self._unread or self.gateway.nmsgs(pmt.intern("steer")))

    def _apply_to(self, inputs: Sequence[Any], outputs: Sequence[Any], start: int, stop: int) -> None:
        self.apply(self._burst_weights or [self._applied.weights], inputs, outputs, slice(start, stop))
        self._passed += stop - start

    def apply(
        self, weights: list[ComplexArray], inputs: Sequence[Any], outputs: Sequence[Any], part: slice
    ) -> None:
        """`weights` has those of each slot of a burst, or one set for any other run."""
        raise NotImplementedError


def _is_key_and_value(message: Any) -> bool:
    """GNU Radio's own controls send such a pair."""
    return isinstance(message, pmt.pmt_base) and pmt.is_pair(message) and pmt.is_symbol(pmt.car(message))
