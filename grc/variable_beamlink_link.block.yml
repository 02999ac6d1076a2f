id: variable_beamlink_link
label: Link
category: '[Beamlink]'
flags: [show_id, python]

parameters:
- {id: tx, label: Base station array, dtype: raw, default: tx_array}
- {id: rx, label: Vehicle array, dtype: raw, default: rx_array}
- {id: sweeps, label: Measured sweeps, dtype: raw, default: None, hide: "${ 'none' if sweeps else 'part' }"}
- id: search
  label: Search
  dtype: string
  default: raf-plus
  options: [raf-plus, raf, race, fixed, min-feedback, exhaustive, nr-sweep, sector-sweep, hiepm]
- id: tracker
  label: Tracker
  dtype: string
  default: ekf-plus
  options: [ekf-plus, ekf, angle-ekf, hold, nr-sweep, sector-sweep, hill-climb]
- {id: snr_db, label: Expected SNR (dB), dtype: real, default: '25'}
- {id: timing, label: Timing, dtype: raw, default: "'ideal'", options: ["'ideal'", "'nr'", "'11ay'", "'usrp'"], option_labels: [ideal, nr, 11ay, usrp]}
- {id: block_s, label: Block (s), dtype: real, default: '1e-3', hide: part}
- {id: slot_s, label: Slot (s), dtype: real, default: '1e-6', hide: part}
- {id: feedback_delay_blocks, label: Feedback delay (blocks), dtype: int, default: '0', hide: part}
- {id: seed, label: Seed, dtype: int, default: '1', hide: part}
- {id: target_error, label: Target error, category: Search, dtype: real, default: '0.01', hide: part}
- {id: max_pilots, label: Max pilots (0 = automatic), category: Search, dtype: int, default: '0', hide: part}
- {id: coherent, label: Coherent, category: Search, dtype: bool, default: 'True', hide: part}
- {id: search_options, label: Search options, category: Search, dtype: raw, default: 'dict()', hide: part}
- {id: road_distance_m, label: Distance to road (m), category: Tracker, dtype: real, default: '10', hide: part}
- {id: frame_blocks, label: Frame (blocks), category: Tracker, dtype: int, default: '4', hide: part}
- {id: tracker_options, label: Tracker options, category: Tracker, dtype: raw, default: 'dict()', hide: part}

value: >-
  ${ type('Link', (), dict(__repr__=lambda _, name=id: name,
  setup=type('Setup', (), dict(tx=tx, rx=rx))))() }

asserts:
- ${ -60 <= snr_db <= 150 }
- ${ slot_s > 0 and (block_s >= 32 * slot_s or timing != 'ideal') }
- ${ 0 <= feedback_delay_blocks <= 1000 }
- ${ seed >= 0 }
- ${ 0 < target_error < 1 }
- ${ max_pilots >= 0 }
- ${ road_distance_m >= 0.01 }
- ${ 1 <= frame_blocks <= 1000 }

templates:
  imports: import beamlink
  var_make: |-
    self.${id} = ${id} = beamlink.Link(
        ${'' if sweeps == 'None' else sweeps + '.setup'}(beamlink.Setup(
            ${tx}, ${rx}, snr_db=${snr_db}, target_error=${target_error}, max_pilots=${max_pilots} or None,
            coherent=${coherent}, block_s=${block_s}, slot_s=${slot_s}, road_distance_m=${road_distance_m},
            frame_blocks=${frame_blocks}, feedback_delay_blocks=${feedback_delay_blocks}, seed=${seed},
            timing=${timing})),
        ${search}, ${tracker}, search_options=${search_options}, tracker_options=${tracker_options})

documentation: |-
  Holds the settings that the base station and the vehicle must agree on. The other blocks refer to it by its id.

  Base station array, Vehicle array: the ids of ULA, UPA or Beam Table variables.
  Measured sweeps: to run on measured powers, give a Sweeps Channel Model here, and it sets the timing. Use its own arrays too, as in channel.tx and channel.rx.
  Search, Tracker: a name from the list, or FILE.py:Class for your own method.
  Expected SNR: the SNR in dB to expect when both narrow beams point at the path. A wrong value costs pilots.
  Timing: with ideal, decisions take no time. The profiles nr, 11ay and usrp give a periodic frame with realistic delays, and beamlink.Timing(...) gives your own.
  Block: the time for which one pair of data beams holds, in seconds.
  Slot: with ideal timing, the time of one pilot or one feedback bit, in seconds.
  Feedback delay: an extra delay from sending a message to its effect, in blocks.
  Seed: for methods that draw random numbers.

  Target error: the probability of error at which a search stops.
  Max pilots: the most pilots in one search. With 0 the method sets its own limit.
  Coherent: set this to False if the phase does not hold from one pilot to the next, as on radios.
  Search options: the search's own settings, such as dict(branching=4).

  Distance to road: the tracker's guess at the distance from the base station's array to the lane, in metres.
  Frame: the number of blocks that the tracker plans at once. A larger frame runs faster, but the beams react later.
  Tracker options: the tracker's own settings, such as dict(beacon_blocks=50).

  Reference: docs/scenarios.md and docs/timing.md. docs/python.md lists the methods and their settings.

file_format: 1
