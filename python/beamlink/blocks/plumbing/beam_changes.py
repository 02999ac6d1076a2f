"""The `beam` output: one message for each change of an end's data beam."""

from collections.abc import Iterable, Iterator
from typing import Any

from beamlink.arrays import Array, angle_deg
from beamlink.arrays.directions import azimuth_deg, beam_elevation_deg
from beamlink.arrays.phase_centre import PhaseCentre, rotated
from beamlink.blocks.plumbing.codec import pack


def write_beam(array: Array, beam: int, time_s: float, phase_rad: float = 0.0) -> Any:
    """It holds only types that `pmt.to_python` reads."""
    angle, elevation = angle_deg(array.beam_cos(beam)), beam_elevation_deg(array, beam)
    direction = {"angle_deg": angle, "azimuth_deg": azimuth_deg(angle, elevation), "elevation_deg": elevation}
    return pack({"beam": beam, **direction, "weights": rotated(array, beam, phase_rad), "time_s": time_s})


class BeamChanges:
    def __init__(self, array: Array, block_s: float) -> None:
        self._array, self._block_s, self._centre = array, block_s, PhaseCentre(array)
        self._beam: int | None = None

    def messages(self, first_block: int, beams: Iterable[int]) -> Iterator[Any]:
        for block, beam in enumerate(beams, first_block):
            if beam != self._beam:
                self._beam = beam
                yield write_beam(self._array, beam, block * self._block_s, self._centre.phase_rad(beam))
