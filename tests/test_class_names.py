"""No result depends on what the classes are called."""

from pathlib import Path

import geopandas
import numpy as np
import pytest

import transio.scripting as ts

EXAMPLES = Path(__file__).parents[1] / "examples"


def soils():
    return geopandas.read_file(EXAMPLES / "soils.geojson"), "soil", {"cell_size": 80}


def boreholes():
    points = ts.boreholes(EXAMPLES / "boreholes.csv", step=2, crs=32632, feedback=ts.SILENT)
    return points, "class", {"use_z": True, "cell_size": 150, "cell_height": 2}


@pytest.mark.slow
@pytest.mark.parametrize("data", [soils, boreholes])
@pytest.mark.parametrize(
    "method",
    [
        ts.map_classes,
        ts.simulate_classes,
        ts.sis,
        ts.fusion_simulation,
        ts.markov_chain_simulation,
        ts.truncated_gaussian,
    ],
)
def test_names_in_the_opposite_order_give_the_same_ground(data, method):
    points, field, grid = data()
    names = sorted(set(points[field]))
    renamed = points.assign(**{field: points[field].map(dict(zip(names, reversed(names))))})
    one, other = (
        method(ts.Study(frame, field, **grid), feedback=ts.SILENT).values
        for frame in (points, renamed)
    )
    restored = other[::-1] if method is ts.map_classes else len(names) + 1 - other
    np.testing.assert_array_equal(one.mask, restored.mask)
    np.testing.assert_allclose(one.compressed(), restored.compressed(), atol=1e-5)
