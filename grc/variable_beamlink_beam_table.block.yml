id: variable_beamlink_beam_table
label: Beam Table
category: '[Beamlink]'
flags: [show_id, python]

parameters:
- {id: patterns, label: Measured patterns, dtype: file_open, default: ''}
- id: power
  label: Power
  dtype: enum
  default: auto
  options: [auto, linear, db]
  option_labels: [By column name, Linear, dB]
  hide: ${ 'part' if patterns else 'all' }
- {id: beams, label: Beams, dtype: int, default: '16', hide: "${ 'all' if patterns else 'none' }"}
- {id: elements, label: Elements, dtype: int, default: '8', hide: "${ 'all' if patterns else 'none' }"}

value: >-
  ${ type('BeamTable', (), dict(__repr__=lambda _, name=id: name,
  elements=beams))() }

asserts:
- ${ 2 <= beams <= 4096 and 1 <= elements <= 4096 }

templates:
  imports: import beamlink
  var_make: |-
    self.${id} = ${id} = (
        beamlink.BeamTable.load(${patterns}, power="${power}") if ${patterns}
        else beamlink.BeamTable.evenly_spaced(${beams}, ${elements}))

documentation: |-
  An array that offers only a fixed book of beams, for other blocks to refer to by its id.

  Measured patterns: a table of angle_deg and a column a beam, in the order of the beams' indices.
  Without it, so many beams of a half-wavelength array of so many elements are taken to be evenly spread over
  45 degrees either side of broadside.

file_format: 1
