# Imperfect hardware, a lane change, and feedback that is late or lost.
version: 1
tx: {phase_bits: 4, phase_only: true}
rx: {elements: 16, phase_bits: 4, phase_only: true}
road: {lane_change_m: 3.5, array_yaw_deg: 10}
channel: {frequency_offset_hz: 20e3, phase_noise_deg: 34, element_phase_deg: 10, element_gain_db: 1}
search: {coherent: false}
feedback: {delay_blocks: 4, loss: 0.05}
