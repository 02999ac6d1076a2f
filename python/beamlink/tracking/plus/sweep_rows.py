"""What the rows of a recorded sweep show beside the path: the floor, and whether the beam has slipped."""

import math
from collections import deque
from collections.abc import Sequence

from beamlink.protocol import Pilot
from beamlink.protocol.measurement import MeasurementModel

PROBES = 3  # each row has this many probes of the serving track, and then the scan's pilot
FLOOR_PILOTS = 16  # the floor is estimated from this many of the scan's latest pilots
FIRST_FLOOR = 0.5  # until there is one of those, it is this share of the weakest pilot's power
SIDELOBE = 0.5  # below this share of the usual power, suspect a sidelobe: those are 3 dB down or more
USUAL_ROWS = 4  # the usual power is averaged over this many rows
OUTSHONE = 1.1  # a scan pilot with this many times the best probe's power is beyond the floor's scatter


class SweepRows:
    def __init__(self, measurement: MeasurementModel) -> None:
        self._measurement, self._usual = measurement, math.nan
        self._scanned: deque[float] = deque(maxlen=FLOOR_PILOTS)

    def floor(self, pilots: Sequence[Pilot]) -> float:
        powers = [abs(pilot.y) ** 2 for pilot in pilots]
        self._scanned += powers[PROBES:]
        weakest = min(powers, default=1.0)
        floor = self._measurement.floor(list(self._scanned)) or FIRST_FLOOR * weakest
        return max(1e-12, min(floor, weakest))

    def suspects_sidelobe(self, pilots: Sequence[Pilot]) -> bool:
        """Whether the probes have fallen to a sidelobe's power, or a beam elsewhere is stronger."""
        powers = [abs(pilot.y) ** 2 for pilot in pilots]
        if not powers:
            return False
        strongest = max(powers[:PROBES])
        if strongest < SIDELOBE * self._usual or max(powers) > OUTSHONE * strongest:
            self._usual = math.nan
            return True
        usual = strongest if math.isnan(self._usual) else self._usual
        self._usual = usual + (strongest - usual) / USUAL_ROWS
        return False
