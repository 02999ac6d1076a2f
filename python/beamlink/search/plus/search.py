"""The vehicle's side of `raf-plus`: a descent to a path, and a second if that path is suspiciously weak."""

from dataclasses import dataclass

from beamlink.protocol import Estimate, Prior, Searching, Setup
from beamlink.search.plus.averaged import averaged_search
from beamlink.search.plus.descent import Descent, Verdict
from beamlink.search.plus.windows import Navigator

QUICK_SNR, CAREFUL_SNR = 1.2, 8.0  # of each pilot in the opening sweep of the first and the second descent
SUSPICIOUS = 0.6  # a path with this share of the expected magnitude may be a reflection
THOROUGH_SWEEPS, SHORTEST_DESCENT = 8, 300  # pilots enough to have noticed a path of the expected strength


@dataclass(frozen=True)
class RafPlus:
    """A Bayesian search on the real beam patterns. It uses no phase, so `coherent` makes no difference."""

    def transmitter(self, setup: Setup) -> Navigator:
        return Navigator(setup)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        return averaged_search(setup) if setup.averaged else _search(setup, prior)


def _search(setup: Setup, prior: Prior | None) -> Searching:
    navigator, sure = Navigator(setup), 1 - setup.target_error
    first = Descent(setup, prior, navigator)
    verdict = yield from first.run(QUICK_SNR)
    left = first.budget - len(first.belief.pilots)
    if left > 0 and _may_be_a_reflection(setup, first, verdict):
        second = Descent(setup, prior, navigator, navigator.start_again())
        second.budget = left
        other = yield from second.run(CAREFUL_SNR)
        verdict = other if other.confidence >= sure and other.gain > verdict.gain else verdict
    if prior and verdict.confidence < 0.3:  # the tracker's prediction is the better guess
        verdict = verdict._replace(tx_cos=prior.tx_cos, rx_beam=setup.rx.beam_towards(prior.rx_cos))
    bits = navigator.finish(verdict.tx_cos)
    assert navigator.found is not None
    confident = verdict.confidence >= sure
    return Estimate(bits, navigator.found, verdict.rx_beam, verdict.gain, verdict.confidence, confident)


def _may_be_a_reflection(setup: Setup, descent: Descent, verdict: Verdict) -> bool:
    expected = max(10 ** (descent.snr_db / 20), descent.belief.loudest())
    thorough = SHORTEST_DESCENT + THOROUGH_SWEEPS * setup.tx.cells * setup.rx.cells / expected**2
    return not descent.near and verdict.gain < SUSPICIOUS * expected and len(descent.belief.pilots) < thorough
