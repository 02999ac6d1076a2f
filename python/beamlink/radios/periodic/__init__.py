"""The periodic frame on two USRPs, in real time. Each end queues its beams on its own radio's clock."""
