"""The transmitter's side of `raf-plus`: it cycles through a window of beams, which feedback moves."""

import math
from typing import NamedTuple

from beamlink.arrays import Array
from beamlink.errors import BadMessage
from beamlink.protocol import Setup
from beamlink.protocol.bits import decode, encode

ZOOM = 4  # how much narrower each window's beams are than the last's
POSITIONS = 4  # final directions a cell
PILOT_SNR = 3.0  # the least SNR at which a power-only sweep is efficient
MAX_LEVEL = 6  # a window's beams are ZOOM**level cells wide
START_AGAIN = MAX_LEVEL + 1  # in place of a level


class Window(NamedTuple):
    """`size` beams around the cosine `centre`, `width` cells wide and `spacing` cells apart."""

    centre: float
    width: int
    size: int
    spacing: float

    @property
    def reach(self) -> float:
        """Cells from the centre to the edge."""
        return ((self.size - 1) * self.spacing + self.width) / 2


def narrower(width: int) -> int:
    """The largest power of ZOOM below `width`."""
    return int(ZOOM ** (math.ceil(math.log(width, ZOOM) - 1e-9) - 1))


def _outermost_beams(array: Array) -> tuple[float, float]:
    if abs(array.offset(*array.cos_range)) < 1e-9:  # the two edges meet
        return -math.inf, math.inf
    low, high = (array.beam_cos(array.beam_towards(edge)) for edge in array.cos_range)
    return low, high


class Navigator:
    """The stack of windows. The base station has one, and the vehicle a copy with which it words feedback.

    A message picks from a menu that both know: a beam of the window to zoom into; turn back, which at the
    bottom of the stack narrows the sweep; an escape, followed by an absolute window or direction; and, once
    the beams are narrow, a final direction inside the window.
    """

    def __init__(self, setup: Setup) -> None:
        self._array: Array = setup.tx
        width = self._array.widest
        while width > 1 and setup.snr / width < PILOT_SNR:
            width = narrower(width)
        self.found: int | None = None
        # Cells between the last window's beams. A coarse table has none as near as half a cell.
        self._finest = min(max(0.5, self._array.cells / self._array.beam_count), 0.9)
        self.limits = _outermost_beams(self._array)
        self._first = self._everywhere(width)
        self._enter([self._first])

    @property
    def window(self) -> Window:
        return self.stack[-1]

    def next_beam(self) -> int:
        self.sent += 1
        return self.beams[(self.sent - 1) % len(self.beams)]

    def children(self) -> list[Window]:
        """Each overlaps its neighbours, so that a path on the edge of a beam is inside either."""
        width, spacing = self.window.width, self.window.spacing
        if width == 1:
            if spacing < 1 or self._array.cells == 1:
                return []
            return [Window(self._inside(cos), 1, 3, self._finest) for cos in self._centres(self.window)]
        part = narrower(width)
        count = math.ceil(min(width + 1, self._array.cells) / part)
        return [Window(centre, part, count, part) for centre in self._centres(self.window)]

    def zoom(self, child: int) -> str:
        return self._say(child)

    def turn_back(self) -> str:
        return self._say(len(self.children()))

    def go_to(self, cos: float, reach: float) -> str:
        """Open a window of five beams that reaches `reach` cells either side of `cos`."""
        level = min(MAX_LEVEL, max(0, math.ceil(math.log(reach / 2.5, ZOOM) - 1e-9)))
        return self._say(len(self.children()) + 1, "1" + self._absolute(cos) + encode(level, START_AGAIN + 1))

    def start_again(self) -> str:
        return self._say(
            len(self.children()) + 1, "1" + self._absolute(0) + encode(START_AGAIN, START_AGAIN + 1)
        )

    def finish(self, cos: float) -> str:
        steps = round(self._array.offset(cos, self.window.centre) / self._array.beamwidth * POSITIONS)
        if abs(steps) <= self._reach_steps():
            return self._say(len(self.children()) + 2 + steps + self._reach_steps())
        return self._say(len(self.children()) + 1, "0" + self._absolute(cos))

    def hear(self, bits: str) -> None:
        children = self.children()
        choice, rest = decode(bits, self._menu_size())
        if choice == len(children) + 1:
            self._hear_escape(rest)
        elif rest:
            raise BadMessage(f"feedback has {len(rest)} bits too many")
        elif choice < len(children):
            self._enter([*self.stack, children[choice]])
        elif choice > len(children):
            self.found = self._array.beam_towards(
                self._shifted(choice - len(children) - 2 - self._reach_steps())
            )
        elif len(self.stack) > 1:
            self._enter(self.stack[:-1])
        elif self.window.width > 1:
            self._enter([self._everywhere(narrower(self.window.width))])
        else:
            raise BadMessage("the sweep cannot be any narrower")

    def _hear_escape(self, bits: str) -> None:
        is_window, rest = decode(bits, 2)
        position, rest = decode(rest, self._array.cells * POSITIONS)
        level, rest = decode(rest, START_AGAIN + 1 if is_window else 1)
        if rest:
            raise BadMessage(f"feedback has {len(rest)} bits too many")
        cos = float(self._array.grid[position])
        if level == START_AGAIN:
            self._enter([self._first])
        elif is_window:
            width, cells = min(ZOOM**level, self._array.widest), min(5 * ZOOM**level, self._array.cells)
            self._enter([Window(cos, width, math.ceil(cells / width), width)])
        else:
            self.found = self._array.beam_towards(cos)

    def _say(self, choice: int, more: str = "") -> str:
        bits = encode(choice, self._menu_size()) + more
        self.hear(bits)
        return bits

    def _menu_size(self) -> int:
        return len(self.children()) + 2 + max(0, 2 * self._reach_steps() + 1)

    def _reach_steps(self) -> int:
        return int((self.window.reach + 0.5) * POSITIONS) if self.window.width == 1 else -1

    def _inside(self, cos: float) -> float:
        """Moved in from the edge of a sector or a table, where a window's beams would all be the last one."""
        array, (low, high), margin = self._array, self.limits, self._array.beamwidth * self._finest
        return array.beam_cos(array.beam_towards(min(max(cos, low + margin), high - margin)))

    def _shifted(self, steps: int) -> float:
        return self.window.centre + steps * self._array.beamwidth / POSITIONS

    def _absolute(self, cos: float) -> str:
        position = abs(self._array.offset(self._array.grid, cos)).argmin()
        return encode(int(position), self._array.cells * POSITIONS)

    def _everywhere(self, width: int) -> Window:
        array = self._array
        count = math.ceil(array.cells / width)
        centre = float(array.grid[0]) + array.cells / 2 * array.beamwidth
        return Window(centre, width, count, (array.cells - width) / (count - 1) if count > 1 else width)

    def _centres(self, window: Window) -> list[float]:
        """From the middle outwards, since the middle is likeliest."""
        places = sorted((index - (window.size - 1) / 2 for index in range(window.size)), key=abs)
        return [window.centre + place * window.spacing * self._array.beamwidth for place in places]

    def _enter(self, stack: list[Window]) -> None:
        self.stack, self.sent = stack, 0
        self.beams = [self._array.beam_towards(cos, self.window.width) for cos in self._centres(self.window)]
