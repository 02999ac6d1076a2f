"""The feedback channel."""

from collections.abc import Callable
from typing import Any

from beamlink.blocks.plumbing.base import GuardedBlock, guarded
from beamlink.blocks.plumbing.codec import amend, has
from beamlink.blocks.plumbing.messages import read_request
from beamlink.errors import check_number
from beamlink.link.feedback_loss import FeedbackLoss


class FeedbackChannel(GuardedBlock):
    """Loses each message's bits with probability `loss`, and in every block that is `blocked`.

    The delay is the set-up's, which both ends know.
    """

    def __init__(
        self, loss: float = 0.0, seed: int = 1, *, blocked: Callable[[int], bool] | None = None
    ) -> None:
        super().__init__("Feedback Channel")
        self._path = FeedbackLoss(loss, seed, blocked)
        self._fates: dict[tuple[int, int, str], str] = {}  # a request that is repeated fares as it did
        self.add_input("in", self.on_feedback)
        self.add_outputs("out")

    def set_loss(self, loss: float) -> None:
        check_number("loss", loss, 0, 1)
        self._path.loss = loss

    @guarded
    def on_feedback(self, message: Any) -> None:
        if not has(message, "playback") and (request := read_request(message)).bits:
            key = request.turn, request.block, request.bits
            if key not in self._fates:
                self._fates = {key: self._path.carry(request).bits}
            message = amend(message, {"bits": self._fates[key]})
        self.publish("out", message)
