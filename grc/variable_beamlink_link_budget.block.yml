id: variable_beamlink_link_budget
label: Link Budget
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: tx_power_dbm, label: Transmit power (dBm), dtype: real, default: '23'}
- {id: bandwidth_hz, label: Bandwidth (Hz), dtype: real, default: '200e6'}
- {id: noise_figure_db, label: Noise figure (dB), dtype: real, default: '13'}

value: >-
  ${ type('LinkBudget', (), dict(__repr__=lambda _, name=id: name))() }

asserts:
- ${ -100 <= tx_power_dbm <= 100 and 1 <= bandwidth_hz <= 1e12 and 0 <= noise_figure_db <= 100 }

templates:
  imports: import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.LinkBudget(
        tx_power_dbm=${tx_power_dbm}, bandwidth_hz=${bandwidth_hz}, noise_figure_db=${noise_figure_db})

documentation: |-
  Works out the SNR from a link budget, for a channel model that refers to it by its id. The paths then have their absolute gains, and oxygen absorbs near 60 GHz.

  Transmit power: the power into the whole array, in dBm.
  Bandwidth: the noise bandwidth, in Hz.
  Noise figure: the vehicle's noise figure, in dB.

  Reference: docs/scenarios.md. The defaults are from 3GPP TR 37.885, and the oxygen loss from TR 38.901, section 7.6.1.

file_format: 1
