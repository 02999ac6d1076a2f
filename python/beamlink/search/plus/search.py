"""The vehicle's side of `raf-plus`: a descent to a path, and a second if that path is suspiciously weak."""

from dataclasses import dataclass

from beamlink.errors import BadInput
from beamlink.protocol import Estimate, Prior, Searching, Setup
from beamlink.protocol.measurement import Magnitude, MeasurementModel
from beamlink.search.plus.belief import cosines_of, steps_of
from beamlink.search.plus.descent import Descent, Verdict
from beamlink.search.plus.navigator import Navigator
from beamlink.search.plus.windows import beam_at_steps

# The opening sweep's beams are made narrow enough to give each pilot this SNR, as a power ratio.
QUICK_SNR, CAREFUL_SNR = 0.4, 8.0  # in the first descent, and in the second
SUSPICIOUS = 0.6  # a path with under this share of the expected magnitude may be a reflection
# A first descent would have met a stronger path if it took SHORTEST_DESCENT pilots and then THOROUGH_SWEEPS
# sweeps at 0 dB, or fewer in proportion at a higher SNR. No second descent is then made.
THOROUGH_SWEEPS, SHORTEST_DESCENT = 8, 300
BETTER_THAN_PRIOR = 0.3  # below this confidence, the tracker's prediction is the better guess


@dataclass(frozen=True, kw_only=True)
class RafPlus:
    """A Bayesian search on the real beam patterns.

    It uses the pilots' power alone, unless `use_phase` says that the radio keeps phase between them.
    """

    use_phase: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.use_phase, bool):
            raise BadInput(f"use_phase must be true or false, not {self.use_phase!r}")

    def transmitter(self, setup: Setup) -> Navigator:
        self._model(setup)
        return Navigator(setup)

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        model, navigator, sure = self._model(setup), Navigator(setup), 1 - setup.target_error
        first = Descent(setup, model, prior, navigator)
        verdict = yield from first.run(QUICK_SNR)
        left = first.budget - first.belief.pilots
        if left > 0 and model.has_scale and _may_be_a_reflection(first, verdict):
            second = Descent(setup, model, prior, navigator)
            second.bits, second.budget = navigator.start_again(), left
            other = yield from second.run(CAREFUL_SNR)
            verdict = (
                other
                if other.confidence >= min(sure, verdict.confidence) and other.gain > verdict.gain
                else verdict
            )
        if prior and verdict.confidence < BETTER_THAN_PRIOR:
            tx_steps = list(map(steps_of, setup.tx.axes, cosines_of(setup.tx, prior.tx_cos)))
            rx_steps = list(map(steps_of, setup.rx.axes, cosines_of(setup.rx, prior.rx_cos)))
            verdict = verdict._replace(tx_steps=tx_steps, rx_beam=beam_at_steps(setup.rx, rx_steps))
        bits = navigator.finish(verdict.tx_steps)
        assert navigator.found is not None
        confident = verdict.confidence >= sure
        return Estimate(bits, navigator.found, verdict.rx_beam, verdict.gain, verdict.confidence, confident)

    def _model(self, setup: Setup) -> MeasurementModel:
        model = setup.measurement
        if self.use_phase and not model.has_phase:
            raise BadInput(
                "use_phase needs pilots that keep their phase, and these do not (coherent is false, "
                "or they are recorded powers); turn use_phase off"
            )
        return Magnitude() if model.has_phase and not self.use_phase else model


def _may_be_a_reflection(descent: Descent, verdict: Verdict) -> bool:
    belief = descent.belief
    expected = max(10 ** (descent.snr_db / 20), belief.kernel.loudest)
    thorough = SHORTEST_DESCENT + THOROUGH_SWEEPS * belief.cells / expected**2
    return not descent.near and verdict.gain < SUSPICIOUS * expected and belief.pilots < thorough
