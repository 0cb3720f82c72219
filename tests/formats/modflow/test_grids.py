import contextlib
import importlib
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modflow_program import program

from transio.core.errors import TransioError
from transio.formats.modflow.grids import read_flow_grid

TYPED = """# typed by hand
Begin Options
  length_units feet   ! as the driller has them
  XORIGIN 1.0d3
End Options
BEGIN DIMENSIONS
  NLAY 2
  NROW 2
  NCOL 3
END DIMENSIONS
BEGIN GRIDDATA
  DELR
    INTERNAL FACTOR 10 IPRN 3
    1, 2,
    4
  DELC
    CONSTANT 5
  TOP
    INTERNAL
    3*9.5
    3*9
  BOTM LAYERED
    CONSTANT 4
    INTERNAL FACTOR -1
    1 2 3 4 5 6
  IDOMAIN
    INTERNAL
    5*1 -1 0 5*2
END GRIDDATA
"""


def test_a_file_as_people_type_it(tmp_path):
    (tmp_path / "a.dis").write_text(TYPED)
    grid = read_flow_grid(tmp_path / "a.dis")
    assert grid.unit == "ft" and grid.plan_shape == (2, 3)
    assert grid.centers.tolist() == [[x, y] for y in (7.5, 2.5) for x in (1005, 1020, 1050)]
    assert grid.levels.tolist() == [[9.5] * 3 + [9] * 3, [4] * 6, [-1, -2, -3, -4, -5, -6]]
    assert np.flatnonzero(~grid.active).tolist() == [5, 6]


@pytest.mark.slow
@pytest.mark.parametrize("vertices", [False, True])
@pytest.mark.parametrize("external", ["no", "text", "binary"])
def test_every_kind_of_file_gives_flopys_cells(vertices, external, tmp_path):
    modflow = importlib.import_module("modflow")
    first = (0, 0) if vertices else (0, 0, 0)
    simulation = modflow.build(
        tmp_path, modflow.uneven_grid(vertices), heads=[(first, 1.0)], vertices=vertices
    )
    package = simulation.get_model().get_package("disv" if vertices else "dis")
    if external == "text":
        simulation.set_all_data_external(external_data_folder="arrays")
    elif external == "binary":
        for name in ("top", "botm", "idomain"):
            getattr(package, name).store_as_external_file(f"{name}.bin", binary=True)
    simulation.write_simulation(silent=True)
    modflow.inflow(simulation)
    theirs = simulation.get_model().modelgrid
    theirs.set_coord_info(500_070, 5_000_020, 20)  # FloPy does not pass them on to a DISV grid
    for name in (package.filename, f"{package.filename}.grb"):
        ours = read_flow_grid(tmp_path / name)
        rings = np.split(ours.vertices, ours.starts[1:-1])
        for cell, ring in enumerate(rings):
            assert ring[:4] == pytest.approx(np.array(theirs.get_cell_vertices(cell))[:4], abs=1e-6)
        assert ours.levels.ravel() == pytest.approx(theirs.top_botm.ravel())
        assert ours.active.ravel().tolist() == (theirs.idomain.ravel() > 0).tolist()
    content = (tmp_path / name).read_bytes()
    generator = np.random.default_rng(0)
    for _ in range(200 * (external == "no")):
        damaged = bytearray(content[: generator.choice([len(content), generator.integers(3000)])])
        for place in generator.integers(0, len(damaged), 3 * (len(damaged) > 0)):
            damaged[place] = generator.choice([*b"0 9-", 255, 127])
        (tmp_path / "damaged.grb").write_bytes(damaged)
        with contextlib.suppress(TransioError):
            read_flow_grid(tmp_path / "damaged.grb")


PLAIN = """BEGIN OPTIONS
  LENGTH_UNITS FEET
END OPTIONS
BEGIN DIMENSIONS
  NLAY 2
  NROW 2
  NCOL 3
END DIMENSIONS
BEGIN GRIDDATA
  DELR
    CONSTANT 100
  DELC
    CONSTANT 100
  TOP
    CONSTANT 20
  BOTM LAYERED
    CONSTANT 10
    CONSTANT 0
END GRIDDATA
"""
CORNERS = "BEGIN VERTICES\n1 0 4 northwest\n2 2 4\n3 2 0\n4 0 0\n5 9 0\nEND VERTICES\n"
POLYGONS = (
    "BEGIN DIMENSIONS\nNLAY 1\nNCPL 2\nNVERT 5\nEND DIMENSIONS\n"
    f"BEGIN GRIDDATA\nTOP\nINTERNAL\n7 8 tops\nBOTM\nCONSTANT 0\nEND GRIDDATA\n{CORNERS}"
    "BEGIN CELL2D\n1 1 2 4 1 2 3 4 west\n2 4.3 1.3 3 2 5 3 2001\nEND CELL2D\n"
)
NODES = (
    "BEGIN DIMENSIONS\nNODES 2\nNJA 4\nNVERT 5\nEND DIMENSIONS\nBEGIN GRIDDATA\n"
    "TOP\nINTERNAL\n20 10\nBOT\nINTERNAL\n10 5\nAREA\nCONSTANT 8\nEND GRIDDATA\n"
    "BEGIN CONNECTIONDATA\nIAC\nCONSTANT 2\nJA\nINTERNAL\n1 2 2 1\nIHC\nCONSTANT 0\n"
    f"CL12\nCONSTANT 1\nHWVA\nCONSTANT 8\nEND CONNECTIONDATA\n{CORNERS}"
    "BEGIN CELL2D\n1 1 2 4 1 2 3 4\n2 1 2 4 1 2 3 4\nEND CELL2D\n"
)
SIMULATION = {
    "mfsim.nam": "BEGIN TIMING\nTDIS6 time\nEND TIMING\nBEGIN MODELS\nGWF6 m.nam m\nEND MODELS\n"
    "BEGIN EXCHANGES\nEND EXCHANGES\nBEGIN SOLUTIONGROUP 1\nIMS6 ims m\nEND SOLUTIONGROUP\n",
    "time": "BEGIN DIMENSIONS\nNPER 1\nEND DIMENSIONS\nBEGIN PERIODDATA\n1 1 1\nEND PERIODDATA\n",
    "ims": "BEGIN OPTIONS\nEND OPTIONS\n",
    "ic": "BEGIN GRIDDATA\nSTRT\nCONSTANT 1\nEND GRIDDATA\n",
    "npf": "BEGIN GRIDDATA\nICELLTYPE\nCONSTANT 0\nK\nCONSTANT 1\nEND GRIDDATA\n",
    "top #2.txt": "21 22 23\n24 25 26\n27 28 29\nthe end",
    "sizes": "NLAY 2\nNROW 2\n",
    "arrays/top.txt": "3*21\n3*22\n",
    "a/b/c/arrays/top.txt": "3*11\n3*11\n",
}


