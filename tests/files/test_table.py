import gzip

import numpy as np
import pytest

from beamlink import BadInput
from beamlink.files import text
from beamlink.files.clock import require_rising
from beamlink.files.table import parse_table
from beamlink.files.text import MAX_BYTES, read_text

CLEAN = "t_s,gain_db\n0.5,-1.25\n1.5,1200\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": ("Mesuré à 28 GHz\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "other headers": CLEAN.replace("t_s,gain_db", " T (s) , Gain [dB]").encode(),
    "title and empty rows": ("Run 3, by the gate\n\n" + CLEAN.replace("\n", "\n,\n")).encode(),
    "gzipped": gzip.compress(CLEAN.encode()),
    "a row of units": CLEAN.replace("t_s,gain_db", "T,Gain\n[s],[dB]").encode(),
    "units twice": CLEAN.replace("db\n", "db\ns,dB\n").encode(),
    "units in the cells": CLEAN.replace("5,", "5 s,").encode(),
    "pasted with a fence": f"```csv\n{CLEAN}```\n".encode(),
    "full-width digits": CLEAN.replace("-1.25", "－１．２５").encode(),
    "other columns": b'note,gain_db,t_s\n"a, b",-1.25,0.5\nc,1200,1.5\n',
}


def read(tmp_path, content):
    (tmp_path / "table.csv").write_bytes(content)
    found = parse_table(read_text(tmp_path / "table.csv", MAX_BYTES), tmp_path / "table.csv", "ts?|gaindb")
    require_rising(found, "t_s", found.numbers("t_s"))
    return [found.numbers("t_s"), found.numbers("gain_db")]


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(tmp_path, way):
    np.testing.assert_array_equal(read(tmp_path, SAVED[way]), [[0.5, 1.5], [-1.25, 1200]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"t_s,power\n1,2\n", "line 1: no column gain_db"),
        (b"t_s,gain_db\n\n1,2\n2,nan\n", "line 4: gain_db is 'nan'"),
        (b"t_s,gain_db\n# a remark\n#DIV/0!,2\n", "line 3: t_s is '#DIV/0!'"),
        (b"t_s,gain_db\n2,2\n1,2\n", "line 3: t_s runs backwards"),
        (b"t_s,gain_db\n1,5,2,5\n", "line 2: 4 cells"),
        (b"t_s;gain_db\n0,5;1.234\n", "decimal mark"),
        (b"t_s,gain_db,T_s\n1,2,3\n", "two columns"),
        (b"t_s,gain_db\n1.5,2.5,3.5\n", "line 2: 3 cells under a header of 2; remove"),
        (b"t_s,gain_db\n1," + b"1" * 100_000 + b"x\n", "line 2: gain_db"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "unfinished gzip"),
        (b"t_s,gain_db\n1 ms,2\n", "line 2: t_s is '1 ms'"),
        (b"PK\x03\x04", "workbook"),
        (b"", "needs a header"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_named_with_their_line(tmp_path, content, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, content)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(BadInput, match="over the limit"):
        read_text(tmp_path / "huge.csv", MAX_BYTES)


def test_the_limit_applies_to_what_a_gzip_file_holds(tmp_path):
    (tmp_path / "small.gz").write_bytes(gzip.compress(b"0" * 100_000, mtime=0))
    assert len(text.read_bytes(tmp_path / "small.gz", 100_000)) == 100_000
    with pytest.raises(BadInput, match="unpacks to over the limit"):
        text.read_bytes(tmp_path / "small.gz", 99_999)
