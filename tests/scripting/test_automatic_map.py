"""The automatic map from a script: on a cluster, with a 3D covariate, and canceled."""

import pickle
from dataclasses import replace

import numpy as np
import pandas
import pytest
from example_soils import QUIET, SOILS, soil_model
from scenes import chain, hill, holes

from transio import scripting as ts
from transio.core.errors import Canceled
from transio.scripting import map_classes

pytestmark = pytest.mark.slow
MODEL = chain(150, 150, 6)


def patches(points):
    waves = (
        np.sin(points[..., 0] / 70) * np.sin(points[..., 1] / 70) + np.sin(points[..., 2] / 2) / 3
    )
    return 1 + np.digitize(waves, (-0.25, 0.25))


def study(count, seed, **more):
    points, numbers = holes(count, 16, seed)
    table = pandas.DataFrame(dict(zip("xyz", points.T), soil=patches(points), hole=numbers))
    return ts.Study(table, "soil", z_field="z", extent=(0, 0, 1000, 1000), cell_size=40, **more)


class Client:
    """What is used of a Dask client. Work and results cross it by pickling, as they do there."""

    class Future:
        def __init__(self, value):
            self.result = lambda: pickle.loads(pickle.dumps(value))

    def nthreads(self):
        return {"worker": 2}

    def submit(self, work, *arguments, pure):
        given = [one.result() if isinstance(one, self.Future) else one for one in arguments]
        work, given = pickle.loads(pickle.dumps((work, given)))
        return self.Future(work(*given))

    def cancel(self, futures):
        pass


def test_a_3d_result_is_a_covariate_here_and_on_a_cluster():
    survey = ts.indicator_kriging(study(300, 1), MODEL, feedback=ts.SILENT)
    informed = study(20, 2, covariates=survey)
    plain, here = (map_classes(one, MODEL, feedback=ts.SILENT) for one in (study(20, 2), informed))
    centers = here.grid.centers()
    drilled = abs(hill(centers) - centers[..., 2] - 8) < 6
    before, after = (
        (one.most_likely() == patches(centers))[drilled].mean() for one in (plain, here)
    )
    assert after > before + 0.15
    there = map_classes(informed, MODEL, client=Client(), feedback=ts.SILENT)
    np.testing.assert_array_equal(here.values.filled(-1), there.values.filled(-1))


def test_between_holes_in_rough_country_the_map_is_as_sure_as_it_is_right():
    def rough(points):
        return 100 + 6 * np.sin(points[..., 0] / 23) * np.cos(points[..., 1] / 31)

    def by_depth(points):
        return 1 + np.digitize(rough(points) - points[..., 2], (6, 14))

    points, numbers = holes(40, 24, 3)
    points[:, 2] += rough(points) - hill(points)
    table = pandas.DataFrame(dict(zip("xyz", points.T), soil=by_depth(points), hole=numbers))
    given = ts.Study(table, "soil", z_field="z", extent=(0, 0, 1000, 1000), cell_size=40)
    said = []
    mapped = map_classes(given, MODEL, feedback=ts.Feedback(info=said.append))
    centers = mapped.grid.centers()
    judged = ~mapped.values.mask[0] & (abs(rough(centers) - centers[..., 2] - 10) < 10)
    right = (mapped.most_likely() == by_depth(centers))[judged].mean()
    assert mapped.values.max(axis=0)[judged].mean() == pytest.approx(right, abs=0.07)
    assert any("terrain model would mend" in line for line in said)


def test_progress_only_rises_and_a_cancel_leaves_no_file(tmp_path):
    steps = []
    feedback = ts.Feedback(
        on_progress=steps.append, is_canceled=lambda: max(steps, default=0) > 0.29
    )
    with pytest.raises(Canceled):
        map_classes(study(10, 0), MODEL, output=tmp_path / "map.tif", feedback=feedback)
    assert len(steps) > 3
    assert steps == sorted(steps)
    assert not list(tmp_path.iterdir())


def test_the_headline_figures_are_those_of_the_verdict():
    maps = map_classes(replace(SOILS, cell_size=200), soil_model(), **QUIET)
    figures = maps.figures
    assert figures["verdict"] in maps.report.summary
    assert f"is {figures['skill']:.0%} better than guessing" in figures["verdict"]
    assert f"its log loss is {figures['log_loss']:.3f}" in figures["verdict"]
    assert f"right {figures['accuracy']:.0%} of the time" in figures["verdict"]
    drawn = ts.simulate_classes(replace(SOILS, cell_size=200), soil_model(), **QUIET)
    assert drawn.figures == figures
