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
  An array with a fixed codebook, such as a front end's stored beams. Other blocks refer to it by its id.

  Measured patterns: a file with each beam's gain against angle, in the order of the beams' numbers. It may be a CSV, .npy, .npz or .mat file, or a folder with a file for each beam.
  Power: whether the file's powers are linear or in dB.
  Angle unit: degrees or radians, if the file does not say.
  Broadside is at: the file's angle in front of the array. It is 90 if the angles are from the array's axis, and 0 if they are from broadside. With None it is guessed.
  Cut: which of several cuts to read, as in el_deg=0.
  Variable: the name of the matrix in an .npz or .mat file, or of the power's column in a file for one beam.
  Beams: if there is no file, the number of beams. They are spread evenly over 45 degrees on either side of broadside.
  Elements: if there is no file, each beam is as wide as that of a half-wavelength array of this size.

  Reference: docs/beam-files.md.

file_format: 1
