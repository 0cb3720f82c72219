import pytest
from log_tables import LOGS, points

from transio.core.errors import TransioError
from transio.formats.text import decode

WORDS = {"cp1250": "štěrk", "cp1251": "суглинок", "cp1252": "grisâtre", "gbk": "粉质粘土"}


@pytest.mark.parametrize("code_page", WORDS)
def test_a_code_page_is_asked_for_and_never_guessed(code_page):
    text = f"soil\n{WORDS[code_page]}\n"
    with pytest.raises(TransioError, match="a.csv.*ENCODING"):
        decode(text.encode(code_page), "a.csv")
    assert decode(text.encode(code_page), "a.csv", code_page) == text


@pytest.mark.parametrize("unicode", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("named", ["", "cp1251"])
def test_unicode_is_read_whatever_is_named_for_the_other_files(unicode, named):
    assert decode("soil\r\nštěrk\r".encode(unicode), "a.csv", named) == "soil\nštěrk\n"


def test_an_encoding_that_does_not_exist():
    with pytest.raises(TransioError, match="'czech'"):
        decode("štěrk".encode("cp1250"), "a.csv", "czech")


@pytest.mark.parametrize(("name", "old"), [("bore.gef", "B01"), ("site.ags", "BH1")])
def test_gef_and_ags_open_unasked_in_the_western_code_page(name, old, tmp_path):
    (tmp_path / name).write_bytes((LOGS / name).read_text().replace(old, "Bé–1").encode("cp1252"))
    assert "Bé–1" in points(tmp_path / name)["hole"]
