# y is in units of sqrt(N0). A bad value or shape raises ValueError and leaves the object unchanged.
# docs/kernel.md has the formulas and limits.

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Posterior:
    def __init__(self, hypotheses: int, gain_power: float, log_prior: ArrayLike | None = None) -> None: ...
    def update(self, response: ArrayLike, y: complex) -> None: ...
    def update_one(self, index: int, response: complex, y: complex) -> None: ...
    @property
    def best(self) -> int: ...
    @property
    def confidence(self) -> float: ...
    def probabilities(self) -> NDArray[np.float64]: ...
    def log_likelihood(self) -> NDArray[np.float64]: ...
    def gain(self, index: int) -> complex: ...
    def reset(self) -> None: ...

class Stage:
    def __init__(
        self,
        tx_gain: ArrayLike,
        rx_gain: ArrayLike,
        *,
        policy: str,
        gain_power: float,
        target_error: float,
        max_pilots: int,
        gain_estimate: str = "mmse",
        known_gain_power: float | None = None,
        coherent: bool = True,
    ) -> None: ...
    def observe(self, tx_child: int, rx_child: int, y: complex) -> int: ...
    @property
    def best(self) -> tuple[int, int]: ...
    @property
    def confidence(self) -> float: ...
    @property
    def confident(self) -> bool: ...
    @property
    def pilots(self) -> int: ...
    @property
    def gain(self) -> complex: ...
    @property
    def gain_power(self) -> float: ...

def simulate_stage(
    tx_gain: ArrayLike,
    rx_gain: ArrayLike,
    responses: ArrayLike,
    *,
    policy: str,
    gain_power: float,
    target_error: float,
    max_pilots: int,
    gain_estimate: str = "mmse",
    known_gain_power: ArrayLike | None = None,
    seed: int,
) -> tuple[
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.bool_],
    NDArray[np.float64],
]: ...

class Kalman:
    def __init__(self, state: ArrayLike, covariance: ArrayLike) -> None: ...
    def predict(
        self, transition: ArrayLike, process_noise: ArrayLike, state: ArrayLike | None = None
    ) -> None: ...
    def update(self, innovations: ArrayLike, jacobian_rows: ArrayLike, variance: float) -> float: ...
    @property
    def state(self) -> list[float]: ...
    @state.setter
    def state(self, state: ArrayLike) -> None: ...
    @property
    def covariance(self) -> NDArray[np.float64]: ...
    @covariance.setter
    def covariance(self, covariance: ArrayLike) -> None: ...

class GridPosterior:
    def __init__(
        self,
        rows: int,
        cols: int,
        gain_power: float,
        *,
        row_log_prior: ArrayLike | None = None,
        col_log_prior: ArrayLike | None = None,
    ) -> None: ...
    def update(self, row_response: ArrayLike, col_response: ArrayLike, y: complex) -> None: ...
    def probabilities(self) -> NDArray[np.float32]: ...
    @property
    def best(self) -> tuple[int, int]: ...
    @property
    def confidence(self) -> float: ...
    def gain(self, row: int, col: int) -> complex: ...

class PowerPosterior:
    def __init__(
        self,
        rows: int,
        cols: int,
        amplitudes: ArrayLike,
        *,
        row_log_prior: ArrayLike | None = None,
        col_log_prior: ArrayLike | None = None,
        amplitude_log_prior: ArrayLike | None = None,
    ) -> None: ...
    def update(
        self, row_gain: ArrayLike, col_gain: ArrayLike, magnitude: float, model_error: float = 0.0
    ) -> None: ...
    def probabilities(self) -> NDArray[np.float32]: ...
    def joint(self) -> NDArray[np.float32]: ...

def spread(
    samples: ArrayLike,
    beams: list[Any],
    vectors: NDArray[np.complex64],
    slot_samples: int = 0,
    passed: int = 0,
) -> None:
    """Each slot has its weights in `beams`, and the last is endless. `passed` samples have gone by."""

def combine(
    vectors: ArrayLike,
    beams: list[Any],
    samples: NDArray[np.complex64],
    slot_samples: int = 0,
    passed: int = 0,
) -> None: ...
def carry_slots(
    input: ArrayLike,
    slots: Sequence[tuple[tuple[Any, ...], int, int | None]],
    out: NDArray[np.complex64],
    slot_samples: int = 0,
    passed: int = 0,
) -> None:
    """out = H input + noise. A slot has a `Factors`, its own row of them, and its noise's key or None."""

def steering_vectors(cosines: ArrayLike, phase_a_cosine: float, elements: int) -> NDArray[np.complex128]: ...
def add_path(
    input: ArrayLike,
    first: int,
    out: NDArray[np.complex64],
    *,
    gain: complex,
    delay: float,
    doppler: float,
    tx_shares: ArrayLike,
    tx_delays: ArrayLike,
    rx_shares: ArrayLike,
    rx_delays: ArrayLike,
) -> None: ...

class BeamPattern:
    """One beam's response on an axis's grid. `width` is in points; `wraps` joins the grid's two ends."""

    def __init__(self, response: ArrayLike, width: int, wraps: bool) -> None: ...

