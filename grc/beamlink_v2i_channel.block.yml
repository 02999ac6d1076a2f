id: beamlink_v2i_channel
label: V2I Channel
category: '[Beamlink]/Channels'
flags: [python]

parameters:
- {id: channel, label: Channel model, dtype: raw, default: channel}

inputs:
- {domain: stream, dtype: complex, vlen: '${ channel.tx.elements }'}

outputs:
- {domain: stream, dtype: complex, vlen: '${ channel.rx.elements }'}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.V2IChannel(${channel})

documentation: |-
  The vehicle-to-infrastructure channel. It carries the transmit elements' samples to the receive elements, and adds noise of unit power at each. Pilots see a narrowband channel. A Framer's payload also sees each path's delay and Doppler shift, and the arrays' beam squint.

  Channel model: the id of a Road, Drive, Ray-Traced or Sweeps Channel Model variable.

  in: a vector with a sample for each transmit element. The time_s in a "slot" tag sets the channel's time. Samples with no tags follow the clock of the link that uses the same model.
  out: a vector with a sample for each receive element.

  Reference: docs/scenarios.md and docs/payload.md.

file_format: 1
