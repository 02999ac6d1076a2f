id: variable_beamlink_sweeps_channel
label: Sweeps Channel Model
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: file, label: File, dtype: file_open, default: ''}
- {id: patterns, label: Beam table, dtype: raw, default: None}
- id: power
  label: Power
  dtype: enum
  default: auto
  options: [auto, linear, db]
  option_labels: [By column name, Linear, dB]
  hide: part
- {id: row_s, label: Row (s), dtype: real, default: '0.1', hide: part}
- {id: own_times, label: Use the file's times, dtype: bool, default: 'True', hide: part}
- id: time_unit
  label: Time unit
  dtype: enum
  default: auto
  options: [auto, s, ms, us, ns, min, h, days, hhmmss]
  hide: part
- {id: variable, label: Variable, dtype: string, default: '', hide: part}

# The number of beams is in the file. Companion needs only that the ports agree.
value: >-
  ${ type('Channel', (), dict(__repr__=lambda _, name=id: name,
  tx=type('ULA', (), dict(elements=1)), rx=type('BeamTable', (), dict(elements=2))))() }

asserts:
- ${ 1e-6 <= row_s <= 3600 }

templates:
  imports: |-
    import sys
    import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.SweepChannel(
        ${file} or beamlink.example_path("data/sweeps.csv"), ${patterns}, power="${power}",
        row_s=None if ${own_times} and ${row_s} == 0.1 else ${row_s},
        time_unit="${time_unit}", variable=${variable} or None)
    for note in ${id}.notes: print("beamlink:", note, file=sys.stderr)

documentation: |-
  Answers each pilot with a measured power, from a file with a row for each block and a column for each receive beam. Give its id to the Link as Measured sweeps, and to the V2I Channel and the Scorer.

  File: a CSV, .npy, .npz or .mat file. Leave it empty for the example, which has 80 rows.
  Beam table: a Beam Table variable with the beams' patterns. With None the beams are taken to be evenly spaced.
  Power: whether the file's powers are linear or in dB.
  Row: the seconds from one row to the next.
  Use the file's times: if this is True and Row is left at 0.1, the time between rows comes from the file.
  Time unit: the unit of the file's times. With auto it is taken from the column's name, or guessed.
  Variable: the name of the matrix of powers in an .npz or .mat file.

  Reference: docs/beam-files.md.

file_format: 1
