"""An emulated USRP's rate, frequency, gain and oscillators. As UHD does, it takes the nearest value."""

import math

import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.radios import host_time
from beamlink.radios.usrp.emulator.profiles import Profile, nearest_rate_hz

LOCK_S = 0.02  # the time that a synthesiser takes to lock after it is tuned
DRIFT_HZ = 0.3  # between one synthesiser and the next: far more than real ones drift, to show in seconds


class Tuner:
    def __init__(self, profile: Profile, channels: int, *, transmits: bool) -> None:
        self._profile = profile
        self.gain_range_db = profile.tx_gain_db if transmits else profile.rx_gain_db
        self.settings = {"rate": 1e6, "frequency": 0.0, "gain": 0.0, "lo_offset": 0.0, "lo_export": 0.0}
        self.lo_sources = ["internal"] * channels
        self.locked_s = -math.inf

    def set(self, name: str, value: float) -> None:
        if name == "rate":
            value = nearest_rate_hz(self._profile, value)
        elif name in ("frequency", "gain"):
            value = float(np.clip(value, *(self.gain_range_db if name == "gain" else self._profile.band_hz)))
        self.settings[name] = value
        if name == "frequency":
            self.locked_s = host_time.now() + LOCK_S

    @property
    def excess_gain_db(self) -> float:
        """The gain above that at which the scenario's SNR holds."""
        return self.settings["gain"] - self._profile.usual_gain * self.gain_range_db[1]

    def oscillators(self, time_s: float) -> ComplexArray:
        """Each channel's phase, or 0 for one that has no oscillator. Cables are taken to be in place."""
        groups, exported = self._profile.lo_groups, self.settings["lo_export"]
        generator = set(self.lo_sources) == {"external"}
        phases = []
        for channel, source in enumerate(self.lo_sources):
            group = {"internal": groups[channel], "companion": groups[channel ^ 1]}.get(source, 0)
            fed = source in ("internal", "companion") or generator or exported
            phases.append(bool(fed) * np.exp(2j * np.pi * DRIFT_HZ * group * time_s))
        return np.asarray(np.array(phases) * (time_s >= self.locked_s))
