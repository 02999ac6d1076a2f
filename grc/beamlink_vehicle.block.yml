id: beamlink_vehicle
label: Vehicle
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: blocks, label: Blocks (0 = for ever), dtype: int, default: '0'}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}
- {id: pace, label: Pace (x real time; 0 = full speed), dtype: real, default: '0', hide: part}
- {id: payload, label: Payload, dtype: bool, default: 'False'}

inputs:
- {domain: stream, dtype: complex, vlen: '${ link.setup.rx.elements }'}

outputs:
- {domain: stream, dtype: complex, optional: true}
- {domain: stream, dtype: complex, label: payload, optional: true, hide: '${ not payload }'}
- {domain: message, id: feedback}
- {domain: message, id: reports, optional: true}
- {domain: message, id: posterior, optional: true}
- {domain: message, id: beam, optional: true}

asserts:
- ${ blocks >= 0 and pace >= 0 }
- ${ 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Vehicle(${link}, ${blocks} or None, ${pilot_samples}, pace=${pace} or None, payload=${payload})
  callbacks:
  - set_pace(${pace} or None)

documentation: |-
  The moving end of the link: the Combiner, the Pilot Correlator, the RAF Controller and the EKF Tracker in one.

  Link: the Link variable that both ends share.
  Blocks: how many to run before ending the flowgraph; 0 is for ever.
  Pace: a multiple of real time to hold the link to; 0 is full speed.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Payload: adds the payload output, for a Base Station that has a payload rate.

  in: a vector with a sample for each element.
  out: the combined samples, pilots included. With Payload on, connect it too, if only to a Null Sink.
  payload (out): one sample for each that the Base Station took, in order and with its tags.
  feedback (out): for the Base Station: bits (0s and 1s) sent in block, and the clock: turn, slots, settle_from, settle_to and last,
      with occasion and until_s under real timing.
  reports (out): for the Scorer. For each of blocks: states, rx_beams, tx_cos, rx_cos, pilots, feedback_bits,
      searches, acquisitions and overheads.
  posterior (out): at each step of raf-plus: search (its number), tx_cos, rx_cos, and probabilities, row by row.
  beam (out): one message for each change of the data beam: beam, angle_deg, weights and time_s. The steer
      input of a beamformer or a combiner takes it as it is.

  Reference: docs/sending-data.md and docs/blocks.md.

file_format: 1
