"""An array's measured errors, and their file."""

import json
import os
from dataclasses import asdict, dataclass

import msgspec
import numpy as np

from beamlink.arrays import ComplexArray
from beamlink.errors import BadInput, check_number
from beamlink.files.text import read_text

FORMAT, VERSION = "beamlink-calibration", 1
MAX_BYTES = 2**20


@dataclass(frozen=True)
class Calibration:
    """Each list has an entry for each element, as the driver counts them."""

    gain: tuple[float, ...]
    phase_deg: tuple[float, ...]
    """The element's phase error, which the weights then cancel."""
    positions: tuple[int, ...]
    """Where along the array the element is, from 1."""

    def __post_init__(self) -> None:
        if not len(self.gain) == len(self.phase_deg) == len(self.positions) > 0:
            raise BadInput("gain, phase_deg and positions must each have one entry an element")
        for gain, phase_deg in zip(self.gain, self.phase_deg, strict=True):
            check_number("each gain", gain, 0.01, 100)
            check_number("each phase_deg", phase_deg, -360, 360)
        if sorted(self.positions) != list(range(1, len(self.positions) + 1)):
            raise BadInput("positions must hold each number from 1 to the number of elements once")

    @classmethod
    def ideal(cls, elements: int, mirror: bool = False, columns: int | None = None) -> "Calibration":
        """`mirror` reverses each row of a panel that has so many `columns`."""
        rows = np.arange(1, elements + 1).reshape(-1, columns or elements)
        return cls(
            (1.0,) * elements, (0.0,) * elements, tuple((rows[:, ::-1] if mirror else rows).ravel().tolist())
        )

    @property
    def response(self) -> ComplexArray:
        return np.asarray(np.array(self.gain) * np.exp(1j * np.radians(self.phase_deg)))

    @property
    def order(self) -> str:
        """How the elements are wired: "straight", "mirrored" or "permuted"."""
        rising = tuple(sorted(self.positions))
        return {rising[::-1]: "mirrored", rising: "straight"}.get(self.positions, "permuted")

    def to_json(self) -> bytes:
        values = {"format": FORMAT, "version": VERSION, **asdict(self)}
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in values.items()]
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def read_calibration(path: str | os.PathLike[str], elements: int) -> Calibration:
    text, remedy = read_text(path, MAX_BYTES), "make a new one with 'beamlink calibrate'"
    try:
        values = json.loads(text, object_pairs_hook=_without_repeats)
        if not isinstance(values, dict) or values.get("format") != FORMAT:
            raise BadInput(f'it lacks "format": "{FORMAT}"')
        if values.get("version") != VERSION:
            raise BadInput(f"it has version {values.get('version')!r}, and this release reads {VERSION}")
        calibration = msgspec.convert(values, Calibration)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise BadInput(f"{path} is not a usable calibration: {error}; {remedy}") from error
    if len(calibration.gain) != elements:
        raise BadInput(f"{path} is for {len(calibration.gain)} elements, not {elements}; {remedy}")
    return calibration


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise BadInput("a key is set twice")
    return dict(pairs)
