"""Beam shapes of a uniform linear array, and what phase shifters do to them."""

import math

import numpy as np

from beamlink.arrays.array import ComplexArray


def dirichlet(elements: int, phase: float) -> tuple[float, float]:
    """The array factor sin(Nψ/2) / (N sin(ψ/2)) at a phase step ψ, and its derivative by ψ."""
    half = phase / 2
    sine = math.sin(half)
    if abs(sine) * elements < 1e-4:  # near a main or grating lobe this is 0/0, so use its Taylor series
        lobe = round(half / math.pi)
        sign = -1.0 if lobe * (elements - 1) % 2 else 1.0
        step = phase - 2 * math.pi * lobe
        curvature = (elements**2 - 1) / 12
        return sign * (1 - curvature * step**2 / 2), -sign * curvature * step
    value = math.sin(elements * half) / (elements * sine)
    return value, (math.cos(elements * half) - value * math.cos(half)) / (2 * sine)


def wide_taper(elements: int, width: int, phase_only: bool) -> ComplexArray:
    """The taper that spreads a beam over `width` cells.

    With gain control this solves eq. 15: the DFT dictionary is unitary, so the beam is the sum of its cells'
    steering vectors, phased from the array's middle so that they also add between the cells. Without gain
    control it is a chirp whose spatial frequency sweeps the same cells.
    """
    position = (np.arange(elements) - (elements - 1) / 2) / elements
    if width == 1:
        return np.ones(elements, complex)
    if phase_only:
        return np.asarray(np.exp(1j * np.pi * width * position**2))
    if width == elements:  # a single element covers all cells, with no ripple and no null
        return np.asarray(np.arange(elements) == elements // 2, complex)
    return np.asarray(np.sinc(width * position) / np.sinc(position), complex)


def quantise_phase(weights: ComplexArray, bits: int) -> ComplexArray:
    """Round each phase to the nearest of 2**bits steps."""
    step = 2 * np.pi / 2**bits
    return np.asarray(np.abs(weights) * np.exp(1j * step * np.round(np.angle(weights) / step)))
