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

# The number of beams is in the file. Companion needs only that the ports agree.
value: >-
  ${ type('Channel', (), dict(__repr__=lambda _, name=id: name,
  tx=type('ULA', (), dict(elements=1)), rx=type('BeamTable', (), dict(elements=2))))() }

asserts:
- ${ 1e-6 <= row_s <= 3600 }

templates:
  imports: import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.SweepChannel(
        ${file} or beamlink.example_path("data/sweeps.csv"), ${patterns}, power="${power}", row_s=${row_s})

documentation: |-
  Measured powers as the true channel: a row a block, and a column for each of the receiver's beams.
  Give it to the Link as Measured sweeps, and to the V2I Channel and the Scorer.

  File: empty for the example, which has 80 rows.
  Beam table: the beams' measured patterns. With None they are taken to be evenly spaced.
  Row: the time from one row to the next.

file_format: 1
