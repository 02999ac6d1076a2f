"""What the scorer is told of an emulated scene."""

from collections.abc import Sequence

import numpy as np

from beamlink.arrays import RealArray
from beamlink.channels import Channel
from beamlink.channels.channel import Geometry
from beamlink.radios.beam_map import BeamMap
from beamlink.radios.emulators.scene import Wiring
from beamlink.radios.settings import Emulation


class EmulatedTruth:
    """Scores the weights that the hardware is given, with its faults, against a faultless array's best."""

    def __init__(self, channel: Channel, faults: Emulation, rx: BeamMap, tx: BeamMap | None) -> None:
        self._channel, self._wiring, self._rx, self._tx = channel, Wiring(faults, channel.rx.elements), rx, tx
        self._dead_latch = faults.dead_latch

    def powers(
        self, tx_beams: Sequence[int], rx_beams: Sequence[int], times_s: RealArray
    ) -> tuple[RealArray, RealArray]:
        channel, tx = self._channel, self._tx
        sent = {beam: tx.beam(beam).weights if tx else channel.tx.weights(beam) for beam in set(tx_beams)}
        heard = {beam: self._rx.beam(beam).weights for beam in set(rx_beams)}
        f, w = np.array([sent[beam] for beam in tx_beams]), np.array([heard[beam] for beam in rx_beams])
        if self._dead_latch:
            w = np.ones_like(w)  # the weights that the chips start with
            if self._rx.abilities.table:
                w[:] = channel.rx.weights(channel.rx.elements // 3)
        received = np.sum(w * self._wiring.carry(channel.factors(times_s).arriving(f)), axis=1)
        chosen = np.abs(received / np.linalg.norm(f, axis=1) / np.linalg.norm(w, axis=1)) ** 2
        return chosen, np.maximum(chosen, channel.powers(tx_beams, rx_beams, times_s)[1])

    def upward_cosines(self, times_s: RealArray) -> tuple[RealArray, RealArray]:
        return self._channel.upward_cosines(times_s)

    def geometry(self, times_s: RealArray) -> Geometry:
        return self._channel.geometry(times_s)
