"""The objects that a scenario describes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamlink.arrays import BeamTable, PlanarTable
from beamlink.channels import Channel, SweepChannel, make_channel
from beamlink.channels.air import Air
from beamlink.errors import BadInput
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.loop import Loop
from beamlink.link.methods import Link
from beamlink.protocol import Setup
from beamlink.radios.testbed import restricted
from beamlink.scenarios.scenario import Scenario

SLOW_PAIRS = 2**20  # more pairs of transmit and receive elements get a note: a search's work grows with them


@dataclass(frozen=True)
class Run:
    """Everything one run needs, built and checked before it starts."""

    scenario: Scenario
    link: Link
    channel: Channel | None
    """The true channel, if it is known."""
    blocks: int
    notes: Sequence[str] = ()
    """What the user should know, beside the channel's own notes."""

    @property
    def all_notes(self) -> list[str]:
        return [*self.notes, *(self.channel.notes if self.channel else ())]

    def feedback_blocked(self) -> Callable[[int], bool] | None:
        """A test of whether the path is too weak for messages in a block. None if they go another way."""
        channel, least_db, block_s = self.channel, self.scenario.feedback.min_snr_db, self.link.setup.block_s
        if channel is None or least_db is None:
            return None
        return lambda block: bool(
            channel.powers([0], [0], np.array([block * block_s]))[1] < 10 ** (least_db / 10)
        )

    def loop(self) -> Loop:
        """The link without a flowgraph."""
        assert self.channel is not None
        feedback = FeedbackLoss(self.scenario.feedback.loss, self.scenario.seed, self.feedback_blocked())
        return Loop(self.link, Air(self.channel).sound, blocks=self.blocks, feedback=feedback)


def prepare_run(scenario: Scenario) -> Run:
    setup, channel = setup_and_channel(scenario)
    whole_pass = blocks_in_pass(setup, channel)
    if scenario.data_file and (scenario.blocks or 0) > whole_pass:
        raise BadInput(f"blocks is {scenario.blocks}, but {scenario.data_file} lasts {whole_pass}; lower it")
    notes = []
    if scenario.budget and scenario.snr_db != Scenario.snr_db:
        notes.append(
            "the link budget sets the channel's SNR, and snr_db is only what the algorithms are told"
        )
    if setup.tx.elements * setup.rx.elements > SLOW_PAIRS:
        sizes = f"{setup.tx.elements} and {setup.rx.elements} elements"
        notes.append(f"with {sizes} this will be slow: a search may take minutes, and gigabytes of memory")
    return Run(scenario, make_link(scenario, setup), channel, scenario.blocks or whole_pass, notes)


def blocks_in_pass(setup: Setup, channel: Channel) -> int:
    return max(1, int(channel.duration_s / setup.block_s + 1e-6))


def make_link(scenario: Scenario, setup: Setup) -> Link:
    search, tracker = scenario.search, scenario.tracker
    return Link(
        setup, search.method, tracker.method, search_options=search.options, tracker_options=tracker.options
    )


def make_setup(scenario: Scenario) -> Setup:
    coherent = scenario.search.coherent
    setup = Setup(
        scenario.tx.build(),
        scenario.rx.build(),
        snr_db=scenario.snr_db if scenario.snr_prior_db is None else scenario.snr_prior_db,
        target_error=scenario.search.target_error,
        max_pilots=scenario.search.max_pilots,
        coherent=scenario.radio is None if coherent is None else coherent,
        block_s=scenario.block_s,
        slot_s=scenario.slot_s,
        timing=scenario.timing,
        road_distance_m=scenario.tracker.road_distance_m,
        frame_blocks=scenario.tracker.frame_blocks,
        feedback_delay_blocks=scenario.feedback.delay_blocks,
        seed=scenario.seed,
    )
    return restricted(setup, scenario.radio) if scenario.radio else setup


def setup_and_channel(scenario: Scenario) -> tuple[Setup, Channel]:
    """The channel's notes include those on the arrays' pattern files."""
    setup = make_setup(scenario)
    tables = [each for each in (setup.tx, setup.rx) if isinstance(each, BeamTable | PlanarTable)]
    setup, channel = _with_channel(setup, scenario)
    channel.notes = list(dict.fromkeys([*(note for each in tables for note in each.notes), *channel.notes]))
    return setup, channel


def _with_channel(setup: Setup, scenario: Scenario) -> tuple[Setup, Channel]:
    sweeps = scenario.sweeps
    if sweeps.file is not None:
        patterns = setup.rx if isinstance(setup.rx, BeamTable | PlanarTable) else None
        measured = SweepChannel(
            sweeps.file,
            patterns,
            power=sweeps.power,
            row_s=sweeps.row_s,
            time_unit=sweeps.time_unit,
            variable=sweeps.variable,
        )
        return measured.setup(setup), measured
    source = next((each for each in (scenario.rays, scenario.drive) if each.file is not None), scenario.road)
    return setup, make_channel(
        setup,
        source,
        effects=scenario.channel,
        snr_db=scenario.snr_db,
        carrier_hz=scenario.carrier_hz,
        seed=scenario.seed,
        budget=scenario.budget,
        street=scenario.street,
        tx_mount=scenario.tx,
        rx_mount=scenario.rx,
    )
