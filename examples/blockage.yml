# A lorry hides the base station for 200 ms, on a street with weak reflections.
version: 1
channel:
  rician_k_db: 15
  blockages: [{start_s: 1.4, duration_s: 0.2, loss_db: 35}]
