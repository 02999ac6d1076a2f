id: beamlink_framer
label: Framer
category: '[Beamlink]/Payload'
flags: [python, throttle]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: sample_rate_hz, label: Payload rate (S/s), dtype: real, default: '1e6'}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: slots}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate_hz > 0 and 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Framer(${link}, ${sample_rate_hz}, ${pilot_samples})

documentation: |-
  Sends the pilots, and your samples in the time between them. Use it in place of the Pilot Source, and turn on the RAF Controller's Payload. The pilots continue when your source is idle or has ended.

  Link: the Link variable that both ends share.
  Payload rate: the sample rate of your data, in samples a second.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.

  in: your modem's complex samples, at unit power.
  slots (in): the TX Controller's list of the pilots to send.
  out: the pilots and the data, marked with tags, for the Beamformer.

  Reference: docs/payload.md.

file_format: 1
