import geopandas
import pandas
import pytest
from log_tables import LOGS, points

from transio import scripting as ts
from transio.core.errors import TransioError
from transio.core.feedback import SILENT

TABLES = [LOGS / f"mine_{name}.csv" for name in ("intervals", "collars", "survey")]


def columns(frame):
    return {name: frame[name].tolist() for name in frame.columns if name != "geometry"}


def test_paths_and_frames_give_the_points_of_the_core():
    frames = [pandas.read_csv(path) for path in TABLES]
    places = geopandas.points_from_xy(frames[1].pop("XCOLLAR"), frames[1].pop("YCOLLAR"))
    frames[1] = geopandas.GeoDataFrame(frames[1], geometry=places, crs="EPSG:32632")
    for intervals, collars, survey in (TABLES, frames):
        found = ts.boreholes(intervals, collars=collars, survey=survey, step=1, feedback=SILENT)
        assert columns(found) == points(*TABLES)
    assert found.crs.to_epsg() == 32632


def test_named_columns_are_those_of_the_collars():
    names = ("BHID", "DEPTH_FROM", "DEPTH_TO", "LITH")
    swapped = {"x_field": "YCOLLAR", "y_field": "XCOLLAR", "collars": TABLES[1]}
    assert ts.boreholes(TABLES[0], *names, **swapped, feedback=SILENT).x[0] == 5000000
    with pytest.raises(TransioError, match="no field 'RL' for `collar_field`"):
        ts.boreholes(TABLES[0], *names, **swapped, collar_field="RL", feedback=SILENT)
    with pytest.raises(TransioError, match="`depth_unit` must be one of"):
        ts.boreholes(TABLES[0], depth_unit="fathoms", feedback=SILENT)


def test_degrees_and_a_crs_that_the_file_states():
    collars = LOGS / "collars_degrees.csv"
    found = ts.boreholes(LOGS / "intervals.csv", collars=collars, feedback=SILENT)
    assert (found.crs.to_epsg(), round(found.y[0], 1)) == (32632, 4982950.4)
    assert ts.boreholes(LOGS / "bore.gef", feedback=SILENT).crs.to_epsg() == 28992
    assert ts.import_table(LOGS / "bore.gef", feedback=SILENT).crs.to_epsg() == 28992


def test_workbooks_serve_as_tables_and_as_points():
    assert len(ts.import_table(LOGS / "three_sheets.xlsx", sheet="Collars", feedback=SILENT)) == 3
    with pytest.raises(ts.TransioError, match="several depths"):
        ts.decluster(ts.Study(LOGS / "title_above.xlsx", "lith"), feedback=SILENT)
    study = ts.Study(LOGS / "title_above.xlsx", "lith", z_field="from")
    assert ts.decluster(study, feedback=SILENT).geometry.x.max() == 500100
