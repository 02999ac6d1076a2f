"""The true channel between two arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.channels.effects import Effects
from beamlink.channels.paths import Paths, Propagation, stream
from beamlink.errors import check_number

STARTS = 3  # strongest paths from which the best pair of beams is sought


class Factors(NamedTuple):
    """H = Σ gain · rx txᴴ over the paths (n8), for each time. Shapes are [time, path(, element)]."""

    gain: ComplexArray
    tx: ComplexArray
    rx: ComplexArray

    def arriving(self, f: ComplexArray) -> ComplexArray:
        """H f, for one row of `f` a time."""
        excited = self.gain * np.einsum("tpe,te->tp", self.tx, f.conj()).conj()
        return np.asarray(np.einsum("tp,tpe->te", excited, self.rx))

    def reverse(self) -> "Factors":
        """Hᴴ."""
        return Factors(self.gain.conj(), self.rx, self.tx)

    def between(self, f: ComplexArray, w: ComplexArray) -> ComplexArray:
        """wᴴ H f (n7)."""
        return np.asarray(np.einsum("te,te->t", w.conj(), self.arriving(f)))


class Channel:
    """Noise-free and a pure function of time. Gains are in units of the noise amplitude."""

    def __init__(
        self, propagation: Propagation, tx: Array, rx: Array, *, snr_db: float, effects: Effects, seed: int
    ) -> None:
        check_number("snr_db", snr_db, -60, 150)
        self.propagation, self.tx, self.rx, self.effects, self.seed = propagation, tx, rx, effects, seed
        self.snr_db = snr_db
        self._tx_errors, self._rx_errors = self._element_errors(tx, "tx"), self._element_errors(rx, "rx")

    def _element_errors(self, array: Array, end: str) -> ComplexArray:
        gain, phase = stream(self.seed, f"{end} elements").standard_normal((2, array.elements))
        amplitude = 10 ** (gain * self.effects.element_gain_db / 20)
        amplitude /= np.sqrt(np.mean(amplitude**2))
        return np.asarray(amplitude * np.exp(1j * phase * np.radians(self.effects.element_phase_deg)))

    def paths(self, times_s: RealArray) -> Paths:
        paths = self.propagation.paths(times_s)
        gain = paths.gain * 10 ** (self.snr_db / 20)
        for blockage in self.effects.blockages:
            during = (times_s >= blockage.start_s) & (times_s < blockage.start_s + blockage.duration_s)
            gain[during, 0] *= 10 ** (-blockage.loss_db / 20)
        return paths._replace(gain=gain)

    def factors(self, times_s: RealArray) -> Factors:
        gain, tx_cos, rx_cos = self.paths(times_s)
        tx, rx = self.tx.manifold(tx_cos) * self._tx_errors, self.rx.manifold(rx_cos) * self._rx_errors
        return Factors(gain, tx, rx)

    def sound(self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray) -> ComplexArray:
        return self.factors(times_s).between(_weights(self.tx, tx_beams), _weights(self.rx, rx_beams))

    def directions(self, times_s: RealArray) -> tuple[RealArray, RealArray]:
        """The strongest path's cosines at the two ends; NaN where there is no path."""
        gain, tx_cos, rx_cos = self.paths(times_s)
        strongest = np.arange(len(times_s)), np.abs(gain).argmax(axis=1)
        missing = np.where(gain[strongest] == 0, np.nan, 0)
        return tx_cos[strongest] + missing, rx_cos[strongest] + missing

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The SNR of the given beams, and of the best pair that the arrays can steer."""
        factors = self.factors(times_s)
        chosen = np.abs(factors.between(_weights(self.tx, tx_beams), _weights(self.rx, rx_beams))) ** 2
        best = chosen
        multipath = factors.gain.shape[1] > 1
        for path in np.argsort(-np.abs(factors.gain), axis=1)[:, :STARTS].T:
            # From one path's direction, let each end in turn choose its best beam given the other's.
            f = _weights(self.tx, self.tx.best_beams(factors.tx[np.arange(len(path)), path]).tolist())
            w = _weights(self.rx, self.rx.best_beams(factors.arriving(f)).tolist())
            if multipath:
                f = _weights(self.tx, self.tx.best_beams(factors.reverse().arriving(w)).tolist())
            best = np.maximum(best, np.abs(factors.between(f, w)) ** 2)
        return chosen, best


def _weights(array: Array, beams: Sequence[int]) -> ComplexArray:
    return np.array([array.weights(beam) for beam in beams])
