id: beamlink_raf_controller
label: RAF Controller
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: blocks, label: Blocks (0 = for ever), dtype: int, default: '0'}
- {id: pace, label: Pace (x real time; 0 = full speed), dtype: real, default: '0', hide: part}

inputs:
- {domain: message, id: pilots}
- {domain: message, id: plan, optional: true}

outputs:
- {domain: message, id: feedback}
- {domain: message, id: beams, optional: true}
- {domain: message, id: track, optional: true}
- {domain: message, id: reports, optional: true}
- {domain: message, id: schedule, optional: true}
- {domain: message, id: posterior, optional: true}

asserts:
- ${ blocks >= 0 and pace >= 0 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.RafController(${link}, ${blocks} or None, pace=${pace} or None)
  callbacks:
  - set_pace(${pace} or None)

documentation: |-
  The vehicle. It runs the Link's search, hands over to the tracker, and ends the flowgraph after so many blocks.

  pilots (in): from the Pilot Correlator.
  feedback (out): bits (a vector of 0 and 1) sent in block, with the clock: turn, slots, settle_from, settle_to, last.
  beams (out): the vectors slots and beams, for the combiner.
  track (out), plan (in): to and from the EKF Tracker. Left unconnected, this block runs the tracker itself.
  reports (out): for each of blocks: states, rx_beams, tx_cos, rx_cos, pilots, feedback_bits, searches, acquisitions.
  schedule (out): for a Radio Receiver, in place of beams: turn, slots, beams, block, held_beams, time_s, last.
  posterior (out): at each step of raf-plus: search (its number), tx_cos, rx_cos, and probabilities, row by row.

file_format: 1
