"""The periodic frame: pilots and messages have fixed occasions, and decisions take time."""

from collections.abc import Sequence

from beamlink.link.accounts import Accounts
from beamlink.link.periodic.base_station import PeriodicBaseStation
from beamlink.link.periodic.occasions import Occasions
from beamlink.link.periodic.vehicle import PeriodicVehicle
from beamlink.protocol import Search, Tracker


class PeriodicFrame(Occasions):
    def times_of(self, slots: Sequence[int]) -> tuple[list[int], list[float]]:
        return list(map(self.block_of, slots)), list(map(self.slot_time_s, slots))

    def base_station_side(self, search: Search, tracker: Tracker) -> PeriodicBaseStation:
        return PeriodicBaseStation(self, search, tracker)

    def vehicle_side(self, search: Search, tracker: Tracker, accounts: Accounts) -> PeriodicVehicle:
        return PeriodicVehicle(self, search, tracker, accounts)
