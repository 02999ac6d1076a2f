id: beamlink_radio_transmitter
label: Radio Transmitter
category: '[Beamlink]/Radios'
flags: [python]

parameters:
- {id: testbed, label: Testbed, dtype: raw, default: testbed}

inputs:
- {domain: message, id: schedule}

outputs:
- {domain: message, id: grant}

templates:
  imports: import beamlink.blocks.radio
  make: beamlink.blocks.radio.RadioTransmitter(${testbed}).sets_exit_status()

documentation: |-
  The base station's radio, in place of the pilot source and the beamformer. It is switched off when the
  flowgraph stops.

  schedule (in): from the TX Controller.
  grant (out): for the Radio Receiver. First the schedule, with each pilot's times_s and sweeps, and sent_s, all
  in seconds on this radio's clock; afterwards turn and late_slots. A message of sent_s alone tells the time.

file_format: 1
