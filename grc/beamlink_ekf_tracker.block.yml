id: beamlink_ekf_tracker
label: EKF Tracker
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: message, id: track}

outputs:
- {domain: message, id: plan}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.EkfTracker(${link})

documentation: |-
  Runs the Link's tracker between searches.

  track (in): a search's result (tx_beam, rx_beam, gain, confidence, confident, block), or a frame's pilots.
  plan (out): bits to feed back; probe_blocks and probe_beams to measure; and for the next blocks states, rx_beams,
  tx_cos and rx_cos. Or prior, which asks for a new search.

file_format: 1
