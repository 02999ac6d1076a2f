"""The paper's observation model, for any filter whose state ends with the gain's two parts."""

from collections.abc import Sequence
from operator import attrgetter

from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Pilot, Setup

PART_VARIANCE = 0.5  # noise of unit power has this variance in its real part, and in its imaginary part

_real, _imaginary = attrgetter("real"), attrgetter("imag")


def pair_response(
    setup: Setup, pilot: Pilot, tx_cos: float, rx_cos: float
) -> tuple[complex, complex, complex]:
    """wᴴ a_r a_tᴴ f (eq. 55) for the pilot's beams, and its derivatives by the two cosines."""
    tx, tx_slope = setup.tx.response(pilot.tx_beam, tx_cos)
    rx, rx_slope = setup.rx.response(pilot.rx_beam, rx_cos)
    return rx * tx.conjugate(), rx * tx_slope.conjugate(), rx_slope * tx.conjugate()


def update(
    kalman: Kalman, y: complex, expected: complex, jacobian: Sequence[complex], coherent: bool
) -> None:
    """Correct with one pilot as two real measurements, or with its magnitude alone."""
    if coherent:
        error = y - expected
        rows = list(map(_real, jacobian)), list(map(_imaginary, jacobian))
        kalman.update([error.real, error.imag], rows, PART_VARIANCE)
    elif expected:
        towards = expected.conjugate() / abs(expected)
        row = [(term * towards).real for term in jacobian]
        kalman.update([abs(y) - abs(expected)], [row], PART_VARIANCE)


def gain_step(setup: Setup, correlation: float, elapsed_s: float) -> tuple[float, float]:
    """The Gauss-Markov gain (eqs. 48, 49): its decay in `elapsed_s`, and each part's added variance."""
    decay = correlation ** (elapsed_s / setup.block_s)
    return decay, setup.snr * (1 - decay * decay) / 2


def found_gain_variance(found: Estimate) -> float:
    """The variance of each part of a search's gain. Off the grid, that is up to 8 dB low and out of phase."""
    return (1 + abs(found.gain) ** 2) / 2
