"""`raf-plus` on mean powers. They have little noise and an unknown floor, so comparing them is enough."""

import math

import numpy as np

from beamlink.protocol import Estimate, Searching, Setup, Step
from beamlink.search.plus.windows import Navigator

SPACING = 0.7  # beamwidths between the first probes: a path between two is still well above a sidelobe
CONTRAST = 1.25  # of the best power over the median, below which there may be no path at all


def averaged_search(setup: Setup) -> Searching:
    """A coarse sweep of the receiver's beams, then two halvings around the best."""
    rx, budget = setup.rx, setup.max_pilots or setup.rx.beam_count
    low, high = rx.cos_range
    count = min(budget, math.ceil((high - low) / (SPACING * rx.beamwidth)))
    step = (high - low) / count
    powers: dict[int, float] = {}
    aims = (low + (np.arange(count) + 0.5) * step).tolist()
    for _ in range(3):
        beams = [beam for beam in dict.fromkeys(map(rx.beam_towards, aims)) if beam not in powers]
        if beams := beams[: budget - len(powers)]:
            powers |= {pilot.rx_beam: abs(pilot.y) ** 2 for pilot in (yield Step("", beams))}
        best, step = max(powers, key=powers.__getitem__), step / 2
        aims = [rx.beam_cos(best) - step, rx.beam_cos(best) + step]
    navigator = Navigator(setup)
    bits = navigator.finish(sum(setup.tx.cos_range) / 2)
    assert navigator.found is not None
    confident = bool(powers[best] > CONTRAST * np.median(list(powers.values())))
    return Estimate(bits, navigator.found, best, math.sqrt(powers[best]), float(confident), confident)
