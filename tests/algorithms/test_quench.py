"""Quenching of maps that exist already."""

import numpy as np
import pytest
from qgis_harness import (
    point_layer,
    write_geotiff,
    write_model_file,
)
from realization_cases import (
    FORBIDDING,
    SLENDER,
    SQUARE,
    contacts,
    shares,
)
from rings import along_over_across, ring_azimuths


@pytest.fixture
def forbidding(tmp_path):
    return write_model_file(FORBIDDING, tmp_path)


def test_quenching_alone(run, forbidding):
    plain = run("sis", MODEL=forbidding, **SQUARE, QUENCH=0, REALIZATIONS=3, FIRST_REALIZATION=5)
    places = np.random.default_rng(0).integers(120, size=(300, 2)) + 0.5
    points = point_layer(places, soil=plain.at(places)[:, 0].astype(int))
    quenched = run("quench", INPUT_RASTER=plain["OUTPUT"], INPUT=points, FIELD="soil")
    assert (quenched.at(places) == plain.at(places)).all()
    assert contacts(quenched.array()) < 0.006 < 0.02 < contacts(plain.array())
    assert quenched.info()["bands"][0]["description"] == "Realization 5"


def test_quenching_turns_bodies_and_sets_proportions(run, tmp_path):
    noise = np.random.default_rng(0).choice([1, 2, 3], (120, 120)).astype(np.uint8)
    result = run(
        "quench",
        INPUT_RASTER=write_geotiff(tmp_path / "noise.tif", noise),
        MODEL=write_model_file(SLENDER, tmp_path),
        AZIMUTH_RASTER=write_geotiff(tmp_path / "azimuths.tif", ring_azimuths(120)),
        HOLD_PROPORTIONS=True,
        QUENCH=8,
    )
    cells = result.array().reshape(1, 120, 120)
    assert along_over_across(cells) < 0.7
    np.testing.assert_allclose(shares(cells - 1, 3)[0], SLENDER.proportions, atol=0.002)
