"""The pilot correlator."""

import math
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import GuardedBlock, running
from beamlink.blocks.plumbing.burst import Burst, BurstReader
from beamlink.blocks.plumbing.codec import Values, has, optional, unpack
from beamlink.blocks.plumbing.messages import write_pilots
from beamlink.blocks.plumbing.slots import BURST, CLOSE, LOOPBACK, SLOT, stream_tags
from beamlink.errors import BadMessage, RunFailed, check_number
from beamlink.pilots import Correlator, Samples, ZadoffChu
from beamlink.pilots.receive_chain import (
    IMPULSE_AT,
    LOOPBACK_SAMPLES,
    MAX_DELAY,
    PLAIN,
    ReceiveChain,
    measure_chain,
)
from beamlink.pilots.waveform import PILOT_SAMPLES
from beamlink.protocol import Pilot
from beamlink.protocol.records import make_pilot

MAX_AMPLITUDE = 1e9  # a pilot further above the noise counts as damaged, as does NaN
ECHO_S = 0.25  # a turn that is heard again within this time is not published again
REMEASURE_TURNS = 32  # an unusual noise power is measured again this often, as it may be a passing overload
TAG = ("turn", "remaining", "block", "time_s", "tx_beam", "rx_beam", "ack")


class PilotCorrelator(GuardedBlock, BurstReader):
    """Turns each tagged slot into one measurement, and publishes a turn's together on `pilots`.

    The delay, filtering, gain and noise of any blocks after the link's combiner are measured before the first
    pilot. A slot that is cut short or is not finite is left out, and counted in `damaged`.
    """

    def __init__(self, pilot_samples: int = PILOT_SAMPLES, noise_power: float = 1.0) -> None:
        super().__init__("Pilot Correlator", inputs=[np.complex64])
        self._pilot = ZadoffChu(pilot_samples).samples()
        self._use(PLAIN)
        self.set_noise_power(noise_power)
        self._kept: Samples = np.zeros(IMPULSE_AT, np.complex64)  # the samples up to `samples`
        self._tags: deque[tuple[int, str, Any]] = deque()  # each with its place in the stream
        self._turn: int | None = None
        self._pilots: list[Pilot] = []
        self._published: deque[tuple[int | None, list[Pilot], float]] = deque(maxlen=4)
        self._unguarded = False  # this turn's pilots were sent before the chain was known
        self.samples = self.slots = self.damaged = 0
        self.add_outputs("pilots")

    def set_noise_power(self, noise_power: float) -> None:
        """The power of one sample's noise. At 1 it is measured, where the link's combiner allows that."""
        check_number("noise_power", noise_power, 0, strict=True)
        self._noise_power = noise_power

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        fresh = input_items[0]
        for place, kind, tag in stream_tags(self, len(fresh)):
            if kind:
                self._tags.append((self.samples + place, kind, tag.value))
                self.slots += 1
        self._kept, self.samples = np.concatenate([self._kept, fresh]), self.samples + len(fresh)
        while self._tags and self._take(*self._tags[0]):
            self._tags.popleft()
        needed_from = (self._tags[0][0] if self._tags else self.samples) - IMPULSE_AT
        self._kept = self._kept[needed_from - self.samples :]
        self.gateway.consume(0, len(fresh))
        return 0

    def _use(self, chain: ReceiveChain) -> None:
        self.chain, self._correlator = chain, Correlator(np.convolve(self._pilot, chain.taps))
        self._chain_noise = chain.noise_power(self._correlator.reference)

    def _take(self, place: int, kind: str, tag: Any) -> bool:
        """Handle one tag. Returns False while some of its samples have not arrived."""
        start = len(self._kept) - (self.samples - place)
        try:
            burst = self.bursts.find(tag) if kind == BURST else None
            length = LOOPBACK_SAMPLES if kind == LOOPBACK else 0
            if has_pilots := kind in (SLOT, BURST):
                length = len(self._pilot) + ((len(burst.slots) - 1) * burst.slot_samples if burst else 0)
            cut_short = len(self._tags) > 1 and self._tags[1][0] - place < length
            heard = length + self.chain.delay + self.chain.guard_samples if has_pilots else length
            if not (cut_short or self._unguarded) and start + heard > len(self._kept):
                return False
            if kind == LOOPBACK:
                return cut_short or self._take_loopback(tag, self._kept[start : start + length])
            if burst:
                self.bursts.arrived(tag)
            if kind == CLOSE:
                self._close(tag)
            elif has_pilots and not self._unguarded:
                first = None if cut_short else start + self.chain.delay
                self._take_burst(burst, first) if burst else self._take_slot(tag, first)
        except BadMessage as error:
            self.drop(error)
        return True

    def _take_loopback(self, tag: Any, heard: Samples) -> bool:
        if len(heard) < LOOPBACK_SAMPLES:
            return False
        if has(tag, "rx_beam"):  # the link's combiner has put the impulse in
            chain = measure_chain(heard)
            if chain is None:
                raise RunFailed(
                    "the combiner's samples do not reach the Pilot Correlator with their tags; the blocks "
                    f"between them may delay by up to {MAX_DELAY} samples, and must not silence them"
                )
            self._use(chain)
            turn, guard, padding = unpack(tag, "turn", "guard_samples", "padding_samples")
            self._unguarded = guard < chain.guard_samples or padding < chain.tail_samples
            if self._unguarded:
                spacing = {"guard_samples": chain.guard_samples, "padding_samples": chain.tail_samples}
                self.publish("pilots", write_pilots(turn, []) | spacing)
        return True

    def _take_slot(self, tag: Any, start: int | None) -> None:
        turn, remaining, block, time_s, tx_beam, rx_beam, ack = unpack(tag, *TAG)
        (y,) = self._measure(start, 1, 1)
        self._add(turn, [Pilot(block, time_s, tx_beam, rx_beam, y, ack)])
        if remaining == 0:
            playback = optional(tag, "playback")
            self._publish({} if playback is None else {"playback": playback})

    def _take_burst(self, burst: Burst, start: int | None) -> None:
        measured = self._measure(start, len(burst.slots), burst.slot_samples)
        columns = burst.blocks, burst.times_s, burst.tx_beams, burst.rx_beams, measured, burst.acks
        self._add(burst.turn, list(map(make_pilot, zip(*columns, strict=True))))
        if burst.remaining == 0:
            self._publish({})

    def _measure(self, start: int | None, count: int, slot_samples: int) -> list[complex]:
        """Each slot's correlation over the noise amplitude, or NaN if the slots were cut short."""
        if start is None:
            return [math.nan] * count
        scale = (self._chain_noise if self._noise_power == 1 else self._noise_power) ** -0.5
        starts = list(range(start, start + count * slot_samples, slot_samples))
        return [y * scale for y in self._correlator.measure(self._kept, starts, [0] * count).tolist()]

    def _add(self, turn: int, pilots: list[Pilot]) -> None:
        self._open(turn)
        is_repeat = self._pilots and pilots and pilots[0].time_s <= self._pilots[-1].time_s
        if is_repeat:
            self._pilots = [pilot for pilot in self._pilots if pilot.time_s < pilots[0].time_s]
        whole = [pilot for pilot in pilots if abs(pilot.y) < MAX_AMPLITUDE]
        self._pilots += whole
        self.damaged += len(pilots) - len(whole)

    def _close(self, tag: Any) -> None:
        turn, acked = unpack(tag, "turn", "acked_occasions")
        if not self._unguarded:
            self._open(turn)
            self._publish({"acked_occasions": acked})
        self._unguarded = False

    def _open(self, turn: int) -> None:
        if turn != self._turn:
            self._publish({})  # the turn before lost its last slot
            self._turn = turn

    def _publish(self, more: Values) -> None:
        if self._turn is not None and not self._is_echo():
            if self.chain.array_noise != 1 and self._turn % REMEASURE_TURNS == 0:
                more["loopback"] = True
            self.publish("pilots", write_pilots(self._turn, self._pilots) | more)
        self._turn, self._pilots = None, []

    def _is_echo(self) -> bool:
        """Whether this turn was just published. The watchdog repeats a turn that was merely slow."""
        now_s = time.monotonic()
        for turn, pilots, then_s in self._published:
            if turn == self._turn and pilots == self._pilots and now_s - then_s < ECHO_S:
                return True
        self._published.append((self._turn, self._pilots, now_s))
        return False


def why_no_pilots(silent_s: float) -> str:
    """The cause, as far as the running correlators show it."""
    correlators = running(PilotCorrelator)
    if any(each.samples and not each.slots for each in correlators):
        return (
            "the Pilot Correlator gets samples but no slot tags; a block before it drops them, "
            "as ZeroMQ's do unless Pass Tags is set at both ends"
        )
    if any(not each.samples for each in correlators):
        return (
            f"no samples have reached the Pilot Correlator in {silent_s:.0f} s: its source is silent. "
            "Check the stream from the pilot source, and that feedback reaches the base station"
        )
    return (
        f"no pilots have come for {silent_s:.0f} s; check the stream into the Pilot Correlator and the "
        "messages round the loop, or raise the controller's timeout_s"
    )
