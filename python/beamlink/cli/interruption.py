"""Ending a command cleanly when a signal arrives."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """Turn Ctrl-C, SIGTERM and a hang-up into a flag, so that files are finished and radios switched off."""
    interrupted = threading.Event()
    stops = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it, and that must stay so
        stops.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: interrupted.set()) for number in stops}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
