id: beamlink_pilot_correlator
label: Pilot Correlator
category: '[Beamlink]'
flags: [python]

parameters:
- {id: pilot_samples, label: Pilot samples, dtype: int, default: '8'}
- {id: noise_power, label: Noise power, dtype: real, default: '1', hide: part}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: message, id: pilots}

asserts:
- ${ 1 <= pilot_samples <= 1000000 }
- ${ noise_power > 0 }

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.PilotCorrelator(${pilot_samples}, ${noise_power})
  callbacks:
  - set_noise_power(${noise_power})

documentation: |-
  Turns each tagged slot into one measurement, with a matched filter. It first measures the delay, the filtering and
  the gain of any blocks between the link's combiner and itself. A slot that is cut short or not finite is left out.

  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Noise power: of one input sample, linear. At 1 it is measured.

  in: samples with "slot" tags.
  pilots (out): turn, and the vectors y (over the noise amplitude), blocks, times_s, tx_beams, rx_beams and acks.

  Reference: docs/blocks.md.

file_format: 1
