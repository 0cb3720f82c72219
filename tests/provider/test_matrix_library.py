"""QGIS's programs load GSL, whose matrix products are slow and round differently than NumPy's."""

import numpy as np
import pytest
from chains import chain, scatter
from qgis_harness import csv_points, write_model_file


@pytest.mark.slow
def test_qgis_process_gives_the_very_pixels_of_plain_python(run, run_process, tmp_path):
    model = chain("cyclic")
    samples, path = scatter(model, 40), tmp_path / "points.csv"
    labels = np.array(model.legend.labels)[samples.classes]
    rows = np.column_stack([samples.coordinates, labels])
    np.savetxt(path, rows, "%s", ",", header="x,y,soil", comments="")
    given = {"INPUT": csv_points(path), "FIELD": "soil", "MODEL": write_model_file(model, tmp_path)}
    here, there = (door("indicatorcokriging", **given).array() for door in (run, run_process))
    np.testing.assert_array_equal(here, there)
