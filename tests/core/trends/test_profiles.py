import numpy as np
from scenes import beds, hill, holes, lessons_of

from transio.core.trends.lessons import Sites
from transio.core.trends.profiles import REACHES, SHAPE, WIDTHS, HoleMeans, Profiles


def test_means_by_depth_are_the_formula_without_the_hidden_hole():
    points, numbers = holes(7, 30)
    values = np.random.default_rng(0).random((len(points), 2))
    sites = Sites.bare(points, hill(points))
    profiles = Profiles(sites, values, np.ones(len(points)), numbers, numbers, 1.0)
    rows = np.array([3, 200, 47, 48])
    found = profiles.means(sites.subset(rows), np.ones(SHAPE, bool), numbers[rows])
    found, depths = found.reshape(*SHAPE, 2, -1), hill(points) - points[:, 2]
    for at, row in enumerate(rows):
        apart = np.hypot(*(points[:, :2] - points[row, :2]).T)
        for index, width in enumerate(WIDTHS):
            along = (
                np.exp(-(((depths - depths[row]) / width) ** 2) / 2) / width / np.sqrt(2 * np.pi)
            )
            mean = values.mean(axis=0)
            for step, reach in enumerate(REACHES):
                weights = along * (1 + (apart / reach / profiles.spacing) ** 2) ** -1.5
                weights[numbers == numbers[row]] = 0
                mean = (weights @ values + mean) / (weights.sum() + 1)
                np.testing.assert_allclose(found[1, index, step, :, at], mean, atol=2e-4)


def test_an_inclined_hole_counts_where_it_runs():
    points, numbers = holes(12, 30, lean=30.0)
    values, sites = (numbers == 0)[:, None] * 1.0, Sites.bare(points, hill(points))
    profiles = Profiles(sites, values, np.ones(len(points)), numbers, numbers, 1.0)
    asked = np.array([points[27], [*points[15, :2], points[27, 2]]])
    at_toe, under_middle = profiles.means(Sites.bare(asked, hill(asked)), np.ones(SHAPE, bool))[
        11, 0
    ]
    assert at_toe > 2 * under_middle


def test_means_do_not_depend_on_the_order_of_sites_or_on_what_else_is_wanted(monkeypatch):
    random = np.random.default_rng(0)
    points, numbers = holes(40, 30)
    sites, values = Sites.bare(points, hill(points)), random.random((len(points), 2))
    profiles = Profiles(sites, values, np.ones(len(points)), numbers, numbers, 1.0)
    every = profiles.means(sites, np.ones(SHAPE, bool))
    order, wanted = random.permutation(len(points)), random.random(SHAPE) < 0.3
    monkeypatch.setattr("transio.core.trends.profiles._PAIRS", 1000)
    some = profiles.means(sites.subset(order), wanted)
    np.testing.assert_allclose(some, every[wanted.ravel()][..., order], atol=1e-5)


def test_a_held_out_hole_does_not_see_itself():
    points, numbers = holes(7)
    rows = np.flatnonzero(numbers == 3)
    classes = beds(points)
    changed = np.where(numbers == 3, classes % 3 + 1, classes)
    lessons = [lessons_of(points, one, groups=numbers) for one in (classes, changed)]
    first, second = (
        HoleMeans(one, numbers, 1.0).held_out(one.sites.subset(rows), rows) for one in lessons
    )
    # Only the proportions of all holes, which the means shrink to, may differ.
    assert np.abs(first - second).max() < 0.15
