import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from log_tables import INTERVALS, Log, points

from transio.core.data.table import Table
from transio.core.errors import TransioError
from transio.core.preparation.tables.book import Book, to_degrees

FORMS = ["{s}{d}:{m:02}:{c}", "{d}°{m}'{c}\"{h}", "{h} {d} {m} {c}", "{d}d {m}' {c}'' {h}"]


def sheet(column):
    def read(feedback):
        feedback.warn(f"about {column}")
        return Table({column: np.zeros(1)})

    return read


def has(column):
    return lambda table: column in table.columns


def test_only_the_sheet_in_use_is_heard_of():
    log, book = Log(), Book("b.xlsx", {"A": sheet("x"), "B": sheet("y")})
    assert book.choose(has("y"), "y", log.feedback).title == "B"
    assert log.warnings == "about y\n"


def test_several_sheets_that_fit_are_listed_until_one_is_named():
    sheets, feedback = {"A": sheet("x"), "B": sheet("x")}, Log().feedback
    with pytest.raises(TransioError, match=r"'A', 'B'.*b.xlsx\|layername=A"):
        Book("b.xlsx", sheets).choose(has("x"), "x", feedback)
    with pytest.raises(TransioError, match="No sheet.*'A' has 'x'"):
        Book("b.xlsx", sheets).choose(has("y"), "y", feedback)
    assert Book("b.xlsx", sheets, "b").choose(has("x"), "x", feedback).title == "B"


@given(st.integers(-179 * 3600, 179 * 3600), st.sampled_from(FORMS))
def test_an_angle_comes_back_from_each_spelling(seconds, form):
    d, rest = divmod(abs(seconds), 3600)
    text = form.format(d=d, m=rest // 60, c=rest % 60, s="-" * (seconds < 0), h="EW"[seconds < 0])
    assert to_degrees(text) == pytest.approx(seconds / 3600)


@pytest.mark.parametrize("text", ["51:75:00", "north", "500000", "1:2:3:4"])
def test_what_is_no_angle(text):
    assert math.isnan(to_degrees(text))


def test_collars_in_any_table():
    found = points(INTERVALS, "hole,lat,lon,z\nBH1,51°30'N,0°07'30W,100\n")
    assert (found["x"][0], found["y"][0], found.crs) == (-0.125, 51.5, "EPSG:4326")
