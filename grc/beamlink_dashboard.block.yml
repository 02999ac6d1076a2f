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
  Shows the link live: the two beams from above, the last search as a heat map, the true and tracked angles, and the SNR and the loss. Set the Vehicle's Pace so that the link is slow enough to watch.

  Link: the Link variable that both ends share.
  History: how many of the latest blocks are plotted.
  GUI Hint: the dashboard's place in the window, as row, column, height and width.

  scores (in): the Scorer's figures for each block.
  posterior (in): the search's probabilities, from the Vehicle or the RAF Controller.

  Reference: docs/first-link.md.

file_format: 1