def with_top(lines):
    return PLAIN.replace("CONSTANT 20", lines)


ACCEPTED = {
    "labels after rows": with_top("INTERNAL\n21 22 23 north row\n24 25 26 south row"),
    "numbers after rows": with_top("INTERNAL\n21 22\n23 1\n\n24 25 26 2"),
    "repeats past a row": with_top("INTERNAL\n5*21\n4*22/ so far"),
    "exponents": with_top("INTERNAL\n2.1+1 2.2q1 230-1\n+24. .25D2 26"),
    "a hash in quotes": with_top("OPEN/CLOSE 'top #2.txt' FACTOR 2 # twice"),
    "names from the simulation's folder": with_top("OPEN/CLOSE arrays/top.txt"),
    "an included start": PLAIN.replace("NLAY 2\n  NROW 2", "OPEN/CLOSE sizes"),
    "text between blocks": PLAIN.replace("END OPTIONS", "END OPTIONS\nend of the options"),
    "an array twice": PLAIN.replace("END GRIDDATA", "TOP\nCONSTANT 25\nEND GRIDDATA"),
    "no data in inactive cells": with_top(
        "INTERNAL\nNaN 3.4e38 20\n3*20\nIDOMAIN\nINTERNAL\n0 0 1 1 1 1 1 1 1 1 1 1"
    ),
    "another name and a CRS": PLAIN.replace(
        "FEET", "FEET\nGRB6 FILEOUT a/b/c/x.grb\nCRS EPSG:2227"
    ),
    "labelled polygons": POLYGONS,
    "unstructured": NODES,
}


@pytest.mark.parametrize("case", ACCEPTED)
def test_a_grid_is_read_as_modflow_reads_it(case, tmp_path):
    kind = {POLYGONS: "DISV6", NODES: "DISU6"}.get(ACCEPTED[case], "DIS6")
    names = f"BEGIN PACKAGES\n{kind} a/b/c/m.dis\nIC6 ic\nNPF6 npf\nEND PACKAGES\n"
    for name, text in {**SIMULATION, "m.nam": names, "a/b/c/m.dis": ACCEPTED[case]}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    subprocess.run(program(), cwd=tmp_path, capture_output=True, check=False)
    (written,) = tmp_path.rglob("*.grb")
    ours, theirs = read_flow_grid(tmp_path / "a/b/c/m.dis"), read_flow_grid(written)
    assert ours.levels == pytest.approx(theirs.levels)
    assert ours.active.tolist() == theirs.active.tolist()
    assert ours.centers == pytest.approx(theirs.centers)
    assert ours.unit == theirs.unit == ("ft" if kind == "DIS6" else "")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CONSTANT 4", "CONSTANT 9.2", "2 active cells have a base.*layer 1, cell 4"),
        ("NCOL 3", "NCOL 4", "DELR, of 4 values, needs numbers"),
        ("NROW 2", "NODES 2", "DISU"),
        ("NROW 2", "NROW 2000000000", "from 1 to 50,000,000 cells"),
        ("CONSTANT 5", "OPEN/CLOSE 'delc.txt'", "'delc.txt', which is not there"),
        (TYPED, "x,y,class", "Give a .dis"),
    ],
)
def test_errors_name_the_cause(old, new, message, tmp_path):
    (tmp_path / "a.dis").write_text(TYPED.replace(old, new))
    with pytest.raises(TransioError, match=message):
        read_flow_grid(tmp_path / "a.dis")


WORDS = ["", "0", "-1", "1e400", "nan", "x", ",", "''", "9999999999*1", "-2*1", "END", "BEGIN X"]
WORDS += ["LAYERED", "INTERNAL", "FACTOR", "OPEN/CLOSE", "(BINARY)", "a.dis", "NCPL", "\n"]


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 99), st.sampled_from(WORDS)), max_size=4))
def test_damage_gives_a_grid_or_our_error(tmp_path_factory, changes):
    words = TYPED.replace("\n", " \n ").split(" ")
    places = [at for at, word in enumerate(words) if word.strip()]
    for at, word in changes:
        words[places[at % len(places)]] = word
    path = tmp_path_factory.getbasetemp() / "a.dis"
    path.write_text(" ".join(words))
    with contextlib.suppress(TransioError):
        grid = read_flow_grid(path)
        assert (grid.thicknesses[grid.active] > 0).all()
