from dataclasses import replace
from pathlib import Path

import pytest

from transio import scripting as ts

SOILS = ts.Study(Path(__file__).parents[2] / "examples" / "soils.geojson", "soil", cell_size=200)


@pytest.mark.parametrize(
    ("method", "unusable"),
    [
        (ts.truncated_gaussian, "prior"),
        (ts.multiple_indicator_kriging, "prior"),
        (ts.multiple_indicator_kriging, "zones"),
        (ts.continuous_sis, "prior"),
        (ts.continuous_sis, "raster"),
        (ts.indicator_cokriging, "covariates"),
        (ts.sis, "soft"),
    ],
)
def test_an_input_that_a_method_cannot_use_is_refused_by_name(method, unusable):
    with pytest.raises(ts.TransioError, match=f"cannot use `{unusable}`"):
        method(replace(SOILS, **{unusable: "never opened"}), feedback=ts.SILENT)


def test_a_description_of_the_data_names_what_it_does_not_use():
    lines = []
    ts.transiogram(replace(SOILS, prior="never opened"), feedback=ts.Feedback(info=lines.append))
    assert "transiogram does not use `prior`." in lines
