"""Gathering what is only reported, so that it costs the loop fewer messages."""

from collections.abc import Sequence
from typing import Generic, TypeVar

BATCH_S = 0.03  # of the link's time

T = TypeVar("T")


class Batch(Generic[T]):
    """Holds an item a block."""

    def __init__(self, block_s: float) -> None:
        self._size = min(256, BATCH_S / block_s)
        self._items: list[T] = []

    def add(self, items: Sequence[T], last: bool) -> list[T]:
        """Those that are now due, which may be none."""
        self._items += items
        if not last and len(self._items) < self._size:
            return []
        due, self._items = self._items, []
        return due
