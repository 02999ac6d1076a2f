"""Keeping Python's own pauses short while radios run."""

import contextlib
import gc
import sys
import threading
from collections.abc import Iterator

# Python's thread switch interval. The usual 5 ms would let a busy thread starve the one that feeds a radio.
SWITCH_S = 2e-4

_lock, _usual_s = threading.Lock(), list[float]()


@contextlib.contextmanager
def short_pauses() -> Iterator[None]:
    """Make threads take turns often, and keep the garbage collector away from existing objects."""
    with _lock:
        _usual_s.append(sys.getswitchinterval())
        sys.setswitchinterval(SWITCH_S)
        gc.freeze()
    try:
        yield
    finally:
        with _lock:
            sys.setswitchinterval(_usual_s.pop())
            if not _usual_s:
                gc.unfreeze()
