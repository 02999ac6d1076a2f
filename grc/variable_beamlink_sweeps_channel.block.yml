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
  Measured powers as the true channel: a row a block, and a column for each of the receiver's beams.
  Give it to the Link as Measured sweeps, and to the V2I Channel and the Scorer.

  File: CSV, .npy, .npz or .mat; empty for the example, which has 80 rows.
  Beam table: the beams' measured patterns. With None they are taken to be evenly spaced.
  Row: the time from one row to the next. While it is 0.1 s, the file's own times may take its place.
  Variable: the matrix of powers in an .npz or .mat file.
  Use the file's times: False takes the rows to be evenly spaced.
  Time unit: that of the file's times, in place of a guess.

  Reference: docs/formats.md.

file_format: 1
