"""The compiled work on every sample: the two arrays, and the channel between them."""

from beamlink.kernel._native import add_path, carry_slots, combine, spread, steering_vectors

__all__ = ["add_path", "carry_slots", "combine", "spread", "steering_vectors"]
