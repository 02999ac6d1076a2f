"""A feedback path that loses messages."""

import random

from beamlink.errors import check_integer, check_number
from beamlink.link.messages import Request


class FeedbackLoss:
    """Erases each message's bits with probability `loss`. The clock always gets through."""

    def __init__(self, loss: float = 0.0, seed: int = 0) -> None:
        check_number("feedback loss", loss, 0, 1)
        check_integer("seed", seed, 0)
        self.loss = loss
        self.lost = 0
        self._random = random.Random(int(seed))

    def carry(self, request: Request) -> Request:
        if request.bits and self._random.random() < self.loss:
            self.lost += 1
            return request._replace(bits="")
        return request