class Codebook:
    """A family is a shape, and the first shift, stride and count of its beams. Narrow families come first."""

    def __init__(self, families: Sequence[tuple[BeamPattern, int, int, int]]) -> None: ...

class BeamSearch:
    """The receiver's decisions in `raf-plus`. include/beamlink/beam_search.hpp describes each."""

    def __init__(
        self,
        codebooks: Sequence[Codebook],
        tx_axes: int,
        priors: Sequence[ArrayLike],
        *,
        snr_db: float,
        drift_cells_per_s: float = 0.0,
        use_phase: bool = False,
    ) -> None: ...
    def observe(self, pilots: Sequence[tuple[Sequence[BeamPattern], complex, float]]) -> None:
        """Each pilot is a pattern for each axis, y, and its time in seconds."""
    def set_cycle(self, cycle: Sequence[Sequence[BeamPattern]]) -> None: ...
    def plan(self, place: int, wait: float, most: int) -> list[int]: ...
    def choose(self) -> tuple[list[float], float, float]:
        """The point to aim at on each axis, the confidence, and the expected loss in dB."""
    def likeliest_span(self, axis: int, centres: Sequence[float], reach: float) -> tuple[int, float]: ...
    def binned(self, row_axis: int, rows: int, col_axis: int, cols: int) -> NDArray[np.float64]: ...
    @property
    def rx_focus(self) -> float: ...
    @property
    def boxes(self) -> int: ...
    @property
    def path_probability(self) -> float: ...
    @property
    def loudest(self) -> float: ...
    @property
    def amplitude(self) -> float: ...

def correlate(
    samples: ArrayLike, references: ArrayLike, starts: ArrayLike, rows: ArrayLike, frequency: float
) -> NDArray[np.complex128]:
    """Each pilot at `starts` against its row of `references`, less `frequency` in cycles a sample."""

def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def select_instruction_set(name: str) -> None: ...

class BestBeams:
    """The best narrow beams of ideal uniform arrays, whose axes steer in sixteenths of a cell."""

    def __init__(self, elements: Sequence[int], positions: Sequence[int]) -> None: ...
    def powers(self, gains: ArrayLike, places: ArrayLike) -> NDArray[np.float64]:
        """`gains` [time, path] are as seen from the arrays' centres; `places` [time, path, axis] in steps."""

_Cosines = tuple[float, ...]
_Pointing = tuple[bool, int, _Cosines, _Cosines]
_Pilots = Iterable[tuple[int, float, int, int, complex, int]]

class TrackingCodebook:
    """An array as the default tracker sees it. It remembers what the callbacks answer.

    Each axis is (beamwidth, lowest cosine, highest cosine, elements or 0, widest beam, samples of a pattern).
    Without `samples` the patterns are a uniform array's. `table` lists the beams if they are fixed.
    """

    def __init__(
        self,
        axes: Sequence[tuple[float, float, float, int, int, int]],
        beam_towards: Callable[[list[float], list[int]], int],
        centre: Callable[[int], Sequence[float]],
        samples: Callable[[int], ArrayLike] | None,
        table: Sequence[int],
    ) -> None: ...

class TrackingModel:
    """What both ends know before the first pilot. lib/tracking/model.hpp describes the settings."""

    def __init__(self, tx: TrackingCodebook, rx: TrackingCodebook, **settings: float) -> None: ...

class PathFilter:
    """The filter of one path. Its state is the gain, then each axis's direction and rate, in beamwidths."""

    def __init__(
        self, model: TrackingModel, tx_beam: int, rx_beam: int, deviation: float, gain: float, time_s: float
    ) -> None: ...
    def update(self, pilots: _Pilots) -> None:
        """Predict to the last pilot's time, and take the pilots, which share one gain."""

    @property
    def state(self) -> list[float]: ...
    @property
    def covariance(self) -> NDArray[np.float64]: ...

class TrackingSchedule:
    """The base station's half of the default tracker."""

    def __init__(self, model: TrackingModel, found: int) -> None: ...
    def hear(self, bits: str, block: int) -> None: ...
    def data_beam(self, block: int) -> int: ...
    def pilot_beams(self, block: int) -> list[int]: ...

class TrackingReceiver:
    """The vehicle's half. A pointing is (path present, receive beam, transmit cosines, receive cosines)."""

    savings: float
    """Pilots that may be spent beyond the tracker's average. Whoever orders a search takes off its cost."""

    def __init__(self, model: TrackingModel) -> None: ...
    def start(self, tx_beam: int, rx_beam: int, amplitude: float, block: int) -> None:
        """Take over from a search. `amplitude` is 0 if it found no path."""

    def plan(self) -> tuple[str, list[tuple[int, int]], list[_Pointing]]:
        """A message, the (block, receive beam) of each pilot, and a pointing for each block."""

    def observe(self, pilots: _Pilots, floor: float) -> tuple[int, float]:
        """Take the last plan's pilots. Returns the next block, and the serving path's amplitude or 0."""

    def hindsight(self) -> _Pointing:
        """For the last plan's first block, now that its pilots are known."""

    def tracks(self) -> list[tuple[int, bool, float, _Cosines, _Cosines]]:
        """Each track's number, whether it serves, its amplitude, and its cosines at the two ends."""

    def serving_filter(self) -> PathFilter | None:
        """A copy."""
