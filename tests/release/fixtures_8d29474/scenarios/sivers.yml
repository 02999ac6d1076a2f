# Two Sivers EVK06002 kits, each stepped through its table of 64 beams by an X310's pins.
# From third parties, and not checked against Sivers' own papers: the table's size, and that one pin returns to
# the first beam while another steps to the next. Ours: the pin numbers and the pulse's length.
# Load the table and switch the kit on with Sivers' software first. Check the pins' voltage.
version: 1
blocks: 100
block_s: 0.1
slot_s: 2e-3
snr_db: 35
carrier_hz: 60.48e9
tx: {beams: 64, elements: 16}  # or patterns: FILE.csv, as measured
rx: {beams: 64, elements: 16}
tracker: {road_distance_m: 10, frame_blocks: 2, options: {speed_sigma_mps: 2, speed_walk_mps: 0.2}}  # at a walk
radio:
  sample_rate_hz: 2e6
  capture_samples: 1024
  lead_s: 0.01
  tx: &end
    device: usrp_gpio
    model: x310
    address: null  # as addr=HOST
    transmit: true
    gain_db: null
    frequency_hz: 100e6  # into the kit's baseband ports, through a quadrature hybrid
    gpio: {reset_pin: 0, increment_pin: 1, pulse_s: 1e-6, command_s: 50e-6, queue_depth: null}
  rx: {<<: *end, transmit: false}

# For the emulator: a walker 10 m away.
road: {distance_m: 10, length_m: 17, speed_mps: 1, braking_mps2: 0, speed_noise_mps: 0.005}
channel: {frequency_offset_hz: 100e3, phase_noise_deg: 10}
