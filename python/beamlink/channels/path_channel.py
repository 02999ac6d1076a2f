"""A channel made of plane waves, seen through two imperfect arrays."""

from collections.abc import Sequence

import numpy as np

from beamlink.arrays import Array, ComplexArray, RealArray
from beamlink.channels.best_beams import best_ideal_powers, is_ideal, weights_of
from beamlink.channels.channel import Channel, Factors, Geometry
from beamlink.channels.controls import Controls
from beamlink.channels.effects import Effects
from beamlink.channels.mounted import MountedPaths
from beamlink.channels.paths import Paths, stream
from beamlink.errors import BadInput, check_number
from beamlink.protocol import Setup


class PathChannel(Channel):
    """The channel of a scene's paths. Its setters change it during a run.

    `speed_mps` is the car's speed at the start, or 0 if the source does not give one.
    """

    def __init__(
        self,
        propagation: MountedPaths,
        setup: Setup,
        snr_db: float,
        effects: Effects,
        seed: int,
        speed_mps: float,
        carrier_hz: float,
    ) -> None:
        check_number("snr_db", snr_db, -60, 150)
        self.propagation, self.effects, self.seed, self.block_s = propagation, effects, seed, setup.block_s
        self._controls, self._speed_mps = Controls(snr_db), speed_mps
        self.tx, self.rx, self.duration_s = setup.tx, setup.rx, propagation.duration_s
        self.carrier_hz, self.snr_db = carrier_hz, snr_db
        self._faultless = not (effects.element_gain_db or effects.element_phase_deg)
        self.tx_errors = self._element_errors(self.tx, "tx")
        self.rx_errors = self._element_errors(self.rx, "rx")

    def set_snr_db(self, snr_db: float) -> None:
        check_number("snr_db", snr_db, -60, 150)
        self._controls.change(snr_db=snr_db)

    def set_blockage_db(self, blockage_db: float) -> None:
        """Attenuate the direct or strongest path by this much, until it is set to 0."""
        check_number("blockage_db", blockage_db, 0, 300)
        self._controls.change(blockage_db=blockage_db)

    def set_speed_mps(self, speed_mps: float) -> None:
        """Continue along the same road, at the speed of a car that had entered it at `speed_mps`."""
        check_number("speed_mps", speed_mps, -1e3, 1e3)
        if self._speed_mps:
            self._controls.change(rate=speed_mps / self._speed_mps)
        elif speed_mps:
            raise BadInput("only a car that starts moving on a Road can change its speed")

    def _element_errors(self, array: Array, end: str) -> ComplexArray:
        gain, phase = stream(self.seed, f"{end} elements").standard_normal((2, array.elements))
        amplitude = 10 ** (gain * self.effects.element_gain_db / 20)
        amplitude /= np.sqrt(np.mean(amplitude**2))
        return np.asarray(amplitude * np.exp(1j * phase * np.radians(self.effects.element_phase_deg)))

    def paths(self, times_s: RealArray) -> Paths:
        scene_s, snr_db, blockage_db = self._controls.at(times_s)
        paths = self.propagation.paths(scene_s)
        gain = paths.gain * 10 ** (snr_db / 20)
        gain[:, :1] *= 10 ** (-blockage_db / 20)
        for blockage in self.effects.blockages:
            during = (times_s >= blockage.start_s) & (times_s < blockage.start_s + blockage.duration_s)
            gain[during, 0] *= 10 ** (-blockage.loss_db / 20)
        return Paths(gain, *paths[1:])

    def factors(self, times_s: RealArray) -> Factors:
        return self._through_arrays(self.paths(times_s))

    def _through_arrays(self, paths: Paths) -> Factors:
        tx, rx = self.tx.manifold(paths.tx_cos, paths.tx_v), self.rx.manifold(paths.rx_cos, paths.rx_v)
        if self._faultless:
            return Factors(paths.gain, tx, rx)
        return Factors(paths.gain, tx * self.tx_errors, rx * self.rx_errors)

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        if not (self._faultless and is_ideal(self.tx) and is_ideal(self.rx)):
            return super().powers(tx_beams, rx_beams, times_s)
        paths, beams = self.paths(times_s), (weights_of(self.tx, tx_beams), weights_of(self.rx, rx_beams))
        chosen = np.abs(self._through_arrays(paths).between(*beams)) ** 2
        return chosen, np.maximum(chosen, best_ideal_powers(paths, self.tx, self.rx))

    def geometry(self, times_s: RealArray) -> Geometry:
        paths = self.paths(times_s)
        return Geometry(paths.of_strongest(paths.tx_cos), paths.of_strongest(paths.rx_cos), paths.range_m)

    def upward_cosines(self, times_s: RealArray) -> tuple[RealArray, RealArray]:
        paths = self.paths(times_s)
        return paths.of_strongest(paths.tx_v), paths.of_strongest(paths.rx_v)
