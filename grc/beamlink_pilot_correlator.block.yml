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
  Correlates each tagged slot with the pilot. A slot that is cut short or not finite is left out.

  Pilot samples: as at the Pilot Source.
  Noise power: of one input sample, linear.

  pilots (out): turn, and the vectors y (over the noise amplitude), blocks, times_s, tx_beams, rx_beams and acks.

file_format: 1
