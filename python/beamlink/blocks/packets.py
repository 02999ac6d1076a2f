"""The packet link: GNU Radio's own OFDM modem, as a payload's source and sink."""

import math
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from beamlink.blocks.ofdm_constellation import CARRIERS, PREFIX
from beamlink.blocks.packet_counter import LENGTH_KEY, PacketCounter

DATA_CARRIERS, CARRIER_BITS = 48, 2
LEADING_SYMBOLS, CHECK_BYTES = 3, 4  # two to synchronise and the header; the CRC
MODEM: dict[str, Any] = {"packet_length_tag_key": LENGTH_KEY, "bps_payload": CARRIER_BITS}
DISTINCT_PACKETS = 101  # the sender repeats its random data after this many packets


def packet_samples(packet_bytes: int) -> int:
    symbols = math.ceil(8 * (packet_bytes + CHECK_BYTES) / (DATA_CARRIERS * CARRIER_BITS))
    return (LEADING_SYMBOLS + symbols) * (CARRIERS + PREFIX)


class PacketSender(gr.hier_block2):
    """Random packets, back to back and for ever, at unit power."""

    def __init__(self, packet_bytes: int, seed: int = 1) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "Packet Sender", gr.io_signature(0, 0, 0), samples)
        data = np.random.default_rng(seed).integers(256, size=DISTINCT_PACKETS * packet_bytes)
        graph, once = gr.top_block(), blocks.vector_sink_c()
        graph.connect(*_modulator(data.tolist(), packet_bytes, repeat=False), once)
        graph.run()  # the modem's own power depends on the packets' length
        level = blocks.multiply_const_cc(float(np.mean(np.abs(once.data()) ** 2)) ** -0.5)
        self.chain = *_modulator(data.tolist(), packet_bytes, repeat=True), level
        self.connect(*self.chain, self)


def _modulator(data: list[int], packet_bytes: int, *, repeat: bool) -> list[Any]:
    packets = blocks.stream_to_tagged_stream(1, 1, packet_bytes, LENGTH_KEY)
    return [blocks.vector_source_b(data, repeat), packets, digital.ofdm_tx(CARRIERS, PREFIX, **MODEM)]


class PacketReceiver(gr.hier_block2):
    """Counts the packets whose CRC holds, in `counter.packets`."""

    def __init__(self) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "Packet Receiver", samples, gr.io_signature(0, 0, 0))
        # The stock receiver would mistake the sender's tags for its own.
        self.gate = blocks.tag_gate(gr.sizeof_gr_complex)
        self.modem, self.counter = digital.ofdm_rx(CARRIERS, PREFIX, **MODEM), PacketCounter()
        self.connect(self, self.gate, self.modem, self.counter)
