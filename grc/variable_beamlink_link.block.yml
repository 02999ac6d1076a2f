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
  What the base station and the vehicle must agree on. The controllers, the tracker and the scorer refer to it.

  Search, Tracker: a name from the list, or FILE.py:Class for your own.
  Measured sweeps: a Sweeps Channel Model, which then sets the timing. The arrays are its own, as in channel.tx.
  Expected SNR: in dB, of one pilot with both narrow beams on the path. A prior: a wrong one costs pilots.
  Timing: 'ideal', in which decisions take no time; 'nr', '11ay' or 'usrp'; or beamlink.Timing(...).
  Block, Slot: in seconds. The data beams are chosen once a block. With ideal timing a pilot or a feedback bit
      takes one slot.
  Base station array, Vehicle array: array variables.
  Feedback delay: in blocks, on top of the timing's own.
  Seed: for methods that draw random numbers.
  Target error: the chance of a wrong beam that a search may leave. Max pilots: a cap on one search.
  Coherent: set False when phase means nothing from one pilot to the next.
  Distance to road: a prior, in metres, on the distance from the base station's array to the lane.
  Frame: blocks that the tracker plans at once. Larger frames run faster and react later.
  Search options, Tracker options: the method's own settings, such as dict(branching=4) or dict(beacon_blocks=50).

  Reference: docs/scenarios.md and docs/timing.md.

file_format: 1
