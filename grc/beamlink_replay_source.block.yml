id: beamlink_replay_source
label: Replay Source
category: '[Beamlink]/Channels'
flags: [python, throttle]

parameters:
- {id: file, label: File, dtype: file_open, default: run.sigmf-meta}

inputs:
- {domain: message, id: slots}
- {domain: message, id: tx_beams}
- {domain: message, id: rx_beams}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.ReplaySource(${file})

documentation: |-
  A SigMF recording, in place of the pilot source, both arrays and the channel. It feeds the Pilot Correlator.
  The Link must have the recorded run's settings: asking for a beam that was not recorded ends the flowgraph.

  slots (in): from the TX Controller.
  tx_beams (in): the TX Controller's beams.
  rx_beams (in): the RAF Controller's beams.

file_format: 1
