# A lorry hides the base station for 200 ms.
version: 1
channel:
  blockages: [{start_s: 1.4, duration_s: 0.2, loss_db: 35}]
