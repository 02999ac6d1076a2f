id: beamlink_recorder
label: Recorder
category: '[Beamlink]/Channels'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: file, label: File, dtype: file_save, default: run.sigmf-meta}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}
- {id: carrier_hz, label: Carrier (Hz; 0 = unknown), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: reports, optional: true}
- {domain: message, id: held, optional: true}
- {domain: message, id: feedback, optional: true}

asserts:
- ${ 1 <= pilot_samples <= 1000000 and carrier_hz >= 0 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Recorder(${link}, ${file}, ${pilot_samples}, carrier_hz=${carrier_hz} or None)

documentation: |-
  Writes the combiner's tagged slots as a SigMF recording, with an annotation a slot that gives its beams.

  Link: the Link variable that both ends share.
  File: NAME.sigmf-meta. The samples go beside it, in NAME.sigmf-data.
  Pilot samples: the length of a pilot, in samples, as at the Pilot Source.
  Carrier: in Hz, for the metadata; 0 leaves it out.

  in: the combiner's samples, with their "slot" tags.
  reports (in): from the RAF Controller: blocks, states, rx_beams and each block's cost.
  held (in): from the TX Controller: block and tx_beams. With both, the data beams are stored; without, a replay
      infers them.
  feedback (in): from the RAF Controller, to store each message's block and bits.

  Reference: docs/formats.md.

file_format: 1
