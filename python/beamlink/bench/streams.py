"""The sample-rate blocks, and the same jobs from GNU Radio's stock blocks."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, filter, gr

from beamlink.arrays import ULA
from beamlink.blocks.beamformer import Beamformer
from beamlink.blocks.combiner import Combiner
from beamlink.blocks.pilot_correlator import PilotCorrelator
from beamlink.blocks.plumbing.codec import pack
from beamlink.blocks.plumbing.slots import SLOT, TAG_KEYS
from beamlink.pilots import ZadoffChu

SIZE, BUFFER_BYTES = gr.sizeof_gr_complex, 2**21  # every buffer, on both sides
SLOT_SAMPLES, TURN_SLOTS, ANGLE_DEG = 1024, 16, 60.0
Chain = Callable[[], list[Any]]


def jobs(elements: int) -> dict[str, tuple[Chain, Chain]]:
    """Ours and the stock one, by name."""
    array, matched = ULA(elements), ZadoffChu(SLOT_SAMPLES).samples().conj()[::-1]
    weights = array.manifold(np.cos(np.radians(ANGLE_DEG)))

    def spread() -> list[Any]:
        copies = [blocks.repeat(SIZE, elements), blocks.stream_to_vector(SIZE, elements)]
        return [*copies, blocks.multiply_const_vcc(weights.tolist())]

    def combine() -> list[Any]:
        weighted = [
            blocks.multiply_const_vcc(weights.conj().tolist()),
            blocks.vector_to_stream(SIZE, elements),
        ]
        return [*weighted, blocks.integrate_cc(elements)]

    def correlate() -> list[Any]:
        return [filter.fir_filter_ccc(SLOT_SAMPLES, matched.tolist())]

    return {
        f"beamformer_{elements}": (lambda: [Beamformer(array, ANGLE_DEG)], spread),
        f"combiner_{elements}": (lambda: [Combiner(array, ANGLE_DEG)], combine),
        f"combiner_and_correlator_{elements}": (
            lambda: [Combiner(array, ANGLE_DEG), PilotCorrelator(SLOT_SAMPLES)],
            lambda: combine() + correlate(),
        ),
        "correlator": (lambda: [PilotCorrelator(SLOT_SAMPLES)], correlate),
    }


def run_chain(make: Chain, samples: int, keep: bool = False) -> tuple[float, Any]:
    """The seconds a sample and, with `keep`, what came out of a chain that ends in a stream."""
    chain, tags = make(), []
    width = chain[0].input_signature().sizeof_stream_item(0) // SIZE
    for slot in range(TURN_SLOTS if isinstance(chain[-1], PilotCorrelator) else 0):
        labels = {"slot": slot, "remaining": TURN_SLOTS - 1 - slot, "time_s": float(slot)}
        tags.append(gr.tag_t())
        tags[-1].offset, tags[-1].key = slot * SLOT_SAMPLES, TAG_KEYS[SLOT]
        tags[-1].value = pack(labels | dict.fromkeys(("turn", "block", "ack", "tx_beam", "rx_beam"), 0))
    length = TURN_SLOTS * SLOT_SAMPLES if tags else 64
    data = np.exp(1j * np.arange(length * width) ** 2.0).tolist()
    chain = [blocks.vector_source_c(data, True, width, tags), blocks.head(SIZE * width, samples), *chain]
    sink = None
    if chain[-1].output_signature().max_streams():
        item = chain[-1].output_signature().sizeof_stream_item(0)
        sink = blocks.vector_sink_c(item // SIZE) if keep else blocks.null_sink(item)
        chain.append(sink)
    return time_chain(chain) / samples, sink.data() if keep and sink else None


def time_chain(chain: list[Any]) -> float:
    graph = gr.top_block()
    for block in chain[:-1]:
        block.set_min_output_buffer(BUFFER_BYTES // block.output_signature().sizeof_stream_item(0))
    graph.connect(*chain)
    started = time.perf_counter()
    graph.run()
    return time.perf_counter() - started
