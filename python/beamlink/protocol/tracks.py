"""The paths that a tracker follows, as one line of text for the trace, the recording and the displays."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from beamlink.protocol.tracking import Pointing


class Track(NamedTuple):
    number: int
    """Counts the tracks born, so it stays with one path."""
    snr_db: float
    """With both beams on the path; NaN while the path is silent."""
    tx_angle_deg: float
    rx_angle_deg: float


class TrackedPointing(Pointing):
    """A pointing that also lists the tracks."""

    tracks = ""


def format_tracks(tracks: Iterable[tuple[int, float, float, float]]) -> str:
    """Each track's fields with spaces between, and semicolons between tracks. The serving one goes first."""
    return ";".join([f"{number} {snr_db:.1f} {tx:.2f} {rx:.2f}" for number, snr_db, tx, rx in tracks])


@lru_cache(maxsize=4096)
def parse_tracks(text: str) -> tuple[Track, ...]:
    """Raises `ValueError` for any other text."""
    fields = (each.split(" ") for each in text.split(";") if text)
    return tuple(Track(int(number), float(snr_db), float(tx), float(rx)) for number, snr_db, tx, rx in fields)
