"""What `beamlink run` adds for a scenario that sends packets."""

from typing import Any

from beamlink.scenarios.scenario import Packets


class PacketRun:
    """Puts the modem on a `graph` that can carry a payload."""

    def __init__(self, graph: Any, packets: Packets, seed: int) -> None:
        from beamlink.blocks.packets import PacketReceiver, PacketSender, packet_samples

        self._graph, self._bytes, self._samples = (
            graph,
            packets.packet_bytes,
            packet_samples(packets.packet_bytes),
        )
        self._receiver = PacketReceiver()
        graph.carry(PacketSender(self._bytes, seed), self._receiver, sample_rate_hz=packets.sample_rate_hz)

    def figures(self, link_s: float) -> dict[str, Any]:
        received = self._receiver.counter.packets
        return {
            "packets_sent": self._graph.queue.taken // self._samples,
            "packets_received": received,
            "throughput_bps": 8 * self._bytes * received / link_s if link_s else 0.0,
        }
