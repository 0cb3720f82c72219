"""What holds for every simulation of classes."""

import numpy as np
import pytest
from qgis_harness import (
    INPUTS,
    Failed,
    Result,
    csv_points,
    point_layer,
    read_csv,
    write_geotiff,
    write_model_file,
)
from realization_cases import (
    FORBIDDING,
    SLENDER,
    SQUARE,
    shares,
)
from rings import along_over_across, ring_azimuths

from transio import scripting as ts
from transio.core.fitting.geology.concept import concept_model

SIMULATORS = [
    ("sis", {}),
    ("sis", {"ESTIMATOR": 1, "TYPE": 1, "QUENCH": 0}),
    ("fusionsimulation", {"QUENCH": 1}),
    ("fusionsimulation", {"EXPONENTS": 1}),
    ("markovchainsimulation", {}),
    ("markovchainsimulation", {"PATH": 1, "QUENCH": 1}),
    ("truncatedgaussian", {"ORDER": "sand,clay,peat"}),
]
CLEAN = {"INPUT": csv_points(INPUTS / "clean.csv"), "FIELD": "soil"}


@pytest.fixture
def forbidding(tmp_path):
    return write_model_file(FORBIDDING, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), SIMULATORS)
def test_data_are_honored_and_a_number_names_a_realization(run, name, options):
    inputs = {**CLEAN, **options, "CELL_SIZE": 12}
    whole = run(name, **inputs, REALIZATIONS=12, THREADS=2, OUTPUT_MODEL=True)
    table = read_csv(INPUTS / "clean.csv")
    codes = np.unique(table["soil"], return_inverse=True)[1] + 1
    assert (codes == whole.at(np.column_stack([table["x"], table["y"]])).T).all()
    part = run(name, **inputs, REALIZATIONS=2, FIRST_REALIZATION=10, THREADS=1)
    assert (part.array() == whole.array()[9:11]).all()
    assert whole.info()["bands"][0]["type"] == "Byte"
    assert len({cells.tobytes() for cells in whole.array()}) == 12


@pytest.mark.slow
@pytest.mark.parametrize("form", [1, 2, 3, 4])
def test_every_method_takes_every_form(run, forbidding, form):
    image = run("sis", MODEL=forbidding, **SQUARE)["OUTPUT"]
    model = run("fitmodel", INPUT_RASTER=image, FORM=form, OUTPUT_HTML=True)["OUTPUT"]
    points = point_layer([[5.5, 5.5], [20.5, 12.5], [9.5, 25.5]], soil=[1, 2, 3])
    inputs = {
        "INPUT": points,
        "FIELD": "soil",
        "MODEL": model,
        "EXTENT": "0,30,0,30",
        "CELL_SIZE": 1,
    }
    for name in ("indicatorcokriging", "indicatorkriging", "bayesianfusion"):
        assert run(name, **inputs).at([[6.5, 5.5]])[0, 0] > 0.6
    for name in ("sis", "fusionsimulation", "markovchainsimulation", "truncatedgaussian"):
        assert (run(name, **inputs, REALIZATIONS=10).at([[6.5, 5.5]]) == 1).mean() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("options", [s for s in SIMULATORS if s[0] != "truncatedgaussian"], ids=str)
def test_realizations_follow_a_prior(run, tmp_path, options):
    model = write_model_file(concept_model([["a", 0.5, 3], ["b", 0.5, 0]]), tmp_path)
    trend = np.tile(np.repeat([0.8, 0.2], 60), (120, 1))
    prior = write_geotiff(tmp_path / "prior.tif", np.array([trend, 1 - trend]))
    first = (
        run(
            options[0], **options[1], MODEL=model, PRIOR=prior, TEMPLATE=prior, REALIZATIONS=5
        ).array()
        == 1
    )
    # Methods that take their neighbors for independent overshoot.
    slack = 0.2 if "markov" in options[0] or options[1].get("EXPONENTS") else 0.05
    assert first[..., :55].mean() == pytest.approx(0.8, abs=slack)
    assert first[..., 65:].mean() == pytest.approx(0.2, abs=slack)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "most"),
    [
        ("sis", {}, 0.4),
        ("fusionsimulation", {"QUENCH": 2}, 0.4),
        ("markovchainsimulation", {}, 0.4),
        ("markovchainsimulation", {"PATH": 1}, 0.4),
        ("markovchainsimulation", {"PATH": 1, "QUENCH": 2}, 0.55),
    ],
)
def test_bodies_follow_rings(run, tmp_path, name, options, most):
    azimuths = write_geotiff(tmp_path / "azimuths.tif", ring_azimuths(120))
    model = write_model_file(SLENDER, tmp_path)
    result = run(name, MODEL=model, **SQUARE, AZIMUTH_RASTER=azimuths, REALIZATIONS=2, **options)
    assert along_over_across(result.array()) < most


@pytest.mark.parametrize(
    ("name", "function"),
    [("sis", ts.sis), ("markovchainsimulation", ts.markov_chain_simulation)],
)
def test_both_doors_hold_the_proportions(run, forbidding, tmp_path, name, function):
    result = run(name, MODEL=forbidding, **SQUARE, PROPORTIONS="5, 3, 2", REALIZATIONS=2)
    np.testing.assert_allclose(shares(result.array() - 1, 3), [[0.5, 0.3, 0.2]] * 2, atol=0.002)
    assert "held to the proportions" in result.log
    study, path = ts.Study(extent=(0, 0, 120, 120), crs=32632, cell_size=1), tmp_path / "own.tif"
    function(
        study, forbidding, realizations=2, proportions=(5, 3, 2), output=path, feedback=ts.SILENT
    )
    np.testing.assert_array_equal(Result({"OUTPUT": str(path)}).array(), result.array())
    own = run(name, MODEL=forbidding, **SQUARE, HOLD_PROPORTIONS=True).array()
    np.testing.assert_allclose(shares([own - 1], 3)[0], FORBIDDING.proportions, atol=0.002)
    with pytest.raises(Failed, match="Give 3 proportions"):
        run(name, MODEL=forbidding, **SQUARE, PROPORTIONS="0.5, 0.5")
