"""Pilots as samples: their waveforms, and the correlator that turns them into measurements."""

from beamlink.pilots.correlator import Correlator, Peak
from beamlink.pilots.interpolation import advanced, phasors
from beamlink.pilots.waveform import Samples, Waveform, ZadoffChu

__all__ = ["Correlator", "Peak", "Samples", "Waveform", "ZadoffChu", "advanced", "phasors"]
