"""The base of every block. A bad message is counted and dropped; any other exception ends the flowgraph.

Left to itself, GNU Radio logs an exception, stops that one thread, and lets `wait()` hang.

Converting a message to PMT and back costs more than most decisions do. So a message for our own blocks alone
is put in their inboxes as it is, and what goes through GNU Radio's queue only tells them to look there.
"""

import functools
import logging
import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import pmt

from beamlink.blocks.plumbing.codec import Values, pack
from beamlink.blocks.plumbing.gateway import LeanBlock
from beamlink.blocks.plumbing.upstream import DONE, SYSTEM, end_upstream
from beamlink.errors import BadMessage

WORK_DONE = -1
VECTOR_BUFFER_BYTES = 1 << 21  # of a stream of element vectors
LOGGED_IN_FULL = 8  # after this many dropped messages, only every power of two is logged
CHECK_INBOX = pmt.intern("beamlink: check the inbox")
MAX_UNREAD = 8  # a block is woken once this many messages wait, even if none is urgent

_log = logging.getLogger("beamlink")
_blocks: "weakref.WeakSet[GuardedBlock]" = weakref.WeakSet()
_running: "weakref.WeakSet[GuardedBlock]" = weakref.WeakSet()
_running_lock = threading.Lock()  # each block starts, stops and fails in its own thread
Block = TypeVar("Block", bound="GuardedBlock")
Method = TypeVar("Method", bound=Callable[..., Any])


def guarded(method: Method) -> Method:
    """Catches the errors of a message handler, or of another method that the scheduler calls."""

    @functools.wraps(method)  # the scheduler looks handlers up by name
    def call(self: "GuardedBlock", *arguments: Any) -> None:
        if arguments and arguments[0] is CHECK_INBOX:
            inbox = self.inboxes[method.__name__]
            while inbox:
                call(self, inbox.popleft())
            return
        try:
            method(self, *arguments)
        except BadMessage as error:
            self.drop(error)
        except Exception as error:
            self.fail(error)

    call.reads_inbox = True  # type: ignore[attr-defined]
    return call  # type: ignore[return-value]


class Route(NamedTuple):
    """Where an output's messages go."""

    port: Any
    connected: bool
    inboxes: Sequence[deque[Values]]
    """The receivers' inboxes. Empty unless every receiver is one of our blocks."""
    urgent: bool


class GuardedBlock(LeanBlock):
    """`dropped` counts malformed and stale messages, and `failure` is the exception that ended the block."""

    def __init__(self, name: str, inputs: Sequence[Any] = (), outputs: Sequence[Any] = ()) -> None:
        super().__init__(name, inputs, outputs)
        self.title = name
        self.dropped = 0
        self.failure: Exception | None = None
        self.ended = False
        self._is_sink = bool(inputs) and not outputs
        self.inboxes: dict[str, deque[Values]] = {}
        """Messages from our own blocks that wait to be read, by the name of their handler."""
        self._inboxes_by_port: dict[str, deque[Values]] = {}
        self._is_urgent: dict[str, bool] = {}  # for each output
        self._routes: dict[str, Route] = {}  # connections change only while the block is stopped
        with _running_lock:
            _blocks.add(self)

    def add_input(self, port: str, handler: Callable[[Any], None]) -> None:
        if getattr(self, handler.__name__, None) != handler:
            raise TypeError("a message handler must be a method: the scheduler looks it up by name")
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)
        if hasattr(handler, "reads_inbox"):
            self._inboxes_by_port[port] = self.inboxes.setdefault(handler.__name__, deque())

    def add_outputs(self, *ports: str, urgent: bool = True) -> None:
        """A message that is not `urgent` does not wake our blocks, which read it with their next samples."""
        for port in ports:
            self._is_urgent[port] = urgent
            self.message_port_register_out(pmt.intern(port))

    def publish(self, port: str, message: Values | Any) -> None:
        """The message may be Python values or a PMT. Neither may be changed afterwards."""
        symbol, connected, inboxes, urgent = self._routes.get(port) or self._find_route(port)
        if type(message) is not dict:
            self.gateway.message_port_pub(symbol, message)
        elif inboxes:
            for inbox in inboxes:
                inbox.append(message)
                urgent = urgent or len(inbox) > MAX_UNREAD
            if urgent:
                self.gateway.message_port_pub(symbol, CHECK_INBOX)
        elif connected:
            self.gateway.message_port_pub(symbol, pack(message))

    def is_connected(self, port: str) -> bool:
        return (self._routes.get(port) or self._find_route(port)).connected

    def start(self) -> bool:
        self._routes = {}
        with _running_lock:
            _running.add(self)
        return super().start()

    def stop(self) -> bool:
        self._routes = {}
        with _running_lock:
            _running.discard(self)
        return super().stop()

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
            if any(name in names for port in block._is_urgent for name, _ in block._receivers(port)):
                block.end()

    def _receivers(self, port: str) -> list[tuple[str, str]]:
        """The name of each block that is connected to an output, and its own port."""
        listed = self.gateway.message_subscribers(pmt.intern(port))
        pairs = (pmt.nth(index, listed) for index in range(pmt.length(listed)))
        return [(str(pmt.car(pair)), str(pmt.cdr(pair))) for pair in pairs]

    def _find_route(self, port: str) -> Route:
        receivers = self._receivers(port)
        ours = blocks_by_name() if receivers else {}
        inboxes = [
            ours[name]._inboxes_by_port[own_port]
            for name, own_port in receivers
            if name in ours and own_port in ours[name]._inboxes_by_port
        ]
        all_ours = len(inboxes) == len(receivers)
        route = Route(pmt.intern(port), bool(receivers), inboxes * all_ours, self._is_urgent[port])
        self._routes[port] = route
        return route


def enlarge_buffer(block: GuardedBlock, elements: int) -> None:
    """GNU Radio's own buffer holds so few vectors that a payload would be slowed by the number of calls."""
    block.set_min_output_buffer(0, max(64, VECTOR_BUFFER_BYTES // (8 * elements)))


def blocks_by_name() -> dict[str, GuardedBlock]:
    """All of our blocks in this process, by the names that GNU Radio knows them by."""
    with _running_lock:
        blocks = list(_blocks)
    return {name: block for block in blocks for name in (block.gateway.symbol_name(), block.gateway.alias())}


def running(kind: type[Block]) -> list[Block]:
    """The blocks of this kind that are running in this process."""
    with _running_lock:
        return [block for block in _running if isinstance(block, kind)]


def describe(error: Exception) -> str:
    ours = type(error).__module__ == BadMessage.__module__
    return str(error) if ours else f"{type(error).__name__}: {error}"
