"""Realizations with nothing to tune, through QGIS and from scripts."""

from pathlib import Path

import numpy as np
import pytest
from qgis_harness import memory_layer, point_layer, write_geotiff, write_model_file
from rings import along_over_across, ring_azimuths

from transio.core.errors import Canceled
from transio.core.feedback import Feedback
from transio.core.fitting.geology.concept import concept_model
from transio.scripting import Study, simulate_classes

pytestmark = pytest.mark.slow
SOILS = str(Path(__file__).parents[2] / "examples/soils.geojson")


def test_the_ensemble_agrees_with_the_map_and_a_number_names_a_realization(run, tmp_path):
    given = {"INPUT": SOILS, "FIELD": "soil", "CELL_SIZE": 30}
    mapped = run("mapclasses", **given)
    drawn = run("simulateclasses", **given, REALIZATIONS=60, THREADS=2)
    check = run(
        "checkrealizations",
        INPUT_RASTER=drawn["OUTPUT"],
        MAP=mapped["OUTPUT"],
        INPUT=SOILS,
        FIELD="soil",
    )
    assert check["VERDICT"].startswith("Verdict: no fault"), check.log
    assert "agreement with the map" in check["VERDICT"]

    study, kept, log = Study(SOILS, "soil", cell_size=30), tmp_path / "kept", []
    options = {"realizations": 3, "first": 5, "checkpoints": kept, "threads": 1}
    with pytest.raises(Canceled):
        simulate_classes(
            study, **options, feedback=Feedback(is_canceled=lambda: any(kept.glob("*.npz")))
        )
    resumed = simulate_classes(study, **options, feedback=Feedback(info=log.append))
    assert any("finished already" in line for line in log)
    np.testing.assert_array_equal(resumed.values, drawn.array()[4:7])


def test_logs_are_honored_in_any_order_and_in_cells_thinner_than_their_step(run):
    x, y, z = np.mgrid[15:200:45, 25:200:50, -23.5:0].reshape(3, -1)
    classes = (1 + (z + x / 30 + np.sin(y)) // 4 % 3).astype(int)
    results = [
        run(
            "simulateclasses",
            INPUT=point_layer(np.c_[x, y, z][rows], soil=classes[rows].tolist()),
            FIELD="soil",
            CELL_SIZE=10,
            CELL_HEIGHT=0.5,
        )
        for rows in (np.arange(len(x)), np.random.default_rng(0).permutation(len(x)))
    ]
    np.testing.assert_array_equal(*(result.array() for result in results))
    columns = results[0].at(np.c_[x, y][::24])
    np.testing.assert_array_equal(columns[:, ::-1], classes.reshape(-1, 24).repeat(2, axis=1))


@pytest.mark.parametrize("name", ["simulateclasses", "truncatedgaussian"])
def test_bodies_follow_rings(run, tmp_path, name):
    rings = write_geotiff(tmp_path / "rings.tif", ring_azimuths(200), (0, 1, 0, 200, 0, -1))
    places = np.array([[20.5, 30.5], [150.5, 60.5], [100.5, 170.5], [70.5, 90.5]])
    drawn = run(
        name,
        INPUT=point_layer(places, soil=[1, 2, 1, 2]),
        FIELD="soil",
        MODEL=write_model_file(concept_model([[1, 0.5, 40, 5], [2, 0.5, 0, 0]]), tmp_path),
        TEMPLATE=str(rings),
        AZIMUTH_RASTER=str(rings),
    )
    assert drawn.at(places).ravel().tolist() == [1, 2, 1, 2]
    assert along_over_across(drawn.array()) < 0.4


@pytest.mark.parametrize("name", ["simulateclasses", "truncatedgaussian"])
def test_a_zone_has_only_its_own_classes(run, name):
    places = np.random.default_rng(0).uniform(0, 100, (160, 2)) * (2, 1)
    classes = 1 + (np.sin(places[:, 1] / 8) > 0) + (places[:, 0] > 100) * 1
    boxes = [f"POLYGON(({w} 0,{w + 100} 0,{w + 100} 100,{w} 100,{w} 0))" for w in (0, 100, 200)]
    cells = run(
        name,
        INPUT=point_layer(places, soil=classes.tolist()),
        FIELD="soil",
        ZONES=memory_layer("Polygon", boxes),
        EXTENT="0,300,0,100 [EPSG:32632]",
        CELL_SIZE=4,
    ).array()[0]
    assert (set(cells[:, :25].flat), set(cells[:, 25:50].flat)) == ({1, 2}, {2, 3})
    assert set(cells[:, 50:].flat) <= {1, 2, 3}  # a zone with no data
