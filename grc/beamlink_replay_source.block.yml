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
  A SigMF recording, in place of the pilot source, both arrays and the channel. It feeds the Pilot Correlator.
  The controllers then follow the recorded beams, whatever their methods. The Link needs the recorded arrays.

  File: the recording's NAME.sigmf-meta.

  slots (in): from the TX Controller. The first message starts the replay.
  tx_beams (in), rx_beams (in): the controllers' own slots and beams, which a replay ignores.
  out: the recorded pilots, with their "slot" tags.

  Reference: docs/formats.md.

file_format: 1
