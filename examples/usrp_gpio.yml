# Two USRPs, each choosing among its front end's 16 beams through GPIO pins, on timed commands.
# Rehearse with --emulate. On hardware give both addresses: see docs/hardware.md.
version: 1
blocks: 160
block_s: 0.1
slot_s: 2e-3
snr_db: 35
carrier_hz: 28e9
tx: {beams: 16, elements: 8}  # or patterns: FILE.csv, as measured
rx: {beams: 16, elements: 8}
tracker: {road_distance_m: 10, frame_blocks: 2, options: {speed_sigma_mps: 2, speed_walk_mps: 0.2}}  # at a walk
radio:
  sample_rate_hz: 250e3  # the radios run at four times this, to cover oscillators 5 ppm apart
  capture_samples: 512
  tx:
    device: usrp_gpio
    model: x310
    gain_db: null  # half of its range
    address: null  # as addr=HOST, or type=b200,serial=NUMBER
    transmit: true
    frequency_hz: 3e9  # the front end's IF
    gpio: {bank: FP0, pins: [0, 1, 2, 3]}
  rx:
    device: usrp_gpio
    model: x310
    gain_db: null
    address: null
    frequency_hz: 3e9
    gpio: {bank: FP0, pins: [4, 5, 6, 7]}  # or reset_pin and increment_pin

# For the emulator: a walker 10 m away, and oscillators 0.4 ppm apart.
road: {distance_m: 10, length_m: 17, speed_mps: 1, braking_mps2: 0, speed_noise_mps: 0.005}
channel: {frequency_offset_hz: 11e3, phase_noise_deg: 10}
