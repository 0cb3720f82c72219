from dataclasses import replace

import numpy as np
import pytest
import rasterio
from example_soils import EXAMPLES, QUIET, SOILS, soil_model

from transio import scripting as ts


def test_files_and_memory_hold_the_same(tmp_path):
    model = soil_model()
    held = ts.sis(SOILS, model, realizations=3, **QUIET)
    ts.write_model(model, tmp_path / "model.json")
    ts.sis(SOILS, tmp_path / "model.json", realizations=3, output=tmp_path / "a.tif", **QUIET)
    held.save(tmp_path / "b.tif")
    for name in "ab":
        assert (ts.Maps(tmp_path / f"{name}.tif").values == held.values).all()
        assert "paletted" in (tmp_path / f"{name}.qml").read_text()


def block():
    model = ts.concept_model([["clay", 0.7], ["sand", 0.3, 50, 20, 3]], **QUIET)
    study = ts.Study(extent=(100, 500, 400, 700), cell_size=10, z_min=-8, z_max=2, cell_height=2)
    return ts.sis(study, model, realizations=2, **QUIET)


def axes():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


def test_coordinates_are_the_centers_that_gdal_gives():
    maps = block()
    assert maps.values.shape == (2, len(maps.z), len(maps.y), len(maps.x))
    assert (maps.x[7], maps.y[3]) == rasterio.transform.xy(maps.transform, 3, 7)
    assert maps.z.tolist() == [1, -1, -3, -5, -7]


def test_a_plot_shows_the_map_and_the_level_that_were_asked_for():
    maps = block()
    drawn = maps.plot("Realization 2", z=-4.5, ax=axes())
    image = drawn.images[0]
    np.testing.assert_array_equal(np.take(maps.legend.codes, image.get_array()), maps.values[1, 3])
    assert list(image.get_extent()) == [100, 400, 500, 700]
    assert [text.get_text() for text in drawn.get_legend().texts] == ["clay", "sand"]
    assert maps._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(ts.TransioError, match="reach from z = -8 to 2"):
        maps.plot(z=5, ax=drawn)


def test_probabilities_are_plotted_as_the_most_likely_class():
    maps = ts.indicator_kriging(SOILS, soil_model(), **QUIET)
    shown = maps.plot(ax=axes()).images[0].get_array()
    np.testing.assert_array_equal(np.take(maps.legend.codes, shown), maps.most_likely())
    np.testing.assert_array_equal(maps.plot(1, ax=axes()).images[0].get_array(), maps.values[1])


@pytest.mark.parametrize("opened", [False, True])
def test_saving_never_replaces_an_input_of_the_run(tmp_path, opened):
    covariate, original = tmp_path / "elevation.tif", (EXAMPLES / "elevation.tif").read_bytes()
    covariate.write_bytes(original)
    with rasterio.open(covariate) as dataset:
        study = replace(SOILS, covariates=dataset if opened else covariate, cell_size=200)
        maps = ts.map_classes(study, soil_model(), prior=True, **QUIET)
    for result in (maps, maps.prior, maps.report):
        with pytest.raises(ts.TransioError, match="is also an input"):
            result.save(covariate)
    assert covariate.read_bytes() == original
