import numpy as np
import pytest

from transio.core.data.table import Table, objects
from transio.core.errors import TransioError


def test_a_name_is_found_however_it_is_spaced():
    table = Table({name: np.zeros(1) for name in ("Hole ID", "From (ft)", "from (m)")})
    assert [table.find(name) for name in ("hole_id", "FROM (M)", "from", "to")] == [
        "Hole ID",
        "from (m)",
        "From (ft)",
        "",
    ]


def test_numbers_among_a_layers_mixed_cells():
    table = Table({"z": objects([1, "2,5", None, "n/a", 3.5, " 4 "])})
    np.testing.assert_array_equal(table.numbers("z"), [1, 2.5, np.nan, np.nan, 3.5, 4])


@pytest.mark.parametrize(("cell", "cause"), [("dry", "row 2 has 'dry'"), ("1,250", "two ways")])
def test_what_is_no_number_is_named(cell, cause):
    with pytest.raises(TransioError, match=cause):
        Table({"z": objects(["1", cell])}).numbers("z")


def test_a_date_an_angle_and_a_speed_are_no_lengths():
    units = {"day": "yyyy-mm-dd", "lat": "dd:mm:ss", "k": "cm/s", "top": "cm"}
    assert list(map(Table({}, units=units).unit, units)) == ["", "", "", "cm"]
