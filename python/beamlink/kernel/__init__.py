"""The compiled kernel: the posteriors, the searches' decisions, the correlator and the Kalman algebra."""

from beamlink.kernel._native import (
    BeamPattern,
    BeamSearch,
    BestBeams,
    Codebook,
    GridPosterior,
    Kalman,
    Posterior,
    PowerPosterior,
    Stage,
    correlate,
    instruction_set,
    instruction_sets,
    select_instruction_set,
    simulate_stage,
)

__all__ = [
    "BeamPattern",
    "BeamSearch",
    "BestBeams",
    "Codebook",
    "GridPosterior",
    "Kalman",
    "Posterior",
    "PowerPosterior",
    "Stage",
    "correlate",
    "instruction_set",
    "instruction_sets",
    "select_instruction_set",
    "simulate_stage",
]
