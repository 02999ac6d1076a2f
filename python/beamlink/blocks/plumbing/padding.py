"""The extra samples that the vehicle asks the source for, so that pilots get through the user's blocks."""

# The silence after a turn starts at FIRST samples, and grows by a factor of GROWTH each time it is too short.
FIRST, GROWTH, MOST = 64, 4, 1 << 14  # MOST samples cost a few milliseconds
CALM_TURNS = 100  # the padding is halved after this many turns are answered at the first attempt
TROUBLED_TURNS = 8  # the padding grows if two turns this close together both go unanswered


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
        if attempt > 1 or self._calm < TROUBLED_TURNS:  # one repeat is enough for a lost message
            self._flush_samples = min(MOST, max(FIRST, GROWTH * self._flush_samples))
        self._calm = 0

    def answered(self, *, measure_again: bool) -> None:
        self.loopback, self._calm = measure_again, self._calm + 1
        if self._calm % CALM_TURNS == 0:
            self._flush_samples = self._flush_samples // 2 if self._flush_samples > FIRST else 0
