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
  The whole base station on a USRP, on a periodic frame in real time. It transmits only while a Radio Vehicle
  keeps in touch.

  Testbed: a USRP with GPIO at each end, and a Link whose Timing is usrp.
  feedback (in): from the Radio Vehicle: session, time_s, opens, last, occasion, bits.
  status (out): for the Radio Vehicle: session, sent_s, until_s, lead_s, and any late_slots, acked_occasions,
  missed_occasions, and tx_beams from block on.
  beam (out): each change of the data beam: beam, angle_deg, weights, time_s.

  Reference: docs/hardware.md.

file_format: 1
