id: variable_beamlink_upa
label: UPA
category: '[Beamlink]'
flags: [show_id, python]

parameters:
- {id: rows, label: Rows, dtype: int, default: '8'}
- {id: columns, label: Columns, dtype: int, default: '8'}
- {id: spacing, label: Spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: sector_deg, label: Sector (deg), dtype: real_vector, default: '(0, 180)', hide: part}
- {id: elevation_deg, label: Elevations (deg), dtype: real_vector, default: '(-90, 90)', hide: part}
- {id: phase_bits, label: Phase bits (0 = ideal), dtype: int, default: '0', hide: part}
- {id: phase_only, label: Phase only, dtype: bool, default: 'False', hide: part}

# Companion needs only the size, and must draw the graph even where it cannot import beamlink.
value: >-
  ${ type('UPA', (), dict(__repr__=lambda _, name=id: name,
  elements=rows * columns))() }

asserts:
- ${ rows >= 1 and columns >= 1 and rows * columns <= 4096 }
- ${ 0.01 <= spacing <= 100 }
- ${ len(sector_deg) == 2 and 0 <= sector_deg[0] < sector_deg[1] <= 180 }
- ${ len(elevation_deg) == 2 and -90 <= elevation_deg[0] < elevation_deg[1] <= 90 }
- ${ 0 <= phase_bits <= 16 }

templates:
  imports: import beamlink
  var_make: |-
    self.${id} = ${id} = beamlink.UPA(
        ${rows}, ${columns}, ${spacing}, ${sector_deg}, ${phase_bits} or None, ${phase_only},
        elevation_deg=${elevation_deg})

documentation: |-
  A uniform planar array, or panel. Other blocks refer to it by its id, wherever they take a ULA.

  Rows, Columns: the array's size, up to 4,096 elements in all. The element in row m and column n is entry m * columns + n of a vector.
  Spacing: the distance between elements along both axes, in wavelengths.
  Sector: the range of angles that are searched and steered, in degrees from the horizontal axis. Broadside is 90.
  Elevations: the range of elevations that are searched and steered, in degrees above the array's own horizon.
  Phase bits: the resolution of the phase shifters. With 0 they are ideal.
  Phase only: set this if the elements have no gain control.

  Reference: docs/conventions.md.

file_format: 1
