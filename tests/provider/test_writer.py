"""Outputs get the names and encodings that were asked for, or are refused before the work."""

import numpy as np
import pandas
import pytest
from qgis.core import QgsProcessingOutputLayerDefinition
from qgis_harness import Failed, Log, point_layer

from transio import scripting as ts

PLACES = np.random.default_rng(0).uniform(0, 100, (20, 3))


@pytest.fixture
def declustered(run):
    layer = point_layer(PLACES[:, :2], soil=["glína", "písek"] * 10)
    return lambda output: run("decluster", INPUT=layer, FIELD="soil", OUTPUT=output)


@pytest.mark.parametrize("name", ["plain", "é ü.shp", "a.tab", "a.gml", "a.xlsx", "a.csv"])
def test_each_kind_of_file_is_written_and_written_again(declustered, tmp_path, name):
    declustered(tmp_path / name)
    assert [row["soil"] for row in declustered(tmp_path / name).rows()[:2]] == ["glína", "písek"]
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("encoding", ["", "System", "windows-1250"])
def test_text_is_utf8_unless_the_dialog_chose_otherwise(declustered, tmp_path, encoding):
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.shp"))
    output.createOptions = {"fileEncoding": encoding}
    declustered(output)
    expected = "glína".encode(encoding if "-" in encoding else "utf-8")
    assert expected in (tmp_path / "a.dbf").read_bytes()


@pytest.mark.parametrize(
    ("name", "words"),
    [("A.SHP", "lower"), ("/vsimem/a.gpkg", "disk")],
)
def test_names_that_would_lose_the_result(declustered, tmp_path, name, words):
    with pytest.raises(Failed, match=words):
        declustered(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["sis", "truncatedgaussian", "simulateclasses", "script"])
def test_too_many_bands_are_refused_before_the_fit(run, name):
    layer, log = point_layer(PLACES, soil=["a", "b"] * 10), []
    grid = {"USE_Z": True, "Z_MIN": 0, "Z_MAX": 100, "CELL_HEIGHT": 1, "CELL_SIZE": 50}
    progress = Log()
    with pytest.raises((Failed, ts.TransioError), match="70,000 bands"):
        if name == "script":
            table = pandas.DataFrame(PLACES, columns=["x", "y", "z"]).assign(soil=["a", "b"] * 10)
            study = ts.Study(table, "soil", z_field="z", z_min=0, z_max=100, cell_height=1)
            ts.sis(study, realizations=700, feedback=ts.Feedback(on_progress=log.append))
        else:
            run(name, INPUT=layer, FIELD="soil", REALIZATIONS=700, log=progress, **grid)
    assert not log and progress.progress() == 0
