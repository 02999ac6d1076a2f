id: beamlink_radio_receiver
label: Radio Receiver
category: '[Beamlink]/Radios'
flags: [python, throttle]

parameters:
- {id: testbed, label: Testbed, dtype: raw, default: testbed}

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ max(1, testbed.streams) }', hide: '${ not testbed.streams }'}
- {domain: message, id: schedule}
- {domain: message, id: grant}

outputs:
- {domain: message, id: pilots}
- {domain: message, id: held, optional: true}
- {domain: message, id: steer, optional: true}

templates:
  imports: import beamlink.blocks.radio
  make: beamlink.blocks.radio.RadioReceiver(${testbed}).sets_exit_status()

documentation: |-
  The vehicle's radio, in place of the combiner and the pilot correlator. It applies each slot's beam, finds the
  pilot in frequency and time, and estimates the noise. Late, damaged, clipped and mistimed slots are left out.

  Testbed: the link's radios.
  Streams: one an element for the device Streams, or one for an array that is only steered, with full scale at 1.
  rx_time tags are used if present.
  schedule (in): from the RAF Controller.
  grant (in): from the Radio Transmitter; or, for a source that runs by itself, the TX Controller's schedule.
  pilots (out): turn, y (over the noise amplitude), blocks, times_s, tx_beams, rx_beams, acks, and time_s, the
  radio's clock in seconds.
  held (out): block and tx_beams, for a Scorer when the TX Controller is on another host.
  steer (out): weights, the calibrated data beam of a coherent receiver, for a ULA Combiner on the same streams.

  Reference: docs/hardware.md.

file_format: 1
