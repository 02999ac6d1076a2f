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
  Simulates the channel of a car that passes the base station on a straight road. When one pass ends, the next car enters. The V2I Channel and the Scorer refer to it by its id.

  Link: the Link variable that both ends share.
  Aligned SNR: the SNR in dB of one pilot when both narrow beams point at the path, at the mean path gain. It may change during a run.
  Link budget: a Link Budget variable, which sets the SNR in place of Aligned SNR.
  Base station mount, Vehicle mount: Array Mount variables. With None, an array is upright, lies along the road and has isotropic elements.
  Carrier: the carrier frequency in Hz, which sets the Doppler shift.
  Seed: the same seed gives the same channel and noise.
  Street: a Street variable, which adds walls, the ground and trucks.

  Distance to lane: the distance from the base station to the lane, in metres.
  Speed: the car's speed in m/s, which may change during a run. A negative speed drives the other way, and 0 parks the car.
  Length of pass: the distance that the car drives, in metres.
  Start: the car's first position along the road, in metres. None centres the pass on the base station.
  Braking: the deceleration in m/s². A negative value accelerates.
  Speed noise: the standard deviation of the change of speed in one block, in m/s.
  Lane change: the car steers this many metres away from the base station, during the middle half of the pass.
  Vehicle array yaw: how many degrees the car's array is turned from parallel to the base station's.

  Gain: Steady does not fade. Gauss-Markov is the paper's Rayleigh fading.
  Gain correlation: that fading's correlation from one block to the next, from 0 to 1.
  Path loss: makes the gain fall with distance, as in free space.
  Scatterers: the number of fixed points beside the road that add multipath.
  Rician K: the power of the line of sight over that of all the scatterers, in dB.
  Blocked now: attenuates the line of sight by this many dB. It may change during a run, so a button can set it.
  Blockages [(start s, length s, dB)]: a list of planned blockages of that path, as in [(1.0, 0.2, 35)].
  Doppler: makes each path's phase follow its length.
  Frequency offset: the offset between the two ends' oscillators, in Hz.
  Phase noise: the oscillators' random walk, in degrees rms after 1 ms.
  Element phase error, Element gain error: fixed rms errors at both ends, in degrees and dB. The link is not told them.

  Reference: docs/scenarios.md.

file_format: 1
