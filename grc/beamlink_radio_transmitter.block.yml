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
  The base station's radio, in place of the pilot source and the beamformer. It is switched off when the
  flowgraph stops.

  Testbed: the link's radios.
  Stream: only for an array that is only steered: the signal, for your own sink.
  schedule (in): from the TX Controller.
  grant (out): for the Radio Receiver. First the schedule, with each pilot's times_s and sweeps, and sent_s, all
  in seconds on this radio's clock; afterwards turn and late_slots. A message of sent_s alone tells the time.

  Reference: docs/hardware.md.

file_format: 1
