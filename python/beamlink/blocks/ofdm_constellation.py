"""A view of the stock OFDM modem's symbols, which its receiver keeps to itself."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import digital

from beamlink.blocks.packet_counter import LENGTH_KEY
from beamlink.blocks.plumbing.base import GuardedBlock

CARRIERS, PREFIX = 64, 16
SYMBOLS = 9  # symbols of a packet that are read: two to synchronise, the header, and six of data
PILOT_CARRIERS = np.array([-21, -7, 7, 21]) + CARRIERS // 2
EVERY_S = 0.1  # between the packets shown, on the host's clock


class OfdmConstellation(GuardedBlock):
    """Publishes one packet's equalised `symbols` now and then. The packets' tags give the timing."""

    def __init__(self, length_key: str = LENGTH_KEY) -> None:
        super().__init__("OFDM Constellation", inputs=[np.complex64])
        self._key, self._due_s = pmt.intern(length_key), 0.0
        self._known = np.array(digital.ofdm_tx(CARRIERS, PREFIX).sync_words[1])
        self._packet: Any = None
        self.add_outputs("symbols")

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        samples, first, length = input_items[0], self.gateway.nitems_read(0), SYMBOLS * (CARRIERS + PREFIX)
        if self._packet is not None:
            self._packet = np.concatenate([self._packet, samples[:length]])
        elif time.monotonic() >= self._due_s:
            for tag in self.gateway.get_tags_in_range(0, first, first + len(samples), self._key)[:1]:
                self._packet = samples[tag.offset - first :].copy()
        if self._packet is not None and len(self._packet) >= length:
            symbols = self._equalise(self._packet[:length].reshape(SYMBOLS, -1)).tolist()
            self.publish("symbols", pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(len(symbols), symbols)))
            self._packet, self._due_s = None, time.monotonic() + EVERY_S
        self.gateway.consume(0, len(samples))
        return 0

    def _equalise(self, symbols: Any) -> Any:
        """The prefixes give the frequency offset, and the second symbol gives the channel."""
        turn = np.angle(np.vdot(symbols[:, :PREFIX], symbols[:, CARRIERS:])) / CARRIERS
        steady = symbols * np.exp(-1j * turn * np.arange(symbols.size)).reshape(symbols.shape)
        carriers = np.fft.fftshift(np.fft.fft(steady[:, PREFIX:]), axes=1)
        data = np.setdiff1d(np.flatnonzero(self._known), PILOT_CARRIERS)
        return (carriers[3:, data] * self._known[data] / (carriers[1, data] + 1e-12)).ravel()
