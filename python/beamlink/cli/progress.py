"""The progress line that every command shows on a terminal."""

import os
import threading
from typing import Self

from rich import progress
from rich.console import Console

REDRAW_S = 0.25  # often enough to look alive, and seldom enough not to disturb radios in real time

# A worker that was forked in the middle of a redraw would inherit the console's locks, and never get them.
_redrawing = threading.Lock()
os.register_at_fork(
    before=_redrawing.acquire, after_in_parent=_redrawing.release, after_in_child=_redrawing.release
)


class ProgressLine:
    """One line on standard error, which is erased at the end. Without a terminal nothing is written.

    It shows `description` and the time so far; after `count`, also a bar and the time that is left.
    """

    def __init__(self, description: str) -> None:
        self._description = description
        self._display: progress.Progress | None = None

    def __enter__(self) -> Self:
        self.show()
        return self

    def __exit__(self, *error: object) -> None:
        self.hide()

    def show(self) -> None:
        console = Console(stderr=True)
        if self._display or not (console.file.isatty() and console.is_interactive):
            return
        self._display = display = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.TimeElapsedColumn(),
            console=console,
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,  # rich would send it to the terminal, even if it is piped elsewhere
        )
        self._task, self._is_counted = display.add_task(self._description, total=None), False
        self._hidden = threading.Event()
        self._redrawer = threading.Thread(target=self._redraw, args=(display,), daemon=True)
        display.start()
        self._redrawer.start()

    def hide(self) -> None:
        """Erase the line until the next `show`, so that the command can print or ask a question."""
        if self._display:
            self._hidden.set()
            self._redrawer.join()
            self._display.stop()
            self._display = None

    def describe(self, description: str) -> None:
        self._description = description
        if self._display:
            self._display.update(self._task, description=description)

    def count(self, done: int, total: int) -> None:
        if not (display := self._display):
            return
        if not self._is_counted:
            self._is_counted = True
            bar = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
            display.columns += bar
        if display.tasks[0].total != total or done < display.tasks[0].completed:  # a new stage
            display.reset(self._task, total=total, completed=done)
        display.update(self._task, completed=done)

    def _redraw(self, display: progress.Progress) -> None:
        while not self._hidden.wait(REDRAW_S):
            with _redrawing:
                display.refresh()
