"""A quick way to make the records that the link passes for every pilot and every block."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar, cast

from beamlink.protocol.setup import Pilot

Record = TypeVar("Record", bound=tuple[Any, ...])


def maker(record: type[Record]) -> Callable[[Iterable[Any]], Record]:
    """Makes a `NamedTuple` from all of its fields, in order. Unlike its constructor, this runs no Python."""
    return cast(Callable[[Iterable[Any]], Record], partial(tuple.__new__, record))


make_pilot = maker(Pilot)
