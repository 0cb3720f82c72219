import numpy as np
import pytest
from qgis_harness import (
    INPUTS,
    csv_points,
    memory_layer,
    write_geotiff,
)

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
