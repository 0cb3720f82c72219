"""The figures in verdicts, on data whose answer can be worked out by hand."""

import numpy as np
import pytest

from transio.core.data.legend import Legend
from transio.core.preparation.parts.amounts import Amounts
from transio.core.statistics.proportion_curves import DEPTH, ELEVATION, ProportionCurve
from transio.core.workflows.proportion_curves import ProportionCurves
from transio.reports.proportion_curves import curve_report
from transio.reports.summary import amount_table, summary_report

LEGEND = Legend.from_labels(["clay", "peat", "sand"])


@pytest.mark.parametrize(
    ("count", "spread"),
    [(21, "the 90% interval is 601 m³ to 799 m³"), (3, "they give 600 m³ to 800")],
)
def test_a_summary_names_the_largest_class_first_with_its_spread(count, spread):
    sand = np.linspace(600, 800, count)
    volumes, totals = np.array([[1000 - sand, sand]]), np.full((1, count), 1000.0)
    amounts = Amounts(("whole grid",), ("clay", "sand"), "volume", volumes, totals)
    first, *rest = summary_report(amounts, "site", "m").verdict.splitlines()
    assert f"'sand' takes up 700 m³, or 70% of the volume; {spread}" in first
    assert ("likely to be wider" in rest[-1]) == (count == 3)


@pytest.mark.parametrize(
    ("unit", "whole", "words"),
    [("m", 4e3, "2,000 m²"), ("m", 4e6, "200 ha"), ("m", 4e9, "2,000 km²"), ("ft", 2e7, "92.9 ha"),
     ("", 4e9, "2,000,000,000 map units²")],
)  # fmt: skip
def test_a_report_gives_areas_in_a_unit_that_suits_and_the_table_in_that_of_the_crs(
    unit, whole, words
):
    areas, totals = np.full((1, 1, 3), whole / 2), np.full((1, 3), whole)
    amounts = Amounts(("whole grid",), ("clay",), "area", areas, totals)
    assert f"takes up {words}, or 50%" in summary_report(amounts, "site", unit).verdict
    assert amount_table(amounts)["mean"] == whole / 2


def test_the_table_has_the_quantiles_asked_for_if_the_ensemble_can_tell_them():
    areas, totals = np.arange(1.0, 20)[None, None], np.full((1, 19), 20)
    amounts = Amounts(("whole grid",), ("clay",), "area", areas, totals, quantiles=(0.025, 0.25, 1))
    found = {name: column[0] for name, column in list(amount_table(amounts).items())[6:]}
    expected = {
        "minimum": 1,
        "p02_5": np.nan,
        "p05": 1,
        "p25": 5,
        "p50": 10,
        "p95": 19,
        "maximum": 19,
    }
    assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("axis", "above", "below"), [(DEPTH, 80, 0), (ELEVATION, 0, 80)])
def test_a_trend_knows_which_way_is_up(axis, above, below):
    shares = np.array([[0.1, 0.8, 0.1], [0.1, 0.8, 0.1], [0.5, 0.0, 0.5]])
    counts = np.array([5, 5, 10])
    curve = ProportionCurve(axis, LEGEND, np.arange(4.0), shares, counts, counts)
    verdict = curve_report(ProportionCurves([curve], {}), "logs", "ft").verdict
    assert f"'peat' changes most: it is {above}% of the ground above 2 ft, and {below}%" in verdict
