"""The inputs that all maps share: the grid, priors, gaps and local directions."""

import numpy as np
import pytest
from chains import chain, rings
from qgis_harness import (
    INPUTS,
    csv_points,
    memory_layer,
    point_layer,
    write_geotiff,
    write_model_file,
)

from transio.core.fitting.geology.concept import concept_model

ESTIMATORS = ["indicatorcokriging", "indicatorkriging", "bayesianfusion"]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_far_from_data_a_prior_holds(run, tmp_path, name):
    model = write_model_file(concept_model([["a", 0.5, 2], ["b", 0.5, 0]]), tmp_path)
    trend = np.tile(np.linspace(0.1, 0.9, 100), (100, 1))
    prior = write_geotiff(tmp_path / "prior.tif", np.array([trend, 1 - trend]))
    points = point_layer([[0.5, 0.5], [3.5, 0.5]], soil=["b", "a"])
    cells = run(name, INPUT=points, FIELD="soil", MODEL=model, PRIOR=prior, TEMPLATE=prior).array()
    np.testing.assert_allclose(cells[0, :50], trend[:50], atol=1e-3)
    assert cells[1, -1, 0] == 1


@pytest.mark.parametrize("name", ESTIMATORS)
def test_gaps_of_a_raster_are_estimated(run, tmp_path, name):
    cells = np.repeat([[1] * 30 + [2] * 30], 60, axis=0).astype(np.uint8)
    cells[20:30, 10:50] = 0
    raster = write_geotiff(tmp_path / "gaps.tif", cells, nodata=0)
    first = run(name, INPUT_RASTER=raster).array()[0]
    assert (first[cells > 0] == (cells[cells > 0] == 1)).all()
    assert first[25, 12:25].min() > 0.8
    assert first[25, 35:48].max() < 0.2


@pytest.mark.parametrize("name", [*ESTIMATORS, "mapclasses"])
@pytest.mark.slow
def test_bodies_follow_an_azimuth_raster(run, tmp_path, name):
    model = chain("equal", stretch=(5, 0.625))
    samples, truth, orientation = rings(model, 200)
    corner = np.array([500_000, 5_000_000])
    frame = (corner[0] - 42, 1, 0, corner[1] + 42, 0, -1)
    write_geotiff(tmp_path / "azimuth.tif", orientation.azimuths.degrees.astype("f"), frame)
    result = run(
        name,
        INPUT=point_layer(samples.coordinates + corner, soil=samples.classes + 1),
        FIELD="soil",
        # The first of them fits the lengths in the local directions.
        MODEL=None if name == ESTIMATORS[0] else write_model_file(model, tmp_path),
        TEMPLATE=str(tmp_path / "azimuth.tif"),
        AZIMUTH_RASTER=str(tmp_path / "azimuth.tif"),
    )
    angles = np.linspace(0, 2 * np.pi, 300)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    places = np.vstack([radius * circle for radius in (22.5, 27.5, 32.5, 37.5)])
    assert (result.at(places + corner).argmax(axis=1) == truth(places)).mean() > 0.9


CLEAN = {"INPUT": csv_points(INPUTS / "clean.csv"), "FIELD": "soil", "CELL_SIZE": 50}


@pytest.mark.parametrize("name", ["indicatorcokriging", "sis"])
def test_template_and_mask(run, tmp_path, name):
    inputs = {key: CLEAN[key] for key in ("INPUT", "FIELD")}
    values = np.ones((10, 20), np.uint8)
    values[:3, :4] = 0
    placement = (500000, 50, 0, 5201000, 0, -100)
    template = write_geotiff(tmp_path / "template.tif", values, placement, nodata=0)
    result = run(name, **inputs, TEMPLATE=template)
    assert tuple(result.info()["geoTransform"]) == placement
    assert (np.isnan(result.array()[0]) == (values == 0)).all()
    mask = memory_layer(
        "Polygon", ["Polygon ((500000 5200000, 501010 5200000, 500000 5201010, 500000 5200000))"]
    )
    cells = run(name, **CLEAN, MASK=mask, EXTENT="500000,501000,5200000,5201000").array()[0]
    assert (~np.isnan(cells) == np.tri(20, dtype=bool)).all()
