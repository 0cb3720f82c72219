import importlib
import shutil

import numpy as np
import pytest
from qgis_harness import INPUTS, Failed, read_csv, write_geotiff

from transio import scripting as ts

CLASSES = [("clay", 0.45, 0, 0, 0), ("sand", 0.35, 90, 60, 2.5), ("gravel", 0.2, 70, 40, 1.5)]
K = {"clay": 0.05, "sand": 5.0, "gravel": 40.0}
VALUES = [cell for row in K.items() for cell in row]
WEST, SOUTH = 500_000.0, 5_000_000.0


@pytest.fixture(scope="module")
def realizations(tmp_path_factory):
    """Two of 24 x 16 x 32 cells of 10 x 10 x 0.5."""
    path = tmp_path_factory.mktemp("upscale") / "realizations.tif"
    extent = (WEST, SOUTH, WEST + 240, SOUTH + 160)
    study = ts.Study(
        extent=extent, cell_size=10, z_min=33, z_max=49, cell_height=0.5, target_crs="EPSG:32632"
    )
    model = ts.concept_model(CLASSES, azimuth=90, feedback=ts.SILENT)
    return ts.sis(study, model, realizations=2, output=path, feedback=ts.SILENT)


def block(layers, rows, columns):
    return {
        "nlay": layers, "nrow": rows, "ncol": columns, "delr": 240 / columns, "delc": 160 / rows,
        "top": 49.0, "botm": np.linspace(49, 33, layers + 1)[1:], "xorigin": WEST, "yorigin": SOUTH,
    }  # fmt: skip


def flow_through(modflow, folder, shape, axis, **k):
    """Fixed heads on two faces, through cells so thin and open that they add no resistance."""
    grid, padding = block(*shape), [(0, 0)] * 3
    padding[axis] = (1, 1)
    if axis == 2:
        grid.update(ncol=shape[2] + 2, delr=[1e-3, *[grid["delr"]] * shape[2], 1e-3])
    else:
        grid.update(nlay=shape[0] + 2, top=49.001, botm=[49, *grid["botm"], 32.999])
    k = {name: np.pad(values.reshape(shape), padding, mode="edge") for name, values in k.items()}
    cells = np.moveaxis(np.indices(k["k"].shape), 0, -1)
    heads = [
        (tuple(cell), float(side == 0))
        for side in (0, -1)
        for cell in cells.take(side, axis).reshape(-1, 3).tolist()
    ]
    return modflow.inflow(modflow.build(folder, grid, heads=heads, **k))


@pytest.mark.slow
@pytest.mark.figures
def test_an_upscaled_block_passes_the_flow_of_the_fine_one(run, realizations, tmp_path):
    modflow, coarse = importlib.import_module("modflow"), (8, 4, 6)
    modflow.build(tmp_path / "grid", block(*coarse), heads=[((0, 0, 0), 1.0)])
    grid, output = tmp_path / "grid" / "site.dis", tmp_path / "k.txt"
    run("upscale", INPUT_RASTER=realizations.source, GRID=grid, VALUES=VALUES, OUTPUT=output)
    table = np.array([0, *(K[label] for label in realizations.legend.labels)])
    fine = table[realizations.values[1].data]
    k, k33 = (np.loadtxt(tmp_path / name) for name in ("k_2.txt", "k_2_k33.txt"))
    for way, axis, limit in (("along the beds", 2, 1.15), ("across them", 0, 1.35)):
        true = flow_through(modflow, tmp_path / f"fine{axis}", fine.shape, axis, k=fine, k33=fine)
        ours = flow_through(modflow, tmp_path / f"coarse{axis}", coarse, axis, k=k, k33=k33)
        print(f"Flow {way}, upscaled over fine: {ours / true:.3f}")
        assert 1 / limit < ours / true < limit


