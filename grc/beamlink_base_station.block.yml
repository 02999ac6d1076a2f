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
  The roadside end of the link. It sends the pilots and your data, and steers its array as the vehicle's feedback asks. It holds a TX Controller, a Pilot Source or a Framer, and a Beamformer.

  Link: the Link variable that both ends share.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Payload rate: the sample rate of your data, in samples a second. Above 0 it adds the payload input. Turn on the Vehicle's Payload too.

  payload (in): your modem's complex samples, at unit power. They are sent between the pilots.
  feedback (in): the Vehicle's feedback messages.
  out: a vector with a sample for each element, for the V2I Channel.
  held (out): the base station's data beam in each block, for the Scorer.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.

  Reference: docs/overview.md and docs/sending-data.md. docs/messages.md lists the keys of each message.

file_format: 1
