"""Ending the blocks that feed a sink.

GNU Radio never calls a sink that gets no samples, and a silent source never notices that nobody reads it.
So both would keep `wait()` from returning.
"""

import gc
import re
from typing import Any

import pmt
from gnuradio import gr

SYSTEM, DONE = pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
_PORT = pmt.intern("end upstream")


def end_upstream(sink: Any) -> None:
    """Tell the blocks that feed only `sink` to finish as soon as they have nothing to send."""
    feeders, ending = _feeders(sink.alias()), {sink.alias()}
    while more := {name for name, readers in feeders.items() if readers <= ending} - ending:
        ending |= more
    if ending == {sink.alias()}:
        return
    if not sink.has_msg_port(_PORT):
        sink.message_port_register_out(_PORT)
    for name in ending:
        sink.message_port_sub(_PORT, pmt.cons(pmt.intern(name), SYSTEM))
    sink.message_port_pub(_PORT, DONE)
    for name in ending:
        sink.message_port_unsub(_PORT, pmt.cons(pmt.intern(name), SYSTEM))


def _feeders(name: str) -> dict[str, set[str]]:
    """Who reads each block's streams, in the flowgraph of the block `name`. A block cannot ask for that."""
    for graph in (each for each in gc.get_objects() if issubclass(type(each), gr.top_block)):
        readers: dict[str, set[str]] = {}
        listed = graph.edge_list() if "_impl" in vars(graph) else ""
        for writer, reader in re.findall(r"^(.+):\d+->(.+):\d+$", listed, re.MULTILINE):
            readers.setdefault(writer, set()).add(reader)
        if any(name in each for each in readers.values()):
            return readers
    return {}
