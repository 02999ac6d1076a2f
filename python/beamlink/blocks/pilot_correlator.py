"""The pilot correlator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.blocks.plumbing.codec import optional, pack, unpack
from beamlink.blocks.plumbing.messages import write_pilots
from beamlink.blocks.plumbing.slots import pilot_waveform, slot_runs
from beamlink.errors import BadMessage, check_number
from beamlink.protocol import Pilot

MAX_AMPLITUDE = 1e9  # of a pilot over the noise; NaN fails this test too
TAG = ("turn", "remaining", "block", "time_s", "tx_beam", "rx_beam", "ack")


class PilotCorrelator(GuardedBlock):
    """Turns each tagged slot into one measurement, and publishes a turn's together on `pilots`.

    A slot that is cut short or is not finite is left out, and counted in `damaged`.
    """

    def __init__(self, pilot_samples: int = 8, noise_power: float = 1.0) -> None:
        super().__init__("Pilot Correlator", inputs=[np.complex64])
        self._pilot = pilot_waveform(pilot_samples)
        self.set_noise_power(noise_power)
        self._samples = np.zeros(pilot_samples, np.complex64)
        self._filled = 0
        self._slot: list[Any] | None = None
        self._turn: int | None = None
        self._pilots: list[Pilot] = []
        self._playback: Any = None
        self.damaged = 0
        self.add_outputs("pilots")

    def set_noise_power(self, noise_power: float) -> None:
        """The power of one sample's noise."""
        check_number("noise_power", noise_power, 0, strict=True)
        self._scale = noise_power**-0.5

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples = input_items[0]
        for start, stop, tag in slot_runs(self, len(samples)):
            if tag is not None:
                self._open(tag)
            if self._slot is not None:
                part = samples[start:stop][: len(self._samples) - self._filled]
                self._samples[self._filled : self._filled + len(part)] = part
                self._filled += len(part)
                if self._filled == len(self._samples):
                    self._close(complex(np.vdot(self._pilot, self._samples)) * self._scale)
        self.gateway.consume(0, len(samples))
        return 0

    def _open(self, tag: Any) -> None:
        self._close(None)
        try:
            self._slot, self._filled = unpack(tag, *TAG), 0
            self._playback = None if self._slot[1] else optional(tag, "playback")
        except BadMessage as error:
            self.drop(error)
            return
        if self._slot[0] != self._turn:
            self._publish()  # the turn before lost its last slot
            self._turn = self._slot[0]

    def _close(self, y: complex | None) -> None:
        if self._slot is None:
            return
        (_, remaining, block, time_s, tx_beam, rx_beam, ack), self._slot = self._slot, None
        if y is not None and abs(y) < MAX_AMPLITUDE:
            self._pilots.append(Pilot(block, time_s, tx_beam, rx_beam, y, ack))
        else:
            self.damaged += 1
        if remaining == 0:
            self._publish()

    def _publish(self) -> None:
        if self._turn is not None:
            message = write_pilots(self._turn, self._pilots)
            self.publish("pilots", pack({"playback": self._playback}, message) if self._playback else message)
        self._turn, self._pilots = None, []
