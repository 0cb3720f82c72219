from collections import Counter

import numpy as np
import pytest
from log_tables import LOGS, points

from transio.core.data.labels import LetterCase
from transio.core.errors import TransioError

ASSAYS = (LOGS / "assays.csv").read_text()


def test_assays_are_values():
    found = points(ASSAYS, field="cu_pct")
    assert len(found["value"]) == 18
    assert np.mean(found["value"]) == pytest.approx(11.62 / 18)
    assert (found["z"][11], found["value"][11]) == (96.5, 2.3)


@pytest.mark.parametrize(
    ("cell", "first"), [("<0.02", 0.01), ("-99", 0.85), ("-", 0.85), ("0.12 %", 0.12)]
)
def test_what_laboratories_write(cell, first):
    assert points(ASSAYS.replace("0.12", cell), field="cu_pct")["value"][0] == first


def test_a_slip_among_values_is_an_error_and_makes_no_classes():
    with pytest.raises(TransioError, match="about 0.12"):
        points(ASSAYS.replace("0.12", "about 0.12"), field="cu_pct")


def test_a_repeated_assay_gets_the_mean():
    found = points(f"{ASSAYS}BH1,500000,5000000,100,0,2,0.2\n", field="cu_pct")
    assert found["value"][:3] == pytest.approx([0.16, 0.16, 0.85])


def test_the_user_settles_the_kind():
    assert points(ASSAYS, field="cu_pct", kind="classes")["class"][0] == "0.12"
    assert points(LOGS / "codes_2_10.csv", kind="values")["value"][0] == 2.1


def test_codes_that_look_like_numbers():
    assert Counter(points(LOGS / "codes_2_10.csv")["class"]) == {"2.1": 13, "2.10": 28, "2.2": 19}


def test_na_in_a_text_file():
    assert len(points(LOGS / "class_na.csv")["z"]) == 47
    assert Counter(points(LOGS / "class_na.csv", ignore=["not NA"])["class"])["NA"] == 13


def test_descriptions_reach_the_points_with_advice():
    rows = "".join(f"A,500,500,{top},{top + 1},clay {top}\n" for top in range(300))
    found = points(f"hole,x,y,from,to,description\n{rows}")
    assert found["class"] == [f"clay {top}" for top in range(300)]
    assert "groupclasses" in found.warnings


def test_codes_that_differ_in_case_are_ignored_one_by_one():
    logs = "hole,x,y,from,to,lith\nA,500,500,0,1,Sl\nA,500,500,1,2,SL\nA,500,500,2,3,sL\n"
    assert points(logs, ignore=["SL"])["class"] == ["Sl", "sL"]
    assert len(set(points(logs, letter_case=LetterCase.IGNORED)["class"])) == 1
