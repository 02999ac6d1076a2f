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
  Runs the Link's tracker between searches. It chooses which beams to probe, which to use for data, and what to feed back to the base station.

  Link: the Link variable that both ends share.

  track (in): from the RAF Controller, the result of a search or the pilots that the last plan asked for.
  plan (out): for the RAF Controller, the next probes, data beams and feedback bits, or a request for a new search.

  Reference: docs/tracking.md for ekf-plus. For ekf, see docs/methods.md and eqs. 47 to 63 of Shaham et al., "Fast Channel Estimation and Beam Tracking for Millimeter Wave Vehicular Communications". docs/messages.md lists the keys of each message.

file_format: 1
