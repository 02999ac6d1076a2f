"""Schedules new searches while there is no path. A search finds a weak one on fewer pilots than a scan."""

import math

from beamlink.protocol import Setup

FIRST_WAIT_S = 0.003  # the wait before a search, by which time a fade is over
ROUND_WAIT_S = 0.25  # the wait before the second round, which is longer than most blockages
LONGEST_WAIT_S = 2.0  # the wait between rounds doubles up to this
FIRST_DB = 10.0  # the first search expects a path this far below the lost one, as a typical reflection is
DEEPER_DB = 6.0  # each later search expects this much less, and so costs four times the pilots
WEAKEST_DB = 13.0  # a round ends at this SNR, or at the set-up's if that is lower
USUAL_BLOCKS = 100  # the serving path's power is averaged over this many calls of `heard`
SEARCH_COST = 10.0  # a search that finds nothing takes this many pilots for each pair of beams, over its SNR


class Recovery:
    """Searches come in rounds, each for a weaker path than the last. The wait between rounds doubles."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._weakest_db = setup, min(setup.snr_db, WEAKEST_DB)
        self._usual = setup.snr
        self._since = self._rounds = self._searches = 0  # `_searches` counts within one round

    def searched(self, block: int) -> None:
        self._since = block

    def heard(self, block: int, power: float) -> None:
        self._usual += (power - self._usual) / USUAL_BLOCKS
        self._since, self._rounds, self._searches = block, 0, 0

    def search_snr_db(self, block: int, savings: float) -> float | None:
        """The SNR to search for, if a search is due in `block`. `savings` are pilots that may be spent."""
        setup, waited = self._setup, block - self._since
        wait_s = FIRST_WAIT_S if savings > 0 else ROUND_WAIT_S
        if self._rounds and not self._searches:
            wait_s = min(LONGEST_WAIT_S, math.ldexp(ROUND_WAIT_S, min(self._rounds - 1, 30)))
        # The lost path gets its chance first, once the base station has been steered back to it.
        if waited * setup.block_s < wait_s or waited <= setup.feedback_delay_blocks + 1:
            return None
        snr_db = 10 * math.log10(self._usual) - FIRST_DB - DEEPER_DB * self._searches
        self._searches += 1
        if snr_db > self._weakest_db + DEEPER_DB / 2:
            return snr_db
        self._rounds, self._searches = self._rounds + 1, 0
        return min(max(snr_db, self._weakest_db), self._weakest_db + DEEPER_DB / 2)

    def pilots_of_search(self, snr_db: float) -> float:
        return float(SEARCH_COST * self._setup.tx.cells * self._setup.rx.cells / 10 ** (snr_db / 10))
