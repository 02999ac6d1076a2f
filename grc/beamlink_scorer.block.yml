id: beamlink_scorer
label: Scorer
category: '[Beamlink]'
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: channel, label: Channel model, dtype: raw, default: channel}
- {id: trace, label: Trace file, dtype: file_save, default: '', hide: part}
- {id: verbose, label: Print totals, dtype: bool, default: 'True', hide: part}
- {id: outage_db, label: Outage below (dB), dtype: real, default: '0', hide: part}

inputs:
- {domain: message, id: reports}
- {domain: message, id: held}

outputs:
- {domain: message, id: scores, optional: true}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.Scorer(${link}, ${channel}, trace=${trace}, verbose=${verbose}, outage_db=${outage_db})

documentation: |-
  Measures how far each block's beams are below the best pair. A block is aligned when its loss is at most 3 dB.

  Link: the Link variable that both ends share.
  Print totals: on the console, when the flowgraph stops.
  Channel model: the truth. With None the Scorer only counts.
  Trace file: a CSV with a row a block; empty for none.
  Outage below (dB): a block whose data beams give a lower SNR is in outage.

  reports (in): from the RAF Controller: blocks, states, rx_beams, tx_cos, rx_cos and each block's cost.
  held (in): from the TX Controller: block and tx_beams.
  scores (out): vectors with a value a block: times_s, states, pilots, feedback_bits, loss_db, snr_db, tx_beams,
  rx_beams, tx_angles_deg, rx_angles_deg, true_tx_angles_deg, true_rx_angles_deg, range_m, rates_bps_hz,
  best_rates_bps_hz, overheads, outages and within_1db.

  Reference: docs/conventions.md.

file_format: 1
