# Packets through GNU Radio's own OFDM modem, over the beam to a passing car.
version: 1
packets: {sample_rate_hz: 1e6, packet_bytes: 96}