@pytest.mark.slow
@pytest.mark.parametrize("vertices", [False, True])
def test_modflow_includes_the_files_as_they_are(run, realizations, vertices, tmp_path):
    modflow = importlib.import_module("modflow")
    grid = modflow.uneven_grid(vertices)
    ends = [(0, 0), (2, 11)] if vertices else [(0, 0, 0), (2, 2, 3)]
    heads = list(zip(ends, (1.0, 0.0)))
    simulation = modflow.build(tmp_path, grid, "k.txt", "k_k33.txt", heads, vertices)
    file = tmp_path / ("site.disv" if vertices else "site.dis")
    given = {"INPUT_RASTER": realizations.source, "GRID": file, "VALUES": VALUES}
    result = run("upscale", **given, OUTPUT=tmp_path / "k.txt", OUTPUT_CELLS=True, worker=True)
    cells = ts.upscale(realizations, file, tmp_path / "script.txt", values=K, feedback=ts.SILENT)
    assert (tmp_path / "script_2.txt").read_text() == (tmp_path / "k_2.txt").read_text()

    shape = np.shape(grid["idomain"])
    k = {name: np.ones(shape) for name in ("k", "k33")}
    rows = result.rows("OUTPUT_CELLS")
    for row in rows:
        at = tuple(row[key] - 1 for key in ("layer", "row", "column", "cell") if key in row)
        k["k"][at], k["k33"][at] = row["k"], row["k33"]
    typed = modflow.build(tmp_path / "typed", grid, heads=heads, vertices=vertices, **k)
    assert modflow.inflow(simulation) == pytest.approx(modflow.inflow(typed), rel=1e-5)
    assert len(rows) == len(cells) == 35
    areas = [feature.geometry().area() for feature in result.layer("OUTPUT_CELLS").getFeatures()]
    assert areas[:2] == pytest.approx([30 * 60, 55 * 60]) == cells.area[:2].tolist()
    shares = read_csv(tmp_path / "k_shares.csv")
    assert sum(shares[label] for label in K) == pytest.approx(1)


def typed_grid(folder, x=0.0, options=""):
    (folder / "a.dis").write_text(
        f"BEGIN OPTIONS\nXORIGIN {x}\n{options}\nEND OPTIONS\nBEGIN DIMENSIONS\nNLAY 1\nNROW 1\n"
        "NCOL 2\nEND DIMENSIONS\nBEGIN GRIDDATA\nDELR\nCONSTANT 2\nDELC\nCONSTANT 2\nTOP\n"
        "CONSTANT 0\nBOTM\nCONSTANT -5\nEND GRIDDATA\n"
    )
    return folder / "a.dis"


def test_any_raster_in_2d_and_a_grid_in_feet(run, tmp_path):
    write_geotiff(tmp_path / "k.tif", [[0.5, 2, 3.5, 3.5], [2, 0.5, 3.5, 3.5]])
    write_geotiff(tmp_path / "classes.tif", [[1, 2, 7, 7], [2, 1, 7, 7]])
    by_value = run("upscale", INPUT_RASTER=tmp_path / "k.tif", GRID=typed_grid(tmp_path))
    assert np.loadtxt(by_value["OUTPUT"]) == pytest.approx([1, 3.5])
    feet = typed_grid(tmp_path, options="LENGTH_UNITS feet")
    values = [1.0, 0.5, "2.0", 2, 7, 3.5]
    by_class = run("upscale", INPUT_RASTER=tmp_path / "classes.tif", GRID=feet, VALUES=values)
    assert "from ft to m" in by_class.warnings
    share = (4 * 0.3048 - 1) / (2 * 0.3048)
    assert np.loadtxt(by_class["OUTPUT"]) == pytest.approx([2, 2 ** (1 - share) * 0.5**share])


@pytest.mark.parametrize(
    ("cells", "x", "values", "message"),
    [
        ([[1, 2]], 900, [1, 1, 2, 1], "misses the result. It spans x 900 to 904.*XORIGIN"),
        ([[1, 2]], 0, None, "Give the conductivity of each of '1', '2'"),
        ([[1, 2]], 0, [1, 0, 2, 1], "above 0"),
        ([[-3.5, 2.1]], 0, None, "not its logarithm"),
    ],
)
def test_mistakes_are_named(run, tmp_path, cells, x, values, message):
    write_geotiff(tmp_path / "a.tif", cells)
    with pytest.raises(Failed, match=message):
        run("upscale", INPUT_RASTER=tmp_path / "a.tif", GRID=typed_grid(tmp_path, x), VALUES=values)


