import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.workflows.profile import Profile
from transio.core.workflows.section import Section
from transio.core.workflows.section_view import SectionView
from transio.formats.cad import section_entities

GRID = Grid((0.0, 10.0, 6.0), (10.0, 10.0, 1.0), (4, 1, 6))
SECTION = Section(GRID, np.array([[0, 5], [40, 5]]))


@given(st.integers(0, 10**6))
def test_the_outlines_of_a_class_enclose_its_cells_less_their_holes(seed):
    cells = (np.random.default_rng(seed).random((1, 6, 8)) < 0.6).astype(np.uint8)
    profile = Profile(GRID, ("one",), cells, Legend.from_labels(["a", "b"]))
    drawn = section_entities([SectionView("A", SECTION, profile, [], "m")], 1, False)
    rings = [one.points for one in drawn if one.layer == "A_CLASS_b"]
    assert all((ring[0] == ring[-1]).all() for ring in rings)
    clockwise = sum(ring[1:, 0] @ ring[:-1, 1] - ring[:-1, 0] @ ring[1:, 1] for ring in rings) / 2
    assert clockwise == 5 * cells.sum()
