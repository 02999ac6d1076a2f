"""What `beamlink run` adds for a scenario that sends packets."""

from typing import Any

from beamlink.scenarios.scenario import Packets


class PacketRun:
    """Connects the OFDM modem to `graph`. With a `role`, only that end's half is connected."""

    def __init__(self, graph: Any, packets: Packets, seed: int, role: str | None = None) -> None:
        from beamlink.blocks.packets import PacketReceiver, PacketSender, packet_samples

        self._graph, self._bytes, self._samples = (
            graph,
            packets.packet_bytes,
            packet_samples(packets.packet_bytes),
        )
        self._receiver = PacketReceiver()
        self._role, sender = role, PacketSender(self._bytes, seed)
        halves = {None: (sender, self._receiver), "base-station": (sender,), "vehicle": (self._receiver,)}
        graph.carry(*halves[role], sample_rate_hz=packets.sample_rate_hz)

    @property
    def sent(self) -> int:
        """The packets sent. A vehicle on its own host counts those that the base station told it of."""
        samples = self._graph.deframer.delivered if self._role == "vehicle" else self._graph.queue.taken
        return int(samples // self._samples)

    def figures(self, link_s: float) -> dict[str, Any]:
        received = self._receiver.counter.packets
        return {
            "packets_sent": self.sent,
            "packets_received": received,
            "throughput_bps": 8 * self._bytes * received / link_s if link_s else 0.0,
        }
