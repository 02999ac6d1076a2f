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
  Loses feedback on its way from the RAF Controller to the TX Controller. The delay is a setting of the Link.

  Loss: the probability, from 0 to 1, that a message's bits are erased.
  Seed: the same seed loses the same messages.

  in, out: feedback messages: bits (0s and 1s) sent in block, and the clock: turn, slots, settle_from, settle_to and last,
      with occasion and until_s under real timing.

  Reference: docs/timing.md.

file_format: 1
