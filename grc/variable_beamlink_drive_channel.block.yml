id: variable_beamlink_drive_channel
label: Drive Channel Model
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
- {id: vehicle, label: Vehicle id, dtype: string, default: '', hide: part}
- id: placed
  label: Base station
  dtype: enum
  default: beside
  options: [beside, m, deg]
  option_labels: [Beside the middle, In metres, In degrees]
- {id: distance_m, label: Distance to route (m), dtype: real, default: '10', hide: "${ 'none' if placed == 'beside' else 'all' }"}
- {id: position, label: Position, dtype: real_vector, default: '(0, 0, 5)', hide: "${ 'all' if placed == 'beside' else 'none' }"}
- {id: tx_axis_deg, label: Base station axis (deg), dtype: raw, default: None, hide: part}
- id: time_unit
  label: Time unit
  category: File
  dtype: enum
  default: auto
  options: [auto, s, ms, us, ns, min, h, days, hhmmss]
  hide: part
- id: position_unit
  label: Position unit
  category: File
  dtype: enum
  default: auto
  options: [auto, m, deg]
  hide: part
- id: heading
  label: Heading
  category: File
  dtype: enum
  default: auto
  options: [auto, compass, from-east, motion]
  hide: part
- {id: track, label: Track, category: File, dtype: raw, default: None, hide: part}
- {id: max_gap_s, label: Longest gap (s), category: File, dtype: raw, default: None, hide: part}
- {id: max_speed_mps, label: Top speed (m/s), category: File, dtype: raw, default: None, hide: part}
- {id: as_written, label: Points as written, category: File, dtype: bool, default: 'False', hide: part}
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
- ${ len(position) == 3 }
- ${ 0 <= gain_correlation <= 1 }
- ${ 0 <= scatterers <= 256 }

templates:
  imports: |-
    import sys
    import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.make_channel(
        ${link}.setup, snr_db=${snr_db}, carrier_hz=${carrier_hz}, seed=${seed},
        budget=${budget}, tx_mount=${tx_mount}, rx_mount=${rx_mount},
        source=beamlink.channels.Drive(
            file=${file} or beamlink.example_path("data/drive.csv"), vehicle=${vehicle} or None,
            time_unit="${time_unit}", position_unit="${position_unit}", heading="${heading}", track=${track},
            max_gap_s=${max_gap_s}, max_speed_mps=${max_speed_mps}, as_written=${as_written},
    % if placed != 'beside':
            base_station_${placed}=tuple(${position}),
    % endif
            distance_m=${distance_m}, tx_axis_deg=${tx_axis_deg}),
        effects=beamlink.channels.Effects(
            gain="${gain}", gain_correlation=${gain_correlation}, path_loss=${path_loss},
            rician_k_db=${rician_k_db} if ${scatterers} else None, scatterers=${scatterers} or 1,
            blockages=tuple(beamlink.channels.Blockage(*each) for each in ${blockages}), doppler=${doppler},
            frequency_offset_hz=${frequency_offset_hz}, phase_noise_deg=${phase_noise_deg},
            element_phase_deg=${element_phase_deg}, element_gain_db=${element_gain_db}))
    ${id}.set_blockage_db(${blockage_db})
    for note in ${id}.notes: print("beamlink:", note, file=sys.stderr)
  callbacks:
  - set_snr_db(${snr_db})
  - set_blockage_db(${blockage_db})

documentation: |-
  Simulates the channel of a car on a recorded route. The V2I Channel and the Scorer refer to it by its id.

  File: the route, as CSV, GPX, NMEA or SUMO's floating car data. Leave it empty for the example. Anything that is guessed or dropped in reading it is printed on the console, and the File tab can overrule it.
  Link: the Link variable that both ends share.
  Aligned SNR: the SNR in dB of one pilot when both narrow beams point at the path, at the mean path gain. It may change during a run.
  Link budget: a Link Budget variable, which sets the SNR in place of Aligned SNR.
  Base station mount, Vehicle mount: Array Mount variables. With None, an array is upright, lies along the road and has isotropic elements.
  Carrier: the carrier frequency in Hz, which sets the Doppler shift.
  Seed: the same seed gives the same channel and noise.
  Vehicle id: which vehicle to follow, if the file has several.
  Base station: whether it stands beside the middle of the route, or at a Position in metres or degrees.
  Distance to route: how far to the right of the middle of the route it stands, in metres.
  Position: its east, north and up in metres, or its latitude, longitude and height in metres above the road.
  Base station axis: the azimuth of its array's axis, in degrees from east towards north. None lays the array along the road.

  Time unit: the unit of the file's times. With auto it is taken from the column's name, or guessed.
  Position unit: whether the file's positions are in metres or degrees.
  Heading: how the file measures the heading. Choose motion to use the direction of travel instead.
  Track: which unbroken stretch of the route to follow, counted from 1.
  Longest gap: a gap of more seconds than this ends the track.
  Top speed: a step that is faster than this, in m/s, counts as a jump.
  Points as written: keeps the points that would otherwise be dropped or smoothed.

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

  Reference: docs/drive-files.md and docs/scenarios.md.

file_format: 1
