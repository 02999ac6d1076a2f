id: variable_beamlink_road_channel
label: Road Channel Model
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: snr_db, label: Aligned SNR (dB), dtype: real, default: '25', hide: "${ 'all' if budget else 'none' }"}
- {id: budget, label: Link budget, dtype: raw, default: None, hide: "${ 'none' if budget else 'part' }"}
- {id: street, label: Street, dtype: raw, default: None, hide: "${ 'none' if street else 'part' }"}
- {id: tx_mount, label: Base station mount, dtype: raw, default: None, hide: part}
- {id: rx_mount, label: Vehicle mount, dtype: raw, default: None, hide: part}
- {id: carrier_hz, label: Carrier (Hz), dtype: real, default: '28e9', hide: part}
- {id: seed, label: Seed, dtype: int, default: '1', hide: part}
- {id: distance_m, label: Distance to lane (m), dtype: real, default: '10'}
- {id: speed_mps, label: Speed (m/s), dtype: real, default: '25'}
- {id: length_m, label: Length of pass (m), category: Motion, dtype: real, default: '80', hide: part}
- {id: start_m, label: Start (m), category: Motion, dtype: raw, default: None, hide: part}
- {id: braking_mps2, label: Braking (m/s^2), category: Motion, dtype: real, default: '1', hide: part}
- {id: speed_noise_mps, label: Speed noise (m/s a block), category: Motion, dtype: real, default: '0.02', hide: part}
- {id: lane_change_m, label: Lane change (m), category: Motion, dtype: real, default: '0', hide: part}
- {id: array_yaw_deg, label: Vehicle array yaw (deg), category: Motion, dtype: real, default: '0', hide: part}
- id: gain
  label: Gain
  category: Effects
  dtype: enum
  default: steady
  options: [steady, gauss-markov]
  option_labels: [Steady, Gauss-Markov]
  hide: part
- id: gain_correlation
  label: Gain correlation
  category: Effects
  dtype: real
  default: '0.995'
  hide: ${ 'part' if gain == 'gauss-markov' else 'all' }
- {id: path_loss, label: Path loss, category: Effects, dtype: bool, default: 'True', hide: part}
- {id: scatterers, label: Scatterers, category: Effects, dtype: int, default: '0', hide: part}
- id: rician_k_db
  label: Rician K (dB)
  category: Effects
  dtype: real
  default: '10'
  hide: ${ 'part' if scatterers else 'all' }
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
- ${ distance_m >= 0.1 and length_m > 0 and speed_noise_mps >= 0 }
- ${ 0 <= gain_correlation <= 1 }
- ${ 0 <= scatterers <= 256 }

templates:
  imports: import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.make_channel(
        ${link}.setup, snr_db=${snr_db}, carrier_hz=${carrier_hz}, seed=${seed},
        budget=${budget}, street=${street}, tx_mount=${tx_mount}, rx_mount=${rx_mount},
        source=beamlink.channels.Road(
            distance_m=${distance_m}, length_m=${length_m}, speed_mps=${speed_mps}, braking_mps2=${braking_mps2},
            speed_noise_mps=${speed_noise_mps}, lane_change_m=${lane_change_m}, array_yaw_deg=${array_yaw_deg},
            start_m=${start_m}),
        effects=beamlink.channels.Effects(
            gain="${gain}", gain_correlation=${gain_correlation}, path_loss=${path_loss},
            rician_k_db=${rician_k_db} if ${scatterers} else None, scatterers=${scatterers} or 1,
            blockages=tuple(beamlink.channels.Blockage(*each) for each in ${blockages}), doppler=${doppler},
            frequency_offset_hz=${frequency_offset_hz}, phase_noise_deg=${phase_noise_deg},
            element_phase_deg=${element_phase_deg}, element_gain_db=${element_gain_db}))
    ${id}.set_blockage_db(${blockage_db})
  callbacks:
  - set_snr_db(${snr_db})
  - set_blockage_db(${blockage_db})
  - set_speed_mps(${speed_mps})

documentation: |-
  The true channel of a car passing the base station, for the V2I Channel and the Scorer to refer to.
  With a Start of None the pass is centred on the base station. When it ends, the next car enters.

  Link budget: a Link Budget block, in place of the aligned SNR.
  Street: a Street block, for walls, the ground and trucks.
  Base station mount, Vehicle mount: Array Mount blocks. With None an array is upright, isotropic and along the road.
  Aligned SNR: in dB, of one pilot with both narrow beams on the path, at the pass's mean path gain.
  Speed: negative drives the other way, and 0 parks.
  Gain: Gauss-Markov is the paper's Rayleigh gain, correlated from one block to the next.
  Scatterers: points beside the road that together are Rician K below the line of sight.
  Blockages [(start s, length s, dB)]: the line of sight loses so many dB for a while, as in [(1.0, 0.2, 35)].
  Blocked now: the same loss, for a button. It, the SNR and the speed may change during a run.
  Distance to lane: in metres from the array. Length of pass: in metres. Start: metres along the road.
  Braking: in m/s²; negative speeds up. Speed noise: the deviation of a block's change of speed, in m/s.
  Lane change: metres away from the base station, over the middle of the pass.
  Vehicle array yaw: in degrees from parallel to the base station's.
  Carrier: in Hz. It sets the Doppler.
  Gain correlation: of the Gauss-Markov gain, from 0 to 1.
  Path loss: the gain falls with distance, as in free space.
  Doppler: each path's phase follows its length.
  Frequency offset: between the two ends' oscillators, in Hz.
  Phase noise: the oscillators' random walk, in degrees rms after 1 ms.
  Element phase error, Element gain error: fixed, in degrees and dB rms, at both ends, and unknown to the algorithms.
  Seed: the same seed gives the same channel and noise.

  Reference: docs/scenarios.md.

file_format: 1
