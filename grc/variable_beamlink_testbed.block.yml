id: variable_beamlink_testbed
label: Testbed
category: '[Beamlink]/Radios'
flags: [show_id, python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: rx, label: Vehicle's device, dtype: raw, default: rx_device}
- {id: tx, label: Base station's device, dtype: raw, default: None}
- {id: emulate, label: Emulate on channel, dtype: raw, default: None}
- {id: carrier_hz, label: Carrier (Hz), dtype: real, default: '28e9'}
- id: signal
  label: Signal
  dtype: enum
  default: tone
  options: [tone, pilot]
  option_labels: [Tone, Repeated pilot]
  hide: ${ 'all' if tx and tx.device == 'usrp_gpio' else 'none' }
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: '250e3'}
- {id: capture_samples, label: Samples a pilot, dtype: int, default: '512', hide: part}
- {id: oscillator_ppm, label: Oscillators apart (ppm), dtype: real, default: '5', hide: part}
- {id: dwell_s, label: Dwell (s; 0 = shortest), category: Timing, dtype: real, default: '0', hide: part}
- {id: lead_s, label: Lead (s), category: Timing, dtype: real, default: '0.03', hide: part}
- {id: timeout_s, label: Timeout (s), category: Timing, dtype: real, default: '3', hide: part}

value: >-
  ${ type('Testbed', (), dict(__repr__=lambda _, name=id: name,
  truth=None, streams=link.setup.rx.elements * (rx.device == 'streams') + rx.steered,
  sends_stream=bool(tx and tx.steered)))() }

asserts:
- ${ not rx.transmit or rx.device not in ('adar1000', 'usrp_gpio', 'own', 'serial') }
- ${ tx is None or (tx.transmit and tx.device in ('adar1000', 'usrp_gpio', 'own', 'serial')) }
- ${ tx is not None or link.setup.tx.elements == 1 }
- ${ 1e6 <= carrier_hz <= 1e13 and 1e3 <= sample_rate_hz <= 1e9 }
- ${ 128 <= capture_samples <= 65536 }
- ${ 0 <= dwell_s <= 10 and 0 <= lead_s <= 10 and 0.1 <= timeout_s <= 600 }

templates:
  imports: |-
    import beamlink.blocks.radio
    import beamlink.radios
  var_make: |-
    self.${id} = ${id} = beamlink.blocks.radio.Testbed(
        ${link},
        beamlink.radios.Radio(
            rx=${rx}, tx=${tx}, signal="${signal}", sample_rate_hz=${sample_rate_hz},
            capture_samples=${capture_samples}, dwell_s=${dwell_s} or None, lead_s=${lead_s}, timeout_s=${timeout_s},
            oscillator_ppm=${oscillator_ppm}),
        ${carrier_hz}, emulate=${emulate})

documentation: |-
  Describes a link's radios. The radio blocks refer to it by its id.

  Link: the Link variable that both ends share. Set its Coherent to False, because the radios have no common phase.
  Vehicle's device: a Radio Device variable.
  Base station's device: a Radio Device variable, or None for a source that runs by itself. With None, the Link must have one transmit element.
  Emulate on channel: give a channel model to run the same drivers against emulators on loopback. None uses the hardware.
  Carrier: the frequency on the air, in Hz.
  Signal: what a source that runs by itself sends.
  Sample rate: the sample rate of both radios, in Hz.
  Samples a pilot: the samples captured for each pilot. On a periodic frame, a pilot has as many as its slot holds.
  Oscillators apart: how far apart two USRPs' carriers may be, in ppm. They sample faster if that is needed to cover the offset.
  Dwell: the seconds that one pilot really takes. With 0 it is the shortest that the devices allow.
  Lead: how many seconds ahead the pilots are scheduled.
  Timeout: how many seconds a device may be silent before the run fails.

  Set the Scorer's Channel model to this variable's truth, as in testbed.truth. On hardware that is None.

  Reference: docs/hardware.md and docs/radio-settings.md.

file_format: 1
