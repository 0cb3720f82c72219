"""Truncated Gaussian simulation."""

import numpy as np
import pytest
from qgis_harness import Failed, write_geotiff, write_model_file
from realization_cases import SLENDER, SQUARE, contacts
from rings import along_over_across, ring_azimuths


def test_truncated_gaussian_from_proportions_alone(run):
    result = run(
        "truncatedgaussian",
        **SQUARE,
        ORDER="b,a,c",
        PROPORTIONS="0.2,0.5,0.3",
        RANGE=15,
        MODEL_TYPE=2,
        REALIZATIONS=20,
    )
    cells = result.array()
    np.testing.assert_allclose(
        [(cells == code).mean() for code in (1, 2, 3)], [0.5, 0.2, 0.3], atol=0.02
    )
    assert contacts(cells, 2, 3) == 0
    with pytest.raises(Failed, match="proportions and the range"):
        run("truncatedgaussian", **SQUARE)


@pytest.mark.slow
def test_bodies_follow_rings(run, tmp_path):
    result = run(
        "truncatedgaussian",
        MODEL=write_model_file(SLENDER, tmp_path),
        EXTENT="0,200,0,200 [EPSG:32632]",
        CELL_SIZE=1,
        AZIMUTH_RASTER=write_geotiff(tmp_path / "azimuths.tif", ring_azimuths(200)),
        REALIZATIONS=4,
    )
    assert along_over_across(result.array()) < 0.4
