"""The grid of a MODFLOW-2005 or NWT model: its DIS file, and what its name file adds to that."""

from __future__ import annotations

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.data.flow_grid import FlowGrid, check_counts
from ...core.errors import TransioError
from ..text import read_bytes, read_text
from .fortran import (
    binary_values,
    find_file,
    fixed_values,
    free_values,
    numbers,
    same_name,
    words_of,
)

_UNITS = {1: "ft", 2: "m", 3: "cm"}
_BINARY_HEADER = 44  # bytes, in single precision
_PLACE = re.compile(r"(?i)\b(xll|yll|xul|yul|rotation)[ \t]*[:= \t][ \t]*([-+.\d][^\s;,#]*)")
_REMARKS = re.compile(r"(?:\s*#.*\n)*")


def starts_like_2005(text: str) -> bool:
    """Whether the first line below the remarks has the six whole numbers of a DIS file."""
    words = words_of(_below_remarks(text).readline())[:6]
    return len(words) == 6 and all(word.isdecimal() for word in words)


def grid_2005(path: Path, text: str) -> FlowGrid:
    """The grid in `text`, with the BAS file's inactive cells and the origin that FloPy keeps."""
    model, lines = _Model(path), _below_remarks(text)
    *counts, _, _, unit = numbers(words_of(lines.readline())[:6], "Its first line").tolist()
    layers, rows, columns = check_counts(counts)
    has_bed = free_values(lines, 1, layers, "LAYCBD") != 0
    has_bed[-1] = False
    confining = np.insert(np.zeros(layers, bool), np.flatnonzero(has_bed) + 1, True)
    widths, heights = (
        model.array(lines, "DIS", name, 1, count)
        for name, count in (("DELR", columns), ("DELC", rows))
    )
    names = ["TOP", *["BOTM"] * len(confining)]
    levels = np.array([model.array(lines, "DIS", name, rows, columns) for name in names])
    active = np.zeros((len(confining), rows * columns), bool)
    active[~confining] = model.active(layers, rows, columns)
    for bed in np.flatnonzero(confining):
        active[bed] = active[bed - 1] & active[bed + 1] & (levels[bed] > levels[bed + 1])
    grid = FlowGrid.of_rows(path.name, widths, heights, levels, active)
    grid = replace(grid, unit=_UNITS.get(unit, ""), confining=tuple(confining.tolist()))
    return _placed(grid, model.place(text))


def _placed(grid: FlowGrid, place: dict[str, float]) -> FlowGrid:
    grid = replace(grid, rotation=place.get("rotation", 0.0))
    if {"xul", "yul"} <= place.keys():
        below_corner = grid.outlines - (0, grid.outlines[:, 1].max())
        return replace(grid, outlines=below_corner, origin=(place["xul"], place["yul"]))
    if {"xll", "yll"} <= place.keys():
        return replace(grid, origin=(place["xll"], place["yll"]))
    raise TransioError(
        "A grid of MODFLOW-2005 does not say where it lies. Give its lower left corner, in the "
        "result's CRS, in a first line of the name file or of this one, such as "
        "'#xll:500000; yll:5000000; rotation:0'."
    )


