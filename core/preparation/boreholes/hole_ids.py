"""Hole ids: which column holds them, and which spellings are one hole."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...data import column_names as usual
from ...data.labels import first_few, label_key
from ...data.table import Table
from ...feedback import Feedback


@dataclass(frozen=True, eq=False)
class HoleIds:
    """The hole of each row."""

    names: list[str]  # distinct and sorted, with "" for rows that have none
    rows: np.ndarray  # [row], a position in `names`

    @classmethod
    def of(cls, ids: Iterable[object]) -> HoleIds:
        """From a column. The number 7, the number 7.0 and the text "7 " are all "7"."""
        ids = list(ids)
        spelled = {one: _name(one) for one in set(ids)}
        names = sorted(set(spelled.values()))
        places = {name: at for at, name in enumerate(names)}
        position = {one: places[name] for one, name in spelled.items()}
        return cls(names, np.array([position[one] for one in ids], dtype=int))

    def renamed(self, names: dict[str, str]) -> HoleIds:
        """With some holes under other names. Those that get the same one are merged."""
        holes = HoleIds.of(names.get(name, name) for name in self.names)
        return HoleIds(holes.names, holes.rows[self.rows])

    @property
    def by_row(self) -> np.ndarray:
        """The name of each row's hole."""
        return np.array(self.names, dtype=object)[self.rows]

    @property
    def missing(self) -> np.ndarray:
        """Whether each row lacks an id."""
        return (self.rows == 0) & (self.names[:1] == [""])

    def listed(self, holes: np.ndarray) -> str:
        """Positions in `names`, for a message."""
        return first_few(np.unique(holes), self.names.__getitem__)


def _name(value: object) -> str:
    if isinstance(value, (float, np.floating)):
        return f"{value:.15g}" if np.isfinite(value) else ""
    return "" if value is None else str(value).strip()


def loose_key(name: str) -> object:
    """What is left of an id without case, punctuation and zeros that a spreadsheet would drop.

    >>> loose_key("BH-01") == loose_key("bh 1"), loose_key("1-11") == loose_key("11-1")
    (True, False)
    """
    name = unicodedata.normalize("NFKC", name).casefold()
    if re.fullmatch(r"[0-9]+\.[0-9]*", name):
        name = name.rstrip("0").rstrip(".")
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", name)) or name


def match_holes(own: HoleIds, holes: Collection[str], what: str, feedback: Feedback) -> HoleIds:
    """The ids of a table of collars or surveys, spelled as the intervals' `holes` are.

    An id that both tables spell alike is matched first. Another is matched loosely, if just one id
    is left on each side. So ids that differ within one table, such as 2.1 and 2.10, stay apart.
    """
    ours, theirs = set(own.names) - {""}, set(holes) - {""}
    merged: dict[str, str] = {}
    for key in (label_key, loose_key):
        left = _grouped(ours - theirs - set(merged), key)
        wanted = _grouped(theirs - ours - set(merged.values()), key)
        for same, names in left.items():
            if len(names) == len(wanted.get(same, ())) == 1:
                merged[names[0]] = wanted[same][0]
    # A survey's stations may spell their one hole in several ways.
    known = _grouped(theirs, label_key) if what == "survey" else {}
    for name in ours - theirs - set(merged):
        if len(known.get(label_key(name), ())) == 1:
            merged[name] = known[label_key(name)][0]
    if merged:
        pairs = first_few(sorted(merged), lambda name: f"'{name}' as '{merged[name]}'")
        feedback.warn(
            f"Merged the spellings of hole ids in the {what} with the intervals': {pairs}."
        )
    return own.renamed(merged)


