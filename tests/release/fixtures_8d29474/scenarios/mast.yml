# A panel on a mast looks down at the road. The car's panel looks out to that side, and a little upwards.
version: 1
budget: {tx_power_dbm: 14, bandwidth_hz: 200e6, noise_figure_db: 13}  # 43 dBm radiated
tx: {rows: 8, columns: 16, height_m: 8, downtilt_deg: 15, element_pattern: tr38.901}
rx: {rows: 4, columns: 8, height_m: 1.6, downtilt_deg: -10, element_pattern: tr37.885}
road: {distance_m: 15}
