"""The transmitter's side of `raf-plus`, and the messages that move its window."""

import math
from collections.abc import Sequence

from beamlink.arrays import Array
from beamlink.errors import BadMessage
from beamlink.protocol import Setup
from beamlink.protocol.bits import decode, encode
from beamlink.search.plus.pace import Pace
from beamlink.search.plus.windows import (
    MARGIN,
    STEPS,
    Comb,
    Window,
    beam_at_steps,
    finest_combs,
    narrowed,
    tiling,
    window_of,
)

PILOT_SNR = 3.0  # the lowest power ratio at which a sweep without phase is efficient
LEAST_REACH = 2.5  # cells that the smallest window reaches on either side of a prediction
REACHES = 8  # window sizes that a message can name, each twice the last
FINISH, GO_TO, START_AGAIN = range(ESCAPES := 3)


class Navigator:
    """The stack of windows. The base station has one, and the vehicle encodes its feedback on a copy.

    A message picks one item from a menu that both ends know:
    - zoom into one of the window's children;
    - turn back to the window before, or narrow the beams if this is the first sweep;
    - an escape, which is followed by an absolute direction or window;
    - in a fine window, a final direction inside it.
    """

    def __init__(self, setup: Setup) -> None:
        self._array: Array = setup.tx
        self.pace = Pace.of(setup)
        self.found: int | None = None
        self._positions = [axis.cells * STEPS for axis in self._array.axes]
        widths = tuple(axis.widest for axis in self._array.axes)
        while max(widths) > 1 and setup.snr / math.prod(widths) < PILOT_SNR:
            widths = narrowed(narrowed(widths))
        while max(widths) > 1 and self._array.cells / math.prod(widths) < self.pace.least_sweep:
            widths = narrowed(widths)
        self._first = self._sweep(widths)
        self._enter([self._first])

    def next_beam(self) -> int:
        self.sent += 1
        return self.beams[(self.sent - 1) % len(self.beams)]

    def zoom(self, places: Sequence[int]) -> str:
        return self._say(_pack(places, [comb.size for comb in self.window.combs]))

    def turn_back(self) -> str:
        return self._say(self.window.children)

    def go_to(self, steps: Sequence[int], reach: float) -> str:
        """Open a window that reaches at least `reach` cells either side of a direction."""
        level = min(REACHES - 1, math.ceil(math.log2(max(1, reach / LEAST_REACH)) - 1e-9))
        return self._escape(GO_TO, self._absolute(steps) + encode(level, REACHES))

    def start_again(self) -> str:
        return self._escape(START_AGAIN)

    def finish(self, steps: Sequence[int]) -> str:
        sizes, places = self._final_sizes(), []
        for at, comb, size, positions in zip(steps, self.window.combs, sizes, self._positions, strict=True):
            places.append((at - comb.centre + size // 2) % positions if size > 1 else 0)
        if all(place < size for place, size in zip(places, sizes, strict=True)):
            return self._say(self.window.children + 2 + _pack(places, sizes))
        return self._escape(FINISH, self._absolute(steps))

    def hear(self, bits: str) -> None:
        window = self.window
        choice, rest = decode(bits, self._menu_size())
        if choice == window.children + 1:
            self._hear_escape(rest)
        elif rest:
            raise BadMessage(f"feedback has {len(rest)} bits too many")
        elif choice < window.children:
            self._enter([*self.stack, window.child(_unpack(choice, [comb.size for comb in window.combs]))])
        elif choice > window.children:
            sizes = self._final_sizes()
            places = zip(window.combs, _unpack(choice - window.children - 2, sizes), sizes, strict=True)
            self.found = beam_at_steps(
                self._array, [comb.centre + at - size // 2 for comb, at, size in places]
            )
        elif len(self.stack) > 1:
            self._enter(self.stack[:-1])
        elif max(window.widths) > 1:
            self._enter([self._sweep(narrowed(narrowed(window.widths)))])
        else:
            raise BadMessage("the sweep cannot be any narrower")

    def _hear_escape(self, bits: str) -> None:
        kind, rest = decode(bits, ESCAPES)
        position, rest = decode(rest, 1 if kind == START_AGAIN else math.prod(self._positions))
        level, rest = decode(rest, REACHES if kind == GO_TO else 1)
        if rest:
            raise BadMessage(f"feedback has {len(rest)} bits too many")
        steps = _unpack(position, self._positions)
        if kind == FINISH:
            self.found = beam_at_steps(self._array, steps)
        elif kind == START_AGAIN:
            self._enter([self._first])
        else:
            extents = [2 * LEAST_REACH * 2**level - MARGIN] * len(steps)
            combs = finest_combs(
                self._array, extents, [2 * axis.widest for axis in self._array.axes], self.pace.longest_cycle
            )
            self._enter(
                [self._window([comb._replace(centre=at) for comb, at in zip(combs, steps, strict=True)])]
            )

    def _say(self, choice: int, more: str = "") -> str:
        bits = encode(choice, self._menu_size()) + more
        self.hear(bits)
        return bits

    def _escape(self, kind: int, more: str = "") -> str:
        return self._say(self.window.children + 1, encode(kind, ESCAPES) + more)

    def _absolute(self, steps: Sequence[int]) -> str:
        inside = [at % positions for at, positions in zip(steps, self._positions, strict=True)]
        return encode(_pack(inside, self._positions), math.prod(self._positions))

    def _menu_size(self) -> int:
        return self.window.children + 2 + math.prod(self._final_sizes())

    def _final_sizes(self) -> list[int]:
        """How many final directions the menu has on each axis."""
        if not self.window.is_fine:
            return [0] * len(self._positions)
        combs = zip(self.window.combs, self._array.axes, strict=True)
        return [
            1 if axis.beam_count == 1 or axis.elements == 1 else 2 * int(comb.reach * STEPS) - 3
            for comb, axis in combs
        ]

    def _sweep(self, widths: Sequence[int]) -> Window:
        return self._window(list(map(tiling, self._array.axes, widths)))

    def _window(self, combs: Sequence[Comb]) -> Window:
        return window_of(self._array, tuple(combs), self.pace.longest_cycle)

    def _enter(self, stack: list[Window]) -> None:
        self.stack, self.window, self.beams, self.sent = stack, stack[-1], stack[-1].beams, 0


def _pack(places: Sequence[int], sizes: Sequence[int]) -> int:
    """One number for a place on each axis."""
    return places[0] + sizes[0] * sum(places[1:])


def _unpack(number: int, sizes: Sequence[int]) -> tuple[int, ...]:
    return divmod(number, sizes[0])[::-1][: len(sizes)]
