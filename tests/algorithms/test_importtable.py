from collections import Counter

import pytest
from log_tables import LOGS
from qgis_harness import Failed


def test_sentinels_and_totals_get_no_place(run):
    result = run("importtable", INPUT=LOGS / "points_totals.csv")
    placed = [row["id"] for row in result.layer().getFeatures() if not row.geometry().isEmpty()]
    assert placed == [f"P{number}" for number in range(1, 7)]
    assert all(word in result.warnings for word in ("P7", "P8", "Total"))


@pytest.mark.parametrize(
    ("name", "classes"), [("codes_2_10", ("2.1", "2.10", "2.2")), ("class_na", ("NA", "BX", "KR"))]
)
def test_codes_reach_the_points_as_typed(run, name, classes):
    imported = run("importtable", INPUT=LOGS / f"{name}.csv", MISSING="NULL")["OUTPUT"]
    rows = run("boreholes", INPUT=imported, STEP=1, TARGET_CRS="EPSG:32632").rows()
    assert Counter(row["class"] for row in rows) == dict(zip(classes, (13, 28, 19)))


def test_a_row_of_units_is_not_lost(run, tmp_path):
    (tmp_path / "feet.csv").write_text("hole,x,y,from,to,lith\n,m,m,ft,ft,\nA,500,500,0,100,clay\n")
    imported = run("importtable", INPUT=tmp_path / "feet.csv")["OUTPUT"]
    assert len(run("boreholes", INPUT=imported, FROM_FIELD="from", STEP=1).rows()) == 30


def test_a_grid_is_stated_for_its_own_columns_alone(run):
    irish = {"INPUT": LOGS / "irish_grid.ags"}
    assert run("importtable", **irish).layer().crs().authid() == "EPSG:29903"
    other = run("importtable", **irish, X_FIELD="GEOL_TOP", Y_FIELD="LOCA_GL")
    assert other.layer().crs().authid() != "EPSG:29903"


def test_sheets_and_groups(run):
    with pytest.raises(Failed, match="'Collars', 'Lithology'.*SHEET"):
        run("importtable", INPUT=LOGS / "three_sheets.xlsx")
    assert len(run("importtable", INPUT=LOGS / "three_sheets.xlsx", SHEET="collars").rows()) == 3
    last = run("importtable", INPUT=LOGS / "site.ags").rows()[-1]
    assert (last["GEOL_GEOL"], last["LOCA_NATN"]) == ("gravel", 5000100)
    assert run("importtable", INPUT=LOGS / "bore.gef").layer().crs().authid() == "EPSG:28992"
