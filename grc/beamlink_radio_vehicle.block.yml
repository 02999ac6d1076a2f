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
  The whole vehicle on a USRP, on a periodic frame in real time. It finds the base station's frame, and runs the
  Link's search and tracker. A late decision leaves the old beam in force.

  Testbed: a USRP with GPIO at each end, and a Link whose Timing is usrp.
  Blocks: the length of the run.
  status (in), feedback (out): to and from the Radio Base Station, which lists their keys.
  reports (out), held (out): for a Scorer, as from the RAF and TX Controllers, with the beams really in force.
  beam (out): each change of the data beam: beam, angle_deg, weights, time_s.
  posterior (out): for the Dashboard. Working it out takes time from the search.

  Reference: docs/hardware.md.

file_format: 1
