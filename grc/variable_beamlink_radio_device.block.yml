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
  Describes one end's hardware, for a Testbed that refers to it by its id. The drivers have been run only against emulators.

  Device: the kind of hardware, which decides the settings that are shown. Streams gives the Radio Receiver an input for each element, for a source such as a KrakenSDR.
  Address: ip:HOST for libiio, and addr=HOST or type=b200,serial=NUMBER for a USRP. The network is never searched.
  Transmit: the base station's device is refused unless this is set.
  IF: the frequency to which the SDR is tuned behind a converter. With 0 it is the carrier, or 2.2 GHz on a Phaser.
  Gain: the SDR's manual gain, in dB.
  Settling: the time in seconds from a change of beam to usable samples. With 0 it is the device's own.
  Mirrored: reverses the order of the elements.
  Calibration file: a file that 'beamlink calibrate' wrote.
  Calibrate at start: calibrates at the start of each run, from a source at this angle from the array's axis.

  For a Phaser or another ADAR1000 board:
  Pluto's address: the address of the SDR behind the board.
  Seek the source in: two frequencies, between which a Phaser sweeps its LO to find the source.
  Element map: each chip's label, with the element on each of its four channels. Elements count from 1.
  Kernel buffers: the length of the Pluto's queue, which is emptied after each change of beam.
  PA gate when on, PA gate when off: the amplifiers' gate voltages. The board transmits only if you state the first.

  For a USRP:
  Model: b200, b210, x300, x310, n310 or x410.
  Antenna, Subdevices: these are as UHD names them.
  LO source: internal or external. Leave it empty to share the first channel's LO.
  Beam index: how the GPIO pins tell the front end which beam to use.
  Bank: the GPIO bank, such as FP0.
  Pins: the pins of a parallel index, with the least significant bit first.
  Reset pin, Increment pin: the pins that return to the first beam and step to the next.
  Pulse: the time from one change of the pins to the next, in seconds.
  Host's time a command: the seconds that the host takes to send a command that the radio's queue could not hold.
  Wiring: the arguments of beamlink.radios.Gpio, for a strobe, mode pins or spi=beamlink.radios.Spi(...).
  Command queue: the most timed commands to leave waiting in the radio.

  For your own array:
  Driver: your driver, as FILE.py:Class.
  Options: your driver's arguments.
  Steers only: set this if your own source or sink carries the samples, through the radio block's stream port. That is always so with a serial port.
  Serial lines: the arguments of beamlink.radios.Serial.

  The Link's array must not ask for more than the device can do. An ADAR1000 has 7 phase bits, and transmits with phase only. A USRP with GPIO needs a Beam Table.

  Reference: docs/radio-devices.md, docs/radio-settings.md and docs/own-array.md.

file_format: 1