# The block has clay above z 10, and below it gravel in its western 100 m and sand in the rest.
GRIDS = INPUTS / "grids"
BLOCK = {"INPUT_RASTER": GRIDS / "block.tif", "VALUES": ["clay", 1, "sand", 10, "gravel", 100]}
PLAIN = [1] * 6 + [100, 10, 10] * 2


@pytest.mark.parametrize(
    ("grid", "k"),
    [
        ("feet.dis.grb", [100] * 12),
        ("centimetres.dis.grb", PLAIN),
        ("edge.disv.grb", [1, 1, 1, 100, 10, 100]),
        ("old/old.dis", PLAIN),
    ],
)
def test_each_kind_of_grid_gets_its_own_ground(run, grid, k):
    result = run("upscale", **BLOCK, GRID=GRIDS / grid)
    assert np.loadtxt(result["OUTPUT"]).ravel() == pytest.approx(k)


def test_a_grid_that_is_barely_touched_is_refused_unless_it_is_to_be_filled(run, tmp_path):
    alone = {**BLOCK, "GRID": shutil.copy(GRIDS / "centimetres.dis.grb", tmp_path)}
    with pytest.raises(Failed, match="barely touches 12 of the 12.*likely cause.*GRID_UNIT.*FILL"):
        run("upscale", **alone, OUTPUT=tmp_path / "k.txt")
    assert not (tmp_path / "k.txt").exists()
    assert "states no unit" in run("upscale", **alone, FILL=True).warnings
    assert np.loadtxt(run("upscale", **alone, GRID_UNIT=3)["OUTPUT"]).ravel() == pytest.approx(
        PLAIN
    )


def test_a_result_with_no_unit_is_warned_of(run):
    given = {**BLOCK, "INPUT_RASTER": GRIDS / "block_no_crs.tif", "GRID": GRIDS / "feet.dis"}
    assert "is in ft, and the result has no CRS" in run("upscale", **given).warnings


@pytest.mark.filterwarnings("ignore")
def test_flopy_includes_the_layers_and_the_confining_bed_of_an_older_model(run, tmp_path):
    flopy = pytest.importorskip("flopy")
    model = flopy.modflow.Modflow("m", model_ws=tmp_path)
    sizes = {"delr": 100, "delc": 100, "top": 20, "botm": [15, 5, 0], "laycbd": [1, 0]}
    flopy.modflow.ModflowDis(model, 2, 2, 3, **sizes)
    flopy.modflow.ModflowBas(model)
    model.modelgrid.set_coord_info(WEST, SOUTH)
    model.write_input()
    given = {"GRID": tmp_path / "m.dis", "OUTPUT": tmp_path / "k.txt", "OUTPUT_CELLS": True}
    rows = run("upscale", **BLOCK, **given).rows("OUTPUT_CELLS")
    assert [(row["layer"], row["top"]) for row in rows] == [(1, 20)] * 6 + [(2, 5)] * 6
    names = ["layer001", "k33_layer001", "vkcb_layer001", "layer002", "k33_layer002"]
    arrays = "".join(f"OPEN/CLOSE k_{name}.txt 1.0 (FREE) -1\n" for name in names)
    (tmp_path / "m.lpf").write_text(f"0 -1e30 0\n0 0\n0 0\n1 1\n0 0\n0 0\n{arrays}")
    flow = flopy.modflow.ModflowLpf.load(tmp_path / "m.lpf", model, check=False)
    assert flow.hk.array.ravel() == pytest.approx(PLAIN) == flow.vka.array.ravel()
    assert flow.vkcb[0].array[0] == pytest.approx([2 / 1.01, 2 / 1.1, 2 / 1.1])
