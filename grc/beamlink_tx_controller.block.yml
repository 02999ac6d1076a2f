id: beamlink_tx_controller
label: TX Controller
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: message, id: feedback}

outputs:
- {domain: message, id: beams}
- {domain: message, id: slots}
- {domain: message, id: held, optional: true}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.TxController(${link})

documentation: |-
  The base station. It chooses its beams from the feedback bits and the clock, and nothing else.

  feedback (in): from the RAF Controller.
  beams (out): the vectors slots and beams, for the beamformer.
  slots (out): the slots that carry a pilot, for the Pilot Source.
  held (out): tx_beams, the data beam of each block from block on, for the Scorer.

file_format: 1
