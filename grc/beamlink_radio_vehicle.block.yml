id: beamlink_radio_vehicle
label: Radio Vehicle
category: '[Beamlink]/Radios'
flags: [python, throttle]

parameters:
- {id: testbed, label: Testbed, dtype: raw, default: testbed}
- {id: blocks, label: Blocks (0 = endless), dtype: int, default: '0'}

inputs:
- {domain: message, id: status}

outputs:
- {domain: message, id: feedback}
- {domain: message, id: reports, optional: true}
- {domain: message, id: held, optional: true}
- {domain: message, id: beam, optional: true}
- {domain: message, id: posterior, optional: true}

asserts:
- ${ blocks >= 0 }

templates:
  imports: import beamlink.blocks.radio
  make: beamlink.blocks.radio.RadioVehicle(${testbed}, ${blocks} or None).sets_exit_status()

documentation: |-
  The whole vehicle on a USRP, running a periodic frame in real time. It synchronises to the base station's frame, and runs the Link's search and tracker. If a decision comes too late, the old beam stays in force.

  Testbed: a Testbed variable with a USRP with GPIO at each end, and a Link whose Timing is usrp.
  Blocks: the number of blocks after which the flowgraph ends. With 0 it never ends.

  status (in): the Radio Base Station's status messages.
  feedback (out): the feedback messages, for the Radio Base Station.
  reports (out), held (out): the data beams that were really in force at the vehicle and at the base station, for a Scorer.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.
  posterior (out): the search's probabilities, for the Dashboard. Working them out slows the search.

  Reference: docs/radio-link.md and docs/hardware.md. docs/messages.md lists the keys of each message.

file_format: 1
