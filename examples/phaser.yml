# An Analog Devices CN0566 Phaser with its Pluto follows a free-running tone, such as an HB100's.
# Rehearse with --emulate. On hardware give both addresses, and calibrate first: see docs/hardware.md.
version: 1
blocks: 100
block_s: 0.1
slot_s: 2e-3
snr_db: 35
carrier_hz: 10.525e9
tx: {elements: 1}
rx: {elements: 8, spacing: 0.4915, sector_deg: [30, 150]}  # 14 mm apart
tracker: {road_distance_m: 3, frame_blocks: 2, options: {speed_sigma_mps: 2, speed_walk_mps: 0.2}}  # at a walk
radio:
  signal: tone
  sample_rate_hz: 30e6
  capture_samples: 1024
  rx:
    device: phaser
    address: null      # the Raspberry Pi, as ip:HOST
    sdr_address: null  # the Pluto, as ip:HOST or ip:HOST:PORT
    kernel_buffers: 1  # the fewest stale buffers to discard after each beam
    find_tone_hz: [10.0e9, 10.7e9]

# For the emulator: somebody carries the source past, 3 m away.
road: {distance_m: 3, length_m: 5, speed_mps: 0.45, braking_mps2: 0, speed_noise_mps: 0.005}
channel: {frequency_offset_hz: -131e6, phase_noise_deg: 34}
