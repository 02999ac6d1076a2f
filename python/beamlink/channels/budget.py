"""The link budget: from transmit power and noise to the SNR of a path."""

import math
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import ULA, UPA, Array
from beamlink.errors import check_number

THERMAL_DBM_HZ = -174.0  # kT at 290 K
# Oxygen's absorption at 52, 53 ... 68 GHz, from TR 38.901 Table 7.6.1-1. It is zero outside that band.
OXYGEN_DB_KM = (0, 1, 2.2, 4, 6.6, 9.7, 12.6, 14.6, 15, 14.6, 14.3, 10.5, 6.8, 3.9, 1.9, 1, 0)


@dataclass(frozen=True, kw_only=True)
class LinkBudget:
    """The defaults are TR 37.885's for a roadside unit and a vehicle at 30 GHz."""

    tx_power_dbm: float = 23.0
    """The total power into all elements of the array."""
    bandwidth_hz: float = 200e6
    noise_figure_db: float = 13.0

    def __post_init__(self) -> None:
        check_number("tx_power_dbm", self.tx_power_dbm, -100, 100)
        check_number("bandwidth_hz", self.bandwidth_hz, 1, 1e12)
        check_number("noise_figure_db", self.noise_figure_db, 0, 100)

    def snr_db(self, tx: Array, rx: Array, path_gain_db: float) -> float:
        """The aligned SNR on a path of this gain."""
        noise_dbm = THERMAL_DBM_HZ + 10 * math.log10(self.bandwidth_hz) + self.noise_figure_db
        return self.tx_power_dbm + array_gain_db(tx) + path_gain_db + array_gain_db(rx) - noise_dbm


def array_gain_db(array: Array) -> float:
    """A narrow beam's gain. A beam table counts as a half-wavelength array with beams of the same width."""
    if isinstance(array, ULA | UPA):
        return 10 * math.log10(array.elements)
    return sum(10 * math.log10(max(1, 2 / axis.beamwidth)) for axis in array.axes)


def oxygen_db_m(carrier_hz: float) -> float:
    return float(np.interp(carrier_hz / 1e9, np.arange(52, 69), OXYGEN_DB_KM)) / 1000
