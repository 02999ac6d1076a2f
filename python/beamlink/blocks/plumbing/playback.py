"""How a replay's data beams travel: in a tag to the vehicle, and on as feedback to the base station."""

import math
from collections.abc import Iterator
from typing import Any

from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.codec import has, pack, unpack
from beamlink.errors import BadInput, BadMessage
from beamlink.files.recording import DataBeams, Recording
from beamlink.link.messages import Report
from beamlink.protocol import Pilot, Setup
from beamlink.scoring.inferred_beams import infer_data_beams


def write_playback(recording: Recording, blocks: range, last: bool) -> Any:
    playback = pack({"recorded_blocks": recording.blocks, "last": last})
    if not recording.data_beams:
        return playback
    rows = recording.data_beams[blocks.start : blocks.stop]
    reports = messages.write_reports(list(map(_report, blocks, rows)))
    return pack({**reports, "tx_beams": [row.tx_beam for row in rows]}, playback)


def _report(block: int, row: DataBeams) -> Report:
    values: list[Any] = [getattr(row, name) for name in Report._fields[1:]]
    return Report._make([block, *(math.nan if value is None else value for value in values)])


class Playback:
    """Takes the vehicle's place in a replay of up to `blocks` blocks; None takes them all."""

    def __init__(self, setup: Setup, blocks: int | None) -> None:
        self._setup, self._limit = setup, blocks
        self._pilots: list[Pilot] = []
        self._settled = 0

    def take(self, message: Any) -> Iterator[tuple[str, Any]]:
        """What to publish on which port, for one message of recorded pilots."""
        (playback,) = unpack(message, "playback")
        recorded, last = unpack(playback, "recorded_blocks", "last")
        end = min(recorded, self._limit or recorded)
        if self._settled >= end:
            return
        try:
            blocks = self._blocks(message, playback, end if last else 0)[: end - self._settled]
        except BadMessage as error:
            raise BadInput(f"the recording does not fit this link: {error}; use its arrays") from error
        if blocks:
            reports, tx_beams = zip(*blocks, strict=True)
            held = {"block": self._settled, "tx_beams": tx_beams, "last": self._settled + len(blocks) >= end}
            self._settled += len(blocks)
            yield "reports", messages.write_reports(reports)
            yield "feedback", {"playback": held}

    def _blocks(self, message: Any, playback: Any, to_infer: int) -> list[tuple[Report, int]]:
        pilots = messages.read_pilots(message, self._setup)
        if has(playback, "tx_beams"):
            (tx_beams,) = unpack(playback, "tx_beams")
            messages.check_beams(self._setup.tx, tx_beams)
            return list(zip(messages.read_reports(playback, self._setup), tx_beams, strict=True))
        self._pilots += pilots
        return infer_data_beams(self._setup, self._pilots, to_infer) if to_infer else []
