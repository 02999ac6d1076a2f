"""SigMF recordings of the received IQ, with an annotation a slot."""

import array
import contextlib
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Annotated, Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from beamlink.errors import BadInput
from beamlink.files.output import OutputFile, reporting_write_errors
from beamlink.files.text import check_readable, read_text

VERSION = 2  # version 1 has no table of blocks, and no feedback
EXTENSION = {"name": "beamlink", "version": f"{VERSION}.0.0", "optional": True}
MAX_META_BYTES = 2**30
COPY_BYTES = 2**20

Count = Annotated[int, msgspec.Meta(ge=0, le=2**62)]


class Slot(msgspec.Struct, frozen=True, gc=False, omit_defaults=True):
    """The SigMF annotation of one pilot slot."""

    start: int = msgspec.field(name="core:sample_start")
    samples: int = msgspec.field(name="core:sample_count")
    slot: Count = msgspec.field(name="beamlink:slot")
    block: Count = msgspec.field(name="beamlink:block")
    time_s: float = msgspec.field(name="beamlink:time_s")
    tx_beam: Count = msgspec.field(name="beamlink:tx_beam")
    rx_beam: Count = msgspec.field(name="beamlink:rx_beam")
    label: str = msgspec.field(name="core:label", default="")
    measured: tuple[float, float] | None = msgspec.field(name="beamlink:y", default=None)
    """On radios: the pilot's real and imaginary part over the noise, as the receiver found them."""


class DataBeams(msgspec.Struct, frozen=True, gc=False):
    """One block: the beams that carried its data, where the vehicle took the path to be, and the cost."""

    state: str
    tx_beam: Count
    rx_beam: Count
    tx_cos: float | None
    rx_cos: float | None
    pilots: Count
    feedback_bits: Count
    searches: Count
    acquisitions: Count
    overhead: float | None
    tracks: str = ""


def recording_paths(path: str | os.PathLike[str]) -> tuple[Path, Path]:
    """The data file and the metadata file, from either's name or from their stem."""
    from sigmf.sigmffile import get_sigmf_filenames  # slow to import

    if not Path(path).name:
        raise BadInput(f"{str(path)!r} is not a name for a recording; give one such as run.sigmf-meta")
    names = get_sigmf_filenames(path)
    return names["data_fn"], names["meta_fn"]


class RecordingWriter:
    """Writes a recording that is valid after each `add`, so that a killed run leaves one that opens.

    The annotations come first in the metadata, so one write can append to them and restore the rest. An
    earlier recording of the same name is kept aside until `finish`, and `discard` brings it back.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample_rate: float,
        carrier_hz: float | None,
        scenario: Mapping[str, Any] | None,
    ) -> None:
        import sigmf

        self._paths = recording_paths(path)
        for each in self._paths:
            OutputFile(each).discard()
        described = {
            "core:datatype": "cf32_le",
            "core:sample_rate": sample_rate,
            "core:recorder": "gr-beamlink",
        }
        described |= {"core:description": "Pilots after the combiner, without the gaps between their slots."}
        header = sigmf.SigMFFile(global_info={**described, "core:extensions": [EXTENSION]})
        header.add_capture(0, {"core:frequency": carrier_hz} if carrier_hz else {})
        header.set_global_field("beamlink:scenario", scenario)
        self._header = json.loads(header.dumps())
        del self._header["annotations"]
        self._files: list[int] = []
        self._samples = self._meta_end = 0
        self._kept: dict[Path, Path | None] = {}
        self._tables: dict[str, IO[bytes]] = {}
        self._rate_hz, self._next_index = sample_rate, -1
        # For each stretch without a gap: its start in the file, and in time.
        self._segments = array.array("q")

    def add_rows(self, table: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """Rows for the global field beamlink:`table`. They wait in a scratch file until `finish`."""
        with reporting_write_errors(self._paths[0]):
            for row in rows:
                if table not in self._tables:
                    self._tables[table] = tempfile.TemporaryFile(dir=self._paths[0].parent)  # noqa: SIM115
                    self._tables[table].write(msgspec.json.encode(list(row)))
                self._tables[table].write(b",\n" + msgspec.json.encode(list(row.values())))

    def add(self, samples: NDArray[np.complex64], slots: Sequence[Slot]) -> None:
        """Append `samples`, and annotate `slots`, which end within what has now been written."""
        with reporting_write_errors(self._paths[0]):
            if self._samples and not self._files:  # it was finished, and the flowgraph has been started again
                self._files = [os.open(path, os.O_WRONLY) for path in self._paths]
                os.ftruncate(self._files[1], self._meta_end)
            first = not self._files
            names = [each.with_name(f".{each.name}.{os.getpid()}.part") for each in self._paths]
            if first:
                self._kept = dict.fromkeys(names)
                self._files = [os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666) for name in names]
                self._meta_end = _write(self._files[1], b'{"annotations": [', 0)
            _write(self._files[0], samples.astype("<c8").tobytes(), 8 * self._samples)
            self._samples += len(samples)
            for slot in slots:
                if (index := round(slot.time_s * self._rate_hz)) > self._next_index:
                    self._segments.extend((slot.start, index))
                self._next_index = max(index, self._next_index) + slot.samples
            lines = b"".join(b",\n"[slot.start == 0 :] + msgspec.json.encode(slot) for slot in slots)
            _write(self._files[1], lines + self._tail(), self._meta_end)
            self._meta_end += len(lines)
            if first:
                self._move_into_place(names)

    def finish(self, blocks: int | None = None) -> None:
        """Complete the files. `blocks` is the run's length, and is given only if it reached its end."""
        if self._files and blocks is not None:
            self._header["global"]["beamlink:blocks"] = blocks
        if self._samples:
            with reporting_write_errors(self._paths[0]):
                self._write_tables()
        for old in filter(None, self._kept.values()):
            old.unlink(missing_ok=True)
        self._kept = {}
        self._close()

    def discard(self) -> None:
        """Undo everything. Does nothing after `finish`."""
        self._close()
        for path, old in self._kept.items():
            with contextlib.suppress(OSError):
                old.replace(path) if old else path.unlink()
        for table in self._tables.values():
            table.close()
        self._kept, self._tables = {}, {}

    def _close(self) -> None:
        while self._files:
            os.close(self._files.pop())

    def _write_tables(self) -> None:
        """Write the metadata again with the tables, into a new file so that the old one stays valid.

        It also gains a capture after each gap, whose global index tells other programs where that lies in
        time.
        """
        output, tail = OutputFile(self._paths[1]), json.dumps({"global": self._header["global"]}).encode()
        key, _, rest = tail[1:].partition(b"{")
        try:
            with self._paths[1].open("rb") as annotations:
                for start in range(0, self._meta_end, COPY_BYTES):
                    output.write(annotations.read(min(COPY_BYTES, self._meta_end - start)))
            output.write(b'\n],\n"captures": [')
            for start, index in zip(self._segments[::2], self._segments[1::2], strict=True):
                capture = self._header["captures"][0] | {
                    "core:sample_start": start,
                    "core:global_index": index,
                }
                output.write(b",\n"[start == 0 :] + msgspec.json.encode(capture))
            output.write(b"\n],\n" + key + b"{")
            for name, table in self._tables.items():
                output.write(f'\n"beamlink:{name}": [\n'.encode())
                table.seek(0)
                while rows := table.read(COPY_BYTES):
                    output.write(rows)
                output.write(b"\n],\n")
            output.write(rest + b"\n")
            output.finish()
        finally:
            output.discard()

    def _move_into_place(self, drafts: list[Path]) -> None:
        for path in self._paths:
            aside = path.with_name(f"{path.name}.{os.getpid()}.old")
            self._kept[path] = path.replace(aside) if path.exists() else None
        for draft, path in zip(drafts, self._paths, strict=True):
            draft.replace(path)

    def _tail(self) -> bytes:
        return b"\n],\n" + json.dumps(self._header)[1:].encode() + b"\n"


