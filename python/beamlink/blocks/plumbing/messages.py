"""The link's values as messages. Each `read_` checks what it returns, and raises `BadMessage`."""

import math
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from beamlink.arrays import Array
from beamlink.blocks.plumbing.codec import has, optional, pack, unpack, unpack_columns
from beamlink.errors import BadMessage
from beamlink.link.messages import Handover, Observed, Report, Request, SearchAgain
from beamlink.protocol import Estimate, HeatMap, Pilot, Plan, Prior, Probe, Setup
from beamlink.protocol.tracks import TrackedPointing
from beamlink.scoring import Row

MAX_SETTLED = 10**6  # blocks in one request
REQUEST = ("turn", "bits", "block", "slots", "settle_from", "settle_to", "last")
CLOCK = ("occasion", "until_s")  # of a request on a periodic frame
PILOTS = ("blocks", "times_s", "tx_beams", "rx_beams", "y", "acks")
ESTIMATE = ("bits", "tx_beam", "rx_beam", "gain", "confidence", "confident")
PROBES = ("probe_blocks", "probe_beams")
POINTINGS = ("states", "rx_beams", "tx_cos", "rx_cos")
COSTS = ("pilots", "feedback_bits", "searches", "acquisitions", "overheads")
REPORTS = ("blocks", *POINTINGS, *COSTS, "tracks")
SCORES = (
    *("times_s", "states", "pilots", "feedback_bits", "loss_db", "snr_db", "tx_beams", "rx_beams"),
    *("tx_angles_deg", "rx_angles_deg", "true_tx_angles_deg", "true_rx_angles_deg", "range_m"),
    *("rates_bps_hz", "best_rates_bps_hz", "overheads", "outages", "within_1db"),
    *("tx_elevations_deg", "rx_elevations_deg", "true_tx_elevations_deg", "true_rx_elevations_deg"),
    "tracks",
)


def columns(keys: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, Sequence[Any]]:
    return dict(zip(keys, zip(*rows, strict=True), strict=True)) if rows else dict.fromkeys(keys, ())


def _columns_given(message: Any, keys: Sequence[str], record: Any) -> list[Any]:
    """The vectors for the fields of `record`. A message may leave out the last ones, which have defaults."""
    needed = len(keys) - len(record._field_defaults)
    given = takewhile(lambda key: has(message, key), keys[needed:])
    return unpack_columns(message, *keys[:needed], *given)


def check_beams(array: Array, beams: Iterable[int]) -> None:
    if max(beams, default=0) >= array.beam_count:
        raise BadMessage(f"a beam index is over this array's last, {array.beam_count - 1}")


def write_request(request: Request) -> Any:
    keys = REQUEST + CLOCK if request.until_s else REQUEST
    return pack(dict(zip(keys, request, strict=False)))


def read_request(message: Any, periodic: bool = False) -> Request:
    request = Request(
        *unpack(message, *(REQUEST + CLOCK if periodic and has(message, "until_s") else REQUEST))
    )
    if not 0 <= request.settle_to - request.settle_from <= MAX_SETTLED:
        raise BadMessage(f"settle_to must be from 0 to {MAX_SETTLED} blocks after settle_from")
    return request


def write_pilots(turn: int, pilots: Sequence[Pilot]) -> Any:
    return pack({"turn": turn, **columns(PILOTS, pilots)})


def read_pilots(message: Any, setup: Setup) -> list[Pilot]:
    blocks, times_s, tx_beams, rx_beams, y, acks = unpack_columns(message, *PILOTS)
    check_beams(setup.tx, tx_beams)
    check_beams(setup.rx, rx_beams)
    if not all(map(math.isfinite, times_s)):
        raise BadMessage("times_s must be finite")
    return list(map(Pilot, blocks, times_s, tx_beams, rx_beams, y, acks))


def write_news(turn: int, news: Handover | Observed) -> Any:
    if isinstance(news, Observed):
        return write_pilots(turn, news.pilots)
    return pack({"turn": turn, "block": news.block, **dict(zip(ESTIMATE, news.found, strict=True))})


