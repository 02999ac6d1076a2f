"""The uniform linear array."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beamlink.arrays.array import ComplexArray, Cosines, RealArray
from beamlink.arrays.axes import OneAxis
from beamlink.arrays.tapers import dirichlet, quantise_phase, wide_taper
from beamlink.errors import BadInput, check_integer, check_number
from beamlink.kernel.samples import steering_vectors

MAX_ELEMENTS = 4096
STEPS = 16  # steering positions in each cell, which puts every direction within 0.014 dB of a beam's peak


@dataclass(frozen=True)
class ULA(OneAxis):
    """A uniform linear array; `ULA(1)` is a fixed antenna.

    `spacing` is in wavelengths. `sector_deg` limits the directions searched and steered, measured from the
    array's axis. `phase_bits` quantises the phase shifters, and `phase_only` says that there is no gain
    control. The cells are the DFT grid, cos θ = k / (elements · spacing), in rising cos θ.

    A beam's index is `cell + cells * (step + 16 * (width - 1))`: it covers `width` cells from `cell`, moved
    by `step` sixteenths of a cell (8 to 15 mean -8 to -1).
    """

    elements: int
    spacing: float = 0.5
    sector_deg: tuple[float, float] = (0.0, 180.0)
    phase_bits: int | None = None
    phase_only: bool = False

    def __post_init__(self) -> None:
        check_integer("elements", self.elements, 1, MAX_ELEMENTS)
        check_number("spacing (in wavelengths)", self.spacing, 0.01, 100)
        if self.phase_bits is not None:
            check_integer("phase_bits", self.phase_bits, 1, 16)
        try:
            low, high = (float(edge) for edge in self.sector_deg)
        except (TypeError, ValueError):
            low = high = math.nan
        if not 0 <= low < high <= 180:
            raise BadInput(
                f"sector_deg must be two rising angles from 0 to 180, measured from the array's axis "
                f"(broadside is 90), not {self.sector_deg!r}"
            )
        object.__setattr__(self, "sector_deg", (low, high))
        object.__setattr__(self, "elements", int(self.elements))

    @cached_property
    def beamwidth(self) -> float:
        return 1 / (self.elements * self.spacing)

    @cached_property
    def cos_range(self) -> tuple[float, float]:
        """The sector in cos θ. Only its middle is kept if grating lobes would make it ambiguous."""
        high, low = (math.cos(math.radians(edge)) for edge in self.sector_deg)
        excess = 0.0 if self.elements == 1 else max(0.0, high - low - 1 / self.spacing) / 2
        return low + excess, high - excess

    @cached_property
    def _middle(self) -> float:
        return sum(self.cos_range) / 2

    @cached_property
    def _first_bin(self) -> int:
        """The DFT bin of the first cell."""
        return math.floor(self.cos_range[0] / self.beamwidth + 0.5 + 1e-9)

    @cached_property
    def cells(self) -> int:
        last_bin = math.ceil(self.cos_range[1] / self.beamwidth - 0.5 - 1e-9)
        return max(1, min(self.elements, last_bin - self._first_bin + 1))

    @property
    def widest(self) -> int:
        return self.cells

    @property
    def narrow_beams(self) -> range:
        return range(self.cells)

    @cached_property
    def beam_count(self) -> int:
        return self.cells * self.cells * STEPS

    @cached_property
    def grid(self) -> RealArray:
        return (self._first_bin + (np.arange(4 * self.cells) - 2) / 4) * self.beamwidth

    @cached_property
    def _grid_bins(self) -> NDArray[np.int64]:
        """Where each direction of `grid` is, in a DFT of four times the array's length."""
        return (4 * self._first_bin - 2 + np.arange(len(self.grid))) % (4 * self.elements)

    def pattern(self, beam: int) -> RealArray:
        return _pattern(self, beam)

    def manifold(self, cos: ArrayLike, v: ArrayLike = 0.0) -> ComplexArray:
        """The steering vector (eqs. 4, 5)."""
        return steering_vectors(np.asarray(cos, float), 2 * math.pi * self.spacing, self.elements)

    def realise(self, weights: ComplexArray) -> ComplexArray:
        applied = np.exp(1j * np.angle(weights)) if self.phase_only else weights
        if self.phase_bits is not None:
            applied = quantise_phase(applied, self.phase_bits)
        return np.asarray(applied / np.linalg.norm(applied))

    def weights(self, beam: int) -> ComplexArray:
        return _weights(self, beam)

    @cached_property
    def _plain_centres(self) -> list[float]:
        """The centres of the beams whose response has a closed form: narrow, with unquantised phases."""
        return [] if self.phase_bits else list(map(self.beam_cos, range(self.cells * STEPS)))

    def response(self, beam: int, cos: float, v: float = 0.0) -> tuple[complex, complex]:
        turn = 2 * math.pi * self.spacing
        if beam < len(self._plain_centres):
            phase = turn * (cos - self._plain_centres[beam])
            middle = (self.elements - 1) / 2
            value, slope = dirichlet(self.elements, phase)
            rotation = cmath.exp(-1j * middle * phase)
            return rotation * value, rotation * turn * (slope - 1j * middle * value)
        terms = self.weights(beam).conj() * self.manifold(cos)
        return complex(terms.sum()), complex(-1j * turn * (terms @ np.arange(self.elements)))

    def span_beam(self, first: int, width: int) -> int:
        return first + self.cells * STEPS * (width - 1)

    def beam_towards(self, cos: float, width: int = 1, *, v: float = 0.0) -> int:
        if self.elements == 1:
            return 0
        middle = self._middle
        first_cell = (middle + self.offset(cos, middle)) / self.beamwidth - self._first_bin - (width - 1) / 2
        position = round(first_cell * STEPS) + STEPS // 2
        if self.cells == self.elements:  # the cells cover a whole period, so directions wrap around
            position %= self.cells * STEPS
        else:
            position = min(max(position, 0), (self.cells - width + 1) * STEPS - 1)
        cell, step = divmod(position, STEPS)
        return cell + self.cells * ((step - STEPS // 2) % STEPS + STEPS * (width - 1))

    def beam_cos(self, beam: int) -> float:
        rest, cell = divmod(beam, self.cells)
        extra_width, step = divmod(rest, STEPS)
        shift = (step - STEPS if step >= STEPS // 2 else step) / STEPS
        centre = (self._first_bin + cell + shift + extra_width / 2) * self.beamwidth
        return self._middle + self.offset(centre, self._middle)

    def offset(self, cos: Cosines, origin: float) -> Cosines:
        period = 1 / self.spacing
        return (cos - origin + period / 2) % period - period / 2

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        # On the grid, a(θ)ᴴ x is an inverse DFT of x. Find its peak, then try the steering positions nearby.
        points, stride = len(self.grid), STEPS // 4
        spectrum = np.fft.ifft(arriving, 4 * self.elements)[..., self._grid_bins]
        peak, shifts = (spectrum.real**2 + spectrum.imag**2).argmax(axis=-1), np.arange(1 - stride, stride)
        centred = arriving * self.manifold(self.grid[peak]).conj()
        around = np.einsum("...e,se->...s", centred, self.manifold(shifts * self.beamwidth / STEPS).conj())
        best = stride * peak + shifts[np.abs(around).argmax(axis=-1)]
        best = best % (stride * points) if self.cells == self.elements else np.maximum(best, 0)
        return np.asarray(best // STEPS + self.cells * ((best - STEPS // 2) % STEPS), np.int64)


_remembered_taper = lru_cache(maxsize=64)(wide_taper)


@lru_cache(maxsize=4096)
def _weights(array: ULA, beam: int) -> ComplexArray:
    check_integer("beam", beam, 0, array.beam_count - 1)
    width = beam // (array.cells * STEPS) + 1
    weights = array.manifold(array.beam_cos(beam))
    if width > 1 or array.phase_bits is not None:
        weights = array.realise(weights * _remembered_taper(array.elements, width, array.phase_only))
    weights.flags.writeable = False
    return weights


@lru_cache(maxsize=2048)
def _pattern(array: ULA, beam: int) -> RealArray:
    spectrum = np.fft.fft(array.weights(beam).conj(), 4 * array.elements)
    pattern = np.abs(spectrum[array._grid_bins]) / math.sqrt(array.elements)
    pattern.flags.writeable = False
    return np.asarray(pattern)
