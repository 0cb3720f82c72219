from types import SimpleNamespace

import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.feedback import SILENT
from transio.core.workflows.section import Section, default_section


def test_points_are_projected_on_the_nearest_leg():
    section = Section(Grid((0, 90, 0), (10, 5, 1), (9, 18, 2)), [(0, 0), (30, 40), (80, 40)])
    along, away = section.project(np.array([[10.0, 5], [50, 47], [83, 44]]))
    np.testing.assert_allclose([along, away], [[10, 70, 100], [5, 7, 5]])
    assert section.sides(np.array([[10.0, 5], [50, 47]]), along[:2]).tolist() == [1, -1]


def test_the_default_line_follows_a_thin_result_across_its_gaps():
    grid = Grid((0, 2100, 0), (10, 10, 1), (420, 210, 1))
    x, y, _ = np.moveaxis(grid.centers() - (2100, 0, 0), -1, 0)
    arc = (np.abs(np.hypot(x, y) - 2000) < 40) & (np.abs(x - 500) > 100)
    stack = SimpleNamespace(grid=grid, values=lambda _, window: np.where(arc, 1, np.nan)[window])
    section = default_section(stack, SILENT)
    line = section.line
    assert 40 <= section.reach <= 120
    assert np.hypot(*(line - (2100, 0)).T) == pytest.approx(2000, abs=15)
    assert section.length == pytest.approx(2000 * np.pi, rel=0.02)
    assert line[0, 0] < line[-1, 0]
