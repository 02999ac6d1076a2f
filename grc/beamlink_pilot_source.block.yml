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
  Sends one Zadoff-Chu pilot of unit energy for each slot that the TX Controller grants. When the vehicle asks, it
  adds silence, so that pilots get through blocks that hold samples back.

  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.

  slots (in): from the TX Controller: turn, and the vectors slots, blocks, times_s and acks.
  out: the pilots. Each starts with a "slot" tag: a dictionary of slot, block, time_s, turn, ack and remaining.

  Reference: docs/blocks.md.

file_format: 1
