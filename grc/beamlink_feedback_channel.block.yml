id: beamlink_feedback_channel
label: Feedback Channel
category: '[Beamlink]/Channels'
flags: [python]

parameters:
- {id: loss, label: Loss (0 to 1), dtype: real, default: '0.05'}
- {id: seed, label: Seed, dtype: int, default: '1', hide: part}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}

asserts:
- ${ 0 <= loss <= 1 }
- ${ seed >= 0 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.FeedbackChannel(${loss}, ${seed})
  callbacks:
  - set_loss(${loss})

documentation: |-
  Loses feedback messages at random on their way from the vehicle to the base station. To delay them, set the Link's Feedback delay.

  Loss: the probability, from 0 to 1, that a message's bits are erased.
  Seed: the same seed loses the same messages.

  in: feedback from the Vehicle or the RAF Controller.
  out: the same messages, for the Base Station or the TX Controller. A lost one still passes, without its bits, because it also carries the simulation's clock.

  Reference: docs/timing.md.

file_format: 1
