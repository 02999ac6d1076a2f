"""Antenna arrays and their beams."""

from beamlink.arrays.array import Array, ComplexArray, RealArray, angle_deg
from beamlink.arrays.beam_table import BeamTable
from beamlink.arrays.directions import steering_weights
from beamlink.arrays.hierarchy import Span, depth
from beamlink.arrays.mount import Mount
from beamlink.arrays.planar_table import PlanarTable
from beamlink.arrays.ula import ULA
from beamlink.arrays.upa import UPA

__all__ = [
    "ULA",
    "UPA",
    "Array",
    "BeamTable",
    "ComplexArray",
    "Mount",
    "PlanarTable",
    "RealArray",
    "Span",
    "angle_deg",
    "depth",
    "steering_weights",
]
