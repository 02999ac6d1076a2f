"""The ideal frame: decisions take no time, and the base station sends the pilots that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from beamlink.link.accounts import Accounts
from beamlink.link.on_demand.base_station import OnDemandBaseStation
from beamlink.link.on_demand.vehicle import OnDemandVehicle
from beamlink.protocol import Search, Setup, Tracker


@dataclass(frozen=True)
class OnDemandFrame:
    """A block is a row of slots, each of which can carry a pilot or a feedback bit."""

    tracking_setup: Setup

    def times_of(self, slots: Sequence[int]) -> tuple[list[int], list[float]]:
        blocks, times_s, setup = [], [], self.tracking_setup
        for slot in slots:
            blocks.append(slot // setup.slots_per_block)
            times_s.append(setup.slot_time_s(slot))
        return blocks, times_s

    def base_station_side(self, search: Search, tracker: Tracker) -> OnDemandBaseStation:
        return OnDemandBaseStation(self.tracking_setup, search, tracker)

    def vehicle_side(self, search: Search, tracker: Tracker, accounts: Accounts) -> OnDemandVehicle:
        return OnDemandVehicle(self.tracking_setup, accounts)
