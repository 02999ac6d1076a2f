"""Monte-Carlo studies. They run the blocks' own algorithms, without the scheduler."""

from beamlink.studies.catalogue import STUDIES, run_study
from beamlink.studies.findings import Findings

__all__ = ["STUDIES", "Findings", "run_study"]
