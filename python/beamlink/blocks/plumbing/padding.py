"""The extra samples that the vehicle asks the source for, so that pilots get through the user's blocks."""

FIRST, GROWTH, MOST = 64, 4, 1 << 18  # samples of silence after a turn
CALM_TURNS = 200  # answered at the first attempt, after which the padding is halved


class Padding:
    """Filters hold samples back until more come. A busy host looks the same, so the padding also shrinks."""

    def __init__(self) -> None:
        self.loopback = True
        """Whether the receive chain is still to be measured."""
        self.guard_samples = self._tail_samples = self._flush_samples = self._calm = 0

    @property
    def samples(self) -> int:
        return self._tail_samples + self._flush_samples

    def measured(self, guard_samples: int, tail_samples: int) -> None:
        self.loopback, self.guard_samples, self._tail_samples = False, guard_samples, tail_samples

    def unanswered(self, attempt: int) -> None:
        self._calm = 0
        if attempt > 1 or self._flush_samples:  # one repeat is enough for a lost message
            self._flush_samples = min(MOST, max(FIRST, GROWTH * self._flush_samples))

    def answered(self, *, measure_again: bool) -> None:
        self.loopback, self._calm = measure_again, self._calm + 1
        if self._calm % CALM_TURNS == 0:
            self._flush_samples = self._flush_samples // 2 if self._flush_samples > FIRST else 0
