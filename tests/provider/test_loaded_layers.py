"""A run onto files that are there: what is loaded shows the new result, and nothing is lost."""

import numpy as np
import pytest
from qgis.core import QgsPointXY, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis_harness import Failed, loaded, point_layer, write_geotiff


@pytest.fixture
def project(qgis):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.mark.parametrize("worker", [False, True])
@pytest.mark.parametrize("load", [loaded, str])
def test_a_loaded_raster_shows_the_new_map_and_legend(run, project, tmp_path, load, worker):
    def summarize(codes):
        source = write_geotiff(tmp_path / f"in{len(codes)}.tif", np.uint8([codes]))
        return run("summarize", INPUT_RASTER=source, OUTPUT_CLASS=load(path), worker=worker)

    path = tmp_path / "class.tif"
    summarize([1, 2])
    layers = [project.addMapLayer(QgsRasterLayer(str(path), name)) for name in ("one", "two")]
    for layer in layers:
        assert layer.dataProvider().bandStatistics(1).maximumValue == 2
    assert summarize([7, 8, 9]).layer("OUTPUT_CLASS") in layers
    assert "STATISTICS" not in path.with_name("class.tif.aux.xml").read_text()
    for layer in layers:
        assert layer.width() == 3
        assert layer.dataProvider().sample(QgsPointXY(0.5, 0.5), 1)[0] == 7
        assert layer.dataProvider().bandStatistics(1).maximumValue == 9
        assert [entry.value for entry in layer.renderer().classes()] == [7, 8, 9]


def declustered(run, path, count, crs="EPSG:32632", **more):
    places = np.random.default_rng(0).uniform(1000, 2000, (count, 2))
    layer = point_layer(places, crs, soil=["a", "b"] * (count // 2), **more)
    return run("decluster", INPUT=layer, FIELD="soil", OUTPUT=path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_loaded_vector_layer_shows_the_new_rows(run, project, tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    declustered(run, path, 10)
    layer = project.addMapLayer(QgsVectorLayer(str(path), "out"))
    assert len(list(layer.getFeatures())) == 10
    declustered(run, path, 14, depth=range(14))
    assert [row["depth"] for row in layer.getFeatures()] == list(range(14))
    layer.startEditing()
    with pytest.raises(Failed, match="being edited"):
        declustered(run, path, 12)
    layer.rollBack()


def test_no_index_or_projection_of_an_older_shapefile_survives(run, tmp_path):
    path = tmp_path / "out.shp"
    assert declustered(run, path, 10).layer().dataProvider().createSpatialIndex()
    assert {"out.qix", "out.prj"} <= {one.name for one in tmp_path.iterdir()}
    assert not declustered(run, path, 12, crs="").layer().crs().isValid()
    assert not {"out.qix", "out.prj"} & {one.name for one in tmp_path.iterdir()}


def test_an_export_replaces_its_own_grid_file_and_not_that_of_the_user(run, tmp_path):
    for width in (3, 4):
        source = write_geotiff(tmp_path / "in.tif", np.uint8([range(width)]))
        run("export", INPUT_RASTER=source, OUTPUT=tmp_path / "site.txt")
    assert "NCOL 4" in (tmp_path / "site.dis").read_text()
    (tmp_path / "site.dis").write_text("a week of work")
    with pytest.raises(Failed, match=r"would replace 'site\.dis'"):
        run("export", INPUT_RASTER=source, OUTPUT=tmp_path / "site.txt")
    assert (tmp_path / "site.dis").read_text() == "a week of work"
