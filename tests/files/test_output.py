import pytest

from beamlink.errors import BadInput, RunFailed
from beamlink.files.output import OutputFile


def test_the_old_file_stands_until_the_new_one_is_whole(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    abandoned = OutputFile(path)
    abandoned.write(b"half")
    abandoned.discard()
    output = OutputFile(path)
    output.write(b"new")
    assert path.read_text() == "old"
    output.finish()
    output.discard()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "new")]


@pytest.mark.parametrize("name", ["missing/out.csv", "."])
def test_an_unwritable_path_is_found_at_once(tmp_path, name):
    with pytest.raises(BadInput, match="cannot write"):
        OutputFile(tmp_path / name)


def test_a_full_disk_is_reported():
    output = OutputFile("/dev/full")
    output.write(b"x")
    with pytest.raises(RunFailed, match="No space"):
        output.finish()
