import numpy as np
import pytest
from divided import layered_study, logs, soils, zoned_study

from transio.core.fitting.forms.chain import neutral_rates
from transio.core.models.markov import MarkovModel
from transio.core.validation import class_validation
from transio.core.workflows import validation
from transio.core.workflows.parts import folds, part

ts = pytest.importorskip("transio.scripting")
ONE = {"estimators": ["Simple cokriging"], "feedback": ts.SILENT}


@pytest.mark.slow
def test_a_sample_is_scored_as_the_map_without_it_predicts():
    study = zoned_study()
    model = ts.fit_model(study, feedback=ts.SILENT)
    result = ts.cross_validate(study, model, **ONE)
    errors, loss = result.tables["errors"], result.tables["scores"].set_index("method").log_loss
    worst = errors.loc[errors.p_observed.idxmin()]
    rest = zoned_study(study.points[study.points.x != worst.x])
    target = study.points[study.points.x == worst.x]
    found = ts.indicator_cokriging(rest, model, targets=target, threads=1, feedback=ts.SILENT)
    code = found.legend.codes[found.legend.labels.index(worst.observed)]
    assert worst.p_observed == pytest.approx(found.points[f"p_{code}"][0], abs=1e-6)
    assert (errors.p_observed[errors.part == "bog"] == 1).all()
    assert loss["Simple cokriging"] < loss["Undivided"] < loss["Proportions"]


@pytest.mark.slow
def test_the_automatic_map_is_scored_in_each_zone():
    result = ts.cross_validate(zoned_study(), estimators=["Automatic map"], feedback=ts.SILENT)
    loss = result.tables["scores"].set_index("method").log_loss
    assert loss["Automatic map"] < 0.8 * loss["Proportions by part"]


@pytest.mark.slow
def test_a_held_out_hole_does_not_tell_its_own_units():
    rows = logs(12)
    odd = rows["hole"] == 5  # all peat, which no other hole could foretell
    rows["unit"], rows["soil"] = (
        np.where(odd, "lens", rows["unit"]),
        np.where(odd, "peat", rows["soil"]),
    )
    result = ts.cross_validate(layered_study(rows), **ONE)
    errors = result.tables["errors"]
    assert (errors.part[errors.x == rows["x"][odd][0]] == "lens").mean() < 0.5
    assert "in their logged unit" in result.summary


def test_no_estimate_depends_on_the_class_of_its_own_sample(monkeypatch):
    def quick_fit(samples, *_, **__):
        shares = samples.proportions
        return MarkovModel(samples.legend, shares, [neutral_rates(shares) / 30] * 2)

    monkeypatch.setattr(class_validation, "fit_automatic", quick_fit)
    monkeypatch.setattr(validation, "fit_automatic", quick_fit)
    monkeypatch.setattr(folds, "fit_automatic", quick_fit)
    monkeypatch.setattr(part, "fit_model", quick_fit)
    rows = soils()
    at = np.flatnonzero(rows["soil"] == "clay")[0]
    changed = {**rows, "soil": np.where(np.arange(240) == at, "sand", rows["soil"])}
    first, second = (
        ts.cross_validate(zoned_study(one), **ONE).tables["errors"].set_index("x").p_highest
        for one in (rows, changed)
    )
    assert first[rows["x"][at]] == second[rows["x"][at]]
    assert (first - second).abs().max() > 0.01
