id: beamlink_raf_controller
label: RAF Controller
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: blocks, label: Blocks (0 = for ever), dtype: int, default: '0'}
- {id: pace, label: Pace (x real time; 0 = full speed), dtype: real, default: '0', hide: part}
- {id: payload, label: Payload, dtype: bool, default: 'False', hide: part}
- {id: own_measurements, label: Own measurements, dtype: bool, default: 'False', hide: part}
- {id: timeout_s, label: Timeout (s), dtype: real, default: '6', hide: part}

inputs:
- {domain: message, id: pilots, optional: true}
- {domain: message, id: plan, optional: true}
- {domain: message, id: measurement, optional: true}

outputs:
- {domain: message, id: feedback, optional: true}
- {domain: message, id: beams, optional: true}
- {domain: message, id: track, optional: true}
- {domain: message, id: reports, optional: true}
- {domain: message, id: schedule, optional: true}
- {domain: message, id: posterior, optional: true}
- {domain: message, id: beam, optional: true}
- {domain: message, id: probe, optional: true}

asserts:
- ${ blocks >= 0 and pace >= 0 and timeout_s > 0 }

templates:
  imports: import beamlink.blocks
  make: |-
    beamlink.blocks.RafController(${link}, ${blocks} or None, pace=${pace} or None, payload=${payload},
        timeout_s=${timeout_s}, own_measurements=${own_measurements})
  callbacks:
  - set_pace(${pace} or None)

documentation: |-
  Makes the vehicle's decisions. It runs the Link's search, hands the result to the tracker, and sends feedback to the base station.

  Link: the Link variable that both ends share.
  Blocks: the number of blocks after which the flowgraph ends. With 0 it never ends.
  Pace: slows the link to this multiple of real time. With 0 it runs as fast as it can.
  Payload: turn this on when a Framer takes the place of the Pilot Source.
  Own measurements: turn this on to make the measurements yourself, through the ports probe and measurement. No base station is needed then.
  Timeout: if no pilots arrive for this many seconds, the flowgraph ends and reports the cause.

  pilots (in): the measurements, from the Pilot Correlator or a Radio Receiver.
  feedback (out): the feedback messages, for the TX Controller.
  beams (out): the receive beam for each pilot, for the Combiner's steer input.
  schedule (out): the same for a Radio Receiver, in place of beams.
  track (out), plan (in): connect these to an EKF Tracker. If they are left unconnected, this block runs the tracker itself.
  reports (out): the vehicle's state, data beam and costs in each block, for the Scorer.
  posterior (out): the probability of each pair of angles at each step of raf-plus, for the Dashboard.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.
  probe (out): with Own measurements, asks for one measurement. It has beam, angle_deg, weights, tx_beam and time_s.
  measurement (in): your answer, with time_s, beam, and a power or a complex value. Scale it so that the noise has unit power.

  Reference: docs/search.md for raf-plus. For raf, see docs/methods.md and Algorithm 2 of Shaham et al., "Fast Channel Estimation and Beam Tracking for Millimeter Wave Vehicular Communications". docs/messages.md lists the keys of each message.

file_format: 1