def _write(descriptor: int, data: bytes, offset: int) -> int:
    end = offset + len(data)
    while offset < end:
        offset += os.pwrite(descriptor, data[offset - end :], offset)
    return end


class _Metadata(msgspec.Struct):
    described: dict[str, Any] = msgspec.field(name="global")
    annotations: list[msgspec.Raw]


class Recording(NamedTuple):
    path: str
    samples: NDArray[np.complex64]
    slots: dict[int, Slot]
    scenario: dict[str, Any]
    blocks: int
    """The number of blocks that can be replayed. A run that was cut short may have part of one more."""
    data_beams: Sequence[DataBeams] = ()
    """One row for each block. A run that was killed has none, and nor has a recording of version 1."""


def read_recording(path: str | os.PathLike[str]) -> Recording:
    data_path, meta_path = recording_paths(path)
    text = read_text(meta_path, MAX_META_BYTES)
    try:
        metadata = msgspec.json.decode(text, type=_Metadata)
        # Annotations without a slot are a user's own.
        ours = [each for each in metadata.annotations if b'"beamlink:slot"' in bytes(each)]
        slots = [msgspec.json.decode(each, type=Slot) for each in ours]
        described = metadata.described
        versions = [
            each["version"] for each in described.get("core:extensions", []) if each["name"] == "beamlink"
        ]
    except (msgspec.DecodeError, RecursionError, KeyError, TypeError) as error:
        raise BadInput(f"{meta_path} is not the metadata of a SigMF recording: {error}") from error
    if not (slots and versions) or described.get("core:datatype") != "cf32_le":
        raise BadInput(
            f"{meta_path} has no slots of beamlink's; make a recording with 'beamlink run --record'"
        )
    if str(versions[0]).partition(".")[0] not in map(str, range(1, VERSION + 1)):
        raise BadInput(
            f"{meta_path} has version {versions[0]}, and this release reads {VERSION}; upgrade gr-beamlink"
        )
    check_readable(data_path, 2**62)
    length = data_path.stat().st_size // 8
    if any(slot.start < 0 or slot.samples < 1 or slot.start + slot.samples > length for slot in slots):
        raise BadInput(
            f"{data_path} has {length:,} samples, fewer than its metadata describes; copy it again"
        )
    blocks, scenario = (
        described.get("beamlink:blocks", slots[-1].block),
        described.get("beamlink:scenario") or {},
    )
    if not (isinstance(blocks, int) and isinstance(scenario, dict)):
        raise BadInput(f"{meta_path}: beamlink:blocks or beamlink:scenario is damaged")
    samples = np.memmap(data_path, "<c8", "r", shape=length)
    data_beams = _data_beams(described.get("beamlink:data_beams") or [[]], meta_path)
    by_number = {slot.slot: slot for slot in slots}
    return Recording(str(meta_path), samples, by_number, scenario, len(data_beams) or blocks, data_beams)


def _data_beams(table: Any, path: Path) -> list[DataBeams]:
    """The table's first row names its columns."""
    try:
        return [msgspec.convert(dict(zip(table[0], row, strict=True)), DataBeams) for row in table[1:]]
    except (msgspec.ValidationError, KeyError, TypeError, ValueError) as error:
        raise BadInput(f"{path}: beamlink:data_beams is damaged ({error}); copy it again") from error
