"""Waiting longer after each lost message, since feedback may be blocked together with the path."""

PROMPT_REPEATS = 2  # this many losses in a row may be chance, so the message is repeated at once
LONGEST_BLOCKS = 8  # the longest wait, so that the link is back soon after the path is
LONGEST_TRIES = 8  # a try that lasts over a block may be followed by a wait of this many tries


def back_off(losses: int, try_length: float, block_length: float) -> float:
    """How long to wait after `losses` in a row, in the unit of the two lengths."""
    if losses <= PROMPT_REPEATS:
        return 0.0
    longest = max(LONGEST_BLOCKS * block_length, LONGEST_TRIES * try_length)
    return min(longest, try_length * 2.0 ** min(losses - PROMPT_REPEATS, 60))
