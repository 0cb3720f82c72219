import contextlib
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transio.core.errors import TransioError
from transio.formats.modflow.grids import read_flow_grid

TYPED = """# Typed by hand
2 2 3 1 4 1   NLAY NROW NCOL NPER ITMUNI LENUNI
1 0
        11       10.(2(1X,F3.0))                 0
   1   2
   4
EXTERNAL 50 1.0 (FREE) -1
INTERNAL 1.0 (3F4.1) -1
20.020.1 202
20.320.420.5
EXTERNAL 50 0 '(FREE)' -1
         0       8.0
OPEN/CLOSE ARRAYS\\base.txt -1.0 (1P3E8.1) -1
1.0 1 1.0 SS
"""
FILES = {
    "m.nam": "#xul:100; yul:900; rotation:90\nDIS 11 M.DIS\nDATA 50 shared.txt\n",
    "shared.txt": "5, 7\n3*10 north\n3*9 south\n",
    "ARRAYS/base.txt": " 1.0E+00 2.0D+00 3.0E+00\n 4.0E+00 5.0E+00\n",
}


def typed(folder, text=TYPED, **files):
    (folder / "ARRAYS").mkdir(exist_ok=True)
    for name, content in {**FILES, "m.dis": text, **files}.items():
        (folder / name).write_text(content)
    return folder / "m.dis"


def test_every_way_to_give_an_array(tmp_path):
    grid = read_flow_grid(typed(tmp_path))
    assert grid.unit == "ft" and grid.confining == (False, True, False)
    tops = [20, 20.1, 20.2, 20.3, 20.4, 20.5]
    levels = [tops, [10] * 3 + [9] * 3, [8] * 6, [-1, -2, -3, -4, -5, 0]]
    assert grid.levels == pytest.approx(np.array(levels))
    # Turned a quarter about its upper left corner, its rows run north.
    centers = [[100 + down, 900 + along] for down in (2.5, 8.5) for along in (5, 20, 50)]
    assert grid.centers == pytest.approx(np.array(centers))


@pytest.mark.parametrize("kind", ["free", "fixed", "external", "binary", "reference"])
def test_a_model_that_flopy_wrote_gives_flopys_cells(kind, tmp_path):
    flopy = pytest.importorskip("flopy")
    slope = np.arange(36.0).reshape(3, 12) / 10
    bounds = np.ones((3, 3, 12), int)
    bounds[1, 2, 0], bounds[0, 0, 1] = 0, -1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        external = "arrays" if kind in ("external", "binary") else None
        model = flopy.modflow.Modflow("m", model_ws=tmp_path, external_path=external)
        model.array_free_format = kind != "fixed"
        sizes = {"delr": np.arange(10.0, 22), "delc": [60.0, 25, 40], "laycbd": [0, 1, 0]}
        bases = [44 - slope, 35 + slope, 33 + slope, 20 - slope]
        package = flopy.modflow.ModflowDis(model, 3, 3, 12, top=48 + slope, botm=bases, **sizes)
        flopy.modflow.ModflowBas(model, ibound=bounds, ifrefm=kind != "fixed")
        package.top.format.binary = kind == "binary"
        model.modelgrid.set_coord_info(500_070, 5_000_020, 20)
        model.write_input()
        if kind == "reference":
            (tmp_path / "usgs.model.reference").write_text("xul 700 # west\nyul 90\nrotation -35\n")
            model.modelgrid.set_coord_info(angrot=-35)
            model.modelgrid.read_usgs_model_reference_file(tmp_path / "usgs.model.reference")
        theirs = model.modelgrid
    ours = read_flow_grid(tmp_path / "m.dis")
    centers = np.column_stack([theirs.xcellcenters.ravel(), theirs.ycellcenters.ravel()])
    assert ours.centers == pytest.approx(centers, abs=1e-3, rel=0)
    assert ours.levels.ravel() == pytest.approx(theirs.top_botm.ravel())
    assert ours.active[ours.layers].ravel().tolist() == (bounds.ravel() != 0).tolist()


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("DIS 11 m.dis\nDATA 50 shared.txt", "does not say where it lies.*#xll:"),
        ("#xll:0; yll:0\nDIS 11 m.dis", "unit 50, which no name file"),
        (FILES["m.nam"] + "BAS6 1 m.bas", "'m.bas', which is not there"),
    ],
)
def test_errors_name_the_cause(names, message, tmp_path):
    with pytest.raises(TransioError, match=message):
        read_flow_grid(typed(tmp_path, **{"m.nam": names}))


WORDS = ["", "0", "-11", "1e400", "nan", "x", "''", "(BINARY)", "(99999(99999(9F4.1)))", "(", "\n"]


@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(0, 99), st.sampled_from(WORDS)), max_size=3))
def test_damage_gives_a_grid_or_our_error(tmp_path_factory, changes):
    words = TYPED.replace("\n", " \n").split(" ")
    places = [at for at, word in enumerate(words) if word.strip()]
    for at, word in changes:
        words[places[at % len(places)]] = word
    with contextlib.suppress(TransioError):
        grid = read_flow_grid(typed(tmp_path_factory.getbasetemp(), " ".join(words)))
        assert (grid.thicknesses[grid.active] > 0).all()
