from dataclasses import replace

import pytest
from example_soils import QUIET, SOILS, soil_model
from shapely.geometry import LineString

from transio import scripting as ts


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ts.sis("soils.gpkg"), "must be a Study"),
        (lambda: ts.sis(ts.Study("absent.gpkg", "soil")), "Could not read"),
        (lambda: ts.sis(replace(SOILS, field="sol")), "no column 'sol'"),
        (lambda: ts.sis(replace(SOILS, field="")), "Name the field"),
        (lambda: ts.sis(replace(SOILS, target_crs="nonsense")), "not a CRS"),
        (lambda: ts.sis(SOILS, estimator="magic"), "must be one of"),
        (lambda: ts.sis(SOILS, realizations=0), "1 or more"),
        (lambda: ts.sis(SOILS, neighbors=2.5), "`neighbors` must be a whole number"),
        (lambda: ts.sis(SOILS, radius=float("nan")), "`radius` takes finite numbers"),
        (lambda: ts.continuous_sis(SOILS, tails=(1,)), "`tails` needs 2 entries"),
        (lambda: ts.sis(replace(SOILS, guides=[LineString([(0, 0), (1, 1)])])), "GeoDataFrame"),
        (lambda: ts.summarize("absent.tif"), "Could not read"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(ts.TransioError, match=cause):
        call()


def test_long_seeds_stay_apart():
    first, second = (ts.sis(SOILS, soil_model(), seed=2**60 + n, **QUIET) for n in (0, 1))
    assert (first.values != second.values).any()
