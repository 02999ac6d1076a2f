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
  Writes the received pilots as a SigMF recording, with an annotation that gives the beams of each pilot.

  Link: the Link variable that both ends share.
  File: the name of the metadata file, NAME.sigmf-meta. The samples go beside it, in NAME.sigmf-data.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Carrier: the frequency in Hz to write in the metadata. With 0 it is left out.

  in: the Combiner's samples, with the tags that mark the pilots.
  reports (in), held (in): from the RAF Controller and the TX Controller. Connect both to record the data beams. Otherwise a replay has to infer them.
  feedback (in): the RAF Controller's feedback messages, to record them too.

  Reference: docs/recordings.md.

file_format: 1
