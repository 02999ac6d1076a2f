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
- id: angle_unit
  label: Angle unit
  dtype: enum
  default: auto
  options: [auto, deg, rad]
  hide: ${ 'part' if patterns else 'all' }
- {id: broadside_deg, label: Broadside is at (deg), dtype: raw, default: None, hide: "${ 'part' if patterns else 'all' }"}
- {id: cut, label: Cut, dtype: string, default: '', hide: "${ 'part' if patterns else 'all' }"}
- {id: variable, label: Variable, dtype: string, default: '', hide: "${ 'part' if patterns else 'all' }"}
- {id: beams, label: Beams, dtype: int, default: '16', hide: "${ 'all' if patterns else 'none' }"}
- {id: elements, label: Elements, dtype: int, default: '8', hide: "${ 'all' if patterns else 'none' }"}

value: >-
  ${ type('BeamTable', (), dict(__repr__=lambda _, name=id: name,
  elements=beams))() }

asserts:
- ${ 2 <= beams <= 4096 and 1 <= elements <= 4096 }

templates:
  imports: |-
    import sys
    import beamlink
  var_make: |-
    self.${id} = ${id} = (
        beamlink.BeamTable.load(
            ${patterns}, power="${power}", angle_unit="${angle_unit}", broadside_deg=${broadside_deg},
            cut=${cut} or None, variable=${variable} or None) if ${patterns}
        else beamlink.BeamTable.evenly_spaced(${beams}, ${elements}))
    for note in ${id}.notes: print("beamlink:", note, file=sys.stderr)

documentation: |-
  An array that offers only a fixed book of beams, for other blocks to refer to by its id.

  Measured patterns: a table of angle_deg and a column a beam, in the order of the beams' indices;
  an .npy, .npz or .mat file; or a folder with a file for each beam.
  Without it, so many beams of a half-wavelength array of so many elements are taken to be evenly spread over
  45 degrees either side of broadside.
  Broadside is at: the file's angle in front of the array; 90 if its angles are from the axis. None guesses.
  Cut: which rows to read, as in el_deg=0.
  Variable: the matrix of powers in an .npz or .mat file, or their column in a file that has one beam.
  Angle unit: degrees or radians, where the file does not say.

  Reference: docs/formats.md.

file_format: 1
