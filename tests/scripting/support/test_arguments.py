from dataclasses import replace

import pytest
from example_soils import SOILS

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
        (lambda: ts.summarize("absent.tif"), "Could not read"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(ts.TransioError, match=cause):
        call()
