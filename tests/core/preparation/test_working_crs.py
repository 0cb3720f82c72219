"""The rule for the working CRS, on made-up systems that differ by a shift alone."""

import numpy as np
import pytest

from transio.core.errors import TransioError
from transio.core.feedback import Feedback
from transio.core.preparation import working_crs
from transio.core.preparation.footprints import Footprint, outline
from transio.core.preparation.working_crs import WorkingCrs

EASTINGS = {"A": 1000, "B": 50_000, "EPSG:32632": 500_000, "EPSG:4326": 0}


class Shifts:
    parse = name = wkt = staticmethod(str)

    def in_degrees(self, crs):
        return crs == "EPSG:4326"

    def meters(self, crs):
        return 0.3048 if crs == "B" else 1.0

    def same(self, first, second):
        return first == second

    def mover(self, source, target):
        if {source, target} <= set(EASTINGS):
            return lambda points: points + np.array([EASTINGS[target] - EASTINGS[source], 0])
        return None


@pytest.fixture(autouse=True)
def shifts_do_not_distort(monkeypatch):
    monkeypatch.setattr(working_crs, "distortion", lambda *_: 0)


def site(label, crs, numbers_of=None, presumed=None):
    west = 8 + EASTINGS.get(numbers_of or crs, 0)
    return Footprint(label, crs, outline((west, 45, west + 2, 46)), presumed)


def choose(*footprints, target=None, lenders=(), log=None):
    feedback = Feedback(warn=([] if log is None else log).append)
    return WorkingCrs(Shifts(), target, footprints, feedback, lenders=lenders)


@pytest.mark.parametrize(
    ("stated", "options", "expected"),
    [
        ([None, "B", "A"], {}, "B"),
        (["B"], {"target": "A"}, "A"),
        (["EPSG:4326", "A"], {}, "EPSG:32632"),
        (["A"], {"target": "EPSG:4326"}, "EPSG:32632"),
        ([None], {}, None),
        ([None], {"lenders": [site("x", "EPSG:4326"), site("y", "A")]}, "A"),
        (["B"], {"lenders": [site("y", "A")]}, "B"),
    ],
)
def test_precedence(stated, options, expected):
    work = choose(*(site(str(at), crs) for at, crs in enumerate(stated)), **options)
    assert work.crs == expected and work.unit == {None: "", "B": "ft"}.get(expected, "m")


def test_a_layer_without_a_crs_is_put_where_the_data_are_with_one_warning():
    log, mask = [], site("mask", None, "B")
    work = choose(site("points", "B"), mask, target="A", log=log)
    for _ in range(2):
        np.testing.assert_allclose(work.moved(mask), site("", "A").points)
    assert log == ["mask has no CRS, and is taken to be in B."]


def test_moving_keeps_further_columns_and_unknown_places():
    points = Footprint("points", "B", np.array([[50_001, 2, 3], [np.nan, 2, 4]]))
    moved = choose(points, target="A").moved(points)
    np.testing.assert_array_equal(moved, [[1001, 2, 3], [np.nan, 2, 4]])


@pytest.mark.parametrize("typed_in", ["A", "B", "EPSG:4326"])
def test_a_bare_extent_meets_the_data(typed_in):
    extent = site("extent", None, typed_in, presumed="B")
    assert choose(site("points", "A"), extent).extent(extent) == (1008, 45, 1010, 46)


def test_an_extent_alone_is_in_the_presumed_crs():
    extent = site("extent", None, "EPSG:4326", presumed="EPSG:4326")
    assert choose(extent).extent(extent) == (500_008, 45, 500_010, 46)


def test_a_raster_whose_longitudes_run_to_360():
    world = Footprint("world", "EPSG:4326", outline((0, -90, 360, 90)))
    back = choose(site("points", "A")).moves(world)[1]
    np.testing.assert_allclose(back(np.array([[990.0, 5], [1010, 5]])), [[350, 5], [10, 5]])


def test_refusals():
    with pytest.raises(TransioError, match="is in degrees"):
        choose(site("points", None), target="EPSG:4326")
    with pytest.raises(TransioError, match="no way from Mars to A"):
        choose(target="A").moved(site("points", "Mars"))
