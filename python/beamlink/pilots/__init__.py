"""Pilots as samples: their waveforms, and the correlator that turns them into measurements."""

from beamlink.pilots.correlator import Correlator
from beamlink.pilots.waveform import Samples, Waveform, ZadoffChu

__all__ = ["Correlator", "Samples", "Waveform", "ZadoffChu"]
