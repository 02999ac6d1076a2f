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
  The vehicle's radio, which takes the place of the Combiner and the Pilot Correlator. It sets the beam for each pilot, finds the pilot in frequency and time, and estimates the noise. Late, damaged, clipped and mistimed pilots are left out.

  Testbed: the Testbed variable that describes the link's radios.

  in: your own source's samples, with full scale at 1. The device Streams has an input for each element, an array that is only steered has one, and other devices have none. Any rx_time tags are used.
  schedule (in): the RAF Controller's receive beam for each pilot.
  grant (in): the Radio Transmitter's times for the pilots. If the source runs by itself, connect the TX Controller's schedule here.
  pilots (out): the measurements y, scaled so that the noise has unit power, for the RAF Controller. Their time_s is the radio's clock.
  held (out): the base station's data beams, for a Scorer when the TX Controller is on another host.
  steer (out): the calibrated weights of a coherent receiver's data beam, for a ULA Combiner on the same streams.

  Reference: docs/radio-link.md and docs/hardware.md. docs/messages.md lists the keys of each message.

file_format: 1
