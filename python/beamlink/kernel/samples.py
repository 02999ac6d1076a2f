"""The compiled work on every sample: the two arrays, and one path of the wideband channel."""

from beamlink.kernel._native import add_path, combine, spread

__all__ = ["add_path", "combine", "spread"]
