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
  Carries the transmit elements' samples to the receive elements, and adds noise of unit power at each.

  Channel model: a Road, Drive, Ray-Traced or Sweeps Channel Model.
  The channel is that at time_s (seconds) in the latest "slot" tag, and at time 0 before the first.

file_format: 1
