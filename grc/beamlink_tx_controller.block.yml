id: beamlink_tx_controller
label: TX Controller
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: remote, label: Vehicle on another host, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: message, id: feedback}

outputs:
- {domain: message, id: beams, optional: true}
- {domain: message, id: slots, optional: true}
- {domain: message, id: held, optional: true}
- {domain: message, id: schedule, optional: true}
- {domain: message, id: beam, optional: true}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.TxController(${link}, remote=${remote})

documentation: |-
  Makes the base station's decisions. It chooses each transmit beam from the clock and the feedback bits, and knows nothing else.

  Link: the Link variable that both ends share.
  Vehicle on another host: turn this on when the feedback comes over a network. The block then allows for lost requests, and waits for the next vehicle when one finishes.

  feedback (in): the RAF Controller's feedback messages.
  beams (out): the transmit beam for each pilot, for the Beamformer's steer input.
  slots (out): the list of the pilots to send, for the Pilot Source or the Framer.
  schedule (out): both of these for a Radio Transmitter, in place of beams and slots.
  held (out): the base station's data beam in each block, for the Scorer.
  beam (out): one message for each change of this end's data beam, with beam, angle_deg, weights and time_s. It can go straight to the steer input of a beamformer or a combiner.

  Reference: docs/timing.md. docs/messages.md lists the keys of each message.

file_format: 1
