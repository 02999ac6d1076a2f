# Two TMYTEK BBox arrays, each told its beam by SPI words from an X410's first GPIO connector.
# From TMYTEK's own example (tlkcore-examples, usrp_fbs.cpp): the pins, the words, the load pulse after each, the
# mode pins and the 64 beams. Ours: the words are clocked out by timed GPIO commands, not by the X410's SPI engine.
# Load the beams and choose fast beam steering with TMYTEK's software first.
version: 1
blocks: 100
block_s: 0.1
slot_s: 2e-3
snr_db: 35
carrier_hz: 28e9
tx: {beams: 64, elements: 16}  # or patterns: FILE.csv, as measured
rx: {beams: 64, elements: 16}
tracker: {road_distance_m: 10, frame_blocks: 2, options: {speed_sigma_mps: 2, speed_walk_mps: 0.2}}  # at a walk
radio:
  sample_rate_hz: 960e3  # 245.76 MHz over 256
  capture_samples: 1024
  lead_s: 0.01
  tx:
    device: usrp_gpio
    model: x410
    address: null  # as addr=HOST
    transmit: true
    gain_db: null
    frequency_hz: 3e9  # the converter's IF
    gpio:
      bank: GPIOA
      spi: {select_pin: 0, clock_pin: 3, data_pin: 4, load_pin: 6, bits: 13, words: [0x1600, 0x1e00]}
      high_pins: [2]  # TX_EN
      low_pins: [9]   # RX_EN
      pulse_s: 1e-6
      queue_depth: null
  rx:
    device: usrp_gpio
    model: x410
    address: null
    gain_db: null
    frequency_hz: 3e9
    gpio:
      bank: GPIOA
      spi: {select_pin: 0, clock_pin: 3, data_pin: 4, load_pin: 6, bits: 13, words: [0x1500, 0x1c00]}
      high_pins: [9]
      low_pins: [2]
      pulse_s: 1e-6
      queue_depth: null

# For the emulator: a walker 10 m away.
road: {distance_m: 10, length_m: 17, speed_mps: 1, braking_mps2: 0, speed_noise_mps: 0.005}
channel: {frequency_offset_hz: 50e3, phase_noise_deg: 10}
