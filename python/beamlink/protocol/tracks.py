"""The paths that a tracker follows, as one line of text for the trace, the recording and the displays."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from beamlink.protocol.tracking import Pointing


class Track(NamedTuple):
    number: int
    """Tracks are numbered as they are created, so a number stays with one path."""
    snr_db: float
    """The SNR with both beams on the path. It is NaN while the path is not heard."""
    tx_angle_deg: float
    rx_angle_deg: float


class TrackedPointing(Pointing):
    """A pointing that also lists the tracks."""

    tracks = ""


def format_tracks(tracks: Iterable[tuple[int, float, float, float]]) -> str:
    """Join each track's fields with spaces, and the tracks with semicolons. The serving track is first."""
    return ";".join([f"{number} {snr_db:.1f} {tx:.2f} {rx:.2f}" for number, snr_db, tx, rx in tracks])


@lru_cache(maxsize=4096)
def parse_tracks(text: str) -> tuple[Track, ...]:
    """The inverse of `format_tracks`. It raises `ValueError` for any other text."""
    fields = (each.split(" ") for each in text.split(";") if text)
    return tuple(Track(int(number), float(snr_db), float(tx), float(rx)) for number, snr_db, tx, rx in fields)
