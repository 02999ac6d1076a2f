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
  Takes the Pilot Source's place, and sends your samples in the time between the pilots. The pilots go on when your
  source is idle or has ended. Turn on the RAF Controller's Payload with it.

  Link: the Link variable that both ends share.
  Payload rate: the sample rate of your data, in samples a second.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.

  in: your modem's complex samples, at unit power.
  slots (in): from the TX Controller: turn, and the vectors slots, blocks, times_s and acks.
  out: pilots and data, with tags that mark each, for the Beamformer.

  Reference: docs/sending-data.md.

file_format: 1
