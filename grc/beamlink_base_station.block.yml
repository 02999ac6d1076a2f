id: beamlink_base_station
label: Base Station
category: '[Beamlink]'
flags: [python, throttle]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}
- {id: sample_rate_hz, label: Payload rate (S/s; 0 = none), dtype: real, default: '0'}

inputs:
- {domain: stream, dtype: complex, label: payload, optional: true, hide: '${ not sample_rate_hz }'}
- {domain: message, id: feedback}

outputs:
- {domain: stream, dtype: complex, vlen: '${ link.setup.tx.elements }'}
- {domain: message, id: held, optional: true}
- {domain: message, id: beam, optional: true}

asserts:
- ${ sample_rate_hz >= 0 }
- ${ 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.BaseStation(${link}, ${pilot_samples}, sample_rate_hz=${sample_rate_hz} or None)

documentation: |-
  The roadside end of the link: the TX Controller, the Pilot Source or Framer, and the Beamformer in one.

  Link: the Link variable that both ends share.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Payload rate: the sample rate of your data, in samples a second. Above 0 it adds the payload input; turn on
      the Vehicle's Payload too.

  payload (in): your modem's complex samples, at unit power. They are sent between the pilots.
  out: a vector with a sample for each element.
  feedback (in): from the Vehicle: bits (0s and 1s) sent in block, and the clock: turn, slots, settle_from, settle_to and last,
      with occasion and until_s under real timing.
  held (out): for the Scorer: tx_beams, the data beam of each block from block on.
  beam (out): one message for each change of the data beam: beam, angle_deg, weights and time_s. The steer
      input of a beamformer or a combiner takes it as it is.

  Reference: docs/sending-data.md and docs/blocks.md.

file_format: 1
