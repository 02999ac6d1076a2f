"""The paper's multi-stage search. Both ends walk down the hierarchical codebook, one stage at a time."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from beamlink.arrays import Array, Span, depth
from beamlink.errors import BadInput, BadMessage, check_choice, check_integer
from beamlink.kernel import Stage
from beamlink.protocol import Estimate, Pilot, Prior, Searching, Setup, Step
from beamlink.protocol.bits import bits_for, decode, encode

STOP = "1"  # follows the index in a stage's last message
REPEAT, STAGE_OVER = 1, 2  # what Stage.observe answers when it wants feedback sent


@dataclass(frozen=True)
class StagedSearch:
    """A search that splits each end's span `branching` ways (K) and spends up to `stage_pilots` (q_max)."""

    branching: int = 2
    stage_pilots: int = 264
    policy: ClassVar[str]

    def __post_init__(self) -> None:
        check_integer("branching", self.branching, 2, 4096)
        check_integer("stage_pilots", self.stage_pilots, 1, 10**9)

    def stages(self, setup: Setup) -> int:
        if len(setup.tx.axes) > 1 or len(setup.rx.axes) > 1:
            raise BadInput(
                f"the search {self.policy!r} divides one axis, and a panel has two; "
                "use raf-plus or exhaustive"
            )
        return max(1, depth(setup.tx.cells, self.branching), depth(setup.rx.cells, self.branching))

    def transmitter(self, setup: Setup) -> "StagedTransmitter":
        return StagedTransmitter(setup.tx, self.branching, self.stages(setup))

    def receiver(self, setup: Setup, prior: Prior | None) -> Searching:
        tx_span, rx_span = Span(0, setup.tx.cells), Span(0, setup.rx.cells)
        budget = setup.max_pilots or 10**12
        bits, gain, confidence, confident = "", 0j, 1.0, True
        gain_power = setup.snr  # each stage's estimate of the gain is the next stage's prior for the bound L
        for later_stages in reversed(range(self.stages(setup))):
            tx_spans, rx_spans = tx_span.split(self.branching), rx_span.split(self.branching)
            pairs = len(tx_spans) * len(rx_spans)
            if budget < pairs:  # the pilots have run out, so guess, to let the transmitter finish
                tx_child, rx_child = len(tx_spans) // 2, len(rx_spans) // 2
                confidence, confident = confidence / pairs, False
            else:
                allowed = max(pairs, min(self.stage_pilots, budget - later_stages * pairs))
                stage = self._stage(setup, tx_spans, rx_spans, allowed, gain_power)
                yield from _measure_stage(stage, setup, tx_spans, rx_spans, bits)
                (tx_child, rx_child), bits, gain = stage.best, "", stage.gain
                confidence, confident = confidence * stage.confidence, confident and stage.confident
                budget, gain_power = budget - stage.pilots, stage.gain_power
            bits += encode(tx_child, len(tx_spans)) + STOP
            tx_span, rx_span = tx_spans[tx_child], rx_spans[rx_child]
        beams = setup.tx.span_beam(*tx_span), setup.rx.span_beam(*rx_span)
        return Estimate(bits, *beams, gain, confidence, confident)

    def _stage(
        self, setup: Setup, tx_spans: list[Span], rx_spans: list[Span], max_pilots: int, gain_power: float
    ) -> Stage:
        return Stage(
            [span.width**-0.5 for span in tx_spans],
            [span.width**-0.5 for span in rx_spans],
            policy=self.policy,
            gain_power=setup.snr,
            target_error=setup.target_error,
            max_pilots=max_pilots,
            gain_estimate=getattr(self, "gain_estimate", "mmse"),
            known_gain_power=gain_power,
            coherent=setup.coherent,
        )


@dataclass(frozen=True)
class Raf(StagedSearch):
    """Robust adaptive multi-feedback: sweep in silence up to the bound L, then repeat the likeliest pair.

    `gain_estimate` is the gain that L uses: "mmse", or the paper's plain "mean".
    """

    gain_estimate: str = "mmse"
    policy = "raf"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("gain_estimate", self.gain_estimate, ("mmse", "mean"))


@dataclass(frozen=True)
class Race(StagedSearch):
    """Rate-adaptive: after one sweep, feed back and repeat the likeliest pair until confident."""

    policy = "race"


@dataclass(frozen=True)
class Fixed(StagedSearch):
    """One sweep of K² pilots in each stage, however uncertain the result."""

    policy = "fixed"


@dataclass(frozen=True)
class MinFeedback(StagedSearch):
    """The paper's optimal-feedback benchmark: sweep until confident, then send one message."""

    policy = "min-feedback"


def _measure_stage(
    stage: Stage, setup: Setup, tx_spans: list[Span], rx_spans: list[Span], bits: str
) -> Generator[Step, Sequence[Pilot], None]:
    """Feed `stage` pilots until it is over. `bits` is the message that closes the stage before."""
    tx_beams = [setup.tx.span_beam(*span) for span in tx_spans]
    rx_beams = [setup.rx.span_beam(*span) for span in rx_spans]
    sweep = [beam for beam in rx_beams for _ in tx_beams]
    step, swept = Step(bits, sweep), len(sweep)
    while True:
        action = 0
        for pilot in (yield step):
            # A beam from outside the stage still uses up a pilot, so that the stage ends.
            ours = pilot.tx_beam in tx_beams and pilot.rx_beam in rx_beams
            pair = (tx_beams.index(pilot.tx_beam), rx_beams.index(pilot.rx_beam)) if ours else (0, 0)
            action = stage.observe(*pair, pilot.y if ours else 0j)
            if action == STAGE_OVER:
                return
        if action == REPEAT:
            tx_child, rx_child = stage.best
            step = Step(encode(tx_child, len(tx_beams)), [rx_beams[rx_child]])
        else:
            step, swept = Step("", [sweep[swept % len(sweep)]]), swept + 1


class StagedTransmitter:
    """Cycles through its span's children until feedback names one to repeat, or one to descend into."""

    def __init__(self, array: Array, branching: int, stages: int) -> None:
        self._array, self._branching, self._stages_left = array, branching, stages
        self._span = Span(0, array.cells)
        self._cycle = self._span.split(branching)
        self._sent = 0

    @property
    def found(self) -> int | None:
        return None if self._stages_left else self._array.span_beam(*self._span)

    def next_beam(self) -> int:
        self._sent += 1
        return self._array.span_beam(*self._cycle[(self._sent - 1) % len(self._cycle)])

    def hear(self, bits: str) -> None:
        span, stages_left = self._span, self._stages_left
        children = span.split(self._branching)
        if len(bits) == bits_for(len(children)):
            self._cycle = [children[decode(bits, len(children))[0]]]
            return
        while bits:
            child, rest = decode(bits, len(children))
            if not (stages_left and rest.startswith(STOP)):
                raise BadMessage(f"feedback {bits!r} does not close a stage")
            span, stages_left, bits = children[child], stages_left - 1, rest[1:]
            children = span.split(self._branching)
        self._span, self._stages_left, self._cycle, self._sent = span, stages_left, children, 0
