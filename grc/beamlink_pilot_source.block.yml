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
  Sends one Zadoff-Chu pilot of unit energy for each slot that the TX Controller grants, and nothing otherwise.

  slots (in): turn, and the vectors slots, blocks, times_s and acks.
  Each pilot's first sample has a "slot" tag: a dictionary of slot, block, time_s, turn, ack and remaining.

file_format: 1
