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
  The vehicle's decisions. It runs the Link's search, hands over to the tracker, and sends the feedback.

  Link: the Link variable that both ends share.
  Blocks: how many to run before ending the flowgraph; 0 is for ever.
  Pace: a multiple of real time to hold the link to; 0 is full speed.
  Payload: turn it on when a Framer stands in for the Pilot Source.
  Own measurements: you make them, through probe and measurement, and no base station is needed.
  Timeout: the seconds without pilots after which the flowgraph ends with the cause.

  pilots (in): from the Pilot Correlator: turn, y, blocks, times_s, tx_beams, rx_beams and acks. An ack is the
      number of search messages that the base station had taken when it sent that pilot.
  feedback (out): bits (0s and 1s) sent in block, and the clock: turn, slots, settle_from, settle_to and last,
      with occasion and until_s under real timing.
  beams (out): for the combiner: the vectors slots and beams.
  track (out), plan (in): to and from the EKF Tracker, which lists their keys. Left unconnected, this block runs
      the tracker itself.
  reports (out): for the Scorer. For each of blocks: states, rx_beams, tx_cos, rx_cos, pilots, feedback_bits,
      searches, acquisitions and overheads.
  schedule (out): for a Radio Receiver, in place of beams: turn, slots, beams, block, held_beams, time_s and last.
  posterior (out): at each step of raf-plus: search (its number), tx_cos, rx_cos, and probabilities, row by row.
  beam (out): one message for each change of the data beam: beam, angle_deg, weights and time_s. The steer
      input of a beamformer or a combiner takes it as it is.
  probe (out): with Own measurements, it asks for one: beam, angle_deg, weights,
      tx_beam and time_s.
  measurement (in): its answer: time_s, beam, and a power or a complex value, with the noise's power as 1.

  Reference: Algorithm 2 of Shaham et al., "Fast Channel Estimation and Beam Tracking for Millimeter Wave Vehicular Communications".

file_format: 1
