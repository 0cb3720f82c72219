"""The blocks and arrays of a MODFLOW 6 input file."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...core.errors import TransioError
from ..text import read_bytes, read_text
from .fortran import binary_values, find_file, free_values, numbers, without_remarks, words_of

_MARK = re.compile(r"(?im)^[ \t]*(begin|end)[ \t]+(\w+).*$")
_INCLUDED = re.compile(r"(?i)\A\s*(OPEN/CLOSE.*)")
_BINARY_HEADER = 52  # bytes before each layer of a binary array


class Blocks:
    """What stands between BEGIN and END, by the block's name in upper case.

    Like MODFLOW, it passes over text between blocks, and takes the first of what is given twice.
    """

    def __init__(self, text: str, path: Path) -> None:
        # Names count from where MODFLOW runs. A model that came without that has them nearby.
        folders = list(path.absolute().parents)
        simulation = [folder for folder in folders if (folder / "mfsim.nam").is_file()]
        self._folders = [*simulation[:1], *folders[:3]]
        self._bodies: dict[str, str] = {}
        text, name, start = without_remarks(text), "", 0
        for mark in _MARK.finditer(text):
            if mark[1].lower() == "begin" and not name:
                name, start = mark[2].upper(), mark.end()
            elif mark[1].lower() == "end" and mark[2].upper() == name:
                self._bodies.setdefault(name, text[start : mark.start()])
                name = ""
        if name:
            raise TransioError(f"Its block {name} lacks its END.")

    def __contains__(self, name: str) -> bool:
        return name in self._bodies

    def rows(self, name: str) -> list[list[str]]:
        """The words of each line that has some."""
        return list(filter(None, map(words_of, self._body(name).split("\n"))))

    def settings(self, name: str) -> dict[str, str]:
        """The word after each keyword of a block such as OPTIONS."""
        return {words[0].upper(): "".join(words[1:2]) for words in reversed(self.rows(name))}

    def arrays(self, shapes: Mapping[str, tuple[int, int, int]]) -> dict[str, np.ndarray]:
        """The arrays of GRIDDATA, flat, given the layers, rows and columns of each."""
        lines = io.StringIO(self._body("GRIDDATA"))
        found: dict[str, np.ndarray] = {}
        while words := _next_words(lines):
            name, layered = words[0].upper(), "".join(words[1:2]).upper() == "LAYERED"
            if name not in shapes:
                raise TransioError(
                    f"GRIDDATA has '{' '.join(words)[:40]}' where one of {', '.join(shapes)} "
                    "belongs. Check the DIMENSIONS against the arrays."
                )
            layers, rows, columns = shapes[name]
            if not layered and name in ("BOTM", "IDOMAIN"):  # these come as one long row
                layers, rows, columns = 1, 1, math.prod(shapes[name])
            parts = [self._array(name, rows, columns, lines) for _ in range(layers)]
            found.setdefault(name, np.concatenate(parts))
        return found

    def _body(self, name: str) -> str:
        """A block may start with the name of a file that holds its lines."""
        body = self._bodies.get(name, "")
        return _INCLUDED.sub(lambda line: self._text("".join(words_of(line[1])[1:2])), body)

    def _text(self, name: str) -> str:
        return without_remarks(read_text(find_file(name, self._folders), western=True))

    def _array(self, name: str, rows: int, columns: int, lines: io.StringIO) -> np.ndarray:
        words = _next_words(lines)
        upper = [word.upper() for word in words]
        if upper[:1] == ["CONSTANT"]:
            return np.full(rows * columns, numbers(words[1:2], name)[0])
        if upper[:1] == ["INTERNAL"]:
            values = _typed(lines, rows, columns, name)
        elif upper[:1] != ["OPEN/CLOSE"] or len(words) < 2:
            raise TransioError(
                f"{name} must go on with CONSTANT, INTERNAL or OPEN/CLOSE. If it is kept in a "
                "NetCDF file, give the model's .grb file."
            )
        elif "(BINARY)" in upper:
            stream = io.BytesIO(read_bytes(find_file(words[1], self._folders)))
            dtype = "<i4" if name == "IDOMAIN" else "<f8"
            values = binary_values(stream, rows * columns, dtype, _BINARY_HEADER, name)
        else:
            values = _typed(io.StringIO(self._text(words[1])), rows, columns, name)
        if "FACTOR" in upper:  # MODFLOW takes a factor of 0 for none
            factor = words[upper.index("FACTOR") + 1 :][:1]
            return values * (numbers(factor, f"The factor of {name}")[0] or 1)
        return values


def _next_words(lines: io.StringIO) -> list[str]:
    return next(filter(None, map(words_of, lines)), [])


def _typed(lines: io.StringIO, rows: int, columns: int, name: str) -> np.ndarray:
    """Rows that run on in one line, which MODFLOW would refuse, can mean only one thing too."""
    start = lines.tell()
    try:
        return free_values(lines, rows, columns, name)
    except TransioError:
        lines.seek(start)
        return free_values(lines, 1, rows * columns, name)
