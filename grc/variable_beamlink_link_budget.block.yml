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
  Takes the place of the aligned SNR in a channel model that refers to it. Paths then have their absolute gains, and oxygen absorbs near 60 GHz.

  Transmit power: in dBm, into the whole array.
  Bandwidth: of the noise, in Hz.
  Noise figure: the vehicle's, in dB.

  Reference: 3GPP TR 37.885 for the defaults, and TR 38.901, 7.6.1 for oxygen.

file_format: 1
