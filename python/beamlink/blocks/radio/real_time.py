"""Keeping Python's own pauses short while radios run."""

import contextlib
import gc
import sys
import threading
from collections.abc import Iterator

SWITCH_S = 2e-4  # a thread that computes must not keep the one that feeds a radio waiting for long

_lock, _usual_s = threading.Lock(), list[float]()


@contextlib.contextmanager
def short_pauses() -> Iterator[None]:
    """Threads take turns often, and the garbage collector leaves alone what already exists."""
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
