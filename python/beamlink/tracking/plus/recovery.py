"""Schedules new searches while there is no path. A search finds a weak one on fewer pilots than a scan."""

import math

from beamlink.protocol import Setup

FIRST_WAIT_S = 0.003  # a fade is over by then
ROUND_WAIT_S = 0.25  # longer than most blockages, through which the tracker listens for the path
LONGEST_WAIT_S = 2.0
FIRST_DB = 10.0  # below the lost path: a typical reflection
DEEPER_DB = 6.0  # from one search to the next, which then costs four times the pilots
WEAKEST_DB = 13.0  # unless told to expect less
USUAL_BLOCKS = 100  # over which the lost path's power is averaged
SEARCH_COST = 10.0  # a fruitless search's pilots, times its SNR, for each pair of narrow beams


class Recovery:
    """Searches come in rounds, each for a weaker path than the last. The wait between rounds doubles."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._weakest_db = setup, min(setup.snr_db, WEAKEST_DB)
        self._usual = setup.snr
        self._since = self._rounds = self._searches = 0  # the last counts within a round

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
