id: beamlink_deframer
label: Deframer
category: '[Beamlink]/Payload'
flags: [python]

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Deframer()

documentation: |-
  Removes the pilots that a Framer inserted. It gives one sample for each that the Framer took, in order and with its tags.

  in: the Combiner's output, which also goes to the Pilot Correlator.
  out: your modem's samples, over noise of unit power.

  Reference: docs/payload.md.

file_format: 1
