id: beamlink_pilot_source
label: Pilot Source
category: '[Beamlink]'
flags: [python, throttle]

parameters:
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8'}

inputs:
- {domain: message, id: slots}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.PilotSource(${pilot_samples})

documentation: |-
  Sends a Zadoff-Chu pilot of unit energy in each slot that the TX Controller schedules. When the vehicle asks, it adds silence to flush the pilots through blocks that hold samples back.

  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.

  slots (in): the TX Controller's list of the pilots to send.
  out: the pilots, marked with tags, for the Beamformer.

  Reference: docs/blocks.md. docs/messages.md describes the tags.

file_format: 1
