"""What the rows of a recorded sweep show beside the path: the floor, and whether the beam has slipped."""

import math
from collections import deque
from collections.abc import Sequence

from beamlink.protocol import Pilot
from beamlink.protocol.measurement import MeasurementModel

PROBES = 3  # of the serving track in each row; they come before the scan's pilot
FLOOR_PILOTS = 16  # of the scan's, from which the floor is judged
FIRST_FLOOR = 0.5  # of the weakest probe, until the scan has shown the floor
SIDELOBE = 0.5  # of the usual power: a measured beam's sidelobes are 3 dB down or more
USUAL_ROWS = 4  # over which that power is averaged
OUTSHONE = 1.1  # a scan pilot over the strongest probe, beyond what the floor's scatter explains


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
