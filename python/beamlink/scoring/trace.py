"""The trace: a CSV file with a row a block."""

from collections.abc import Sequence

from beamlink.files.cells import csv_bytes
from beamlink.files.output import OutputFile
from beamlink.scoring.rows import Row


class TraceWriter:
    def __init__(self, output: OutputFile) -> None:
        self.output, self._finished = output, False
        output.write(csv_bytes([Row._fields], ""))

    def add(self, rows: Sequence[Row]) -> None:
        self.output.write(csv_bytes(((f"{row.time_s:.12g}", *row[1:]) for row in rows), ".4f"))

    def finish(self) -> None:
        self.output.finish()
        self._finished = True

    def resume(self) -> None:
        """Go on after `finish`, as a flowgraph does that was locked or stopped."""
        if self._finished:
            path, self._finished = self.output.path, False
            self.output = OutputFile(path)
            self.output.write(path.read_bytes() if path.is_file() else b"")
