id: beamlink_beamformer
label: ULA Beamformer
category: '[Beamlink]'
flags: [python]

parameters:
- {id: array, label: Array, dtype: raw, default: tx_array}
- id: scheduled
  label: Steered by
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Angle or message, Link controller]
- id: angle_deg
  label: Angle (deg)
  dtype: real
  default: '90'
  hide: ${ 'all' if scheduled == 'True' else 'none' }
- {id: elevation_deg, label: Elevation (deg), dtype: real, default: '0', hide: "${ 'all' if scheduled == 'True' else 'part' }"}
- {id: streams, label: A stream an element, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: steer, optional: true}

outputs:
- domain: stream
  dtype: complex
  vlen: ${ 1 if streams else array.elements }
  multiplicity: ${ array.elements if streams else 1 }

asserts:
- ${ 0 <= angle_deg <= 180 }
- ${ abs(elevation_deg) <= min(angle_deg, 180 - angle_deg) }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Beamformer(${array}, ${angle_deg}, scheduled=${scheduled}, streams=${streams}, elevation_deg=${elevation_deg})
  callbacks:
  - set_angle_deg(${angle_deg}, ${elevation_deg})

documentation: |-
  Spreads a stream over an array's elements: each output vector is the weights f times the sample.

  Angle: in degrees from the array's axis. Broadside is 90.
  Elevation: in degrees above a panel's horizon.
  Array: an array variable.
  A stream an element: in place of one vector, as multi-channel radios have.
  Steered by: with "Link controller", each tagged slot waits until its beam has come.

  steer (in): a dictionary, or a (key . value) pair, with one of
      angle_deg: a number, with elevation_deg if you wish
      azimuth_deg and elevation_deg: from broadside. Either alone leaves the other as it was
      beam: an index; 0 to N-1 are the DFT beams, in rising cosine
      weights: a complex vector, one an element
  or, from a controller, its beam message, or the vectors slots and beams.
  The beam applied is added to each "slot" tag as tx_beam. Other tags pass unchanged.

  Reference: docs/blocks.md.

file_format: 1
