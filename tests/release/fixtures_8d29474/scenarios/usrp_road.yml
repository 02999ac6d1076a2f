# Two X310s follow a car at road speed, each choosing among its front end's 16 beams through GPIO pins.
# Rehearse with --emulate. On hardware give both addresses: see docs/hardware.md.
version: 1
timing: usrp  # a pilot every 100 µs, and 10 ms for the hosts to decide
snr_db: 50  # of one pilot: about 28 dB for a sample of payload
carrier_hz: 28e9
tx: {beams: 16, elements: 12, sector_deg: [20, 160]}  # or patterns: FILE.csv, as measured
rx: {beams: 16, elements: 12, sector_deg: [20, 160]}
search: {method: exhaustive}  # all 256 pairs take 26 ms, which is less than one more round of feedback
radio:
  sample_rate_hz: 1e6
  lead_s: 0.004
  tx:
    device: usrp_gpio
    model: x310
    address: null  # as addr=HOST
    transmit: true
    frequency_hz: 3e9  # the front end's IF
    gain_db: null      # half of its range
    settle_s: 2e-6
    gpio: {pins: [0, 1, 2, 3], pulse_s: 1e-6, queue_depth: null}
  rx:
    device: usrp_gpio
    model: x310
    address: null
    frequency_hz: 3e9
    gain_db: null
    settle_s: 2e-6
    gpio: {pins: [0, 1, 2, 3], pulse_s: 1e-6, queue_depth: null}

# For the emulator: a car at 25 m/s that passes 10 m away, and oscillators 2 ppm apart.
road: {distance_m: 10, length_m: 60, speed_mps: 25, braking_mps2: 0}
channel: {frequency_offset_hz: 56e3, phase_noise_deg: 10}
