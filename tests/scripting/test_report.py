"""A script's reports hold what those of QGIS do."""

from pathlib import Path

import pytest
from pages import Page

import transio.scripting as ts

SOILS = Path(__file__).parents[2] / "examples" / "soils.geojson"


@pytest.mark.slow
def test_a_report_shows_the_result_and_lists_the_call_without_its_folders(tmp_path):
    log, study = [], ts.Study(SOILS, "soil", cell_size=100)
    feedback = ts.Feedback(info=log.append)
    ts.sis(study, realizations=2, output=tmp_path / "drawn.tif", feedback=feedback)
    assert log[-1].startswith("Made 2 realizations of") and log[-1].endswith("100 x 100 m.")
    assert feedback.journal is None

    page = Page(ts.summarize(tmp_path / "drawn.tif", feedback=ts.SILENT).html)
    assert page.has_map and " ha" in page.verdict and page.settings["realizations"] == "drawn.tif"
    assert str(tmp_path) not in page.text

    page = Page(ts.transiogram(study, lag=150, feedback=ts.SILENT).html)
    assert page.settings["points"] == "soils.geojson" and page.settings["lag"] == "150 m"
    assert page.settings["Coordinate system"].startswith("EPSG:32632")
    assert all("(m)" in words for words in page.measures)


@pytest.mark.slow
def test_warnings_are_reported_though_the_log_is_silent():
    study = ts.Study(SOILS, "soil", ignore="peat")
    page = Page(ts.transiogram(study, feedback=ts.SILENT).html)
    assert page.warnings[0].startswith("Left out")
