"""The vehicle's messages on a periodic frame: their occasions, acknowledgements and retransmissions."""

from collections import deque
from collections.abc import Sequence

from beamlink.link.accounts import Accounts
from beamlink.link.back_off import back_off
from beamlink.link.periodic.occasions import TICK_S, Occasions, step_at
from beamlink.link.periodic.parts import split


class Uplink:
    """Sends the vehicle's messages, in one of two ways.

    Parts in `queue` go one at a time, and each is retransmitted until it is acknowledged. A part that is
    given straight to `send` goes once, and need not wait for an earlier part's acknowledgement.
    """

    def __init__(self, frame: Occasions, accounts: Accounts) -> None:
        self._frame, self._accounts = frame, accounts
        self.queue: deque[str] = deque()
        self.awaited: int | None = None
        """The occasion in which the queue's first part was sent, while its acknowledgement is awaited."""
        self._on_the_way: deque[tuple[int, str]] = deque()
        self._free = 0  # the first occasion that may be used
        self._losses = 0  # messages lost in a row
        self._outbox = ("", 0)

    def parts(self, bits: str) -> list[str]:
        return split(bits, self._frame.timing.message_bits)

    def next_occasion(self, time_s: float) -> int:
        return max(self._free, self._frame.first_occasion(time_s))

    def send_queued(self, occasion: int) -> int:
        self.send(self.queue[0], occasion)
        self.awaited = occasion
        return occasion

    def send(self, part: str, occasion: int) -> None:
        frame = self._frame
        cost = self._accounts.costs[step_at(frame.occasion_s(occasion), frame.setup.block_s)]
        cost.feedback_bits += len(part)
        cost.air_s += frame.timing.message_s
        self._on_the_way.append((occasion, part))
        self._outbox, self._free = (part, occasion), occasion + 1

    def take_outbox(self) -> tuple[str, int]:
        """The bits and the occasion of what has been sent since the last call."""
        outbox, self._outbox = self._outbox, ("", 0)
        return outbox

    def resolve(self, acked_occasions: Sequence[int], until_s: float) -> list[tuple[int, str]]:
        """Return the messages that arrived. One with no acknowledgement by `until_s` counts as lost."""
        frame, arrived = self._frame, []
        while self._on_the_way and frame.effect_s(self._on_the_way[0][0]) <= until_s + TICK_S:
            occasion, part = self._on_the_way.popleft()
            self._losses = 0 if occasion in acked_occasions else self._losses + 1
            if not self._losses:
                arrived.append((occasion, part))
                if occasion == self.awaited:
                    self.queue.popleft()
            wait_s = back_off(self._losses, frame.message_period_s, frame.setup.block_s)
            self._free = max(self._free, frame.first_occasion(frame.occasion_s(occasion) + wait_s))
            self.awaited = None if occasion == self.awaited else self.awaited
        return arrived