class _Model:
    """The name file that lists a DIS file, if there is one, and the files that it opens."""

    def __init__(self, grid: Path) -> None:
        self._folder, self._text = grid.absolute().parent, ""
        self._entries: list[list[str]] = []  # the type, the unit and the name of each file
        self._lines: dict[str, io.StringIO] = {}
        self._streams: dict[str, io.BytesIO] = {}
        for folder in list(grid.absolute().parents)[:2]:
            for path in sorted(folder.glob("*.[nNmM][aAfF][mMnN]")):  # GMS calls it .mfn
                text = read_text(path, western=True)
                entries = [words for words in map(words_of, text.split("\n")) if len(words) > 2]
                named = next((one[2] for one in entries if one[0].upper() == "DIS"), "")
                way = grid.absolute().relative_to(folder).as_posix()
                if same_name(named, way) and way.lower() in named.lower().replace("\\", "/"):
                    self._folder, self._text = folder, text
                    self._entries = [one for one in entries if not one[0].startswith("#")]
                    return

    def place(self, grid_text: str) -> dict[str, float]:
        """The corner and the rotation. Like FloPy, it puts the USGS's reference file first."""
        reference = self._folder / "usgs.model.reference"
        texts = [re.sub("#.*", "", self._text_of(reference.name))] if reference.is_file() else []
        texts += [text[: _below_remarks(text).tell()] for text in (self._text, grid_text)]
        found = next(filter(None, map(_PLACE.findall, texts)), [])
        return {name.lower(): float(numbers([word], name)[0]) for name, word in found}

    def active(self, layers: int, rows: int, columns: int) -> np.ndarray | bool:
        """[layer, cell]. A cell with a fixed head has an IBOUND below 0, and conducts too."""
        basic = next((one[2] for one in self._entries if one[0].upper() == "BAS6"), "")
        if not basic:
            return True
        lines = _below_remarks(self._text_of(basic))
        in_section = "XSECTION" in lines.readline().upper()
        shapes = [(layers, columns * rows)] if in_section else [(rows, columns)] * layers
        parts = [self.array(lines, "BAS6", "IBOUND", *shape) for shape in shapes]
        return np.reshape(parts, (layers, -1)) != 0

    def array(
        self, lines: io.StringIO, package: str, what: str, rows: int, columns: int
    ) -> np.ndarray:
        """The array whose control line comes next in the file of that package."""
        line = lines.readline()
        keyword, *words = words_of(line) or [""]
        keyword = keyword.upper()
        if keyword in ("CONSTANT", "INTERNAL"):
            words.insert(0, "")
        elif keyword not in ("EXTERNAL", "OPEN/CLOSE"):
            unit, factor = ("".join(line[at : at + 10].split()) or "0" for at in (0, 10))
            number = numbers([unit], f"The line that starts {what}")[0]
            # With no name file, a unit can only be that of the package's own file.
            keyword = "CONSTANT" if not number else "EXTERNAL" if self._entries else "INTERNAL"
            words = [
                unit.lstrip("-") * bool(self._entries),
                factor,
                "(BINARY)" if number < 0 else line[20:40],
            ]
        factor_value = numbers(words[1:2], f"The factor of {what}")[0]
        if keyword == "CONSTANT":
            return np.full(rows * columns, factor_value)
        # A format may have commas, and so be several words.
        form = "".join(re.findall(r"\(.*\)", ",".join(words[2:]).upper())).replace(" ", "")
        name = self._named(words[0], package) if keyword == "EXTERNAL" else words[0]
        if keyword == "OPEN/CLOSE":
            self._lines.pop(name, None)
            self._streams.pop(name, None)
        if form == "(BINARY)":
            if name not in self._streams:
                self._streams[name] = io.BytesIO(read_bytes(find_file(name, [self._folder])))
            dtype = "<i4" if what == "IBOUND" else "<f4"
            values = binary_values(self._streams[name], rows * columns, dtype, _BINARY_HEADER, what)
        else:
            if name and name not in self._lines:  # a unit stays open, and its arrays follow on
                self._lines[name] = io.StringIO(self._text_of(name))
            source = self._lines.get(name, lines)
            if form == "(FREE)":
                values = free_values(source, rows, columns, what)
            else:
                values = fixed_values(source, rows, columns, form, what)
        return values * (factor_value or 1)

    def _text_of(self, name: str) -> str:
        return read_text(find_file(name, [self._folder]), western=True)

    def _named(self, unit: str, package: str) -> str:
        """The file with that unit, or "" for the package's own."""
        for kind, number, name, *_ in self._entries:
            if number == unit:
                return "" if kind.upper() == package else name
        raise TransioError(f"It reads from unit {unit}, which no name file (.nam) beside it lists.")


def _below_remarks(text: str) -> io.StringIO:
    lines, remarks = io.StringIO(text), _REMARKS.match(text)
    lines.seek(remarks.end() if remarks else 0)
    return lines
