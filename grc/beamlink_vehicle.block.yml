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
  The moving end of the link. It measures the pilots, runs the search and the tracker, steers its array, and sends feedback to the base station. It holds a Combiner, a Pilot Correlator, a RAF Controller and an EKF Tracker.

  Link: the Link variable that both ends share.
  Blocks: the number of blocks after which the flowgraph ends. With 0 it never ends.
  Pace: slows the link to this multiple of real time. With 0 it runs as fast as it can.
  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Payload: adds the payload output. Turn it on when the Base Station has a payload rate.

  in: a vector with a sample for each element, from the V2I Channel.
  out: the combined samples, with the pilots still in them. When Payload is on, this must be connected, if only to a Null Sink.
  payload (out): one sample for each that the Base Station took, in order and with its tags.
  feedback (out): the feedback messages, for the Base Station.
  reports (out): the vehicle's state, data beam and costs in each block, for the Scorer.
  posterior (out): the probability of each pair of angles at each step of raf-plus, for the Dashboard.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.

  Reference: docs/overview.md and docs/sending-data.md. docs/messages.md lists the keys of each message.

file_format: 1
