"""Scoring a link against the true channel, and the trace."""

from beamlink.scoring.rows import ALIGNED_DB, CLOSE_DB, OUTAGE_DB, WORST_DB, Row
from beamlink.scoring.scorer import Scoring, Truth
from beamlink.scoring.totals import Totals

__all__ = ["ALIGNED_DB", "CLOSE_DB", "OUTAGE_DB", "WORST_DB", "Row", "Scoring", "Totals", "Truth"]
