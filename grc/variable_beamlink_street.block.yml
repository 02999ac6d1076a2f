id: variable_beamlink_street
label: Street
category: '[Beamlink]/Channels'
flags: [show_id, python]

parameters:
- {id: walls_m, label: Walls (m), dtype: raw, default: '(-2, 18)'}
- {id: wall_loss_db, label: Wall loss (dB), dtype: raw, default: None, hide: part}
- {id: ground, label: Ground, dtype: bool, default: 'True', hide: part}
- {id: reflections, label: Reflections, dtype: int, default: '2', hide: part}
- {id: trucks, label: Trucks, dtype: int, default: '2'}
- {id: truck_speed_mps, label: Truck speed (m/s), dtype: raw, default: None, hide: part}

value: >-
  ${ type('Street', (), dict(__repr__=lambda _, name=id: name))() }

asserts:
- ${ len(walls_m) <= 2 and 0 not in walls_m }
- ${ 0 <= reflections <= 6 and 0 <= trucks <= 64 }

templates:
  imports: import beamlink.channels
  var_make: |-
    self.${id} = ${id} = beamlink.channels.Street(
        walls_m=tuple(${walls_m}), wall_loss_db=${wall_loss_db}, ground=${ground}, reflections=${reflections},
        trucks=${trucks}, truck_speed_mps=${truck_speed_mps})

documentation: |-
  Adds walls, the ground and passing trucks to a Road Channel Model that refers to it by its id. That model's seed draws the trucks.

  Walls: each wall's distance from the base station towards the car, in metres. One may be behind the base station, and one beyond the car.
  Wall loss: the loss of one reflection, in dB. None gives that of concrete.
  Ground: whether the road reflects.
  Reflections: the most reflections in one path.
  Trucks: the number of trucks. Each is 3 m high and crosses the direct path once, so a high mast sees over them.
  Truck speed: their speed along the road, in m/s. None draws an oncoming speed for each.

  Reference: docs/scenarios.md, and 3GPP TR 38.901, section 7.6.4.2 (blockage model B).

file_format: 1
