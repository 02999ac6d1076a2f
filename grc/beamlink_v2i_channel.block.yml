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
  Carries the transmit elements' samples to the receive elements, and adds noise of unit power at each. A Framer's
  payload meets each path's delay and Doppler, and the arrays' beam squint.

  Channel model: one of the Channel Model variables.

  in: a vector with a sample for each transmit element. A "slot" tag's time_s sets the channel's time. Samples with
      no tags follow the clock of the link that uses the same model.
  out: a vector with a sample for each receive element.

  Reference: docs/sending-data.md.

file_format: 1
