"""Outputs appear whole or not at all: they are written aside, and moved into place at the end."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType

from ..core.errors import TransioError

# Left by readers of the file that was there before. They would misdescribe the new one.
_STALE_SUFFIXES = (".aux.xml", ".ovr", "-wal", "-shm")


class Staging:
    """A context in which outputs are written. If it ends in an error, no file changes.

    Each output gets a hidden folder beside its place, and all that is put there (a style, the
    parts of a shapefile) moves with it.
    """

    def __init__(self, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self._inputs = [Path(path) for path in inputs]
        self._folders: dict[Path, Path] = {}  # output -> where it is being written

    def path(self, output: str | os.PathLike[str]) -> Path:
        """Where to write the file that is to become `output`."""
        target = Path(os.path.realpath(output))
        if target.is_dir():
            raise TransioError(f"The output '{output}' is a folder. Give the name of a file.")
        return self._reserve(target, target.parent) / target.name

    def __enter__(self) -> Staging:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
            elif isinstance(error, OSError):
                raise _write_error(error) from error
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)

    def _reserve(self, target: Path, parent: Path) -> Path:
        if target in self._folders:
            raise TransioError(f"Two outputs have the path '{target}'. Give each its own.")
        self._check_not_input(target)
        try:
            parent.mkdir(parents=True, exist_ok=True)
            self._folders[target] = Path(tempfile.mkdtemp(prefix=".transio-", dir=parent))
        except OSError as error:
            raise TransioError(
                f"Cannot write in the folder '{parent}': {error.strerror}. Choose another."
            ) from error
        return self._folders[target]

    def _check_not_input(self, target: Path) -> None:
        if target.exists() and any(
            os.path.isfile(path) and target.samefile(path) for path in self._inputs
        ):
            raise TransioError(f"The output '{target}' is also an input. Choose another name.")

    def _commit(self) -> None:
        moves: list[tuple[Path, Path]] = []
        for folder in self._folders.values():
            written = sorted(path for path in folder.rglob("*") if path.is_file())
            replaced = Path(tempfile.mkdtemp(dir=folder))
            for path in written:
                target = folder.parent / path.relative_to(folder)
                self._check_not_input(target)
                target.parent.mkdir(parents=True, exist_ok=True)
                for suffix in ("", *_STALE_SUFFIXES):
                    old = target.with_name(target.name + suffix)
                    if old.is_file():
                        moves.append((old, replaced / str(len(moves))))
                moves.append((path, target))
        _move_all(moves)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all of the moves, or none."""
    done = []
    try:
        for source, target in moves:
            if source.exists():
                os.replace(source, target)
                done.append((source, target))
    except OSError as error:
        for source, target in reversed(done):
            os.replace(target, source)
        raise _write_error(error) from error


def _write_error(error: OSError) -> TransioError:
    name = f" '{Path(error.filename).name}'" if error.filename else ""
    return TransioError(
        f"Could not write the output{name}: {error.strerror or error}. Check that the disk has "
        "room and that the file is not open elsewhere."
    )
