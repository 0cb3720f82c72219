import numpy as np
import pytest
from chains import chain

from transio.core.preparation.units import distortion, in_unit


def test_a_model_in_feet_has_shorter_lengths_in_meters():
    model = chain("cyclic", unit="ft")
    np.testing.assert_allclose(in_unit(model, "m").mean_lengths, 0.3048 * model.mean_lengths)


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude", "is_bad"),
    [
        ("EPSG:3857", 9, 49, True),
        ("EPSG:3857", 179.999999, -17, True),
        ("EPSG:3857", 30, 1, False),
        ("EPSG:2227", -121, 37.5, False),
        ("EPSG:32632", 15, 48, False),
        ("EPSG:32632", 35, 30, True),
        ("EPSG:3035", -8, 40, False),
        ("ESRI:54008", 100, 50, True),  # sinusoidal: true areas, and sheared
    ],
)
def test_distortion_is_that_of_tissots_ellipse(crs, longitude, latitude, is_bad):
    pyproj = pytest.importorskip("pyproj")
    projection = pyproj.Proj(crs, preserve_units=True)
    meters = pyproj.CRS(crs).axis_info[0].unit_conversion_factor

    def to_degrees(points):
        return np.column_stack(projection(*points.T.tolist(), inverse=True))

    found = distortion(to_degrees, np.array([projection(longitude, latitude)]), meters)
    true = projection.get_factors(longitude, latitude)
    lengths = 1 / np.array([true.tissot_semimajor, true.tissot_semiminor])
    expected = max(abs(lengths.prod() - 1) / 0.02, np.abs(lengths - 1).max() / 0.05)
    assert (found > 1) == is_bad
    # PROJ takes Web Mercator's Earth for a sphere, which is off by up to 0.7%.
    assert found == pytest.approx(expected, abs=0.4 if crs == "EPSG:3857" else 0.01)
