"""What the two ends tell each other over the lab's network, and the vehicle's view of the base station."""

import logging
import math
import secrets
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from beamlink.radios import host_time
from beamlink.radios.clock import Pacer, RemoteClock

REPLY_S = 0.5  # after this long without a status, the base station is taken to be away
CALL_S = 0.02  # between calls to a base station that has not answered, and between an idle one's statuses
ALIVE_S = 0.1  # between the vehicle's keep-alive messages
POLL_S = 0.05  # a waiting thread checks this often whether it has been stopped
CLOCK_CALLS = 4  # extra calls at the start, whose least delayed answer sets the clock
MAX_KEPT = 1 << 16  # the most late slots, and the most data beams, that are remembered

_log = logging.getLogger("beamlink")


class Feedback(NamedTuple):
    """A message from the vehicle. Only `bits` tells the base station anything about the channel."""

    session: int
    time_s: float
    """The link's time. A new session's frame continues from it."""
    opens: bool = False
    last: bool = False
    occasion: int = 0
    bits: str = ""


class Status(NamedTuple):
    """A message from the base station."""

    session: int
    sent_s: float
    """The link's time when this was sent, by the clock of the base station's radio."""
    until_s: float
    """The pilots up to this time have been queued, except for `late_slots`."""
    lead_s: float = 0.0
    """How far ahead of its radio the base station now works."""
    late_slots: Sequence[int] = ()
    block: int = 0
    tx_beams: Sequence[int] = ()
    """The data beams from `block` on, for the scorer."""
    acked_occasions: Sequence[int] = ()
    missed_occasions: Sequence[int] = ()
    """Messages that came too late to take effect."""


class Contact:
    """The vehicle's session with the base station, which lasts for as long as that answers.

    Each new session starts with both ends in a search.
    """

    def __init__(self, send: Callable[[Feedback], None], pacer: Pacer, start_s: float) -> None:
        """The first session's frame begins `start_s` after it opens."""
        self._send, self._pacer, self._start_s = send, pacer, start_s
        self._news = threading.Condition()
        self.clock: RemoteClock | None = None
        self.lead_s = 0.0
        self.sessions = 0
        """The number of sessions that have been answered."""
        self.tx_beams: dict[int, int] = {}
        self._late: deque[int] = deque(maxlen=MAX_KEPT)
        self._called_s = self._heard_s = -math.inf
        self._warned = False
        self.hang_up()

    def hang_up(self) -> None:
        with self._news:
            self.session, self.is_open, self._until_s = secrets.randbits(31), False, -math.inf
            self._answers: dict[int, bool] = {}

    def now(self) -> float:
        """The link's time, to within the network's delay."""
        return self.clock.now() if self.clock else -self._start_s

    def hear(self, status: Status) -> None:
        with self._news:
            if status.session != self.session:
                return
            if not (self.is_open and self.clock):
                clock = RemoteClock()
                clock.observe(status.sent_s)
                self.clock, self.is_open, self.sessions = clock, True, self.sessions + 1
                if self._warned:
                    self._warned = False
                    _log.warning("the base station answers")
            self.clock.observe(status.sent_s)
            self._heard_s, self._until_s = host_time.now(), max(self._until_s, status.until_s)
            self._late += status.late_slots
            self.lead_s = min(status.lead_s, REPLY_S)
            if len(self.tx_beams) < MAX_KEPT:
                self.tx_beams.update(enumerate(status.tx_beams, status.block))
            self._answers |= dict.fromkeys(status.acked_occasions, True)
            self._answers |= dict.fromkeys(status.missed_occasions, False)
            self._news.notify()

    def open(self) -> None:
        """Call until the base station answers."""
        began_s = host_time.now()
        while not self.is_open:
            self.keep_up()
            self._pacer.sleep(self._start_s / 4)
            if host_time.now() > began_s + 4 * REPLY_S:
                self._warn()
        for _ in range(CLOCK_CALLS):
            self._send(Feedback(self.session, self.now(), opens=True))
            self._pacer.sleep(self._start_s / (2 * CLOCK_CALLS))

    def keep_up(self) -> None:
        now_s = host_time.now()
        if self.is_open and now_s > self._heard_s + REPLY_S:
            self._give_up()
        if now_s > self._called_s + (ALIVE_S if self.is_open else CALL_S):
            self._called_s = now_s
            self._send(Feedback(self.session, self.now(), opens=not self.is_open))

    def tell(self, occasion: int, bits: str) -> None:
        self._send(Feedback(self.session, self.now(), occasion=occasion, bits=bits))

    def close(self) -> None:
        self._send(Feedback(self.session, self.now(), last=True))

    def is_acknowledged(self, occasion: int) -> bool:
        return self._await(lambda: occasion in self._answers) and self._answers.pop(occasion)

    def unsent(self, slots: Sequence[int], last_s: float) -> set[int]:
        """Those of `slots`, the last of which starts at `last_s`, that did not go out as planned."""
        if not self._await(lambda: self._until_s > last_s):
            return set(slots)
        with self._news:
            while self._late and self._late[0] < slots[0]:
                self._late.popleft()
            return set(slots).intersection(self._late)

    def await_block(self, block: int) -> None:
        self._await(lambda: block in self.tx_beams)

    def _await(self, is_known: Callable[[], bool]) -> bool:
        deadline_s = host_time.now() + REPLY_S
        with self._news:
            while self.is_open and not is_known():
                self._pacer.sleep(0)
                self._news.wait(POLL_S)
                if host_time.now() > deadline_s and not is_known():
                    self._give_up()
            return self.is_open

    def _give_up(self) -> None:
        self.hang_up()
        self._warn()

    def _warn(self) -> None:
        if not self._warned:
            self._warned = True
            _log.warning("the base station does not answer; waiting")
