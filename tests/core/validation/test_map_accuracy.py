"""Against the worked example of Olofsson et al. (2014), and against maps whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from pages import Page

from transio.core.data.finished_map import FinishedMap, TrainingMarks
from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.data.samples import Samples
from transio.core.errors import TransioError
from transio.core.feedback import Feedback, Journal
from transio.core.preparation.cells import ClassRaster
from transio.core.validation.map_accuracy import assess_map, draw_stratified
from transio.reports.map_accuracy import accuracy_report, accuracy_table

GRID = Grid((0.0, 1000.0), (10.0, 10.0), (100, 100))
LEGEND = Legend.from_labels(["clay", "peat <b>", "sand"])
ROWS, COLUMNS = np.indices(GRID.shape)
TRUTH = np.digitize(COLUMNS + 15 * np.sin(ROWS / 6), [50, 70]).astype(np.uint8)
MAP = FinishedMap("map", GRID, LEGEND, np.digitize(COLUMNS, [58, 72]).astype(np.uint8))
CELLS = np.repeat(np.uint8([0, 1, 3, UNKNOWN]), [900, 97, 3, 200]).reshape(30, 40)


def drawn(strata, counts, seed=0):
    generator = np.random.default_rng(seed)
    cells = [generator.choice(np.argwhere(strata == at), n, False) for at, n in enumerate(counts)]
    cells = np.concatenate(cells)
    return Samples.from_classes(GRID.center_of(cells), TRUTH[tuple(cells.T)], LEGEND)


def assessed(*arguments):
    warnings = []
    return assess_map(*arguments, feedback=Feedback(warn=warnings.append)), " ".join(warnings)


def test_the_worked_example_of_olofsson():
    sizes = np.array([200_000, 150_000, 3_200_000, 6_450_000]) // 100  # of cells 100 times as large
    counts = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
    grid, legend = Grid((0.0, 0.0), (300.0, 300.0), (400, 250)), Legend.from_codes([1, 2, 3, 4])
    cells = np.repeat(np.arange(4, dtype=np.uint8), sizes).reshape(grid.shape)
    places = [np.argwhere(cells == at)[: row.sum()] for at, row in enumerate(counts)]
    classes = np.concatenate([np.repeat(range(4), row) for row in counts])
    points = Samples.from_classes(grid.center_of(np.concatenate(places)), classes, legend)
    found, warnings = assessed(FinishedMap("map", grid, legend, cells), points)
    table = accuracy_table(found)
    np.testing.assert_array_equal(found.confusion(), counts)
    np.testing.assert_allclose(table["area"] / 1e4, [21158, 11686, 285770, 581386], atol=0.5)
    for reach in (table["area_high"] - table["area"], table["area"] - table["area_low"]):
        np.testing.assert_allclose(reach / 1e4, [6158, 3756, 15510, 16282], atol=0.5)
    np.testing.assert_allclose(table["users_accuracy"], [0.88, 0.73, 0.93, 0.96], atol=0.005)
    np.testing.assert_allclose(table["producers_accuracy"], [0.75, 0.85, 0.93, 0.96], atol=0.005)
    users = table["users_accuracy"]
    binomial = 1.96 * np.sqrt(users * (1 - users) / (counts.sum(axis=1) - 1))
    np.testing.assert_allclose(users - table["users_accuracy_low"], binomial)
    np.testing.assert_allclose(found.overall, [0.95, 0.93, 0.965], atol=0.005)
    assert not warnings


@pytest.mark.parametrize("own_strata", [True, False])
def test_intervals_hold_the_truth_about_19_times_in_20(own_strata):
    strata = MAP.cells if own_strata else np.digitize(COLUMNS, [35, 85]).astype(np.uint8)
    given = None if own_strata else ClassRaster(strata, GRID, Legend.from_codes([1, 2, 3]))
    right = np.bincount(TRUTH[MAP.cells == TRUTH])
    true = np.bincount(TRUTH.ravel())
    wanted = np.array([100.0 * true, right / np.bincount(MAP.cells.ravel()), right / true])
    runs = [assess_map(MAP, drawn(strata, [60, 120, 60], seed), given) for seed in range(150)]
    value, low, high = np.moveaxis([[one.areas, one.users, one.producers] for one in runs], 2, 0)
    np.testing.assert_allclose(value.mean(axis=0), wanted, rtol=0.04)
    assert 0.91 < np.mean((low <= wanted) & (wanted <= high)) < 0.98


def test_points_that_all_agree_prove_nothing_exact_and_are_suspect():
    found, warnings = assessed(replace(MAP, cells=TRUTH), drawn(TRUTH, [20, 20, 20]))
    np.testing.assert_allclose(found.users.low, 0.8316, atol=1e-4)  # Clopper-Pearson, 20 of 20
    assert (found.areas.low < found.areas.value).all() and "right at every point" in warnings


def test_the_points_of_one_group_count_as_one():
    points = drawn(MAP.cells, [30, 30, 30])
    repeated = replace(points, groups=np.arange(90)).subset(np.repeat(range(90), 5))
    grouped, single = assess_map(MAP, repeated).areas, assess_map(MAP, points).areas
    np.testing.assert_allclose(grouped.value, single.value)
    wider = (grouped.high - grouped.low) / (single.high - single.low)
    np.testing.assert_allclose(wider, 1.987 / 1.96, rtol=1e-4)  # Student's t for 89


@pytest.mark.parametrize("count", [0, 1])
def test_a_stratum_with_too_few_points_is_named_and_widens_the_intervals(count):
    found, warnings = assessed(MAP, drawn(MAP.cells, [40, count, 40]))
    assert f"'peat <b>' ({count})" in warnings and "14% of the map" in warnings and found.doubts
    assert np.isnan(found.users.value[1]) and found.areas.value.sum() == pytest.approx(1e6)
    assert (found.areas.high - found.areas.low > 0.14e6).all()
    with pytest.raises(TransioError, match="too few reference points"):
        assess_map(MAP, drawn(MAP.cells, [1, count, 1]))


def test_points_that_trained_the_map_are_left_out_or_condemned():
    points = drawn(MAP.cells, [40, 40, 40])
    trained = replace(MAP, training=TrainingMarks.of(points.coordinates[::3] + 1e-7, GRID))
    found, warnings = assessed(trained, points)
    assert len(found.reference) == 80 and "40 points that trained" in warnings and not found.doubts
    assert (
        "100% of these points trained" in assess_map(trained, points.subset(np.s_[::3])).doubts[0]
    )
    assert not assessed(trained, replace(points, coordinates=points.coordinates + 2))[1]


def test_classes_match_by_name_or_code_and_may_be_lacking():
    points = drawn(MAP.cells, [40, 40, 40])
    expected = assess_map(MAP, points).areas.value
    found, warnings = assessed(
        MAP, replace(points, legend=Legend.from_labels(["CLAY", "mud", "3"]))
    )
    np.testing.assert_allclose(found.areas.value, [expected[0], 0, expected[2], expected[1]])
    assert "no class 'mud'" in warnings
    with pytest.raises(TransioError, match="names or its codes"):
        assess_map(MAP, replace(points, legend=Legend.from_labels("abc")))


def test_probabilities_are_scored_by_area_and_the_report_says_it_all():
    chances = np.where(np.arange(3)[:, None, None] == MAP.cells, 0.8, 0.1)
    found = assess_map(replace(MAP, probabilities=chances.__getitem__), drawn(MAP.cells, [40] * 3))
    right = found.overall.value
    assert found.scores.log_loss == pytest.approx(-right * np.log(0.8) - (1 - right) * np.log(0.1))
    page = Page(accuracy_report(found, "m").html([], Journal(unit="m")))
    assert f"{right:.1%}" in page.verdict and page.has_map
    assert all(words in page.text for words in ("peat <b>", "Estimated (ha)", "Calibration"))


def test_half_goes_by_area_and_half_equally_as_far_as_a_class_has_cells():
    drawn = draw_stratified(CELLS, 4, 103, seed=1)
    assert len(np.unique(drawn, axis=0)) == 103
    assert np.bincount(CELLS[tuple(drawn.T)]).tolist() == [74, 26, 0, 3]  # 0.9 + 1/3 to 0.097 + 1/3


def test_every_cell_of_a_class_has_the_same_chance():
    drawn = np.concatenate([draw_stratified(CELLS, 4, 103, seed) for seed in range(200)])
    times = np.bincount(drawn @ (40, 1))[:900]
    assert times.var() == pytest.approx(200 * 74 / 900 * (1 - 74 / 900), rel=0.15)


@pytest.mark.parametrize("count", [5, 1001])
def test_too_few_or_too_many_are_refused(count):
    with pytest.raises(TransioError, match="from 6 points.*to 1,000"):
        draw_stratified(CELLS, 4, count, 1)


def test_strata_that_miss_every_point_are_refused():
    cells = np.argwhere(MAP.cells != 255)[::7]
    points = Samples.from_classes(MAP.grid.center_of(cells), MAP.cells[tuple(cells.T)], MAP.legend)
    elsewhere = ClassRaster(np.full_like(MAP.cells, 255), MAP.grid, MAP.legend)
    with pytest.raises(TransioError, match="No reference point lies in a stratum"):
        assess_map(MAP, points, elsewhere)
