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

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.TxController(${link}, remote=${remote})

documentation: |-
  The base station. It chooses its beams from the feedback bits and the clock, and nothing else.

  Vehicle on another host: turns may be lost or start again, and the vehicle's last does not end the block.

  feedback (in): from the RAF Controller.
  beams (out): the vectors slots and beams, for the beamformer.
  slots (out): the slots that carry a pilot, for the Pilot Source.
  held (out): tx_beams, the data beam of each block from block on, for the Scorer.
  schedule (out): on radios, in place of beams and slots: turn, slots, beams, acks, block, held_beams, time_s, last.

file_format: 1
