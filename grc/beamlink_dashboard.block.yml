id: beamlink_dashboard
label: QT GUI Link Dashboard
category: '[Beamlink]'
flags: [python, need_qt_gui]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: history_blocks, label: History (blocks), dtype: int, default: '2000', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: scores}
- {domain: message, id: posterior, optional: true}

asserts:
- ${ 2 <= history_blocks <= 100000 }

templates:
  imports: import beamlink.blocks.qt
  make: |-
    beamlink.blocks.qt.Dashboard(${link}, ${history_blocks})
    self._${id}_win = self.${id}.widget
    ${gui_hint() % ('self._%s_win' % id)}

documentation: |-
  Shows the two beam patterns from above, the true and tracked angles, SNR, loss and state, and the search's
  posterior as a heat map. Set the Vehicle's Pace, so that the link is slow enough to watch.

  Link: the Link variable that both ends share.
  History: how many of the latest blocks are shown.
  GUI Hint: its place in the window, as row, column, height and width.

  scores (in): from the Scorer, which lists its keys.
  posterior (in): from the Vehicle or the RAF Controller: search, tx_cos, rx_cos and probabilities.

  Reference: docs/first-link.md.

file_format: 1
