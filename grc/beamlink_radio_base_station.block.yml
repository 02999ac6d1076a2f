id: beamlink_radio_base_station
label: Radio Base Station
category: '[Beamlink]/Radios'
flags: [python, throttle]

parameters:
- {id: testbed, label: Testbed, dtype: raw, default: testbed}

inputs:
- {domain: message, id: feedback}

outputs:
- {domain: message, id: status}
- {domain: message, id: beam, optional: true}

templates:
  imports: import beamlink.blocks.radio
  make: beamlink.blocks.radio.RadioBaseStation(${testbed}).sets_exit_status()

documentation: |-
  The whole base station on a USRP, running a periodic frame in real time. It transmits only while a Radio Vehicle keeps in touch.

  Testbed: a Testbed variable with a USRP with GPIO at each end, and a Link whose Timing is usrp.

  feedback (in): the Radio Vehicle's feedback messages.
  status (out): for the Radio Vehicle, the acknowledgements, the data beams, and any pilots that were late.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.

  Reference: docs/radio-link.md and docs/hardware.md. docs/messages.md lists the keys of each message.

file_format: 1
