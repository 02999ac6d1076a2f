id: variable_beamlink_ray_channel
label: Ray-Traced Channel Model
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: file, label: File, dtype: file_open, default: ''}
- {id: link, label: Link, dtype: raw, default: link}
- {id: snr_db, label: Aligned SNR (dB), dtype: real, default: '25', hide: "${ 'all' if budget else 'none' }"}
- {id: budget, label: Link budget, dtype: raw, default: None, hide: "${ 'none' if budget else 'part' }"}
- {id: tx_mount, label: Base station mount, dtype: raw, default: None, hide: part}
- {id: rx_mount, label: Vehicle mount, dtype: raw, default: None, hide: part}
- {id: carrier_hz, label: Carrier (Hz), dtype: real, default: '28e9', hide: part}
- {id: seed, label: Seed, dtype: int, default: '1', hide: part}
- {id: tx_axis_deg, label: Base station axis (deg), dtype: raw, default: None, hide: part}
- {id: step_s, label: Step (s), dtype: raw, default: None, hide: part}
- {id: add_carrier_phase, label: Add carrier phase, dtype: raw, default: None, hide: part}
- id: time_unit
  label: Time unit
  category: File
  dtype: enum
  default: auto
  options: [auto, s, ms, us, ns, min, h, days, hhmmss]
  hide: part
- id: gaps
  label: Gaps in time
  category: File
  dtype: enum
  default: auto
  options: [auto, bridge]
  hide: part
- {id: transmitter, label: Transmitter, category: File, dtype: string, default: '', hide: part}
- {id: receiver, label: Receiver, category: File, dtype: string, default: '', hide: part}
- {id: receivers, label: DeepMIMO receivers, category: File, dtype: string, default: '', hide: part}
- {id: blockage_db, label: Blocked now (dB), category: Effects, dtype: real, default: '0', hide: part}
- {id: blockages, label: 'Blockages [(start s, length s, dB)]', category: Effects, dtype: raw, default: '[]', hide: part}
- {id: doppler, label: Doppler, category: Effects, dtype: bool, default: 'True', hide: part}
- {id: frequency_offset_hz, label: Frequency offset (Hz), category: Effects, dtype: real, default: '0', hide: part}
- {id: phase_noise_deg, label: Phase noise (deg in 1 ms), category: Effects, dtype: real, default: '0', hide: part}
- {id: element_phase_deg, label: Element phase error (deg), category: Effects, dtype: real, default: '0', hide: part}
- {id: element_gain_db, label: Element gain error (dB), category: Effects, dtype: real, default: '0', hide: part}

value: >-
  ${ type('Channel', (), dict(__repr__=lambda _, name=id: name,
  tx=link.setup.tx, rx=link.setup.rx))() }

asserts:
- ${ -60 <= snr_db <= 150 }
- ${ 1e6 <= carrier_hz <= 1e13 }
- ${ seed >= 0 }
- ${ 0 <= blockage_db <= 300 }
- ${ phase_noise_deg >= 0 and 0 <= element_phase_deg <= 360 and 0 <= element_gain_db <= 40 }

templates:
  imports: |-
    import sys
    import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.make_channel(
        ${link}.setup, snr_db=${snr_db}, carrier_hz=${carrier_hz}, seed=${seed},
        budget=${budget}, tx_mount=${tx_mount}, rx_mount=${rx_mount},
        source=beamlink.channels.Rays(
            file=${file} or beamlink.example_path("data/rays.csv"),
            time_unit="${time_unit}", gaps="${gaps}", transmitter=${transmitter} or None,
            receiver=${receiver} or None, receivers=${receivers} or None,
            tx_axis_deg=${tx_axis_deg}, step_s=${step_s}, add_carrier_phase=${add_carrier_phase}),
        effects=beamlink.channels.Effects(
            blockages=tuple(beamlink.channels.Blockage(*each) for each in ${blockages}), doppler=${doppler},
            frequency_offset_hz=${frequency_offset_hz}, phase_noise_deg=${phase_noise_deg},
            element_phase_deg=${element_phase_deg}, element_gain_db=${element_gain_db}))
    ${id}.set_blockage_db(${blockage_db})
    for note in ${id}.notes: print("beamlink:", note, file=sys.stderr)
  callbacks:
  - set_snr_db(${snr_db})
  - set_blockage_db(${blockage_db})

documentation: |-
  The true channel from a table of ray-traced paths, for the V2I Channel and the Scorer to refer to.

  File: a row a path, NIST's qdOutput.json, or a DeepMIMO scenario's params.json; empty for the example.
  What is guessed or dropped in reading it is printed on the console, and the File tab overrules it.
  DeepMIMO receivers: those that the car passes in turn, as in 0-99,120-100.
  Link budget: a Link Budget block, in place of the aligned SNR.
  Base station mount, Vehicle mount: Array Mount blocks. With None an array is upright, isotropic and along the road.
  Aligned SNR: the paths are scaled so that the strongest has this SNR on average.
  Base station axis: the azimuth of its array. None lays it along the road.
  Step: for a file with steps in place of times. None takes 0.1 s.
  Add carrier phase: whether the phase leaves out the delay. None: it does in a file with steps and delays.
  Blockages [(start s, length s, dB)]: the strongest path loses so many dB for a while, as in [(1.0, 0.2, 35)].
  Blocked now: the same loss, for a button. It and the SNR may change during a run.
  Time unit: that of the file's times, in place of a guess.
  Gaps in time: an outage, or bridged. Transmitter: which of the file's, if it has several.
  Doppler: each path's phase follows its length.
  Frequency offset: between the two ends' oscillators, in Hz.
  Phase noise: the oscillators' random walk, in degrees rms after 1 ms.
  Element phase error, Element gain error: fixed, in degrees and dB rms, at both ends, and unknown to the algorithms.
  Seed: the same seed gives the same channel and noise.

  Reference: docs/formats.md.

file_format: 1
