"""The data beams of a recording that holds only pilots, inferred from where those pilots pointed.

No method is run. A tracker's pilots lie on its data beams or alternate either side of them, and a search
ends near its strongest narrow pilot. A search's last block has the beams that it found, as in version 1.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from operator import attrgetter

import numpy as np

from beamlink.arrays import Array
from beamlink.link.messages import Report
from beamlink.protocol import Pilot, Setup

TRACKING_PILOTS = 2  # a block with more is part of a search
LONGEST_MESSAGE = 64  # slots; a longer gap between two pilots was idle
NARROW_GAIN = 0.8  # a wide beam's peak is below this share of a narrow one's
ALTERNATING = 0.25, 1.5  # beamwidths between two pilots that lie either side of one direction
NEARBY = np.arange(-16, 17) / 16  # beamwidths from a search's strongest pilot, where its result may lie
FITTED_PILOTS = 256  # a search's result is fitted to this many of its last pilots

Beams = tuple[int, int]
BEAM_OF = attrgetter("tx_beam"), attrgetter("rx_beam")


def infer_data_beams(setup: Setup, pilots: Sequence[Pilot], blocks: int) -> list[tuple[Report, int]]:
    """Each block's report, with the base station's data beam."""
    by_block: defaultdict[int, list[Pilot]] = defaultdict(list)
    for pilot in pilots:
        by_block[pilot.block].append(pilot)
    tracking = {block: own for block, own in by_block.items() if _is_tracking(setup, own)}
    tx, rx = (array.beam_towards(sum(array.cos_range) / 2) for array in (setup.tx, setup.rx))
    searched: list[Pilot] = []
    settled, held_tx, told_in = [], tx, 0
    for block in range(blocks):
        own, state, ended = by_block.get(block, []), "coast", 0
        if block in tracking:
            state, (tx, rx) = "track", _tracked(setup, tracking, block)
        elif own:
            state = "search"
            searched += own
            if _ends_search(setup, by_block, tracking, block):
                followed = block + 1 in tracking and not (setup.averaged or setup.feedback_delay_blocks)
                tx, rx = _tracked(setup, tracking, block + 1) if followed else _found(setup, searched)
                searched, ended, told_in = [], 1, block + setup.feedback_delay_blocks
        held_tx = tx if block >= told_in else held_tx
        cosines, cost = (setup.tx.beam_cos(tx), setup.rx.beam_cos(rx)), (len(own), _bits(setup, own))
        settled.append((Report(block, state, rx, *cosines, *cost, ended, 0), held_tx))
    return settled


def _is_narrow(setup: Setup, pilot: Pilot) -> bool:
    ends = (setup.tx, pilot.tx_beam), (setup.rx, pilot.rx_beam)
    return all(array.widest == 1 or array.pattern(beam).max() > NARROW_GAIN for array, beam in ends)


def _is_tracking(setup: Setup, pilots: Sequence[Pilot]) -> bool:
    return len(pilots) <= TRACKING_PILOTS and all(_is_narrow(setup, pilot) for pilot in pilots)


def _place(setup: Setup, pilot: Pilot) -> int:
    """The pilot's slot in its block."""
    return round((pilot.time_s - pilot.block * setup.block_s) / setup.slot_s)


def _bits(setup: Setup, pilots: Sequence[Pilot]) -> int:
    """A feedback bit takes a slot, so short gaps before pilots were messages."""
    gaps = (after - before - 1 for before, after in pairwise([-1, *(_place(setup, each) for each in pilots)]))
    return sum(gap for gap in gaps if 0 < gap <= LONGEST_MESSAGE)


def _ends_search(
    setup: Setup, by_block: dict[int, list[Pilot]], tracking: dict[int, list[Pilot]], block: int
) -> bool:
    last = by_block[block][-1]
    fills_block = setup.slots_per_block - _place(setup, last) <= min(
        LONGEST_MESSAGE, setup.slots_per_block / 4
    )
    delay = setup.feedback_delay_blocks  # a search is silent while its message is on the way
    resumes = [block + 1] * fills_block + [block + delay] * (delay > 1)
    goes_on = any(each in by_block and each not in tracking for each in resumes)
    return _is_narrow(setup, last) and not goes_on


def _tracked(setup: Setup, tracking: dict[int, list[Pilot]], block: int) -> Beams:
    """Pilots alternate in pairs of blocks, so the other of the pair is the best neighbour."""
    neighbour = tracking.get(block ^ 1) or tracking.get(2 * block - (block ^ 1)) or tracking[block]
    beams = []
    for array, beam_of in zip((setup.tx, setup.rx), BEAM_OF, strict=True):
        own, other = (_mean_cos(array, list(map(beam_of, each))) for each in (tracking[block], neighbour))
        step = array.offset(other, own)
        alternates = ALTERNATING[0] < abs(step) / array.beamwidth < ALTERNATING[1]
        straddles = len(set(map(beam_of, tracking[block]))) > 1
        beams.append(array.beam_towards(own + step / 2 if alternates and not straddles else own))
    return beams[0], beams[1]


def _found(setup: Setup, pilots: Sequence[Pilot]) -> Beams:
    """The strongest pair of narrow beams. A search that probed between the grid's beams is refined."""
    heard = defaultdict(list)
    for pilot in filter(partial(_is_narrow, setup), pilots):
        heard[pilot.tx_beam, pilot.rx_beam].append(pilot.y)
    on_grid = all(tx in setup.tx.narrow_beams and rx in setup.rx.narrow_beams for tx, rx in heard)
    if on_grid and setup.coherent and setup.rx.widest > 1:
        return max(heard, key=lambda beams: _evidence(heard[beams]))
    best = max(heard, key=lambda beams: float(np.mean(np.abs(heard[beams]))))
    return best if on_grid else _fitted(setup, pilots[-FITTED_PILOTS:], best)


def _evidence(y: Sequence[complex]) -> float:
    """The log-likelihood that a pair of beams holds the path, from pilots whose phases agree."""
    return abs(sum(y)) ** 2 / len(y) - math.log(len(y))


def _fitted(setup: Setup, pilots: Sequence[Pilot], best: Beams) -> Beams:
    """The directions near `best` whose beam patterns explain the pilots' magnitudes best."""
    aims, gains = [], []
    for array, beam_of, beam in zip((setup.tx, setup.rx), BEAM_OF, best, strict=True):
        aims.append(array.beam_cos(beam) + NEARBY * array.beamwidth)
        weights = np.array([array.weights(beam_of(pilot)) for pilot in pilots])
        gains.append(np.abs(weights.conj() @ array.manifold(aims[-1]).T))
    expected = gains[0][:, :, None] * gains[1][:, None, :]
    magnitudes = np.sqrt(np.maximum(0, np.abs([pilot.y for pilot in pilots]) ** 2 - 1))
    fit = np.tensordot(magnitudes, expected, 1) ** 2 / (np.sum(expected**2, 0) + 1e-9)
    row, column = np.unravel_index(fit.argmax(), fit.shape)
    return setup.tx.beam_towards(float(aims[0][row])), setup.rx.beam_towards(float(aims[1][column]))


def _mean_cos(array: Array, beams: Sequence[int]) -> float:
    first = array.beam_cos(beams[0])
    return first + math.fsum(array.offset(array.beam_cos(beam), first) for beam in beams) / len(beams)
