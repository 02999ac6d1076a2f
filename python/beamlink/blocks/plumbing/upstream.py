"""Ending the blocks that feed a sink.

GNU Radio never calls a sink that gets no samples, and a silent source never notices that nobody reads it.
So both would keep `wait()` from returning.
"""

from typing import Any

import pmt

from beamlink.blocks.plumbing.topology import stream_readers

SYSTEM, DONE = pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
_PORT = pmt.intern("end upstream")


def end_upstream(sink: Any) -> None:
    """Tell the blocks that feed only `sink` to finish as soon as they have nothing to send."""
    feeders, ending = stream_readers(sink.alias()), {sink.alias()}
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
