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
  Turns each received pilot into one complex measurement, with a matched filter. Before the first pilot, it measures the delay, the filtering and the gain of any blocks between the link's combiner and itself. A pilot that is cut short or is not finite is left out.

  Pilot samples: the length of a pilot, in samples. It must be the same at both ends.
  Noise power: the linear noise power of one input sample. Leave it at 1 to have it measured.

  in: the Combiner's samples, with the tags that mark the pilots.
  pilots (out): the measurements y, scaled so that the noise has unit power, with their times and beams. They go to the RAF Controller.

  Reference: docs/blocks.md. docs/messages.md lists the keys of each message.

file_format: 1
