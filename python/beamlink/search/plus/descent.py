"""One descent of `raf-plus` to a path: when to move the transmitter's window, and when to stop."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

from beamlink.protocol import Pilot, Prior, Setup, Step
from beamlink.protocol.measurement import MeasurementModel
from beamlink.search.plus.belief import Belief
from beamlink.search.plus.navigator import PILOT_SNR, Navigator
from beamlink.search.plus.windows import narrowed, tiling, to_points, window_of

# Moving the window. A child is one of the narrower windows that the transmitter can zoom into.
ZOOM_ABOVE = 0.9  # zoom when a child holds the path with this probability
ZOOM_AT_LAST = 0.3  # this probability is enough after GIVE_UP cycles, as when two paths are equally strong
BACK_BELOW = 0.15  # turn back when the window holds the path with less than this probability
# The receiver's focus is the share of the best possible power that its likeliest beam expects.
RX_FOUND = 0.5  # the focus at which the receiver's side of the path counts as found
RX_HEARD = 0.35  # the focus at which the path has been heard, but may be in either of two places
TOO_WIDE = 0.5  # a sweep is narrowed if its pilots would have less than this share of PILOT_SNR
# Stopping. A cycle is one round of the window's beams.
PRECISE_DB = 0.45  # refining stops when the expected pointing loss is this small
PRECISE_WITH_PHASE_DB = 0.0  # phase is used to find the angle itself, so refining never stops early
PATIENCE = 3  # cycles of a fine window, after which a confident result is no longer refined
GIVE_UP = 8  # cycles, after which a strong path is accepted even without confidence
LEAST_CYCLE = 5  # a shorter cycle counts as this many pilots, so that both flanks of the beam are tried
LOUD_SNR = 30.0  # above this power ratio, doubt comes from other paths, and more pilots will not end it
# A strong path that was heard only through sidelobes might be a weaker one elsewhere.
SIDELOBES_HEARD = 20.0  # the magnitude of path, 26 dB, from which faint sidelobes rise above the noise
MOST_UNHEARD = 2.5  # such a path must be confirmed by a pilot within this factor of its magnitude
# The budget of pilots.
SWEEPS = 12.0  # the budget at 0 dB, in sweeps of every pair of cells; it goes inversely with the SNR
MOST_SWEEPS = 8  # the limit of that rule, however low the SNR
BLIND_BUDGET, WIDE_BUDGET, NEAR_BUDGET = 1500, 100, 20  # the least pilots with no, a wide and a narrow prior
OVERTIME = 60  # extra pilots for a tracker's short search that runs out just as it hears a path
PATH_HEARD = 0.25  # the probability of a path that earns those pilots
BLIND_BUDGET_TIMED = 4  # multiplies BLIND_BUDGET on a periodic frame, where a fresh start takes milliseconds
AFTER_FLOOR_SWEEP = 4  # pilots; mean powers have so little noise that more would only repeat themselves
# Batches: the pilots of one round trip.
FLOOR_SPACING = 0.7  # cells between a mean-power sweep's beams; a path between two still beats a sidelobe
LONGEST_OPENING = 64  # pilots in the opening sweep; a weaker link goes straight to the adaptive search
OPENING_SHARE = 11.0  # an opening sweep is worth its wait if it has this times √(pilots in a round trip)
# A batch that is unlikely to hear anything must still end. Its limit is the sum of SHORT_BATCH pilots,
# MOST_WAITS round trips, and MOST_GROWTH of the pilots so far.
SHORT_BATCH, MOST_WAITS, MOST_GROWTH = 16, 4, 0.25
LONGEST_BATCH = 1024  # pilots, which bounds the work of planning one batch
WAIT_GROWTH = 1e-3  # a round trip costs at least this share of the pilots so far, so long searches batch more


class Verdict(NamedTuple):
    tx_steps: Sequence[int]
    rx_beam: int
    confidence: float
    """The probability that these beams are within 3 dB of the best."""
    gain: float


class Descent:
    def __init__(
        self, setup: Setup, model: MeasurementModel, prior: Prior | None, navigator: Navigator
    ) -> None:
        self._setup, self._navigator, self._pace = setup, navigator, navigator.pace
        self.snr_db = prior.snr_db if prior else setup.snr_db
        longest_axis = max(axis.cells for axis in (*setup.tx.axes, *setup.rx.axes))
        self.near = bool(prior and model.has_scale and 2 * prior.spread < longest_axis)
        self.belief = Belief(setup, model, self.snr_db, prior if self.near else None)
        self.bits = navigator.go_to(self.belief.predicted_steps, prior.spread) if prior and self.near else ""
        self._has_scale = model.has_scale
        self._precise_db = PRECISE_WITH_PHASE_DB if model.has_phase else PRECISE_DB
        self._undecided = 0  # pilots for which one child has been likely, but not likely enough
        self.budget = setup.max_pilots or self._default_budget(prior)
        self._overtime = OVERTIME if prior and model.has_scale and not setup.max_pilots else 0

    def _default_budget(self, prior: Prior | None) -> int:
        if not self._has_scale:
            return len(self._floor_sweep()) + AFTER_FLOOR_SWEEP
        cycle = len(self._navigator.beams)
        least = BLIND_BUDGET if prior is None else NEAR_BUDGET if self.near else WIDE_BUDGET
        if prior is None and self._pace.decision:
            least *= BLIND_BUDGET_TIMED
        sweeps = min(SWEEPS / 10 ** (self.snr_db / 10), MOST_SWEEPS)
        return round(max(least, sweeps * self.belief.cells, 2 * cycle, 2 * self._pace.wait(cycle)))

    def run(self, opening_snr: float) -> Generator[Step, Sequence[Pilot], Verdict]:
        """`opening_snr` is that of each pilot in the first sweep, for a path of the expected strength."""
        belief, navigator = self.belief, self._navigator
        belief.expect(navigator.beams)
        rx_beams = (self._opening_sweep(opening_snr) if self._has_scale else self._floor_sweep())[
            : self.budget
        ]
        while True:
            if pilots := (yield Step(self.bits, rx_beams, belief.heat_map)):
                belief.observe(pilots)
                self._keep_in_step(pilots)
            if belief.pilots >= self.budget and belief.kernel.path_probability > PATH_HEARD:
                self.budget, self._overtime = self.budget + self._overtime, 0
            if belief.pilots >= self.budget or self._is_done():
                return Verdict(*belief.best_beams(), belief.gain)
            self.bits = self._move(len(pilots))
            if self.bits:
                self._undecided = 0
                belief.expect(navigator.beams)
            rx_beams = self._probes()

    def _opening_sweep(self, pilot_snr: float) -> list[int]:
        """Look everywhere once, however coarsely, so that a weak path is not taken before a strong one."""
        rx, window = self._setup.rx, self._navigator.window
        cycle, snr = len(window.beams), 10 ** (self.snr_db / 10) / math.prod(window.widths)
        worth_waiting = OPENING_SHARE * math.sqrt(self._pace.decision)
        widths = narrowed([axis.widest for axis in rx.axes]) if rx.widest > 1 else (1,) * len(rx.axes)
        while max(widths) > 1 and (
            snr / math.prod(widths) < pilot_snr or cycle * rx.cells / math.prod(widths) < worth_waiting
        ):
            widths = narrowed(widths)
        if self.near or cycle * rx.cells / math.prod(widths) > max(LONGEST_OPENING, 2 * worth_waiting):
            return self._probes()
        beams = window_of(rx, tuple(map(tiling, rx.axes, widths)), 0).beams
        return [beam for beam in beams for _ in range(cycle)]

    def _floor_sweep(self) -> list[int]:
        """Sweep narrow beams for mean powers. Most show the noise floor, and a few the path above it."""
        rx = self._setup.rx
        combs = (
            tiling(axis, 1)._replace(size=math.ceil(axis.cells / FLOOR_SPACING), spacing=FLOOR_SPACING)
            for axis in rx.axes
        )
        return window_of(rx, tuple(combs), 0).beams

    def _keep_in_step(self, pilots: Sequence[Pilot]) -> None:
        """Keep the copy of the transmitter at the right place in its cycle, even if a pilot went missing."""
        navigator, last = self._navigator, pilots[-1].tx_beam
        navigator.sent += len(pilots)
        cycle = navigator.beams
        if cycle[(navigator.sent - 1) % len(cycle)] != last and last in cycle:
            navigator.sent += (cycle.index(last) + 1 - navigator.sent) % len(cycle)

    def _probes(self) -> list[int]:
        cycle, belief = len(self._navigator.beams), self.belief
        wait = max(self._pace.wait(cycle), WAIT_GROWTH * belief.pilots)
        most = min(SHORT_BATCH + round(MOST_WAITS * wait + MOST_GROWTH * belief.pilots), LONGEST_BATCH)
        return belief.plan(self._navigator.sent % cycle, wait, min(most, self.budget - belief.pilots))

    def _move(self, heard: int) -> str:
        """The message that moves the transmitter's window, if it is time for one."""
        navigator, belief, window = self._navigator, self.belief, self._navigator.window
        at_top = len(navigator.stack) == 1
        if not at_top:
            centres = [[to_points(comb.centre)] for comb in window.combs]
            # On a slow radio the focus also falls as pilots age, so a strong path is not a false alarm.
            faded = belief.kernel.rx_focus < RX_HEARD and belief.kernel.loudest**2 < LOUD_SNR
            false_alarm = len(navigator.stack[-2].beams) == 1 and faded
            if false_alarm or belief.likeliest(centres, window.combs)[1] < BACK_BELOW:
                return navigator.turn_back()
        if window.children and belief.kernel.path_probability > ZOOM_ABOVE and self._may_zoom():
            places, probability = belief.likeliest(window.points, window.child_combs)
            likely = probability > ZOOM_AT_LAST and belief.kernel.rx_focus > RX_HEARD
            self._undecided = self._undecided + heard if likely else 0
            if probability > ZOOM_ABOVE or self._undecided > GIVE_UP * max(len(window.beams), LEAST_CYCLE):
                return navigator.zoom(places)
        area = math.prod(window.widths)
        if at_top and not self.near and area > 1 and belief.gain**2 / area < TOO_WIDE * PILOT_SNR:
            return navigator.turn_back()
        return ""

    def _may_zoom(self) -> bool:
        navigator = self._navigator
        if len(navigator.beams) == 1:  # the transmit beam is fixed, so find the receive beam first
            return self.belief.kernel.rx_focus > RX_FOUND
        return not navigator.window.is_fine or navigator.sent >= PATIENCE * len(navigator.beams)

    def _is_done(self) -> bool:
        navigator, kernel = self._navigator, self.belief.kernel
        if max(navigator.window.widths) > 1:
            return False
        _, confidence, loss_db = kernel.choose()
        cycles = navigator.sent / max(len(navigator.beams), LEAST_CYCLE) if navigator.window.is_fine else 0
        if confidence >= 1 - self._setup.target_error:
            confirmed = kernel.amplitude < max(SIDELOBES_HEARD, MOST_UNHEARD * kernel.loudest)
            return confirmed and (loss_db <= self._precise_db or cycles >= PATIENCE)
        return cycles >= GIVE_UP and kernel.loudest**2 > LOUD_SNR
