"""Collects reports that nothing waits for, so that the loop sends fewer messages."""

from collections.abc import Sequence
from typing import Generic, TypeVar

BATCH_S = 0.03  # the link's time that one message covers; short enough for a live display
MOST_ITEMS = 256  # in one message, however short the blocks are

T = TypeVar("T")


class Batch(Generic[T]):
    """Takes one item for each of the link's blocks."""

    def __init__(self, block_s: float) -> None:
        self._size = min(MOST_ITEMS, BATCH_S / block_s)
        self._items: list[T] = []

    def add(self, items: Sequence[T], last: bool) -> list[T]:
        """Returns the items that are now due to be sent, which may be none."""
        self._items += items
        if not last and len(self._items) < self._size:
            return []
        due, self._items = self._items, []
        return due
