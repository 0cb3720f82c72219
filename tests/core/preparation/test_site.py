"""Whatever the units, the CRS and the layout of the inputs, the results are those on the ground."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from divided import heard, logs

from transio.core.errors import TransioError

ts = pytest.importorskip("transio.scripting")
geopandas, pandas, rasterio = map(pytest.importorskip, ("geopandas", "pandas", "rasterio"))

FOOT = 1200 / 3937
FEET, METERS, MERCATOR = "EPSG:2227", "EPSG:32610", "EPSG:3857"
SILENT = {"feedback": ts.SILENT}
QUIET = {"threads": 1, **SILENT}
SOILS = Path(__file__).parents[3] / "examples" / "soils.geojson"


def raster(path, values, bounds, crs, unit=""):
    values = np.asarray(values, "f4")
    transform = rasterio.transform.from_bounds(*bounds, *values.shape[::-1])
    with rasterio.open(
        path, "w", "GTiff", *values.shape[::-1], 1, crs, transform, "float32"
    ) as out:
        out.write(values, 1)
        out.units = [unit]
    return path


def table(hill=0.0):
    """Ten holes, 14 m deep, under a ground at 100 m that rises eastward by `hill` a meter."""
    rows = pandas.DataFrame(logs(10))
    rows["ground"] = 100 + hill * rows.x
    return rows.assign(x=rows.x + 6e5, y=rows.y + 41e5, z=rows.z + rows.ground)


def holes(crs=METERS, z_unit=1.0, hill=0.0):
    rows = table(hill)
    places = geopandas.GeoSeries.from_xy(rows.x, rows.y, crs=METERS).to_crs(crs)
    rows[["z", "ground"]] /= z_unit
    geometry = geopandas.points_from_xy(places.x, places.y, rows.z)
    return geopandas.GeoDataFrame(rows.drop(columns=["x", "y"]), geometry=geometry, crs=crs)


@pytest.fixture(scope="module")
def model():
    return ts.fit_model(ts.Study(holes(), "soil"), **SILENT)


def kriged(model, points, **more):
    return ts.indicator_kriging(
        ts.Study(points, "soil", **{"cell_size": 50, **more}), model, **QUIET
    )


def z_range(maps):
    return [end[2] for end in maps.grid.bounds]


@pytest.mark.parametrize(
    ("crs", "z_unit", "more"),
    [
        (FEET, FOOT, {"target_crs": METERS}),
        (FEET, FOOT, {"target_crs": METERS, "z_field": "z"}),
        ("EPSG:4326", 1, {}),
        (f"{METERS}+6360", FOOT, {}),  # heights in feet
        (MERCATOR, 1, {}),
    ],
)
def test_elevations_follow_x_and_y_into_the_unit_of_the_work(model, crs, z_unit, more):
    maps = kriged(model, holes(crs, z_unit), **more)
    assert z_range(maps) == pytest.approx([86, 100], abs=1e-3)
    assert rasterio.CRS.from_user_input(maps.crs).to_epsg() == 32610


def test_the_name_of_an_elevation_field_gives_its_unit(model):
    rows = table().rename(columns={"z": "elev_ft"})
    rows[["elev_ft", "ground"]] /= 0.3048
    assert z_range(kriged(model, rows, crs=METERS)) == pytest.approx([86, 100], abs=1e-3)


def test_a_3d_template_keeps_its_layers_in_another_unit(model):
    template = kriged(
        model, holes(FEET, FOOT), cell_size=150, z_min=90 / FOOT, cell_height=1 / FOOT
    )
    maps = kriged(model, holes(), template=template, target_crs=METERS, cell_size=None)
    assert z_range(maps) == pytest.approx(np.multiply(z_range(template), FOOT))
    assert maps.grid.cell_size[2] == pytest.approx(1)


@pytest.mark.parametrize("name", ["top", "bottom", "surfaces"])
@pytest.mark.parametrize(("crs", "unit", "size"), [(METERS, "ft", 0.3048), (FEET, "", FOOT)])
@pytest.mark.parametrize("void", [-9999, 32767])
def test_a_surface_is_read_in_its_own_unit_and_without_voids(
    model, tmp_path, name, crs, unit, size, void
):
    values = np.full((9, 9), 95 / size)
    values[4, 4] = void
    bounds = holes(crs).total_bounds + np.array([-300, -300, 300, 300])
    surface = raster(tmp_path / "base.tif", values, bounds, crs, unit)
    if name == "surfaces":
        study = ts.Study(holes(), "soil", cell_size=50, surfaces=surface)
        bases = ts.zones_and_units(study, **SILENT)["surfaces"].values[0]
        assert (bases.min(), np.ma.median(bases)) == pytest.approx((95, 95), abs=1e-3)
    else:
        expected = [86, 95] if name == "top" else [95, 100]
        assert z_range(kriged(model, holes(), **{name: surface})) == pytest.approx(
            expected, abs=0.5
        )


def test_a_terrain_model_in_the_other_unit_that_does_not_say_so_is_refused(model, tmp_path):
    top = raster(tmp_path / "dem.tif", [[100 / FOOT]], (599e3, 4099e3, 601e3, 4101e3), METERS)
    with pytest.raises(TransioError, match="seems to be in feet"):
        kriged(model, holes(), top=top)


def test_collars_from_a_terrain_model_in_meters_are_in_the_feet_of_the_holes(tmp_path):
    rows = {"hole": "A", "x": 64e5, "y": 2e6, "from_ft": [0, 50], "to_ft": [50, 100]}
    intervals = pandas.DataFrame({**rows, "lithology": ["sand", "clay"]})
    dem = raster(tmp_path / "dem.tif", [[100]], (63e5, 19e5, 65e5, 21e5), FEET, "metre")
    points = ts.boreholes(intervals, crs=FEET, dem=dem, **SILENT)
    assert points.ground.to_numpy() == pytest.approx(328.08, abs=0.01)


def test_areas_are_those_on_the_ground_though_a_raster_is_in_web_mercator(tmp_path):
    import pyproj

    west, south, east, north = bounds = (1e6, 6.2e6, 1.004e6, 6.203e6)
    cover = raster(tmp_path / "cover.tif", 1 + (np.indices((150, 200))[1] > 49), bounds, MERCATOR)
    corners = geopandas.GeoSeries.from_xy([west, east, east, west], [south, south, north, north])
    corners = corners.set_crs(MERCATOR).to_crs(4326)
    true = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(corners.x, corners.y)[0]
    areas = ts.summarize(cover, **SILENT).tables["amounts"]["mean"]
    assert areas.tolist() == pytest.approx([true / 4, 3 * true / 4], rel=0.01)
    kept = ts.quench(cover, ts.fit_model(ts.Study(raster=cover), **SILENT), sweeps=0, **QUIET)
    assert kept.grid.counts == (200, 150)
    for chosen in ({"template": cover}, {"target_crs": MERCATOR}):
        with pytest.raises(TransioError, match="not those on the ground.*EPSG:32632"):
            ts.indicator_kriging(ts.Study(SOILS, "soil", **chosen), **QUIET)


@pytest.mark.parametrize("more", [{}, {"z_min": 86, "z_max": 100, "cell_height": 0.5}])
@pytest.mark.parametrize("hole", ["hole", "BHID", "remark"])
def test_holes_are_worked_in_3d_though_their_points_have_no_z(model, hole, more):
    maps = kriged(model, table().rename(columns={"hole": hole}), crs=METERS, **more)
    np.testing.assert_array_equal(maps.values, kriged(model, holes()).values)


def test_what_cannot_be_worked_in_3d_is_refused_and_not_flattened():
    depths = table().assign(depth=lambda rows: 100 - rows.z, elevation=100).drop(columns="z")
    with pytest.raises(TransioError, match="several depths"):
        ts.fit_model(ts.Study(depths, "soil", crs=METERS), **SILENT)
    with pytest.raises(TransioError, match="data are 2D"):
        ts.map_classes(ts.Study(SOILS, "soil", z_min=0, z_max=10), **QUIET)


def test_groups_of_points_on_a_slope_are_no_holes():
    soils = geopandas.read_file(SOILS)
    soils = soils.assign(plot=np.arange(len(soils)) % 9, elevation=soils.geometry.x / 50)
    assert ts.fit_model(ts.Study(soils, "soil", hole_field="plot"), **SILENT).ndim == 2


@pytest.mark.parametrize(
    "method",
    [
        lambda study, model: ts.indicator_kriging(study, model, **QUIET),
        lambda study, model: ts.sis(study, model, realizations=1, **QUIET),
        lambda study, _: ts.truncated_gaussian(
            replace(study, unit_field="unit"), realizations=1, **QUIET
        ),
        lambda study, _: ts.continuous_sis(replace(study, field="value"), realizations=1, **QUIET),
    ],
)
def test_no_method_gives_a_result_in_the_air(model, method):
    points = holes(hill=0.05)
    points["value"] = np.sin(points.z) + points.hole / 9
    maps = method(ts.Study(points, "soil", cell_size=25), model)
    filled, centers = ~maps.values.mask[0], maps.grid.centers()
    between = (centers[..., 0] > points.total_bounds[0]) & (
        centers[..., 0] < points.total_bounds[2]
    )
    height = centers[..., 2] - 100 - 0.05 * (centers[..., 0] - 6e5)
    assert not filled[between & (height > 4)].any() and filled[between & (height < -4)].all()
    assert filled[tuple(maps.grid.locate(table(0.05)[list("xyz")].to_numpy()).T)].all()


def test_a_target_above_its_own_ground_gets_no_result(model):
    targets = table().head(2).assign(z=[99.0, 110.0])
    study = ts.Study(holes(), "soil", crs=METERS, cell_size=100)
    found = ts.indicator_kriging(study, model, targets=targets, **QUIET).points
    assert found.predicted.isna().tolist() == [False, True]


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
def test_a_mistyped_point_is_named_and_the_site_keeps_its_scale(crs):
    soils = geopandas.read_file(SOILS).to_crs(crs)
    x, y = soils.geometry.x.to_numpy(), soils.geometry.y.to_numpy(copy=True)
    y[6] /= 10
    typed = soils.set_geometry(geopandas.points_from_xy(x, y, crs=crs))
    feedback, warnings = heard()
    found = ts.indicator_kriging(ts.Study(typed, "soil", cell_size=100), feedback=feedback)
    clean = ts.indicator_kriging(ts.Study(soils.drop(6), "soil", cell_size=100), **QUIET)
    np.testing.assert_allclose(found.values, clean.values, atol=1e-5)
    assert "row 7 at (" in warnings[0]


def test_a_mistyped_elevation_is_left_out(model):
    rows = table()
    rows.loc[40, "z"] *= 100
    rows.loc[90, "z"] = -9999
    assert z_range(kriged(model, rows, crs=METERS)) == pytest.approx([86, 100], abs=1e-3)


def test_a_short_hole_on_a_bluff_is_kept(model):
    rows = table()
    rows = pandas.concat([rows, rows.head(3).assign(hole=99, x=6e5, z=rows.z + 100, ground=200)])
    rows["z"] += rows.hole / 1000
    assert z_range(kriged(model, rows, crs=METERS))[1] > 199


def test_far_points_are_kept_within_an_extent_that_holds_them():
    rows = pandas.DataFrame({"x": [0, 1, 0, 1, 900], "y": [0, 0, 1, 1, 900], "soil": list("ababc")})
    study = ts.Study(rows, "soil", extent=(0, 0, 1000, 1000), cell_size=100)
    assert len(ts.indicator_kriging(study, **QUIET).legend) == 3


def test_points_with_no_crs_that_lie_on_a_covariate_in_degrees_are_in_degrees(tmp_path):
    soils = geopandas.read_file(SOILS).to_crs(4326).head(25)
    soils.geometry.array.crs = None
    prior = raster(tmp_path / "height.tif", np.eye(9), (8.9, 48.7, 9.1, 48.9), "EPSG:4326")
    maps = ts.map_classes(ts.Study(soils, "soil", covariates=prior, cell_size=200), **QUIET)
    assert rasterio.CRS.from_user_input(maps.crs).to_epsg() == 32632


def test_the_letter_case_can_be_overruled():
    soils = geopandas.read_file(SOILS)
    soils["soil"] = np.resize(["Sl", "SL", "Mo"], len(soils))
    fits = (ts.Study(soils, "soil", letter_case=case) for case in ("automatic", "ignored"))
    assert [len(ts.fit_model(study, **SILENT).legend) for study in fits] == [3, 2]
