"""Antenna arrays and their beams."""

from beamlink.arrays.array import Array, ComplexArray, RealArray, angle_deg
from beamlink.arrays.hierarchy import Span, depth
from beamlink.arrays.ula import ULA

__all__ = ["ULA", "Array", "ComplexArray", "RealArray", "Span", "angle_deg", "depth"]
