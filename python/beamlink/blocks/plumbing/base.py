"""The base of every block. A bad message is counted and dropped; any other exception ends the flowgraph.

Left to itself, GNU Radio logs an exception, stops that one thread, and lets `wait()` hang.
"""

import functools
import logging
import threading
import weakref
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import pmt

from beamlink.blocks.plumbing.gateway import LeanBlock
from beamlink.blocks.plumbing.upstream import DONE, SYSTEM, end_upstream
from beamlink.errors import BadMessage

WORK_DONE = -1
VECTOR_BUFFER_BYTES = 1 << 21
LOGGED_IN_FULL = 8  # after this many dropped messages, only every power of two is logged

_log = logging.getLogger("beamlink")
_running: "weakref.WeakSet[GuardedBlock]" = weakref.WeakSet()
_running_lock = threading.Lock()  # each block starts, stops and fails in its own thread
Block = TypeVar("Block", bound="GuardedBlock")
Method = TypeVar("Method", bound=Callable[..., Any])


def guarded(method: Method) -> Method:
    """For a message handler, or another method that the scheduler calls."""

    @functools.wraps(method)  # the scheduler looks handlers up by name
    def call(self: "GuardedBlock", *arguments: Any) -> None:
        try:
            method(self, *arguments)
        except BadMessage as error:
            self.drop(error)
        except Exception as error:
            self.fail(error)

    return call  # type: ignore[return-value]


class GuardedBlock(LeanBlock):
    """`dropped` counts malformed and stale messages, and `failure` is the exception that ended the block."""

    def __init__(self, name: str, inputs: Sequence[Any] = (), outputs: Sequence[Any] = ()) -> None:
        super().__init__(name, inputs, outputs)
        self.title = name
        self.dropped = 0
        self.failure: Exception | None = None
        self.ended = False
        self._is_sink = bool(inputs) and not outputs
        self._outputs: dict[str, Any] = {}

    def add_input(self, port: str, handler: Callable[[Any], None]) -> None:
        if getattr(self, handler.__name__, None) != handler:
            raise TypeError("a message handler must be a method: the scheduler looks it up by name")
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def add_outputs(self, *ports: str) -> None:
        for port in ports:
            self._outputs[port] = pmt.intern(port)
            self.message_port_register_out(self._outputs[port])

    def publish(self, port: str, message: Any) -> None:
        self.gateway.message_port_pub(self._outputs[port], message)

    def is_connected(self, port: str) -> bool:
        return not pmt.is_null(self.gateway.message_subscribers(self._outputs[port]))

    def start(self) -> bool:
        with _running_lock:
            _running.add(self)
        return super().start()

    def stop(self) -> bool:
        with _running_lock:
            _running.discard(self)
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def general_work(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        try:
            return WORK_DONE if self.ended else self.process(input_items, output_items)
        except Exception as error:
            self.fail(error)
            return WORK_DONE

    def process(self, input_items: Sequence[Any], output_items: Sequence[Any]) -> int:
        """`general_work`, for blocks that have streams."""
        raise NotImplementedError

    def end(self) -> None:
        """Finish. The scheduler passes the news to everything downstream, and so round the loop."""
        self.ended = True
        if self._is_sink:
            end_upstream(self.gateway)
        self.gateway._post(SYSTEM, DONE)

    def drop(self, error: BadMessage) -> None:
        self.dropped += 1
        if self.dropped <= LOGGED_IN_FULL or self.dropped.bit_count() == 1:
            _log.warning("%s dropped a message (%d so far): %s", self.title, self.dropped, error)

    def fail(self, error: Exception) -> None:
        if self.failure is None:
            self.failure = error
            _log.error("%s failed: %s", self.title, describe(error))
            _log.debug("where it failed", exc_info=error)
        self.end()
        self.end_publishers()  # a block outside the loop has to end it from upstream

    def end_publishers(self) -> None:
        """End those of our blocks that send this one messages."""
        names = {self.gateway.symbol_name(), self.gateway.alias()}
        for block in running(GuardedBlock):
            if names.intersection(block._subscribers()):
                block.end()

    def _subscribers(self) -> list[str]:
        lists = [self.gateway.message_subscribers(port) for port in self._outputs.values()]
        return [str(pmt.car(pmt.nth(index, ends))) for ends in lists for index in range(pmt.length(ends))]


def enlarge_buffer(block: GuardedBlock, elements: int) -> None:
    """GNU Radio's own buffer holds so few vectors that a payload's time would go on calls."""
    block.set_min_output_buffer(0, max(64, VECTOR_BUFFER_BYTES // (8 * elements)))


def running(kind: type[Block]) -> list[Block]:
    """The blocks of this kind that are running in this process."""
    with _running_lock:
        return [block for block in _running if isinstance(block, kind)]


def describe(error: Exception) -> str:
    ours = type(error).__module__ == BadMessage.__module__
    return str(error) if ours else f"{type(error).__name__}: {error}"