def read_news(message: Any, setup: Setup) -> Handover | Observed:
    if has(message, "y"):
        return Observed(read_pilots(message, setup))
    found = Estimate(*unpack(message, *ESTIMATE))
    check_beams(setup.tx, [found.tx_beam])
    check_beams(setup.rx, [found.rx_beam])
    return Handover(found, *unpack(message, "block"))


def write_answer(turn: int, answer: Plan | SearchAgain) -> Any:
    if isinstance(answer, SearchAgain):
        return pack({"turn": turn, "prior": _prior_numbers(answer.prior) if answer.prior else ()})
    probes, pointings = columns(PROBES, answer.probes), columns(POINTINGS, answer.pointings)
    tracks = [getattr(pointing, "tracks", "") for pointing in answer.pointings]
    listed = {"tracks": tracks} if any(tracks) else {}
    return pack({"turn": turn, "bits": answer.bits, **probes, **pointings, **listed})


def _prior_numbers(prior: Prior) -> list[float]:
    """If either end is a panel, the two upward cosines follow the prior's four numbers."""
    tx, rx = ((*cos, 0.0) if isinstance(cos, tuple) else (cos, 0.0) for cos in (prior.tx_cos, prior.rx_cos))
    return [tx[0], rx[0], prior.spread, prior.snr_db, *([tx[1], rx[1]] if max(len(tx), len(rx)) > 2 else [])]


def _read_prior(numbers: list[float], setup: Setup) -> Prior:
    if len(numbers) not in (4, 6) or any(map(math.isnan, numbers)):
        fields = ", ".join(Prior._fields)
        raise BadMessage(f"prior must be empty, or the numbers {fields}, and for a panel two upward cosines")
    ends = zip((setup.tx, setup.rx), numbers, numbers[4:] or (0.0, 0.0), strict=False)
    tx, rx = ((u, v) if len(array.axes) > 1 else u for array, u, v in ends)
    return Prior(tx, rx, *numbers[2:4])


def read_answer(message: Any, setup: Setup) -> Plan | SearchAgain:
    if has(message, "prior"):
        (prior,) = unpack(message, "prior")
        return SearchAgain(_read_prior(prior, setup) if prior else None)
    probes, pointings = unpack_columns(message, *PROBES), unpack_columns(message, *POINTINGS)
    check_beams(setup.rx, probes[1] + pointings[1])
    tracked = list(map(TrackedPointing, *pointings))
    for pointing, tracks in zip(tracked, optional(message, "tracks", ()), strict=False):
        pointing.tracks = tracks
    return Plan(unpack(message, "bits")[0], list(map(Probe, *probes)), tracked)


def write_posterior(search: int, heat: HeatMap) -> Any:
    return pack({"search": search, **heat._replace(probabilities=heat.probabilities.ravel())._asdict()})


def read_posterior(message: Any) -> tuple[int, HeatMap]:
    search, *vectors = unpack(message, "search", *HeatMap._fields)
    tx_cos, rx_cos, probabilities = map(np.array, vectors)
    if not 0 < len(probabilities) == len(tx_cos) * len(rx_cos) or not np.isfinite(np.hstack(vectors)).all():
        raise BadMessage("probabilities must be finite, and hold one for each pair of tx_cos and rx_cos")
    return search, HeatMap(tx_cos, rx_cos, probabilities.reshape(len(tx_cos), -1))


def write_scores(rows: Sequence[Row]) -> Any:
    return pack(columns(SCORES, rows))


def read_scores(message: Any, setup: Setup) -> list[Row]:
    rows = list(map(Row, *_columns_given(message, SCORES, Row)))
    check_beams(setup.tx, (row.tx_beam for row in rows))
    check_beams(setup.rx, (row.rx_beam for row in rows))
    return rows


def write_reports(reports: Sequence[Report]) -> Any:
    return pack(columns(REPORTS, reports))


def read_reports(message: Any, setup: Setup) -> list[Report]:
    values = _columns_given(message, REPORTS, Report)
    check_beams(setup.rx, values[REPORTS.index("rx_beams")])
    return list(map(Report, *values))
