id: beamlink_replay_source
label: Replay Source
category: '[Beamlink]/Channels'
flags: [python, throttle]

parameters:
- {id: file, label: File, dtype: file_open, default: run.sigmf-meta}

inputs:
- {domain: message, id: slots}
- {domain: message, id: tx_beams, optional: true}
- {domain: message, id: rx_beams, optional: true}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.ReplaySource(${file})

documentation: |-
  Plays a SigMF recording in place of the Pilot Source, both arrays and the channel. The controllers then follow the recorded beams, whatever their methods. The Link must have the arrays that were recorded.

  File: the recording's metadata file, NAME.sigmf-meta.

  slots (in): from the TX Controller. The first message starts the replay.
  tx_beams (in), rx_beams (in): the two controllers' beams messages, which a replay ignores.
  out: the recorded pilots with their tags, for the Pilot Correlator.

  Reference: docs/recordings.md.

file_format: 1