def merge_spellings(
    holes: HoleIds, starts: np.ndarray, xy: np.ndarray, apart: Collection[str], feedback: Feedback
) -> HoleIds:
    """Within the intervals, BH1 and bh1 are one hole only if nothing speaks against it.

    What does: two places, two intervals that start at one depth, or both ids among those of the
    collars, which are `apart`.
    """
    groups = [names for names in _grouped(holes.names, label_key).values() if len(names) > 1]
    if not groups:
        return holes
    rows_of = dict(zip(holes.names, rows_by_hole(holes)))
    merged = {}
    for names in groups:
        rows = np.concatenate([rows_of[name] for name in names])
        depths = np.concatenate([np.unique(starts[rows_of[name]]) for name in names])
        places = np.unique(xy[rows][np.isfinite(xy[rows]).all(axis=1)], axis=0)
        listed = [name for name in names if name in apart]
        if len(places) <= 1 and len(listed) <= 1 and len(np.unique(depths)) == len(depths):
            main = max(listed or names, key=lambda name: len(rows_of[name]))
            merged.update({name: main for name in names if name != main})
    if merged:
        pairs = first_few(sorted(merged), lambda name: f"'{name}' as '{merged[name]}'")
        feedback.warn(f"Merged the spellings of hole ids in the intervals: {pairs}.")
    return holes.renamed(merged)


def rows_by_hole(holes: HoleIds) -> list[np.ndarray]:
    """The rows of each hole, in their order."""
    counts = np.bincount(holes.rows, minlength=len(holes.names))
    return np.split(np.argsort(holes.rows, kind="stable"), np.cumsum(counts)[:-1])


def filled_down(
    holes: HoleIds, starts: np.ndarray, ends: np.ndarray | None, feedback: Feedback
) -> HoleIds:
    """Where an id is typed only once, a row with none that goes on from the row above is its."""
    goes_on = np.abs(starts[1:]) > np.abs(starts[:-1])
    if ends is not None:
        # Past a gap too, if no row repeats the id above it, as under a workbook's merged cells.
        typed_once = not np.any((np.diff(holes.rows) == 0) & ~holes.missing[1:])
        onward = (starts[1:] - ends[:-1]) * (ends - starts)[1:] > 0
        goes_on = (starts[1:] == ends[:-1]) | (onward & typed_once)
    goes_on = holes.missing & np.append(False, goes_on)
    rows = holes.rows[np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(goes_on))))]
    if filled := np.count_nonzero(rows != holes.rows):
        feedback.warn(f"{filled:,} rows with no hole id go on from the row above, and take its id.")
    return HoleIds(holes.names, rows)


def own_hole_column(table: Table) -> str:
    """The column of hole ids in a table of intervals that stands alone; "" if none is found."""
    for name in _id_columns(table, (*usual.HOLES, *usual.PERHAPS_HOLES)):
        ids = HoleIds.of(table.entries(name))
        if any(ids.names) and (usual.is_named(name, usual.HOLES) or len(ids.names) < len(table)):
            return name
    return ""


def joining_columns(intervals: Table, own: str, other: Table, its: str) -> tuple[str, str]:
    """The columns of hole ids in two tables, where `own` or `its` is not named.

    Of those with usual names, the pair in which the most ids match: exports often carry both the
    database's key and the driller's name. "" for a table that has none.
    """

    def keys(table: Table, name: str) -> set[object]:
        return {loose_key(_name(one)) for one in set(table.entries(name))} - {""}

    best = own, its
    for names in (usual.HOLES, (*usual.HOLES, *usual.PERHAPS_HOLES)):
        pairs, shares = [], []
        for ours in [own] if own else _id_columns(intervals, names):
            found = keys(intervals, ours)
            alike = filter(None, [other.find(ours), *_id_columns(other, names)])
            for theirs in [its] if its else dict.fromkeys(alike):
                pairs.append((ours, theirs))
                shares.append(len(found & keys(other, theirs)) / max(len(found), 1))
        if any(shares):
            return pairs[int(np.argmax(shares))]
        best = best if all(best) or not pairs else pairs[0]
    return best


def _id_columns(table: Table, names: Sequence[str]) -> list[str]:
    """Numbers under "collar" are elevations, unless they are whole and another column has those."""

    def is_elevation(name: str) -> bool:
        if name not in levels or not table.holds_numbers(name):
            return False
        return len(levels) == 1 or any("." in one for one in HoleIds.of(table.columns[name]).names)

    levels = table.guesses(usual.COLLAR_LEVELS)
    return [name for name in table.guesses(names) if not is_elevation(name)]


def _grouped(names: Iterable[str], key: Callable[[str], object]) -> dict[object, Sequence[str]]:
    groups = defaultdict(list)
    for name in sorted(names):
        groups[key(name)].append(name)
    return dict(groups)
