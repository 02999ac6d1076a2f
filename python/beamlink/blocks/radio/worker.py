"""A block that owns a radio."""

import atexit
import contextlib
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, Self

from beamlink.blocks.plumbing.base import GuardedBlock
from beamlink.errors import BadMessage
from beamlink.pilots import Samples
from beamlink.protocol import Pilot
from beamlink.radios.clock import Pacer, Stopped
from beamlink.radios.turns import Schedule

MAX_WAITING = 4096  # the most turns that may be queued; later messages are dropped
POLL_S = 0.05  # a waiting thread checks this often whether the flowgraph has stopped


class RadioBlock(GuardedBlock):
    """A block that runs its radio in a thread of its own, since a message handler must not wait.

    The radio is opened when the flowgraph starts, and is closed however the flowgraph ends.
    """

    def __init__(self, name: str, inputs: Sequence[Any] = (), outputs: Sequence[Any] = ()) -> None:
        super().__init__(name, inputs, outputs)
        self.pacer = Pacer()
        self._schedules: queue.Queue[Schedule] = queue.Queue()
        self._thread = threading.Thread()
        self._began_s: float | None = None
        self.record: Callable[[Sequence[tuple[int, Samples, Pilot]]], None] = lambda pilots: None
        """Called with the slot, the samples and the measurement of each pilot that was heard."""
        self.ran_s: float | None = None
        """The host's time from the link's start to its end, without the opening and closing of the radios."""

    def note_start(self) -> None:
        self._began_s = self._began_s or time.perf_counter()

    def end(self) -> None:
        self.ran_s = self._began_s and time.perf_counter() - self._began_s
        super().end()

    def serve(self, stack: contextlib.ExitStack) -> None:
        """Open the radio, put its closing on `stack`, and take turns."""
        raise NotImplementedError

    def sets_exit_status(self) -> Self:
        """Make the program exit with 1 if this block fails. Companion's scripts never look for a failure."""
        atexit.register(self._exit_if_failed)
        return self

    def _exit_if_failed(self) -> None:
        if self.failure:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(1)  # the only way to change the status this late; the radios are closed by now

    def enqueue(self, schedule: Schedule) -> None:
        if self._schedules.qsize() > MAX_WAITING:
            raise BadMessage(f"over {MAX_WAITING} turns are already waiting")
        self._schedules.put(schedule)

    @property
    def is_behind(self) -> bool:
        return not self._schedules.empty()

    def next_schedule(self) -> Schedule:
        while True:
            self.pacer.sleep(0)
            with contextlib.suppress(queue.Empty):
                return self._schedules.get(timeout=POLL_S)

    def start(self) -> bool:
        super().start()
        self.pacer.resume()
        self._thread = threading.Thread(target=self._run, name=self.title, daemon=True)
        self._thread.start()
        atexit.register(self._halt)
        return True

    def stop(self) -> bool:
        self._halt()
        atexit.unregister(self._halt)
        return super().stop()

    def _halt(self) -> None:
        self.pacer.stop()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        try:
            with contextlib.ExitStack() as stack:
                self.serve(stack)
        except Stopped:
            pass
        except Exception as error:
            self.fail(error)
