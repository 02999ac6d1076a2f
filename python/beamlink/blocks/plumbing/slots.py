"""Pilot slots in a stream: the waveform, and the tag on each slot's first sample."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from beamlink.errors import check_integer

SLOT = pmt.intern("slot")
MAX_BACKLOG = 1 << 16  # slots that a block keeps waiting before it refuses more


def pilot_waveform(samples: int) -> NDArray[np.complex64]:
    """A Zadoff-Chu sequence of unit energy, so that a correlated pilot has one sample's noise power."""
    check_integer("pilot_samples", samples, 1, 10**6)
    n = np.arange(samples)
    return np.asarray(np.exp(-1j * np.pi * n * (n + samples % 2) / samples) / np.sqrt(samples), np.complex64)


def stream_tags(block: Any, count: int) -> list[tuple[int, Any]]:
    """The tags on the next `count` input items, in order, each with its place among them."""
    first = block.gateway.nitems_read(0)
    tags = block.gateway.get_tags_in_range(0, first, first + count)
    return sorted(((tag.offset - first, tag) for tag in tags), key=lambda placed: placed[0])


def slot_runs(block: Any, count: int) -> Iterator[tuple[int, int, Any]]:
    """The next `count` input items as (start, stop, slot tag's value); None continues the slot before."""
    start, value = 0, None
    for place, tag in stream_tags(block, count):
        if pmt.eq(tag.key, SLOT):
            if place > start:
                yield start, place, value
            start, value = place, tag.value
    if count > start:
        yield start, count, value
