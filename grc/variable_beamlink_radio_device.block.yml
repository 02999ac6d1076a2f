id: variable_beamlink_radio_device
label: Radio Device
category: '[Beamlink]/Radios'
flags: [show_id, python]

parameters:
- id: kind
  label: Device
  dtype: enum
  default: phaser
  options: [phaser, adar1000, usrp_gpio, usrp_channels, streams, own, serial]
  option_labels: [CN0566 Phaser, ADAR1000 board, USRP with GPIO, Multi-channel USRP, Streams, Own driver, Serial port]
- {id: driver, label: 'Driver (FILE.py:Class)', dtype: string, default: '', hide: "${ 'none' if kind == 'own' else 'all' }"}
- {id: options, label: Options, dtype: raw, default: 'dict()', hide: "${ 'part' if kind == 'own' else 'all' }"}
- {id: steer_only, label: Steers only, dtype: bool, default: 'False', hide: "${ 'part' if kind == 'own' else 'all' }"}
- {id: serial, label: Serial lines, dtype: raw, default: "dict(command='BEAM {number}')", hide: "${ 'none' if kind == 'serial' else 'all' }"}
- {id: model, label: Model, dtype: string, default: '', hide: "${ 'part' if 'usrp' in kind else 'all' }"}
- {id: lo_source, label: LO source, dtype: string, default: '', hide: "${ 'part' if kind == 'usrp_channels' else 'all' }"}
- {id: address, label: Address, dtype: string, default: '', hide: "${ 'all' if kind == 'streams' else 'none' }"}
- id: sdr_address
  label: Pluto's address
  dtype: string
  default: ''
  hide: ${ 'none' if kind in ('phaser', 'adar1000') else 'all' }
- id: transmit
  label: Transmit
  dtype: bool
  default: 'False'
  hide: ${ 'none' if kind in ('adar1000', 'usrp_gpio', 'own', 'serial') else 'all' }
- id: frequency_hz
  label: IF (Hz; 0 = none)
  dtype: real
  default: '0'
  hide: ${ 'all' if kind in ('streams', 'own', 'serial') else 'part' }
- {id: gain_db, label: Gain (dB), dtype: real, default: '0', hide: "${ 'all' if kind in ('streams', 'own', 'serial') else 'part' }"}
- {id: antenna, label: Antenna, dtype: string, default: '', hide: "${ 'part' if 'usrp' in kind else 'all' }"}
- {id: subdevices, label: Subdevices, dtype: string, default: '', hide: "${ 'part' if 'usrp' in kind else 'all' }"}
- id: find_tone_hz
  label: Seek the source in (Hz)
  dtype: real_vector
  default: '()'
  hide: ${ 'part' if kind == 'phaser' else 'all' }
- id: chips
  label: Element map
  dtype: raw
  default: "{'BEAM0': (1, 2, 3, 4)}"
  hide: ${ 'part' if kind == 'adar1000' else 'all' }
- {id: kernel_buffers, label: Kernel buffers, dtype: int, default: '4', hide: "${ 'part' if kind in ('phaser', 'adar1000') else 'all' }"}
- {id: pa_bias_on_v, label: PA gate when on (V; 0 = unstated), dtype: real, default: '0', hide: "${ 'none' if kind == 'adar1000' and transmit else 'all' }"}
- {id: pa_bias_off_v, label: PA gate when off (V), dtype: real, default: '-4.8', hide: "${ 'part' if kind == 'adar1000' else 'all' }"}
- id: wiring
  label: Beam index
  category: GPIO
  dtype: enum
  default: parallel
  options: [parallel, stepped, other]
  option_labels: [Parallel, Reset and increment, Other]
  hide: ${ 'part' if kind == 'usrp_gpio' else 'all' }
- {id: bank, label: Bank, category: GPIO, dtype: string, default: FP0, hide: "${ 'part' if kind == 'usrp_gpio' else 'all' }"}
- id: pins
  label: Pins
  category: GPIO
  dtype: int_vector
  default: (0, 1, 2, 3)
  hide: ${ 'none' if kind == 'usrp_gpio' and wiring == 'parallel' else 'all' }
- id: reset_pin
  label: Reset pin
  category: GPIO
  dtype: int
  default: '0'
  hide: &stepped ${ 'part' if kind == 'usrp_gpio' and wiring == 'stepped' else 'all' }
