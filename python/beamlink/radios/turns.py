"""What passes between a link's controllers and its radios in one turn."""

from collections.abc import Sequence
from typing import NamedTuple

from beamlink.radios.beam_map import BeamMap
from beamlink.radios.interfaces import Cue


class Schedule(NamedTuple):
    """One end's beams for one turn."""

    turn: int
    slots: Sequence[int]
    beams: Sequence[int]
    block: int
    held_beams: Sequence[int]
    """The data beams from `block` on."""
    time_s: float
    """The vehicle's clock when it began the turn; 0 before that clock has started."""
    acks: Sequence[int]
    """The base station's acknowledgement with each pilot; empty in the vehicle's schedule."""
    last: bool

    def cues(self, starts_s: Sequence[float], beam_map: BeamMap, slots_per_block: int) -> list[Cue]:
        """A cue for each pilot. After a block's last pilot, the array returns to that block's data beam."""
        places = [slot // slots_per_block - self.block for slot in self.slots]
        cues = []
        for start_s, beam, place, following in zip(
            starts_s, self.beams, places, [*places[1:], None], strict=True
        ):
            holds = place != following and 0 <= place < len(self.held_beams)
            cues.append(
                Cue(start_s, beam_map.beam(beam), beam_map.beam(self.held_beams[place]) if holds else None)
            )
        return cues


class Grant(NamedTuple):
    """When the base station's radio will send a schedule's pilots, on its own clock."""

    starts_s: Sequence[float]
    chirps: Sequence[int]
    """Each pilot's place in `CHIRP_RATES`; empty for a signal that runs by itself."""
    sent_s: float


def spaced(wanted_s: Sequence[float], earliest_s: float, dwell_s: float) -> list[float]:
    """Delay each of `wanted_s` as little as possible, to keep them `dwell_s` apart and after `earliest_s`."""
    starts_s = []
    for time_s in wanted_s:
        starts_s.append(max(time_s, earliest_s))
        earliest_s = starts_s[-1] + dwell_s
    return starts_s
