id: variable_beamlink_ula
label: ULA
category: '[Beamlink]'
flags: [show_id, python]

parameters:
- {id: elements, label: Elements, dtype: int, default: '64'}
- {id: spacing, label: Spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: sector_deg, label: Sector (deg), dtype: real_vector, default: '(0, 180)', hide: part}
- {id: phase_bits, label: Phase bits (0 = ideal), dtype: int, default: '0', hide: part}
- {id: phase_only, label: Phase only, dtype: bool, default: 'False', hide: part}

# Companion needs only the size, and must draw the graph even where it cannot import beamlink.
value: >-
  ${ type('ULA', (), dict(__repr__=lambda _, name=id: name,
  elements=elements))() }

asserts:
- ${ 1 <= elements <= 4096 }
- ${ 0.01 <= spacing <= 100 }
- ${ len(sector_deg) == 2 and 0 <= sector_deg[0] < sector_deg[1] <= 180 }
- ${ 0 <= phase_bits <= 16 }

templates:
  imports: import beamlink
  var_make: self.${id} = ${id} = beamlink.ULA(${elements}, ${spacing}, ${sector_deg}, ${phase_bits} or None, ${phase_only})

documentation: |-
  A uniform linear array. Other blocks refer to it by its id.

  Elements: the number of elements. One element is a fixed antenna.
  Spacing: the distance between elements, in wavelengths.
  Sector: the range of angles that are searched and steered, in degrees from the array's axis. Broadside is 90.
  Phase bits: the resolution of the phase shifters. With 0 they are ideal.
  Phase only: set this if the elements have no gain control.

  Reference: docs/conventions.md.

file_format: 1
