from dataclasses import replace

import numpy as np
import pytest
from divided import bases, logs
from drilled import columns_of, heard, shape, site_of

from transio.core.data.grid import Grid
from transio.core.preparation.parts.division import Division

LINE = np.column_stack([np.linspace(30, 370, 35), np.full(35, 100.0)])


def units_of(columns, **more):
    return Division.read(site_of(columns, unit_field="unit", **more), 3).units


@pytest.fixture(scope="module")
def layered():
    return units_of(logs(60))


def test_a_dipping_base_is_found_and_a_lens_pinches_out(layered):
    found = layered.bases_at(LINE)
    np.testing.assert_allclose(found, bases(*LINE.T), atol=0.5)
    assert (found[0] == found[1])[LINE[:, 0] > 290].all()


def test_a_hole_is_certain_all_along_and_the_ground_between_is_not(layered):
    points = layered.logs.points[:, :3] + (0, 0, 0.1)
    assert (layered.chances(points).argmax(axis=0) == layered.logs.units).all()
    assert (layered.chances(points).max(axis=0) == 1).all()
    on_the_base = np.column_stack([LINE, bases(*LINE.T)[0]])
    assert np.median(layered.chances(on_the_base).max(axis=0)) < 0.9


def test_the_order_of_the_rows_and_the_names_of_the_holes_do_not_matter(layered):
    rows, shuffled = logs(60), np.random.default_rng(0).permutation(60 * 28)
    rows = {name: column[shuffled] for name, column in {**rows, "hole": 99 - rows["hole"]}.items()}
    np.testing.assert_allclose(units_of(rows).bases_at(LINE), layered.bases_at(LINE), atol=1e-6)


def test_a_point_under_ground_that_is_a_guess_is_less_sure():
    random = np.random.default_rng(0)
    columns = columns_of(
        ["aaabbbbbbbbb"] * 30, random.uniform(0, 100, (30, 2)), random.normal(0, 3, 30)
    )
    ground = units_of(columns).on(Grid((50, 50, 20), (1, 1, 1), (1, 1, 40))).surfaces.ground[0, 0]
    point = {"x": [50.5], "y": [49.5], "z": [ground - 4], "unit": [""]}
    known = site_of({**point, "ground": [ground]}).points
    place = known.coordinates
    assert units_of(columns, targets=known).chances(place)[1] > 0.99
    assert 0.5 < units_of(columns).chances(place)[1] < 0.9


def test_every_unit_that_a_realization_puts_in_a_cell_is_worked_on_there():
    west = shape("west", 2, [(0, 0), (200, 0), (200, 200), (0, 200)])
    site = replace(site_of(logs(12), unit_field="unit", feedback=heard()[0]), zones=[west])
    cells = Division.read(site, 3).on(Grid((0, 200, 0), (25, 25, 0.5), (16, 8, 28)))
    chances = np.array([cells.chances(part, cells.grid.whole) for part in range(6)])
    np.testing.assert_allclose(chances.sum(axis=0), 1, atol=1e-6)
    drawn = np.array([cells.drawn(1, number) for number in range(30)])
    assert (np.take_along_axis(chances, drawn.astype(int), 0) > 0).all()
    assert (drawn[0] != drawn[1]).any()
    assert (drawn // 3 == (np.arange(16) >= 8)).all()


def test_a_unit_field_with_one_entry_is_one_unit():
    division = Division.read(site_of(columns_of(["aaa"] * 3), unit_field="unit"), 3)
    assert not division.on(Grid((0, 9, 0), (3, 3, 1), (3, 3, 3))).parts.any()
