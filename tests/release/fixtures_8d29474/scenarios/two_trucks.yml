# The direct path is blocked twice, by 30 dB for 300 ms. A wall gives one more path, always 6 dB weaker.
version: 1
tx: {height_m: 1.6}
street: {walls_m: [18], wall_loss_db: 6, ground: false, trucks: 0}
channel:
  path_loss: false
  blockages:
    - {start_s: 0.7, duration_s: 0.3, loss_db: 30}
    - {start_s: 1.9, duration_s: 0.3, loss_db: 30}
