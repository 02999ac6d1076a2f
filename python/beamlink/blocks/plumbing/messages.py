"""The link's values as messages. Each `read_` checks what it returns, and raises `BadMessage`."""

import math
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from beamlink.arrays import Array
from beamlink.blocks.plumbing.codec import Values, has, optional, unpack, unpack_rows
from beamlink.errors import BadMessage
from beamlink.link.messages import Handover, Observed, Report, Request, SearchAgain
from beamlink.protocol import Estimate, HeatMap, Pilot, Plan, Prior, Probe, Setup
from beamlink.protocol.tracks import TrackedPointing
from beamlink.scoring import Row

MAX_SETTLED = 10**6  # blocks in one request
REQUEST = ("turn", "bits", "block", "slots", "settle_from", "settle_to", "last")
CLOCK = ("occasion", "until_s")  # a request has these too on a periodic frame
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


def check_beams(array: Array, beams: Iterable[int]) -> None:
    if max(beams, default=0) >= array.beam_count:
        raise BadMessage(f"a beam index is over this array's last, {array.beam_count - 1}")


def _check_column(array: Array, rows: Iterable[Sequence[Any]], column: int) -> None:
    check_beams(array, map(itemgetter(column), rows))


def write_request(request: Request) -> Values:
    return dict(zip(REQUEST + CLOCK if request.until_s else REQUEST, request, strict=False))


def read_request(message: Any, periodic: bool = False) -> Request:
    request = Request(
        *unpack(message, *(REQUEST + CLOCK if periodic and has(message, "until_s") else REQUEST))
    )
    if not 0 <= request.settle_to - request.settle_from <= MAX_SETTLED:
        raise BadMessage(f"settle_to must be from 0 to {MAX_SETTLED} blocks after settle_from")
    return request


def write_pilots(turn: int, pilots: Sequence[Pilot]) -> Values:
    return {"turn": turn, PILOTS: pilots}


def read_pilots(message: Any, setup: Setup) -> Sequence[Pilot]:
    pilots = unpack_rows(message, PILOTS, Pilot)
    for _, time_s, tx_beam, rx_beam, _, _ in pilots:
        if tx_beam >= setup.tx.beam_count or rx_beam >= setup.rx.beam_count:
            check_beams(setup.tx, [tx_beam])
            check_beams(setup.rx, [rx_beam])
        if not math.isfinite(time_s):
            raise BadMessage("times_s must be finite")
    return pilots


def write_news(turn: int, news: Handover | Observed) -> Values:
    if isinstance(news, Observed):
        return write_pilots(turn, news.pilots)
    return {"turn": turn, "block": news.block, **dict(zip(ESTIMATE, news.found, strict=True))}


def read_news(message: Any, setup: Setup) -> Handover | Observed:
    if not has(message, "gain"):
        return Observed(read_pilots(message, setup))
    found = Estimate(*unpack(message, *ESTIMATE))
    check_beams(setup.tx, [found.tx_beam])
    check_beams(setup.rx, [found.rx_beam])
    return Handover(found, *unpack(message, "block"))


def write_answer(turn: int, answer: Plan | SearchAgain) -> Values:
    if isinstance(answer, SearchAgain):
        return {"turn": turn, "prior": _prior_numbers(answer.prior) if answer.prior else ()}
    plan = {"turn": turn, "bits": answer.bits, PROBES: answer.probes, POINTINGS: answer.pointings}
    tracks = [getattr(pointing, "tracks", "") for pointing in answer.pointings]
    return plan | {"tracks": tracks} if any(tracks) else plan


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
    probes, pointings = unpack_rows(message, PROBES, Probe), unpack_rows(message, POINTINGS, TrackedPointing)
    _check_column(setup.rx, [*probes, *pointings], 1)  # the receive beam is the second field of both
    if type(message) is not dict:  # otherwise the pointings are the tracker's own
        for pointing, tracks in zip(pointings, optional(message, "tracks", ()), strict=False):
            pointing.tracks = tracks
    return Plan(unpack(message, "bits")[0], probes, pointings)


def write_posterior(search: int, heat: HeatMap) -> Values:
    return {"search": search, **heat._replace(probabilities=heat.probabilities.ravel())._asdict()}


def read_posterior(message: Any) -> tuple[int, HeatMap]:
    search, *vectors = unpack(message, "search", *HeatMap._fields)
    tx_cos, rx_cos, probabilities = map(np.array, vectors)
    if not 0 < len(probabilities) == len(tx_cos) * len(rx_cos) or not np.isfinite(np.hstack(vectors)).all():
        raise BadMessage("probabilities must be finite, and hold one for each pair of tx_cos and rx_cos")
    return search, HeatMap(tx_cos, rx_cos, probabilities.reshape(len(tx_cos), -1))


def write_scores(rows: Sequence[Row]) -> Values:
    return {SCORES: rows}


def read_scores(message: Any, setup: Setup) -> Sequence[Row]:
    rows = unpack_rows(message, SCORES, Row, spare=len(Row._field_defaults))
    _check_column(setup.tx, rows, SCORES.index("tx_beams"))
    _check_column(setup.rx, rows, SCORES.index("rx_beams"))
    return rows


def write_reports(reports: Sequence[Report]) -> Values:
    return {REPORTS: reports}


def read_reports(message: Any, setup: Setup) -> Sequence[Report]:
    reports = unpack_rows(message, REPORTS, Report, spare=len(Report._field_defaults))
    _check_column(setup.rx, reports, REPORTS.index("rx_beams"))
    return reports
