"""GEF, the Dutch exchange format: one borehole log or one cone penetration test in a file."""

from __future__ import annotations

import re

import numpy as np

from ..core.data.column_names import length_unit
from ..core.data.labels import listing
from ..core.data.sentinels import sentinels
from ..core.data.table import Table, objects
from ..core.data.typed_numbers import is_number, to_number
from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.preparation.units import METERS
from .table_holes import Hole
from .table_layout import MAX_COLUMNS, distinct_names
from .text import plain_text

Header = dict[str, list[str]]  # what follows each keyword, for each time that it occurs

# Contractors name their columns freely, but the number of a quantity is fixed.
_CONE = {
    1: "penetration_length", 2: "cone_resistance", 3: "sleeve_friction", 4: "friction_ratio",
    5: "u1", 6: "u2", 7: "u3", 8: "tilt", 9: "tilt_ns", 10: "tilt_ew", 11: "depth", 12: "time",
    13: "corrected_cone_resistance",
}  # fmt: skip
_BORE = {1: "from", 2: "to"}
_GRIDS: dict[float, int] = {31000: 28992, 32000: 31370}  # Dutch and Belgian, as EPSG codes
_GAUSS_KRUGER = 49000  # the German grid, in which the first digit of x is the zone
_EPSG = r"28992|31370|3146[6-9]|258[23]\d|326\d\d"  # some programs write these in place of GEF's
_PRE_EXCAVATED = 13  # among the #MEASUREMENTVAR of a cone test
_TEXTS = ("soil_code", "main_soil", "additions")
_OWN = ("hole", "x", "y", "z", *_TEXTS)


def is_gef(text: str) -> bool:
    """Whether a text starts as a GEF file does."""
    return bool(re.search(r"(?mi)^[ \t]*#[ \t]*GEFID[ \t]*=", text[:5000]))


def gef_hole(text: str, name: str, feedback: Feedback) -> Hole:
    """The log or the cone test in the text of the file `name`. Void values are missing.

    A log has the columns from, to, soil_code, main_soil and additions.
    """
    text = plain_text(text)
    end = re.search(r"(?mi)^[ \t]*#[ \t]*EOH\b.*", text)
    if not end:
        raise TransioError("The header has no end (#EOH=). The file may be cut short.")
    header: Header = {}
    for keyword, rest in re.findall(r"(?m)^[ \t]*#[ \t]*(\w+)[ \t]*=(.*)", text[: end.start()]):
        header.setdefault(keyword.upper(), []).append(rest.strip())
    is_log = "BORE" in str(header.get("REPORTCODE", header.get("PROCEDURECODE"))).upper()
    names, units, aliases = _columns(header, _BORE if is_log else _CONE, feedback)
    numbers, texts = _records(header, text[end.end() :], len(names))
    for void in header.get("COLUMNVOID", ()):
        at, value = _numbers(void, 2)
        if 1 <= at <= len(names):
            numbers[numbers[:, int(at) - 1] == value, int(at) - 1] = np.nan
    (stated,) = _numbers(_first(header, "LASTSCAN"), 1)
    if stated == stated and stated != len(numbers):
        feedback.warn(f"{name} has {len(numbers):,} records, but its LASTSCAN says {stated:g}.")
    system, x, y = _numbers(_first(header, "XYID"), 3)
    crs = _crs(system, x)
    if x == x and not crs:
        feedback.warn(f"{name}: the coordinate system {system:g} is not known. Choose the CRS.")
    hole = _first(header, "TESTID") or name.rpartition(".")[0] or name
    collar = x, y, _numbers(_first(header, "ZID"), 2)[1]
    columns = dict(zip(names, numbers.T))
    if is_log:
        columns, aliases = {**columns, **_soils(texts)}, {**aliases, "class": "main_soil"}
    table = Table(columns, units=units, aliases=aliases, crs=crs)
    if is_log:
        return Hole(hole, name, collar, table)
    if "penetration_length" not in columns:
        raise TransioError("No #COLUMNINFO has the quantity 1, the length that a cone was pushed.")
    return Hole(hole, name, collar, table, _excavated(header, table.unit("penetration_length")))


