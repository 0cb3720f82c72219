import pytest
from log_tables import LOGS, VERTICAL, points

from transio.core.errors import TransioError
from transio.formats.table_files import is_table_file, read_book
from transio.formats.text import MAX_BYTES


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ags", "gef"])
def test_a_file_past_the_limit_is_refused_unread(tmp_path, suffix):
    with open(tmp_path / f"huge.{suffix}", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(TransioError, match="larger than 1 GB"):
        read_book(tmp_path / f"huge.{suffix}")


def test_a_table_is_read_whatever_its_suffix():
    assert is_table_file(LOGS / "logs.dat") and is_table_file(LOGS / "points.xyz")
    assert points(LOGS / "logs.dat").ends == VERTICAL


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((LOGS / "lithology.las").read_bytes(), "LAS file, which is not read.*AGS3"),
        (b"<?xml version='1.0'?>\n<logs>\n</logs>", "XML.*not read"),
        (b"II*\0\x08\0\0\0\xff\xfe", "binary.*not read"),
        (b"Title\n2\nx\ny\n1 2\n", "importgeoeas"),
        ((LOGS / "ragged.csv").read_bytes(), "Line 3"),
    ],
)
def test_what_is_no_table_is_named_for_what_it_is(content, cause, tmp_path):
    (tmp_path / "logs.dat").write_bytes(content)
    with pytest.raises(TransioError, match=cause):
        points(tmp_path / "logs.dat")
