"""The frame: which occasions come when, and when a message takes effect. Each end has its side of it."""

from collections.abc import Generator, Sequence
from typing import Protocol, TypeAlias, TypeVar

from beamlink.link.accounts import Accounts
from beamlink.link.messages import Reception, Request, Transmission, Turn
from beamlink.protocol import Pilot, Plan, Pointing, Search, Setup, Tracker

T = TypeVar("T")
Turns: TypeAlias = Generator[Turn, Reception, T]


class RunOver(Exception):
    """The last block has been settled."""


class OutOfStep(Exception):
    """The base station acknowledges what no lost message explains: one end has restarted."""


class BaseStationSide(Protocol):
    @property
    def undecodable(self) -> int:
        """Messages that meant nothing in the base station's state."""

    def serve(self, request: Request) -> Transmission: ...


class VehicleSide(Protocol):
    """How the vehicle gets pilots and sends messages. Its generators may raise `RunOver` or `OutOfStep`."""

    @property
    def elapsed_s(self) -> float: ...

    @property
    def tracking_block(self) -> int:
        """The block, as the tracker counts them, that its next plan starts in."""

    def listen(self, bits: str, rx_beams: Sequence[int]) -> Turns[list[Pilot]]:
        """Get a search's message to the base station, then measure with `rx_beams`."""

    def close_search(self, bits: str, found: Pointing, confident: bool) -> Turns[None]:
        """Send a search's last message, and move the data beams to its result."""

    def start_tracking(self) -> None: ...

    def follow(self, plan: Plan) -> Turns[list[Pilot]]:
        """Carry out a tracker's plan."""

    def end_tracking(self) -> Turns[None]: ...

    def restart(self) -> Turns[None]:
        """Bring both ends back to the start of a search."""

    def last_turn(self) -> Turn: ...

    def catch_up(self, time_s: float) -> None:
        """On a radio time passes by itself: what was planned before `time_s` is gone."""


class Frame(Protocol):
    @property
    def tracking_setup(self) -> Setup:
        """The set-up as a tracker sees it, with the length of its blocks and the delay of its messages."""

    def times_of(self, slots: Sequence[int]) -> tuple[list[int], list[float]]:
        """The block that each pilot occasion is in, and the time at which it starts."""

    def base_station_side(self, search: Search, tracker: Tracker) -> BaseStationSide: ...

    def vehicle_side(self, search: Search, tracker: Tracker, accounts: Accounts) -> VehicleSide: ...
