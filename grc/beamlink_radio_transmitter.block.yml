id: beamlink_radio_transmitter
label: Radio Transmitter
category: '[Beamlink]/Radios'
flags: [python]

parameters:
- {id: testbed, label: Testbed, dtype: raw, default: testbed}

inputs:
- {domain: message, id: schedule}

outputs:
- {domain: stream, dtype: complex, hide: '${ not testbed.sends_stream }'}
- {domain: message, id: grant}

templates:
  imports: import beamlink.blocks.radio
  make: beamlink.blocks.radio.RadioTransmitter(${testbed}).sets_exit_status()

documentation: |-
  The base station's radio, which takes the place of the Pilot Source and the Beamformer. It is switched off when the flowgraph stops.

  Testbed: the Testbed variable that describes the link's radios.

  schedule (in): the TX Controller's transmit beam for each pilot.
  out: the signal, for your own sink. Only an array that is only steered has this port.
  grant (out): tells the Radio Receiver when each pilot will be sent, by this radio's clock, and afterwards which were late.

  Reference: docs/radio-link.md and docs/hardware.md. docs/messages.md lists the keys of each message.

file_format: 1
