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
  Runs the Link's tracker between searches: it says which beams to probe and which to use for data.

  Link: the Link variable that both ends share.

  track (in): turn, and either a search's result (block, tx_beam, rx_beam, gain, confidence, confident, bits) or
      the last plan's pilots (y, blocks, times_s, tx_beams, rx_beams, acks).
  plan (out): turn; bits to feed back; probe_blocks and probe_beams to measure; and for the next blocks states,
      rx_beams, tx_cos and rx_cos. Or turn and prior, which asks for a new search.

  Reference: the tracker of Shaham et al., "Fast Channel Estimation and Beam Tracking for Millimeter Wave Vehicular Communications".

file_format: 1
