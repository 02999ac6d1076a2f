"""The objects that a scenario describes."""

from dataclasses import dataclass
from typing import Any

from beamlink.channels import Air, Channel, ray_channel, road_channel
from beamlink.errors import BadInput
from beamlink.link.config import Link
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.loop import Loop
from beamlink.link.scenario import Scenario
from beamlink.protocol import Setup


@dataclass(frozen=True)
class Assembly:
    """Everything one run needs, built and checked before it starts."""

    scenario: Scenario
    link: Link
    channel: Channel
    blocks: int

    def loop(self) -> Loop:
        """The link without a flowgraph."""
        feedback = FeedbackLoss(self.scenario.feedback.loss, self.scenario.seed)
        return Loop(self.link, Air(self.channel).sound, blocks=self.blocks, feedback=feedback)


def assemble(scenario: Scenario) -> Assembly:
    link = _link(scenario)
    channel = _channel(scenario, link.setup)
    whole_pass = max(1, int(channel.propagation.duration_s / scenario.block_s + 1e-6))
    if scenario.rays.file and (scenario.blocks or 0) > whole_pass:
        raise BadInput(f"blocks is {scenario.blocks}, but {scenario.rays.file} lasts {whole_pass}; lower it")
    return Assembly(scenario, link, channel, scenario.blocks or whole_pass)


def _link(scenario: Scenario) -> Link:
    search, tracker = scenario.search, scenario.tracker
    setup = Setup(
        scenario.tx,
        scenario.rx,
        snr_db=scenario.snr_db if scenario.snr_prior_db is None else scenario.snr_prior_db,
        target_error=search.target_error,
        max_pilots=search.max_pilots,
        coherent=search.coherent,
        block_s=scenario.block_s,
        slot_s=scenario.slot_s,
        road_distance_m=tracker.road_distance_m,
        frame_blocks=tracker.frame_blocks,
        feedback_delay_blocks=scenario.feedback.delay_blocks,
        seed=scenario.seed,
    )
    return Link(
        setup, search.method, tracker.method, search_options=search.options, tracker_options=tracker.options
    )


def _channel(scenario: Scenario, setup: Setup) -> Channel:
    common: dict[str, Any] = {
        "effects": scenario.channel,
        "snr_db": scenario.snr_db,
        "carrier_hz": scenario.carrier_hz,
        "seed": scenario.seed,
    }
    if scenario.rays.file:
        return ray_channel(setup, scenario.rays.file, tx_axis_deg=scenario.rays.tx_axis_deg, **common)
    return road_channel(setup, road=scenario.road, **common)
