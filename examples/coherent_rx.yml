# A four-channel USRP, one channel an element, follows a source that repeats our pilot.
# Rehearse with --emulate. On hardware give the address: see docs/hardware.md.
version: 1
blocks: 200
block_s: 0.05
slot_s: 1e-3
snr_db: 35
carrier_hz: 5.8e9
tx: {elements: 1}
rx: {elements: 4, sector_deg: [20, 160]}
tracker: {road_distance_m: 5, options: {speed_sigma_mps: 2, speed_walk_mps: 0.2}}  # at a walk
radio:
  signal: pilot
  sample_rate_hz: 250e3
  capture_samples: 512
  rx:
    device: usrp_channels
    address: null  # as addr=HOST
    calibrate_deg: 90  # tuning scrambles the channels' phases, so start each run with the source at broadside
  emulator: {element_phase_deg: [0, 140, -75, 33]}

# For the emulator: a walker 5 m away.
road: {distance_m: 5, length_m: 13, speed_mps: 1.2, braking_mps2: 0, speed_noise_mps: 0.005}
channel: {frequency_offset_hz: 6e3, phase_noise_deg: 10}
