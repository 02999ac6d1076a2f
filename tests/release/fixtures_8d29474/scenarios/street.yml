# A street 20 m wide between two walls. Oncoming trucks hide the car from a roadside unit, twice in a pass.
version: 1
budget: {tx_power_dbm: 23, bandwidth_hz: 200e6, noise_figure_db: 13}
tx: {height_m: 5}
rx: {height_m: 0.75}
road: {distance_m: 10, speed_mps: 14, length_m: 70, braking_mps2: 0}
street: {walls_m: [-2, 18], trucks: 2}
