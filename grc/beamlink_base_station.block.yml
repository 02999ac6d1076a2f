id: beamlink_base_station
label: Base Station
category: '[Beamlink]'
flags: [python, throttle]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}

inputs:
- {domain: message, id: feedback}

outputs:
- {domain: stream, dtype: complex, vlen: '${ link.setup.tx.elements }'}
- {domain: message, id: held, optional: true}

asserts:
- ${ 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.BaseStation(${link}, ${pilot_samples})

documentation: |-
  The TX Controller, the Pilot Source and the ULA Beamformer in one. Its output has a sample for each element.

  feedback (in): from the Vehicle: bits, with the clock.
  held (out): tx_beams, the data beam of each block from block on, for the Scorer.

file_format: 1
