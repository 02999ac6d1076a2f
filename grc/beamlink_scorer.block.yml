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
  Compares each block's data beams with the best pair on the true channel, and works out the loss, the SNR and the rate. A block is aligned when its loss is at most 3 dB.

  Link: the Link variable that both ends share.
  Channel model: the true channel. With None, as on hardware, the Scorer only counts blocks, pilots and feedback.
  Trace file: a CSV file to write, with a row for each block. Leave it empty for none.
  Print totals: prints a summary on the console when the flowgraph stops.
  Outage below: a block is in outage when its data beams give a lower SNR than this, in dB.

  reports (in): the vehicle's data beams and costs, from the Vehicle or the RAF Controller.
  held (in): the base station's data beams, from the Base Station or the TX Controller.
  scores (out): the figures of each block, such as loss_db, snr_db and the true and estimated angles, for the Dashboard.

  Reference: docs/conventions.md defines the figures. docs/messages.md lists the keys of each message.

file_format: 1
