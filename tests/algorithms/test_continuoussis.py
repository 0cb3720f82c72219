"""Realizations of a value, against the field that their samples came from."""

import numpy as np
import pytest
import value_fields as fields
from scipy.stats.mstats import mquantiles
from value_layers import layer_of


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"METHOD": 1, "QUENCH": 2}, {"METHOD": 2}], ids=str)
def test_simulated_values(run, options):
    field = np.exp(fields.gaussian_field(2, (100, 100), 20.0))
    samples = fields.scattered(field, 300)
    drawn = run(
        "continuoussis",
        **layer_of(samples),
        EXTENT="0,100,0,100",
        CELL_SIZE=1,
        REALIZATIONS=30,
        **options,
    )
    np.testing.assert_allclose(drawn.at(samples.coordinates).T, [samples.values] * 30, rtol=1e-6)
    cells = drawn.array()
    for level in np.quantile(samples.values, [0.1, 0.5, 0.9]):
        assert (cells <= level).mean() == pytest.approx((samples.values <= level).mean(), abs=0.04)
    outputs = {
        f"OUTPUT_{name}": True for name in ("VARIANCE", "QUANTILES", "EXCEEDANCE", "TABLE", "HTML")
    }
    summary = run("summarize", INPUT_RASTER=drawn["OUTPUT"], THRESHOLDS="2", **outputs)
    np.testing.assert_allclose(summary.array()[0], cells.mean(axis=0), rtol=1e-5)
    np.testing.assert_allclose(summary.array("OUTPUT_VARIANCE")[0], cells.var(axis=0), atol=1e-4)
    quantiles = summary.array("OUTPUT_QUANTILES")
    expected = mquantiles(cells.reshape(30, -1), [0.1, 0.5, 0.9], alphap=0, betap=0, axis=0)
    np.testing.assert_allclose(quantiles, expected.reshape(quantiles.shape), rtol=1e-5)
    np.testing.assert_allclose(
        summary.array("OUTPUT_EXCEEDANCE")[0], (cells > 2).mean(axis=0), atol=1e-6
    )
    found = [row["mean"] for row in summary.rows("OUTPUT_TABLE")]
    np.testing.assert_allclose(found, [cells.mean(), (cells > 2).sum() / 30], rtol=1e-5)
    truth = field.T[::-1]
    covered = ((quantiles[0] <= truth) & (truth <= quantiles[2])).mean()
    assert covered == pytest.approx(0.8, abs=0.08)


@pytest.mark.figures
@pytest.mark.slow
def test_simulated_values_have_the_indicator_variogram_of_the_field(run):
    field = fields.gaussian_field(6, (200, 200), 25.0, nugget=0.1)
    inputs = {**layer_of(fields.clustered(field, 2000)), "EXTENT": "0,200,0,200", "CELL_SIZE": 1}
    plain, bigaussian = (
        run("continuoussis", **inputs, REALIZATIONS=3, **options).array()
        for options in ({}, {"QUENCH": 4, "METHOD": 2})
    )

    def variogram(cells):
        steps = (cells[..., lag:] * 1.0 - cells[..., :-lag] for lag in (1, 2, 5, 10, 20))
        return np.array([np.mean(step**2) / 2 for step in steps])

    print(f"Values at one cell: {variogram(plain)[0]:.2f}, the field {variogram(field.T)[0]:.2f}")
    for cells in (plain, bigaussian):
        assert variogram(cells)[0] == pytest.approx(variogram(field.T)[0], rel=0.2)
        np.testing.assert_allclose(variogram(cells > 0), variogram(field.T > 0), atol=0.04)
