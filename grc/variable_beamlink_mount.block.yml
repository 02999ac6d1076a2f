id: variable_beamlink_mount
label: Array Mount
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: height_m, label: Height (m), dtype: raw, default: None}
- {id: bearing_deg, label: Bearing (deg), dtype: raw, default: None, hide: part}
- {id: downtilt_deg, label: Downtilt (deg), dtype: real, default: '0'}
- {id: slant_deg, label: Slant (deg), dtype: real, default: '0', hide: part}
- id: element_pattern
  label: Elements
  dtype: enum
  default: isotropic
  options: [isotropic, tr38.901, tr37.885]
  option_labels: [Isotropic, TR 38.901, TR 37.885]

value: >-
  ${ type('Mount', (), dict(__repr__=lambda _, name=id: name))() }

asserts:
- ${ height_m is None or 0 <= height_m <= 1e4 }
- ${ bearing_deg is None or -360 <= bearing_deg <= 360 }
- ${ -90 <= downtilt_deg <= 90 and -360 <= slant_deg <= 360 }

templates:
  imports: import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.Mount(
        height_m=${height_m}, bearing_deg=${bearing_deg}, downtilt_deg=${downtilt_deg}, slant_deg=${slant_deg},
        element_pattern="${element_pattern}")

documentation: |-
  Says how high one end's array is and which way it faces, for a channel model that refers to it by its id. The search and the tracker are not told.

  Height: the height above the road, in metres. With None at both ends the arrays are level.
  Bearing: the azimuth that the array faces, in degrees anticlockwise from east or, on the car, from its heading. None lays the array along the road, facing the other end.
  Downtilt: the tilt in degrees. A positive tilt looks down.
  Slant: the array's rotation about the direction that it faces, in degrees.
  Elements: the pattern of one element. TR 38.901's has 8 dBi and is 65 degrees wide, and TR 37.885's has 5 dBi and is 90 degrees wide. Both are weak at the back.

  Reference: docs/conventions.md, and 3GPP TR 38.901, sections 7.1 and 7.3.

file_format: 1