- {id: increment_pin, label: Increment pin, category: GPIO, dtype: int, default: '1', hide: *stepped}
- {id: pulse_s, label: Pulse (s), category: GPIO, dtype: real, default: '20e-6', hide: *stepped}
- {id: command_s, label: Host's time a command (s), category: GPIO, dtype: real, default: '300e-6', hide: *stepped}
- {id: gpio, label: Wiring, category: GPIO, dtype: raw, default: 'dict(pins=(0, 1, 2, 3), strobe_pin=4)', hide: "${ 'none' if kind == 'usrp_gpio' and wiring == 'other' else 'all' }"}
- {id: queue_depth, label: Command queue, category: GPIO, dtype: int, default: '8', hide: "${ 'part' if kind == 'usrp_gpio' else 'all' }"}
- {id: settle_s, label: Settling (s; 0 = the device's), category: Array, dtype: real, default: '0', hide: part}
- {id: mirror, label: Mirrored, category: Array, dtype: bool, default: 'False', hide: part}
- id: calibration
  label: Calibration file
  category: Array
  dtype: file_open
  default: ''
  hide: &free ${ 'all' if kind == 'usrp_gpio' else 'part' }
- {id: calibrate_deg, label: Calibrate at start (deg; 0 = no), category: Array, dtype: real, default: '0', hide: *free}

value: >-
  ${ type('Device', (), dict(__repr__=lambda _, name=id: name,
  device=kind, transmit=transmit, steered=kind == 'serial' or (kind == 'own' and steer_only)))() }

asserts:
- ${ kind != 'own' or ':' in driver }
- ${ frequency_hz == 0 or 1e6 <= frequency_hz <= 1e11 }
- ${ -90 <= gain_db <= 100 }
- ${ len(find_tone_hz) == 0 or (len(find_tone_hz) == 2 and 8e9 <= find_tone_hz[0] < find_tone_hz[1] <= 12e9) }
- ${ all(len(chip) == 4 for chip in chips.values()) }
- ${ 1 <= kernel_buffers <= 64 and 1 <= queue_depth <= 4096 }
- ${ 0 < len(pins) == len(set(pins)) and reset_pin != increment_pin }
- ${ all(0 <= pin <= 31 for pin in (*pins, reset_pin, increment_pin)) }
- ${ 1e-8 <= pulse_s <= 0.01 and 0 <= command_s <= 0.1 and 0 <= settle_s <= 10 }
- ${ 0 <= calibrate_deg < 180 }
- ${ not (mirror and calibration) }

templates:
  imports: import beamlink.radios
  var_make: |-
    self.${id} = ${id} = beamlink.radios.Device(
    % if kind == 'own':
        device=${driver}, options=${options}, samples="flowgraph" if ${steer_only} else None,
    % elif kind == 'serial':
        device="serial", serial=beamlink.radios.Serial(**${serial}), samples="flowgraph",
    % else:
        device="${kind}", frequency_hz=${frequency_hz} or None, gain_db=${gain_db},
    % endif
    % if kind in ('adar1000', 'usrp_gpio', 'own', 'serial'):
        transmit=${transmit},
    % endif
    % if kind in ('phaser', 'adar1000'):
        sdr_address=${sdr_address} or None, kernel_buffers=${kernel_buffers},
    % endif
    % if kind == 'phaser':
        find_tone_hz=tuple(${find_tone_hz}) or None,
    % elif kind == 'adar1000':
        chips=${chips}, pa_bias_on_v=${pa_bias_on_v} or None, pa_bias_off_v=${pa_bias_off_v},
    % elif 'usrp' in kind:
        antenna=${antenna} or None, subdevices=${subdevices} or None, model=${model} or None,
    % endif
    % if kind == 'usrp_channels':
        lo_source=${lo_source} or None,
    % endif
    % if kind != 'usrp_gpio':
        calibration=${calibration} or None, calibrate_deg=${calibrate_deg} or None,
    % elif wiring == 'other':
        gpio=beamlink.radios.Gpio(bank=${bank}, queue_depth=${queue_depth}, **${gpio}),
    % elif wiring == 'parallel':
        gpio=beamlink.radios.Gpio(bank=${bank}, pins=tuple(${pins}), queue_depth=${queue_depth}),
    % else:
        gpio=beamlink.radios.Gpio(
            bank=${bank}, reset_pin=${reset_pin}, increment_pin=${increment_pin}, pulse_s=${pulse_s},
            command_s=${command_s}, queue_depth=${queue_depth}),
    % endif
        address=${address} or None, settle_s=${settle_s} or None, mirror=${mirror})

documentation: |-
  One end's hardware, for a Testbed to refer to. The drivers have been run only against emulators.

  Address: never searched for. ip:HOST for libiio; addr=HOST or type=b200,serial=NUMBER for a USRP.
  Transmit: the base station's device is refused unless this is set.
  IF: what the SDR is tuned to behind a converter. With 0 it is the carrier, or 2.2 GHz on a Phaser.
  Seek the source in: two frequencies, between which a Phaser sweeps its LO at the start.
  Element map: each ADAR1000's label, with the element, from 1, on each of its four channels.
  Options: the arguments of your own driver. Pluto's address: the SDR behind an ADAR1000 board.
  Kernel buffers: the Pluto's queue, which is emptied after each beam. Antenna, Subdevices: a USRP's, as UHD names them.
  PA gate when on, PA gate when off (V): the bias of an ADAR1000 board's amplifiers. It transmits only if on is stated.
  Beam index: how the front end is told its beam. Bank: the USRP's, such as FP0. Reset pin, Increment pin: for stepping.
  Pulse (s): between changes of the pins. Host's time a command (s): for those that the queue cannot hold.
  Command queue: the most timed commands to leave waiting. Settling (s): from a change of beam to usable samples.
  Mirrored: reverses the array. Calibration file: from 'beamlink calibrate'.
  Pins: the bits of the beam's index, least significant first.
  Wiring: the arguments of beamlink.radios.Gpio, for a strobe, mode pins or spi=beamlink.radios.Spi(...).
  Model: b200, b210, x300, x310, n310 or x410. LO source: internal or external; empty shares the first channel's.
  Serial lines: the arguments of beamlink.radios.Serial.
  Steers only: as with a serial port, your own source or sink carries the samples, on the radio block's stream port.
  Calibrate at start: the angle, from the array's axis, at which the source then stands.
  Streams: the Radio Receiver gets an input for each element, as from a KrakenSDR.

  The Link's array must claim no more than the device can do: an ADAR1000 has 7 phase bits, and transmits
  with phase only; a USRP with GPIO needs a table of beams.

  Reference: docs/hardware.md.

file_format: 1
