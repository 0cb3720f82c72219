"""The guard on files: outputs appear whole or not at all, and cost the user no other file."""

from __future__ import annotations

import filecmp
import itertools
import mmap
import os
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from types import TracebackType
from typing import Callable

from ..core.data.labels import listing
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from .file_sets import files_behind, lookalikes_of, part_names, parts_of

_Moves = list[tuple[Path, Path]]
_Insert = Callable[[Path, Path], None]

_MARKS = {".qml": b"<!-- Written by Transio -->", ".tif": b'"TRANSIO_FORMAT"'}
# Files such as MODFLOW's arrays have no room for a mark. Theirs is this fraction of a second in
# the time of their last change, which any edit takes away.
_STAMP_NS, _SECOND_NS = 726_743_000, 10**9
_BLOCK_BYTES = 4096
_running: ContextVar[tuple[Staging, ...]] = ContextVar("stagings", default=())


def note_input(path: str | os.PathLike[str]) -> None:
    """For readers: no output of the run that is under way may replace this file."""
    for staging in _running.get():
        staging.protect(path)


class Staging:
    """A context in which outputs are written. If it ends in an error, no file changes.

    Each output gets a hidden folder beside its place, and all that is put there (a style, the
    parts of a shapefile, the layers of an export) moves with it. If finished outputs cannot be
    moved into place, they are kept in a new folder, which the error names.
    """

    def __init__(
        self, inputs: Iterable[str | os.PathLike[str]] = (), feedback: Feedback = SILENT
    ) -> None:
        """`inputs` are sources that no output may replace. See `protect`."""
        self.inputs: set[Path] = set()
        self._feedback = feedback
        self._folders: dict[Path, Path] = {}  # output -> where it is being written
        self._layers: dict[tuple[Path, str], tuple[Path, _Insert]] = {}  # by file and name
        self.protect(*inputs)

    def protect(self, *sources: str | os.PathLike[str]) -> None:
        """Guard the files behind these paths or sources of GDAL's, before or after `path`."""
        files = {file for source in sources for file in files_behind(source)} - self.inputs
        self.inputs |= files
        for output in self._folders:
            _refuse_inputs([output, *parts_of(output)], files)

    def path(self, output: str | os.PathLike[str], named: bool = True) -> Path:
        """Where to write the file that is to become `output`. Ask before the work is done.

        `named` is false for a name that Transio chose, such as one within a folder of results.
        """
        target = _target_of(output)
        self._check_free(target, [file for file, _ in self._layers])
        self._check_replaceable([target] * os.path.exists(target) + parts_of(target))
        _refuse_foreign(lookalikes_of(target), target)
        if not named and os.path.exists(target) and not _is_ours(target):
            _refuse_foreign([target], target)
        self._folders[target] = _new_folder(target)
        return self._folders[target] / target.name

    def layer_path(self, database: Path, layer: str, insert: _Insert) -> Path:
        """Where to write a layer for a file of several, such as a GeoPackage, which stays in place.

        At the end, `insert(written, database)` adds the layer in one transaction.
        """
        target = _target_of(database)
        self._check_free(target, [file for file, name in self._layers if name == layer.casefold()])
        _refuse_protected([target] * os.path.exists(target))
        written = _new_folder(target) / target.name
        self._layers[target, layer.casefold()] = written, insert
        return written

    def __enter__(self) -> Staging:
        self._token = _running.set((*_running.get(), self))
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        _running.reset(self._token)
        try:
            if error is None:
                for output, folder in self._folders.items():
                    _check_room(folder / output.name)
                for (database, _), (written, _) in self._layers.items():
                    _check_room_in(database, written)
        except OSError as full:
            error = full
        if error is None:
            self._commit()
        for _, folder in self._all_folders():
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise TransioError(_cannot_write(error)) from error

    def _all_folders(self) -> _Moves:
        layers = ((file, written.parent) for (file, _), (written, _) in self._layers.items())
        return [*self._folders.items(), *layers]

    def _check_free(self, target: Path, more: list[Path]) -> None:
        if target in self._folders or target in more:
            raise TransioError(f"Two outputs have the path '{target}'. Give each its own.")

    def _check_replaceable(self, paths: list[Path]) -> None:
        _refuse_inputs(paths, self.inputs)
        _refuse_protected(paths)
        for path in paths:
            try:
                os.replace(path, path)  # changes nothing, but Windows refuses it for an open file
            except OSError as error:
                raise TransioError(
                    f"The file '{path}' cannot be replaced: it is open or protected. Remove its "
                    "layer from QGIS and close it in other programs, or choose another name."
                ) from error

    def _commit(self) -> None:
        done: _Moves = []
        try:
            try:
                for source, target in [move for one in self._folders for move in self._moves(one)]:
                    if source.exists():  # a file can be listed twice, or in two spellings
                        os.replace(source, target)
                        done.append((source, target))
                # These come last, as they cannot be undone.
                for (database, _), (written, insert) in self._layers.items():
                    if written.exists():
                        insert(written, database)
            except BaseException:
                for source, target in reversed(done):
                    os.replace(target, source)
                raise
        except (OSError, TransioError) as error:
            problem = _cannot_write(error) if isinstance(error, OSError) else str(error)
            raise TransioError(f"{problem} The finished result is in {self._keep()}.") from error

    def _moves(self, output: Path) -> _Moves:
        """What is in the way goes into the staging folder, and then the new files come out."""
        folder = self._folders[output]
        arrivals = [(new, output.with_name(new.name)) for new in sorted(folder.iterdir())]
        if not arrivals:
            return []
        own = {output, *part_names(output)}
        further = [(new, place) for new, place in arrivals if place not in own]
        for _, place in further:
            self._check_free(place, [])
        _refuse_foreign([place for new, place in further if _is_in_the_way(place, new)], output)
        old = [place for _, place in arrivals if place.is_file()] + parts_of(output)
        self._check_replaceable(old)
        self._tell_left_over(output, {place for _, place in arrivals})
        now = time.time_ns()
        stamp = now - (now - _STAMP_NS) % _SECOND_NS
        stamped = any(new.suffix not in _MARKS for new, _ in further)
        for new, place in arrivals:
            with suppress(OSError):  # some shared drives keep neither
                if stamped:
                    os.utime(new, ns=(stamp, stamp))
                shutil.copymode(place, new)  # a private file stays private
        return [(path, folder / f".replaced-{at}") for at, path in enumerate(old)] + arrivals

    def _tell_left_over(self, output: Path, replaced: set[Path]) -> None:
        if stamp := _stamp_of(output):
            kin = (one for one in output.parent.iterdir() if one.name.startswith(f"{output.stem}_"))
            if left := [one.name for one in kin if _stamp_of(one) == stamp and one not in replaced]:
                self._feedback.warn(
                    f"Beside '{output.name}' lie files of an earlier run that are no part of this "
                    f"one: {listing(sorted(left))}."
                )

    def _keep(self) -> str:
        """Give the staging folders names that show, and list them."""
        kept = []
        for output, folder in self._all_folders():
            if not any(folder.iterdir()):
                folder.rmdir()
                continue
            numbers = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
            names = (output.with_name(f"{output.stem}_unplaced{number}") for number in numbers)
            with suppress(OSError):  # then it stays where it is
                folder = folder.rename(next(name for name in names if not os.path.lexists(name)))
            kept.append(f"'{folder}'")
        return ", ".join(kept)


