"""The uniform planar array."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beamlink.arrays.array import Array, ComplexArray
from beamlink.arrays.axes import TwoAxes
from beamlink.arrays.ula import MAX_ELEMENTS, ULA
from beamlink.errors import BadInput, check_integer


@dataclass(frozen=True)
class UPA(TwoAxes):
    """A panel: the product of a horizontal `ULA(columns)` and an upright `ULA(rows)`.

    Element (m, n) is entry `m · columns + n`, and responds with exp(-j 2π spacing (m v + n u)). `sector_deg`,
    `phase_bits` and `phase_only` are as a ULA's, and `elevation_deg` limits the directions above the panel's
    own horizon. A beam's index is its horizontal beam's, plus its upright beam's times the number of
    horizontal beams. A panel of one row has one axis.
    """

    rows: int
    columns: int
    spacing: float = 0.5
    sector_deg: tuple[float, float] = (0.0, 180.0)
    phase_bits: int | None = None
    phase_only: bool = False
    _: KW_ONLY
    elevation_deg: tuple[float, float] = (-90.0, 90.0)
    axes: tuple[Array, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_integer("rows", self.rows, 1, MAX_ELEMENTS)
        check_integer("columns", self.columns, 1, MAX_ELEMENTS)
        if self.elements > MAX_ELEMENTS:
            raise BadInput(
                f"a panel of {self.rows} rows and {self.columns} columns has {self.elements:,} elements, "
                f"and the limit is {MAX_ELEMENTS:,}; use fewer rows or columns"
            )
        try:
            low, high = (float(edge) for edge in self.elevation_deg)
        except (TypeError, ValueError):
            low = high = math.nan
        if not -90 <= low < high <= 90:
            raise BadInput(
                f"elevation_deg must be two rising angles from -90 to 90, not {self.elevation_deg!r}"
            )
        across = ULA(self.columns, self.spacing, self.sector_deg, self.phase_bits, self.phase_only)
        upward = ULA(self.rows, self.spacing, (90 - high, 90 - low), self.phase_bits, self.phase_only)
        object.__setattr__(self, "axes", (across, upward) if self.rows > 1 else (across,))
        object.__setattr__(self, "sector_deg", across.sector_deg)
        object.__setattr__(self, "elevation_deg", (low, high))
        if sum(max(0, axis.cos_range[0], -axis.cos_range[1]) ** 2 for axis in self.axes) >= 1:
            raise BadInput(
                f"sector_deg {self.sector_deg} and elevation_deg {self.elevation_deg} meet only outside "
                "the visible region, u² + v² ≤ 1; widen one of them"
            )

    @property
    def elements(self) -> int:
        return int(self.rows) * int(self.columns)

    @cached_property
    def beam_count(self) -> int:
        return math.prod(axis.beam_count for axis in self.axes)

    @cached_property
    def narrow_beams(self) -> Sequence[int]:
        """One beam for each cell that reaches into the visible region."""
        if len(self.axes) == 1:
            return self.axes[0].narrow_beams
        across, upward = (
            [max(0, abs(axis.beam_cos(beam)) - axis.beamwidth / 2) for beam in axis.narrow_beams]
            for axis in self.axes
        )
        return [
            self.beam_from((column, row))
            for row, v in enumerate(upward)
            for column, u in enumerate(across)
            if u * u + v * v < 1
        ]

    def manifold(self, cos: ArrayLike, v: ArrayLike = 0.0) -> ComplexArray:
        across = self.axes[0].manifold(cos)
        if self.rows == 1:
            return across
        product = self.axes[1].manifold(v)[..., :, None] * across[..., None, :]
        return product.reshape(*product.shape[:-2], self.elements)

    def realise(self, weights: ComplexArray) -> ComplexArray:
        return self.axes[0].realise(weights)

    def weights(self, beam: int) -> ComplexArray:
        return _weights(self, beam)

    def response(self, beam: int, cos: float, v: float = 0.0) -> tuple[complex, complex]:
        beams = self.axis_beams(beam)
        value, slope = self.axes[0].response(beams[0], cos)
        upward = self.axes[1].response(beams[1], v)[0] if self.rows > 1 else 1
        return value * upward, slope * upward

    def best_beams(self, arriving: ComplexArray) -> NDArray[np.int64]:
        if self.rows == 1:
            return self.axes[0].best_beams(arriving)
        # Find the peak on the two-dimensional grid. Then refine each axis in turn, with the other fixed.
        across, upward = self.axes
        panels = arriving.reshape(-1, self.rows, self.columns)
        by_elevation = upward.manifold(upward.grid).conj() @ panels
        spectrum = np.abs(by_elevation @ across.manifold(across.grid).conj().T)
        row = by_elevation[np.arange(len(panels)), spectrum.max(axis=2).argmax(axis=1)]
        for _ in range(2):
            u_beams = across.best_beams(row)
            v_beams = upward.best_beams(np.einsum("tmn,tn->tm", panels, _conjugates(across, u_beams)))
            row = np.einsum("tmn,tm->tn", panels, _conjugates(upward, v_beams))
        return np.asarray(u_beams + across.beam_count * v_beams).reshape(arriving.shape[:-1])


def _conjugates(axis: Array, beams: NDArray[np.int64]) -> ComplexArray:
    return np.array([axis.weights(beam) for beam in beams.tolist()]).conj()


@lru_cache(maxsize=2048)
def _weights(array: UPA, beam: int) -> ComplexArray:
    check_integer("beam", beam, 0, array.beam_count - 1)
    parts = [axis.weights(own) for axis, own in zip(array.axes, array.axis_beams(beam), strict=True)]
    weights = np.outer(parts[1], parts[0]).ravel() if len(parts) == 2 else parts[0]
    weights.flags.writeable = False
    return np.asarray(weights)
