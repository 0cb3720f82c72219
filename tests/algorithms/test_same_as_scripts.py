"""The plugin and the scripts write equal rasters, from tidy and untidy inputs alike."""

import numpy as np
import pytest
from qgis_harness import EXAMPLES, INPUTS, Result, csv_points

from transio import scripting as ts

SOILS = EXAMPLES / "soils.geojson"


def assert_same(first, second):
    np.testing.assert_array_equal(first.array(), second.array())
    ours, theirs = first.info(), second.info()
    for key in ("geoTransform", "size"):
        assert ours[key] == theirs[key]
    assert ours["metadata"][""]["TRANSIO_LAYOUT"] == theirs["metadata"][""]["TRANSIO_LAYOUT"]
    for key in ("description", "type", "noDataValue"):
        assert [band[key] for band in ours["bands"]] == [band[key] for band in theirs["bands"]]
    assert first.layer().crs() == second.layer().crs()


@pytest.mark.parametrize(
    ("name", "function", "field"),
    [
        ("indicatorcokriging", ts.indicator_cokriging, "soil"),
        ("indicatorkriging", ts.indicator_kriging, "soil"),
        ("bayesianfusion", ts.bayesian_fusion, "soil"),
        ("sis", ts.sis, "soil"),
        ("fusionsimulation", ts.fusion_simulation, "soil"),
        ("markovchainsimulation", ts.markov_chain_simulation, "soil"),
        ("truncatedgaussian", ts.truncated_gaussian, "soil"),
        ("multipleindicatorkriging", ts.multiple_indicator_kriging, "zinc"),
        ("continuoussis", ts.continuous_sis, "zinc"),
    ],
)
def test_each_method(run, tmp_path, name, function, field):
    path = tmp_path / "script.tif"
    function(ts.Study(SOILS, field, cell_size=50), output=path, feedback=ts.SILENT)
    assert_same(run(name, INPUT=SOILS, FIELD=field, CELL_SIZE=50), Result({"OUTPUT": str(path)}))


@pytest.mark.parametrize(
    "file",
    [
        "repeated_point",
        "conflicting_point",
        "missing_values",
        "label_spellings",
        "lone_class",
        "markup_labels",
    ],
)
def test_each_awkward_file(run, tmp_path, file):
    path, warnings = tmp_path / "script.tif", []
    study = ts.Study(INPUTS / f"{file}.csv", "soil", crs=32632, cell_size=50)
    ts.indicator_cokriging(study, output=path, feedback=ts.Feedback(warn=warnings.append))
    result = run("indicatorcokriging", INPUT=csv_points(study.points), FIELD="soil", CELL_SIZE=50)
    assert_same(result, Result({"OUTPUT": str(path)}))
    assert bool(warnings) == bool(result.warnings)
