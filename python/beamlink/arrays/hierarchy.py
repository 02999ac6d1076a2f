"""The hierarchical codebook's tree: runs of grid cells, split K ways at each stage."""

from itertools import pairwise
from typing import NamedTuple


class Span(NamedTuple):
    """`width` neighbouring cells from cell `first`."""

    first: int
    width: int

    def split(self, branching: int) -> list["Span"]:
        """At most `branching` parts, whose widths differ by at most one cell."""
        parts = min(branching, self.width)
        edges = [self.first + self.width * part // parts for part in range(parts + 1)]
        return [Span(low, high - low) for low, high in pairwise(edges)]


def depth(cells: int, branching: int) -> int:
    """The number of stages that it takes to narrow every branch down to one cell."""
    stages = 0
    while branching**stages < cells:
        stages += 1
    return stages
