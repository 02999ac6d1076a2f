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
  A transmit beamformer. It multiplies each sample by the beam's weights f, to give a signal for each element of an array.

  Array: the id of a ULA, UPA or Beam Table variable.
  Steered by: with "Angle or message", the beam follows Angle and the steer input. With "Link controller", each pilot waits until a controller has sent its beam.
  Angle: the beam's direction, in degrees from the array's axis. Broadside is 90.
  Elevation: the beam's direction in degrees above a planar array's horizon.
  A stream an element: gives each element its own port, as a multi-channel radio has, in place of one vector.

  in: complex samples.
  out: a vector with a sample for each element.
  steer (in): changes the beam. Send a controller's beam or beams message, or a dictionary or (key . value) pair with one of these:
  - angle_deg, and optionally elevation_deg.
  - azimuth_deg and elevation_deg, from broadside. Either one alone leaves the other as it was.
  - beam, a beam's number. Beams 0 to N-1 are the DFT beams, in order of rising cosine.
  - weights, a complex vector with an entry for each element.

  The number of the beam is added to each "slot" tag as tx_beam. Other tags pass unchanged.

  Reference: docs/blocks.md and docs/conventions.md.

file_format: 1
