id: variable_beamlink_gpio_table
label: Front End's Beams
category: '[Beamlink]/Radios'
flags: [show_id, python]

parameters:
- {id: patterns, label: Measured patterns, dtype: file_open, default: ''}
- {id: beams, label: Beams, dtype: int, default: '16', hide: "${ 'all' if patterns else 'none' }"}
- {id: elements, label: Elements, dtype: int, default: '8', hide: "${ 'all' if patterns else 'none' }"}

value: ${ type('BeamTable', (), dict(elements=beams)) }

asserts:
- ${ beams >= 2 and 1 <= elements <= 4096 }

templates:
  imports: import beamlink
  var_make: |-
    self.${id} = ${id} = (
        beamlink.BeamTable.load(${patterns}) if ${patterns} else beamlink.BeamTable.evenly_spaced(${beams}, ${elements}))

documentation: |-
  The stored beams of a front end that is steered through GPIO, as an array for the Link.

  Measured patterns: a table of angle_deg and a column a beam, in the order of the beams' indices.
  Without it, so many beams of a half-wavelength array of so many elements are taken to be evenly spread over
  45 degrees either side of broadside.

file_format: 1
