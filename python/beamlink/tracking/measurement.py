"""The paper's observation model, for any filter whose state ends with the gain's two parts."""

from collections.abc import Sequence
from operator import attrgetter

from beamlink.kernel import Kalman
from beamlink.protocol import Estimate, Pilot, Setup

_real, _imaginary = attrgetter("real"), attrgetter("imag")


def pair_response(
    setup: Setup, pilot: Pilot, tx_cos: float, rx_cos: float
) -> tuple[complex, complex, complex]:
    """wᴴ a_r a_tᴴ f (eq. 57) for the pilot's beams, and its derivatives by the two cosines."""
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
        kalman.update([error.real, error.imag], rows, 0.5)
    elif expected:
        towards = expected.conjugate() / abs(expected)
        kalman.update([abs(y) - abs(expected)], [[(term * towards).real for term in jacobian]], 0.5)


def gain_step(setup: Setup, correlation: float, elapsed_s: float) -> tuple[float, float]:
    """The Gauss-Markov gain (eq. 50) over `elapsed_s`: its decay, and the variance added to each part."""
    decay = correlation ** (elapsed_s / setup.block_s)
    return decay, setup.snr * (1 - decay * decay) / 2


def found_gain_variance(found: Estimate) -> float:
    """Of each part of a search's gain, which off the grid is up to 8 dB low and has another phase."""
    return (1 + abs(found.gain) ** 2) / 2
