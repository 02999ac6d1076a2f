"""The two ends' state machines, and what is needed to run and score them."""
