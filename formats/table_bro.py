"""The XML of the Dutch register of the subsurface (BRO): borehole logs and cone tests.

Namespaces differ by kind and by version, so elements go by their local names.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ..core.data.table import Table, objects
from ..core.data.typed_numbers import to_number
from ..core.errors import TransioError
from .table_holes import Hole

MAX_BYTES = 200_000_000  # some 200,000 beds; the register's files have a hole each

_DEEPEST = 50  # elements within elements; the register's go 12 deep
_SOILS = ("geotechnicalSoilName", "soilNameNEN5104", "standardSoilName")
_OTHER_MATTER = ("specialMaterial", "rockType")
_NOT_KNOWN = ("onbekend", "nietBepaald")
_VOID = -999999
# The numbers of a cone's record, in their order.
_READINGS = (
    "penetration_length", "depth", "time", "cone_resistance", "corrected_cone_resistance",
    "net_cone_resistance", "magnetic_x", "magnetic_y", "magnetic_z", "magnetic_total",
    "conductivity", "tilt_ew", "tilt_ns", "tilt_x", "tilt_y", "tilt", "magnetic_inclination",
    "magnetic_declination", "sleeve_friction", "pore_ratio", "temperature", "u1", "u2", "u3",
    "friction_ratio",
)  # fmt: skip
_UNITS = {
    **dict.fromkeys(("from", "to", "penetration_length"), "m"),
    **dict.fromkeys(("cone_resistance", "sleeve_friction", "u1", "u2", "u3"), "MPa"),
    "friction_ratio": "%",
}


class _Element(NamedTuple):
    name: str
    attributes: dict[str, str]
    children: list[_Element]
    pieces: list[str]  # of its text

    def all(self, *names: str) -> Iterator[_Element]:
        """The outermost elements within it that have one of the names."""
        for child in self.children:
            if child.name in names:
                yield child
            elif child.children:
                yield from child.all(*names)

    def first(self, *names: str) -> _Element:
        """The first of `all`, or an empty element."""
        return next(self.all(*names), _NOTHING)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()


_NOTHING = _Element("", {}, [], [])


def is_bro(start: str) -> bool:
    """Whether a text starts as the register's XML does."""
    return start.lstrip().startswith("<") and bool(
        re.search(r"broservices\.nl|dispatchDataResponse", start)
    )


def bro_holes(content: bytes, file: str) -> list[Hole]:
    """The logs and cone tests of a file, as the register delivers it or as it was sent in.

    A log has the columns from, to, soil_name and main_soil.
    """
    holes = []
    for document in _parse(content).all("dispatchDocument", "sourceDocument"):
        for record in document.children:
            name = record.first("broId").text or record.first("objectIdAccountableParty").text
            x, y, crs = _place(record)
            z = to_number(record.first("deliveredVerticalPosition").first("offset").text)
            result = record.first("cptResult")
            columns = _readings(result) if result.children else _beds(record)
            aliases = {"class": "main_soil"} if "main_soil" in columns else {}
            table = Table(columns, units=_UNITS, aliases=aliases, crs=crs)
            if len(table):
                excavated = to_number(record.first("predrilledDepth").text)
                holes.append(Hole(name or file, file, (x, y, z), table, excavated))
    return holes


def _parse(content: bytes) -> _Element:
    within = [_Element("", {}, [], [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(within) > _DEEPEST:
            raise TransioError(f"Its elements lie more than {_DEEPEST} deep.")
        element = _Element(tag.rpartition(":")[2], attributes, [], [])
        within[-1].children.append(element)
        within.append(element)

    def refuse(*_: object) -> None:
        # Only there can entities be declared, which could expand beyond any limit.
        raise TransioError("It declares a document type, as no file of the register does.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, start
    parser.EndElementHandler = lambda _: within.pop()
    parser.CharacterDataHandler = lambda text: within[-1].pieces.append(text)
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise TransioError(f"Its XML is damaged or cut short ({error}).") from error
    return within[0]


def _place(record: _Element) -> tuple[float, float, str]:
    """The x, y and CRS that were delivered, or else the register's own, which are degrees."""
    for kind in ("deliveredLocation", "standardizedLocation"):
        location = record.first(kind).first("location")
        numbers = [to_number(word) for word in location.first("pos").text.split()]
        system = {**location.first("Point").attributes, **location.attributes}.get("srsName", "")
        code = re.search(r"EPSG\D.*?(\d{4,5})$", system)
        if len(numbers) >= 2:
            in_degrees = code and code[1] in ("4258", "4326")  # with the latitude first
            x, y = numbers[1::-1] if in_degrees else numbers[:2]
            return x, y, f"EPSG:{code[1]}" if code else ""
    return math.nan, math.nan, ""


def _beds(record: _Element) -> dict[str, np.ndarray]:
    """Of the longest log: samples may be described once more in the laboratory."""

    def ends(log: _Element) -> np.ndarray:
        sides = ("upperBoundary", "lowerBoundary")
        depths = [to_number(bed.first(side).text) for bed in layers(log) for side in sides]
        return np.reshape(depths, (-1, 2))

    def layers(log: _Element) -> Iterator[_Element]:
        return log.all("layer", "soilLayer")

    logs = list(record.all("descriptiveBoreholeLog")) or [record]
    log, depths = max(zip(logs, map(ends, logs)), key=lambda pair: np.nansum(np.diff(pair[1])))
    soils = [bed.first(*_SOILS, *_OTHER_MATTER) for bed in layers(log)]
    return {
        "from": depths[:, 0],
        "to": depths[:, 1],
        "soil_name": objects([soil.text or None for soil in soils]),
        "main_soil": objects([_main_soil(soil) for soil in soils]),
    }


def _main_soil(soil: _Element) -> str | None:
    """The last word, or the last before Met: sterkZandigeKleiMetGrind is klei."""
    if not soil.text or soil.text in _NOT_KNOWN:
        return None
    if soil.name not in _SOILS:
        return soil.text
    main = re.split("Met(?=[A-Z])", soil.text)[0]
    return re.split("(?<=[a-z])(?=[A-Z])", main)[-1].lower()


def _readings(result: _Element) -> dict[str, np.ndarray]:
    """Of a cone test: the columns that have any reading."""
    marks = result.first("TextEncoding").attributes
    between, after = marks.get("tokenSeparator") or ",", marks.get("blockSeparator") or ";"
    text, point = result.first("values").text, marks.get("decimalSeparator") or "."
    records = [record.strip() for record in text.split(after) if record.strip()]
    numbers = np.empty((len(records), len(_READINGS)))
    for at, record in enumerate(records):
        try:
            cells = [float(cell.replace(point, ".")) for cell in record.split(between)]
            numbers[at] = np.reshape(cells, len(_READINGS))
        except ValueError as error:
            raise TransioError(
                f"Record {at + 1:,} of its cone test is not {len(_READINGS)} numbers."
            ) from error
    numbers[(numbers == _VOID) | np.isinf(numbers)] = np.nan
    kept = np.isfinite(numbers).any(axis=0)
    kept[0] = True
    return {name: column for name, column, keep in zip(_READINGS, numbers.T, kept) if keep}
