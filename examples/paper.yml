# The paper's search and tracker, on its own kind of channel: a Rayleigh gain, and no Doppler or path loss.
version: 1
snr_db: 35
search: {method: raf}
tracker: {method: ekf, frame_blocks: 1}
road: {speed_mps: 16.7, length_m: 30, braking_mps2: 0}
channel: {gain: gauss-markov, doppler: false, path_loss: false}
