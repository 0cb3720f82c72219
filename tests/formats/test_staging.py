"""Outputs appear whole, and never at the cost of a file that the user did not name."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from full_disk import full_disk

from transio.core.errors import TransioError
from transio.core.feedback import Feedback
from transio.formats.staging import Staging, note_input


def write(output, files, named=True, **options):
    with Staging(**options) as staging:
        staged = staging.path(output, named)
        for name, text in files.items():
            staged.with_name(name).write_text(text)


def put(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)


def held(folder):
    files = (path for path in folder.iterdir() if path.is_file())
    return {path.name: path.read_text() for path in files}


def test_a_failed_run_changes_nothing(tmp_path):
    put(tmp_path, {"a.tif": "old"})
    with pytest.raises(ZeroDivisionError), Staging() as staging:
        staging.path(tmp_path / "a.tif").write_text("new")
        raise ZeroDivisionError
    assert os.listdir(tmp_path) == ["a.tif"] and held(tmp_path) == {"a.tif": "old"}


def test_a_file_that_was_not_named_is_not_replaced_and_the_work_is_kept(tmp_path):
    mine, export = {"site.dis": "mine", "site.txt": "old"}, {"site.txt": "k", "site.dis": "grid"}
    put(tmp_path, mine)
    for kept in ("site_unplaced", "site_unplaced_2"):
        with pytest.raises(TransioError, match=rf"would replace .?site\.dis.*{kept}'"):
            write(tmp_path / "site.txt", export)
        assert held(tmp_path) == mine and held(tmp_path / kept) == export


def test_our_own_further_files_are_replaced_until_the_user_edits_them(tmp_path):
    for version in "12":
        write(tmp_path / "site.txt", {"site.txt": version, "site.dis": version})
    assert held(tmp_path) == {"site.txt": "2", "site.dis": "2"}
    put(tmp_path, {"site.dis": "edited"})
    with pytest.raises(TransioError, match=r"site\.dis"):
        write(tmp_path / "site.txt", {"site.txt": "3", "site.dis": "3"})
    assert held(tmp_path) == {"site.txt": "2", "site.dis": "edited"}


def test_a_file_of_the_user_is_replaced_only_by_its_equal(tmp_path):
    put(tmp_path, {"site.dis": "grid"})
    write(tmp_path / "site.txt", {"site.txt": "k", "site.dis": "grid"})
    assert held(tmp_path) == {"site.txt": "k", "site.dis": "grid"}


def test_files_left_by_a_larger_run_are_named_and_stay_ours(tmp_path):
    warnings, output = [], tmp_path / "k.txt"
    write(output, {"k.txt": "1", "k_2.txt": "1", "k_3.txt": "1"})
    write(output, {"k.txt": "2", "k_2.txt": "2"}, feedback=Feedback(warn=warnings.append))
    assert len(warnings) == 1 and "k_3.txt" in warnings[0] and "k_2.txt" not in warnings[0]
    write(output, {"k.txt": "3", "k_2.txt": "3", "k_3.txt": "3"})
    assert set(held(tmp_path).values()) == {"3"}


def test_a_name_that_we_chose_replaces_only_our_own_raster(tmp_path):
    put(tmp_path, {"class.tif": "mine", "mean.tif": '<Item name="TRANSIO_FORMAT">1'})
    write(tmp_path / "mean.tif", {"mean.tif": "new"}, named=False)
    with pytest.raises(TransioError, match=r"class\.tif"):
        Staging().path(tmp_path / "class.tif", named=False)
    assert held(tmp_path) == {"class.tif": "mine", "mean.tif": "new"}


@pytest.mark.parametrize(
    ("name", "stale", "others"),
    [
        ("a.tif", "a.tif.aux.xml a.tif.ovr a.tif.msk a.tif.vat.dbf", "a.prj a.dbf a.aux"),
        ("a.shp", "a.prj a.qix a.sbn a.cpg a.DBF", "a.tif a.qml"),
        ("a.csv", "a.csvt", "a.prj a.shp a.dbf"),
        ("a.gpkg", "a.gpkg-wal a.gpkg-shm", "a.prj"),
    ],
)
def test_what_described_the_old_file_goes_with_it(tmp_path, name, stale, others):
    put(tmp_path, dict.fromkeys([name, *stale.split(), *others.split()], "old"))
    write(tmp_path / name, {name: "new"})
    assert held(tmp_path) == {name: "new", **dict.fromkeys(others.split(), "old")}
    assert len(os.listdir(tmp_path)) == len(held(tmp_path))


def test_a_new_shapefile_does_not_take_over_a_table_of_its_name(tmp_path):
    put(tmp_path, {"wells.dbf": "mine"})
    with pytest.raises(TransioError, match=r"wells\.dbf"):
        Staging().path(tmp_path / "wells.shp")
    put(tmp_path, {"wells.shx": "what a deleted shapefile left"})
    write(tmp_path / "wells.shp", {"wells.shp": "new", "wells.dbf": "new"})
    assert held(tmp_path) == {"wells.shp": "new", "wells.dbf": "new"}


def test_no_input_is_replaced_even_as_a_part(tmp_path):
    put(tmp_path, {"a.shp": "old", "a.dbf": "old"})
    with pytest.raises(TransioError, match="also an input"):
        Staging([tmp_path / "a.dbf"]).path(tmp_path / "a.shp")


@pytest.mark.parametrize(
    "source",
    [
        "{}/a.x|layername=logs", "/vsizip/{}/a.x/inner/b.shp", "/vsizip/{{{}/a.x}}/b.shp",
        "zip://{}/a.x!b.shp", 'NETCDF:"{}/a.x":height', "GPKG:{}/a.x:height", "vrt://{}/a.x?bands=1",
        "{}/near.vrt", "{}/sub/far.vrt", "{}/table.vrt",
    ],
)  # fmt: skip
def test_an_input_is_known_by_whatever_route(tmp_path, source):
    (tmp_path / "sub").mkdir()
    files = {
        "a.x": "old",
        "near.vrt": '<SourceFilename relativeToVRT="1">a.x</SourceFilename>',
        "sub/far.vrt": "<SourceDataset>../near.vrt</SourceDataset><SourceFilename>far.vrt<",
        "table.vrt": f"<SrcDataSource>CSV:{tmp_path}/a.x</SrcDataSource>",
    }
    put(tmp_path, files)
    write(tmp_path / "a", {"a": "new"}, inputs=[source.format(tmp_path)])
    with pytest.raises(TransioError, match="also an input"):
        Staging([source.format(tmp_path)]).path(tmp_path / "a.x")


def test_the_side_files_of_an_input_are_inputs(tmp_path):
    put(tmp_path, {"a.shp": "old", "a.dbf": "old"})
    with pytest.raises(TransioError, match="also an input"):
        Staging([tmp_path / "a.shp"]).path(tmp_path / "a.dbf")


def test_a_file_that_is_read_during_the_run_stops_it_there(tmp_path):
    put(tmp_path, {"top.txt": "old"})
    with pytest.raises(TransioError, match="also an input"), Staging() as staging:
        staging.path(tmp_path / "top.txt").write_text("new")
        note_input(tmp_path / "top.txt")
        pytest.fail("the run went on")
    assert os.listdir(tmp_path) == ["top.txt"] and held(tmp_path) == {"top.txt": "old"}
    note_input(tmp_path / "top.txt")  # no run is under way


@pytest.mark.parametrize("protected", ["a.shp", "a.dbf"])
def test_a_write_protected_file_is_refused(tmp_path, protected):
    put(tmp_path, {"a.shp": "old", "a.dbf": "old"})
    (tmp_path / protected).chmod(0o444)
    with pytest.raises(TransioError, match="write-protected"):
        Staging().path(tmp_path / "a.shp")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_a_private_file_stays_private(tmp_path):
    put(tmp_path, {"a.csv": "old"})
    (tmp_path / "a.csv").chmod(0o600)
    write(tmp_path / "a.csv", {"a.csv": "new"})
    assert stat.S_IMODE((tmp_path / "a.csv").stat().st_mode) == 0o600


def test_a_write_that_failed_in_silence_is_an_error(tmp_path):
    put(tmp_path, {"a.tif": "old"})
    refused = pytest.raises(TransioError, match="disk has room")
    with refused, full_disk(1000), Staging() as staging, suppress(OSError):
        staging.path(tmp_path / "a.tif").write_bytes(bytes(2000))
    assert os.listdir(tmp_path) == ["a.tif"] and held(tmp_path) == {"a.tif": "old"}


def test_a_layer_that_cannot_be_inserted_takes_the_other_outputs_back(tmp_path):
    def refuse(written, database):
        raise TransioError("It is locked.")

    put(tmp_path, {"a.tif": "old", "site.gpkg": "old"})
    with pytest.raises(TransioError, match=r"locked.*site_unplaced"), Staging() as staging:
        staging.path(tmp_path / "a.tif").write_text("new")
        staging.layer_path(tmp_path / "site.gpkg", "logs", refuse).write_text("new")
    assert held(tmp_path) == {"a.tif": "old", "site.gpkg": "old"}


@pytest.fixture
def hold_open(monkeypatch):
    """Opens a file as Windows does, which is then refused any move."""
    files, replace = [], os.replace

    def like_windows(source, target):
        if any(Path(file.name) in (source, target) for file in files):
            raise PermissionError(13, "The file is in use", str(source))
        replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(os, "replace", like_windows)
    yield lambda path: files.append(path.open())
    for file in files:
        file.close()


def test_an_open_output_is_refused_before_the_work(tmp_path, hold_open):
    put(tmp_path, {"a.tif": "old"})
    hold_open(tmp_path / "a.tif")
    with pytest.raises(TransioError, match="open or protected"):
        Staging().path(tmp_path / "a.tif")
    assert os.listdir(tmp_path) == ["a.tif"]


def test_an_output_opened_during_the_work_leaves_all_results_aside(tmp_path, hold_open):
    put(tmp_path, {"a.tif": "old", "b.tif": "old"})
    with pytest.raises(TransioError, match=r"a_unplaced.*b_unplaced"), Staging() as staging:
        for name in ("a.tif", "b.tif"):
            staging.path(tmp_path / name).write_text("new")
        hold_open(tmp_path / "b.tif")
    assert held(tmp_path) == {"a.tif": "old", "b.tif": "old"}
    assert held(tmp_path / "a_unplaced") == {"a.tif": "new"}
    assert held(tmp_path / "b_unplaced") == {"b.tif": "new"}


def test_a_folder_that_cannot_be_written_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", lambda path, **more: None if more else refuse(path))
    with pytest.raises(TransioError, match=r"Cannot write in the folder.*denied"):
        Staging().path(tmp_path / "a.tif")
    assert len(tries) == 1


def test_the_staging_folder_is_as_open_as_any_other(tmp_path):
    """On Windows, files keep the access rights of the folder in which they were made."""
    (tmp_path / "plain").mkdir()
    with Staging() as staging:
        folders = (staging.path(tmp_path / "a.tif").parent, tmp_path / "plain")
        assert len({stat.S_IMODE(folder.stat().st_mode) for folder in folders}) == 1
