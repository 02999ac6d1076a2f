id: beamlink_tx_controller
label: TX Controller
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: remote, label: Vehicle on another host, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: message, id: feedback}

outputs:
- {domain: message, id: beams, optional: true}
- {domain: message, id: slots, optional: true}
- {domain: message, id: held, optional: true}
- {domain: message, id: schedule, optional: true}
- {domain: message, id: beam, optional: true}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.TxController(${link}, remote=${remote})

documentation: |-
  The base station's decisions. It chooses its beams from the clock and the feedback bits, and nothing else.

  Link: the Link variable that both ends share.
  Vehicle on another host: turns may be lost, another vehicle may come, and a vehicle's last turn does not end
      the block.

  feedback (in): from the RAF Controller: bits (0s and 1s) sent in block, and the clock: turn, slots, settle_from, settle_to and last,
      with occasion and until_s under real timing.
  beams (out): for the beamformer: the vectors slots and beams.
  slots (out): for the Pilot Source or the Framer: turn, and the vectors slots, blocks, times_s and acks.
  held (out): for the Scorer: tx_beams, the data beam of each block from block on.
  schedule (out): on radios, in place of beams and slots: turn, slots, beams, acks, block, held_beams, time_s, last.
  beam (out): one message for each change of the data beam: beam, angle_deg, weights and time_s. The steer
      input of a beamformer or a combiner takes it as it is.

  Reference: docs/timing.md.

file_format: 1
