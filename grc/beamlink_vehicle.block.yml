id: beamlink_vehicle
label: Vehicle
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: blocks, label: Blocks (0 = for ever), dtype: int, default: '0'}
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8', hide: part}
- {id: pace, label: Pace (x real time; 0 = full speed), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex, vlen: '${ link.setup.rx.elements }'}

outputs:
- {domain: stream, dtype: complex, optional: true}
- {domain: message, id: feedback}
- {domain: message, id: reports, optional: true}
- {domain: message, id: posterior, optional: true}

asserts:
- ${ blocks >= 0 and pace >= 0 }
- ${ 1 <= pilot_samples <= 1000000 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Vehicle(${link}, ${blocks} or None, ${pilot_samples}, pace=${pace} or None)
  callbacks:
  - set_pace(${pace} or None)

documentation: |-
  The ULA Combiner, the Pilot Correlator, the RAF Controller and the EKF Tracker in one. Its input has a sample
  for each element, and its output is the combined pilots. It ends the flowgraph after so many blocks.

  feedback (out): for the Base Station: bits, with the clock.
  reports (out): each block's state, beam and cost, for the Scorer.
  posterior (out): at each step of raf-plus: search (its number), tx_cos, rx_cos, and probabilities, row by row.

file_format: 1
