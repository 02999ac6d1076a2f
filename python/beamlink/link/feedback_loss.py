"""A feedback path that loses messages."""

import random
from collections.abc import Callable

from beamlink.errors import check_integer, check_number
from beamlink.link.messages import Request


class FeedbackLoss:
    """Erases each message's bits with probability `loss`, and in every block that is `blocked`.

    The clock always gets through.
    """

    def __init__(
        self, loss: float = 0.0, seed: int = 0, blocked: Callable[[int], bool] | None = None
    ) -> None:
        check_number("feedback loss", loss, 0, 1)
        check_integer("seed", seed, 0)
        self.loss, self.blocked = loss, blocked
        self.lost = 0
        self._random = random.Random(int(seed))

    def carry(self, request: Request) -> Request:
        if request.bits and (
            self._random.random() < self.loss or (self.blocked and self.blocked(request.block))
        ):
            self.lost += 1
            return request._replace(bits="")
        return request
