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
  Takes the channel from a ray tracer's paths. The V2I Channel and the Scorer refer to it by its id.

  File: a CSV file with a row for each path, NIST Q-D's qdOutput.json, or a DeepMIMO scenario's params.json. Leave it empty for the example. Anything that is guessed or dropped in reading it is printed on the console, and the File tab can overrule it.
  Link: the Link variable that both ends share.
  Aligned SNR: the paths are scaled so that the strongest has this SNR on average, in dB. It may change during a run.
  Link budget: a Link Budget variable, which sets the SNR in place of Aligned SNR.
  Base station mount, Vehicle mount: Array Mount variables. With None, an array is upright, lies along the road and has isotropic elements.
  Carrier: the carrier frequency in Hz, which sets the Doppler shift.
  Seed: the same seed gives the same channel and noise.
  Base station axis: the azimuth of its array's axis, in degrees. None lays the array along the road.

  Step: the seconds between steps, for a file that has steps in place of times. None takes 0.1 s.
  Add carrier phase: whether to add the carrier's phase over each path's delay. None adds it in a file that has steps and delays.
  Time unit: the unit of the file's times. With auto it is taken from the column's name, or guessed.
  Gaps in time: a missing step is an outage, unless you choose to bridge it.
  Transmitter, Receiver: which to use, if the file has several.
  DeepMIMO receivers: the receivers that the car passes in turn, as in 0-99,120-100.

  Blocked now: attenuates the strongest path by this many dB. It may change during a run, so a button can set it.
  Blockages [(start s, length s, dB)]: a list of planned blockages of that path, as in [(1.0, 0.2, 35)].
  Doppler: makes each path's phase follow its length.
  Frequency offset: the offset between the two ends' oscillators, in Hz.
  Phase noise: the oscillators' random walk, in degrees rms after 1 ms.
  Element phase error, Element gain error: fixed rms errors at both ends, in degrees and dB. The link is not told them.

  Reference: docs/ray-files.md and docs/scenarios.md.

file_format: 1
