"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, Protocol

from beamlink.errors import BadInput, RunFailed


class Job(Protocol):
    def run(self) -> Any: ...


Workers = Callable[[Sequence[Job]], Iterator[tuple[int, Any]]]
"""Runs tasks, and yields each one's place and result as it ends."""

CONNECT_S = 5  # how long a Dask scheduler may take to answer
NO_WORKERS_S = 60  # how long it may be without workers before the study fails


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count or core_count(), initializer=_prepare_worker)

    def run(tasks: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        try:
            places = {pool.submit(task.run): place for place, task in enumerate(tasks)}
            for future in as_completed(places):
                yield places[future], future.result()
        except BrokenProcessPool as error:
            raise RunFailed("a worker was killed; run the command again to go on from here") from error

    try:
        yield run
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError as error:
        raise BadInput("--scheduler needs Dask: install gr-beamlink with its 'dask' extra") from error
    dask: Any = distributed
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its failures are reported below, once
    try:
        client = dask.Client(address, timeout=CONNECT_S)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"no Dask scheduler answers at {address!r}; start one with 'dask scheduler'"
        ) from error

    def run(tasks: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        try:
            waiting = {client.submit(task.run, pure=False): place for place, task in enumerate(tasks)}
            while waiting:
                client.wait_for_workers(1, timeout=NO_WORKERS_S)
                try:
                    done = dask.wait(list(waiting), timeout=2, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    continue
                for future in done:
                    yield waiting.pop(future), future.result()
        except (BadInput, RunFailed):
            raise
        except Exception as error:
            raise RunFailed(
                f"the Dask cluster failed ({type(error).__name__}: {error}); check that it has workers with "
                "gr-beamlink installed, then run the command again to go on from here"
            ) from error

    with client:
        yield run
