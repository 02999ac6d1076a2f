"""Draws docs/images/frame.png from a real run under NR timing."""

from typing import Any

import matplotlib.pyplot as plt

from beamlink.channels.air import Air
from beamlink.link.feedback_loss import FeedbackLoss
from beamlink.link.loop import Loop
from beamlink.link.messages import Request
from beamlink.link.periodic import PeriodicFrame
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run

BLOCKS = 14


class Tap(FeedbackLoss):
    def __init__(self) -> None:
        super().__init__()
        self.requests: list[Request] = []

    def carry(self, request: Request) -> Request:
        self.requests.append(request)
        return request


def main() -> None:
    run, tap = (
        prepare_run(load_scenario(None, ["timing=nr", "road.start_m=-8", "tracker.frame_blocks=1"])),
        Tap(),
    )
    link, frame = run.link, run.link.frame
    assert run.channel is not None
    assert isinstance(frame, PeriodicFrame)
    blocks = list(Loop(link, Air(run.channel).sound, blocks=BLOCKS, feedback=tap).blocks())
    base_station, sent = frame.base_station_side(link.search, link.tracker), []
    for request in tap.requests:
        if request.bits:
            base_station.receive(request.occasion, request.bits)
        while pilot := base_station.next_pilot(request.until_s):
            sent.append(pilot[0])
    figure, axes = plt.subplots(figsize=(10, 3.2), layout="constrained")
    axes.broken_barh([(0, BLOCKS)], (2.1, 0.8), color="#DDEBF7")
    for row, slots in ((2.1, sent), (1.1, [slot for request in tap.requests for slot in request.slots])):
        pilots_ms = [(1e3 * frame.slot_time_s(slot), 1e3 * frame.timing.pilot_spacing_s) for slot in slots]
        axes.broken_barh(pilots_ms, (row, 0.8), color="#0072B2")
    arrow: dict[str, Any] = {"arrowstyle": "->", "color": "#D55E00"}
    for occasion in (request.occasion for request in tap.requests if request.bits):
        sent_ms = 1e3 * frame.occasion_s(occasion)
        axes.broken_barh([(sent_ms, 0.05)], (0.1, 0.8), color="#D55E00")
        axes.annotate("", (1e3 * frame.effect_s(occasion), 2.1), (sent_ms, 0.9), arrowprops=arrow)
    tracking = next(report.block for report, _ in blocks if report.state == "track")
    for name, middle in (
        ("search: a pilot in every slot", tracking / 2),
        ("tracking: pilots, then data", (tracking + BLOCKS) / 2),
    ):
        axes.text(middle, 3.05, name, ha="center")
    rows = (
        "The vehicle's messages,\nand when each takes effect",
        "Pilots listened to",
        "The base station sends",
    )
    axes.set_yticks([0.5, 1.5, 2.5], rows)
    axes.set(xlim=(0, BLOCKS), ylim=(0, 3.4), xticks=range(BLOCKS + 1), xlabel="Time (ms); a block is 1 ms")
    figure.savefig("docs/images/frame.png", dpi=100)


if __name__ == "__main__":
    main()