def _crs(system: float, x: float) -> str:
    """From the code and the x of #XYID; "" if it is not known."""
    if system == _GAUSS_KRUGER and 2e6 <= x < 6e6:
        return f"EPSG:{31464 + int(x / 1e6)}"
    code = f"{_GRIDS.get(system, system):g}"
    return f"EPSG:{code}" if re.fullmatch(_EPSG, code) else ""


def _excavated(header: Header, unit: str) -> float:
    """How deep the hole was dug or drilled before a cone test, in the test's `unit`."""
    for line in header.get("MEASUREMENTVAR", ()):
        number, depth = _numbers(line, 2)
        if number == _PRE_EXCAVATED and not sentinels(np.array([depth]))[0]:
            own = length_unit(f"{line},".split(",")[2])
            return abs(depth) * METERS[own or "m"] / METERS[unit or "m"]
    return 0.0


def _columns(
    header: Header, quantities: dict[int, str], feedback: Feedback
) -> tuple[list[str], dict[str, str], dict[str, str]]:
    """The names of the columns of numbers, their units, and the file's own names for them."""
    described = {}
    for line in header.get("COLUMNINFO", ()):
        parts = [part.strip() for part in line.split(",")]
        if len(parts) < 3 or not re.fullmatch("[0-9]{1,4}", parts[0]):
            raise TransioError(f"#COLUMNINFO= {line[:60]} lacks a number, a unit or a name.")
        quantity = int(parts[-1]) if re.fullmatch("[0-9]{1,4}", parts[-1]) else 0
        described[int(parts[0])] = quantities.get(quantity, parts[2]), parts[1], parts[2]
    (stated,) = _numbers(_first(header, "COLUMN"), 1)
    count = int(stated) if stated >= 1 else max(described, default=0)
    if not described or not 1 <= count <= MAX_COLUMNS:
        raise TransioError(f"#COLUMN and #COLUMNINFO must describe 1 to {MAX_COLUMNS:,} columns.")
    given, units, own = zip(*(described.get(at + 1, ("", "", "")) for at in range(count)))
    names = distinct_names([*_OWN, *given], feedback)[len(_OWN) :]
    return names, dict(zip(names, units)), dict(zip(own, names))


def _records(header: Header, body: str, count: int) -> tuple[np.ndarray, list[list[str]]]:
    """[record, column], and the texts that follow each record's numbers."""
    between, after = (_first(header, f"{kind}SEPARATOR")[:1] for kind in ("COLUMN", "RECORD"))
    after = after if after and after in body else "\n"
    gaps = re.escape(between + after)
    # A text in quotes may hold either separator, and an apostrophe.
    cell = re.compile(rf"'(.{{0,2000}}?)'(?=[\s{gaps}]|$)|([^\s{gaps}]+)|({re.escape(after)})")
    records: list[list[str]] = [[]]
    for quoted, bare, ending in cell.findall(body):
        if ending:
            records.append([])
        else:
            records[-1].append(quoted.strip() or bare)
    records = [record for record in records if record]
    if not records:
        raise TransioError("There are no records below the header.")
    for number, record in enumerate(records, start=1):
        if len(record) < count or not all(map(is_number, record[:count])):
            raise TransioError(
                f"Record {number:,} does not start with {count} numbers, as the header says: "
                f"{listing(got[:20] for got in record)}."
            )
    numbers = [[to_number(got.replace(",", ".")) for got in record[:count]] for record in records]
    return np.array(numbers), [record[count:] for record in records]


def _soils(texts: list[list[str]]) -> dict[str, np.ndarray]:
    """In a code such as Ks2, the capital is the main soil. GM and NBE are codes of their own."""
    codes = [record[0] or None if record else None for record in texts]
    main = [code[0] if code and re.match("[GKLVZ]([a-z]|$)", code) else code for code in codes]
    additions = ["; ".join(filter(None, record[1:])) or None for record in texts]
    return dict(zip(_TEXTS, map(objects, (codes, main, additions))))


def _first(header: Header, keyword: str) -> str:
    return header.get(keyword, [""])[0]


def _numbers(line: str, count: int) -> list[float]:
    """The first numbers of a header's line, with NaN for those that it lacks."""
    return [to_number(part.strip()) for part in (line.split(",") + [""] * count)[:count]]
