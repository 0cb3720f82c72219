"""The ZIP meets the plugin repository's rules, and works alone in an empty profile."""

import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import Path, PurePosixPath

import numpy as np
import pytest
import rasterio
from build_zip import build_zip
from qgis_profile import Profile

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def archive(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as opened:
        yield opened


@pytest.fixture(scope="module")
def profile(plugin_zip, tmp_path_factory):
    """A profile in which the libraries that QGIS need not ship cannot be imported."""
    blocked = tmp_path_factory.mktemp("blocked")
    for library in ("rasterio", "geopandas", "pandas", "pyproj", "shapely", "fiona"):
        (blocked / f"{library}.py").write_text(f"raise ModuleNotFoundError('no {library} here')")
    made = Profile(tmp_path_factory.mktemp("qgis") / "profile", plugin_zip)
    made.environment["PYTHONPATH"] = str(blocked)
    return made


def test_it_is_one_small_folder_of_text_and_example_data(plugin_zip, archive):
    paths = [PurePosixPath(name) for name in archive.namelist()]
    assert plugin_zip.stat().st_size < 25e6
    assert {path.parts[0] for path in paths} == {"transio"}
    assert {"__init__.py", "metadata.txt", "LICENSE"} <= {path.name for path in paths}
    kinds = {".py", ".svg", ".txt", ".md", ".csv", ".html", ""}
    assert {path.suffix for path in paths if path.parts[1] != "examples"} <= kinds
    assert not [path for path in paths if path.name.startswith((".", "test_"))]
    binary = [PurePosixPath(name) for name in archive.namelist() if b"\0" in archive.read(name)]
    assert {(path.parts[1], path.suffix) for path in binary} == {("examples", ".tif")}


def test_it_has_every_file_that_the_tutorials_name(archive):
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/tutorial*.md"))
    named = set(re.findall(r"examples/[\w/]+\.\w+", pages)) | {"examples/modflow/mfsim.nam"}
    assert len(named) > 8 and {f"transio/{name}" for name in named} <= set(archive.namelist())


def test_the_metadata_describe_the_plugin(plugin_zip, archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("transio/metadata.txt").decode())
    metadata = parser["general"]
    assert all(metadata[key] for key in ("name", "description", "about", "author"))
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata.getboolean("hasProcessingProvider")
    assert f"transio/{metadata['icon']}" in archive.namelist()
    assert plugin_zip.name == f"transio-{metadata['version']}.zip"


def test_building_again_gives_the_same_bytes(plugin_zip, tmp_path):
    assert build_zip(tmp_path).read_bytes() == plugin_zip.read_bytes()


def test_bandit_finds_nothing(archive, tmp_path):
    pytest.importorskip("bandit")
    archive.extractall(tmp_path)
    command = [sys.executable, "-m", "bandit", "--quiet", "--ignore-nosec", "-r", tmp_path]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_every_algorithm_loads_from_it(profile):
    listed = {word for word in profile.qgis_process("list").split() if word.startswith("transio:")}
    modules = {f"transio:{path.stem}" for path in (ROOT / "algorithms").glob("[a-z]*.py")}
    assert listed >= modules
    assert len(listed - modules) == len(list((ROOT / "examples").glob("*.model3")))


@pytest.mark.parametrize(
    ("table", "options", "field", "classes"),
    [
        ("jura/prediction.csv", "xField=Xloc&yField=Yloc", "Rock", 5),
        ("santa_maria_soil/points.csv", "xField=lon&yField=lat&crs=EPSG:4674", "soil_class", 11),
    ],
)
def test_it_maps_real_data(profile, data, tmp_path, table, options, field, classes):
    points = f"delimitedtext://{(data / table).resolve().as_uri()}?{options}"
    profile.run("indicatorcokriging", INPUT=points, FIELD=field, OUTPUT=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        probabilities = raster.read(masked=True)
    assert len(probabilities) == classes
    assert np.ma.allclose(probabilities.sum(axis=0), 1, atol=1e-5)
    assert probabilities.std(axis=(1, 2)).max() > 0.1