def _target_of(output: str | os.PathLike[str]) -> Path:
    if os.fspath(output).startswith("/vsi"):
        raise TransioError(f"The output '{output}' is virtual. Give a file on a disk.")
    target = Path(os.path.realpath(output))
    if os.path.exists(target) and not os.path.isfile(target):
        kind = "folder" if os.path.isdir(target) else "device"
        raise TransioError(f"The output '{output}' is a {kind}. Give the name of a file.")
    return target


def _new_folder(target: Path) -> Path:
    # Not tempfile.mkdtemp: on Windows it spins in a folder that cannot be written, and its files
    # stay unreadable to other users after they have been moved.
    folder = target.parent / f".transio-{secrets.token_hex(4)}"
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        target.exists()  # fails for a name that is too long
        folder.mkdir()
    except OSError as error:
        raise TransioError(
            f"Cannot write in the folder '{target.parent}': {error.strerror}. Choose another."
        ) from error
    return folder


def _check_room(written: Path) -> None:
    """GDAL does not always tell of a failed write. A file that was cut short cannot grow."""
    if written.is_file():
        size = written.stat().st_size
        with written.open("ab") as file:
            file.write(secrets.token_bytes(_BLOCK_BYTES))
        os.truncate(written, size)


def _check_room_in(database: Path, written: Path) -> None:
    """GDAL indexes a layer after its transaction, when it is too late to run out of room."""
    if database.is_file() and written.is_file():
        with written.with_name(".room").open("wb") as file, written.open("rb") as layer:
            file.seek(database.stat().st_size)
            for _ in ("the layer", "its journal"):
                layer.seek(0)
                shutil.copyfileobj(layer, file)
        written.with_name(".room").unlink()


def _refuse_inputs(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    present = list(filter(os.path.exists, paths))
    read = {_identity(file) for file in inputs if present and os.path.exists(file)}
    for path in present:
        if _identity(path) in read:
            raise TransioError(f"The output '{path}' is also an input. Choose another name.")


def _identity(path: Path) -> object:
    """The same for every name of a file. Some shared drives do not number their files."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def _refuse_protected(paths: Iterable[Path]) -> None:
    for path in paths:
        if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise TransioError(f"The file '{path}' is write-protected. Choose another name.")


def _refuse_foreign(paths: list[Path], output: Path) -> None:
    if paths:
        raise TransioError(
            f"Writing '{output}' would replace {listing([path.name for path in paths])}, which "
            "Transio did not write, or which was edited since. Choose another name or folder, or "
            "move that out of the way."
        )


def _is_in_the_way(place: Path, new: Path) -> bool:
    if not (place.is_file() and new.is_file()):
        return os.path.lexists(place)
    return not (_is_ours(place) or filecmp.cmp(place, new, shallow=False))


def _is_ours(path: Path) -> bool:
    """QGIS drops the mark from a style that a user saves. GDAL may move a raster's to its side."""
    if mark := _MARKS.get(path.suffix):
        return _holds(path, mark) or _holds(Path(f"{path}.aux.xml"), mark)
    return bool(_stamp_of(path))


def _stamp_of(path: Path) -> int:
    changed = path.stat().st_mtime_ns if path.is_file() else 0
    return changed if changed % _SECOND_NS == _STAMP_NS else 0


def _holds(path: Path, mark: bytes) -> bool:
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as view:
            return view.find(mark) >= 0
    except (OSError, ValueError):  # absent, or empty
        return False


def _cannot_write(error: OSError) -> str:
    name = f" '{Path(error.filename).name}'" if error.filename else ""
    return (
        f"Could not write the output{name}: {error.strerror or error}. Check that the disk has "
        "room and that the file is not open elsewhere."
    )
