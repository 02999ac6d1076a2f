id: beamlink_throttle
label: Throttle (any GNU Radio 3.10)
category: '[Beamlink]/Channels'
flags: [python, throttle]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: '32000'}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate_hz > 0 }

templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(gr.sizeof_gr_complex, ${sample_rate_hz})
  callbacks:
  - set_sample_rate(${sample_rate_hz})

documentation: |-
  GNU Radio's own throttle, for a flowgraph that must open without a warning in every version of Companion. Later versions deprecate the old Throttle block, and 3.10.5 lacks the new one.

  Sample rate: the stream is held to this average rate, in samples a second.

  in: complex samples.
  out: the same samples.

  Reference: GNU Radio's Throttle block.

file_format: 1
