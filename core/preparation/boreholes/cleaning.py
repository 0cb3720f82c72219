"""From the rows of an interval table to clean logs, with an account of every row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...data.labels import counted, first_few
from ...data.lengths import LOCAL_UNIT
from ...data.logs import Logs
from ...data.survey import Survey
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from .content import Content
from .hole_ids import HoleIds

_DECIMALS = 6  # depths that agree to this many are one depth, not a gap or an overlap


@dataclass(frozen=True, eq=False)
class IntervalRows:
    """The columns of an interval table, as they come."""

    holes: HoleIds
    starts: np.ndarray  # "from" and "to"; NaN where missing
    ends: np.ndarray
    content: Content
    elevations: bool = False  # whether starts and ends are elevations, not depths
    typed: tuple[np.ndarray, np.ndarray] | None = None  # both in the table's own unit, for the log


class _Ledger:
    """Keeps track of the rows in use, and tells the user of the others."""

    def __init__(self, rows: IntervalRows, feedback: Feedback) -> None:
        self.holes, self.starts, self.ends = rows.holes, rows.starts, rows.ends
        self._typed = rows.typed or (rows.starts, rows.ends)
        self.used = np.ones(len(self.starts), dtype=bool)
        self._feedback = feedback
        self._left_out: list[str] = []

    def note(self, rows: np.ndarray, what: str) -> int:
        """Warn of those of these rows that are in use, and count them."""
        found = np.flatnonzero(rows & self.used)
        if len(found):
            listed = first_few(found, self._describe)
            self._feedback.warn(f"{counted(len(found), 'row')} {what}: {listed}.")
        return len(found)

    def leave_out(self, rows: np.ndarray, cause: str) -> None:
        """Take rows out of use. It is an error if none is left."""
        count = self.note(rows, f"left out ({cause})")
        if count:
            self._left_out.append(f"{count:,} left out ({cause})")
        self.used &= ~rows
        if not self.used.any():
            causes = ", ".join(self._left_out) or "it is empty"
            raise TransioError(f"No interval of the table can be used: {causes}. Check its fields.")

    def close(self) -> None:
        """Log the account."""
        parts = ", ".join([f"{self.used.sum():,} used", *self._left_out])
        self._feedback.info(f"{len(self.used):,} rows read: {parts}.")

    def _describe(self, row: int) -> str:
        name = self.holes.names[self.holes.rows[row]]
        if name and np.isfinite([self.starts[row], self.ends[row]]).all():
            return f"hole {name} from {self._typed[0][row]:g} to {self._typed[1][row]:g}"
        return f"row {row + 1}" + f" (hole {name})" * bool(name)


def clean_logs(
    rows: IntervalRows,
    collars: np.ndarray | None = None,
    surveys: Mapping[str, Survey | None] | None = None,
    feedback: Feedback = SILENT,
) -> Logs:
    """Sort the rows, and settle repeats and overlaps. Gaps stay unknown.

    Where intervals overlap, the thinner holds, being the closer observation; of two equally thick,
    the deeper. One interval logged as two classes is unknown. Without `collars`, [hole,
    (x, y, z)], all holes start at 0, 0, 0, which is enough for statistics along them. A hole
    whose survey is None has no known path, and is left out.
    """
    ledger = _Ledger(rows, feedback)
    ledger.leave_out(rows.holes.missing, "no hole id")
    ledger.leave_out(~np.isfinite(ledger.starts + ledger.ends), "no from or to")
    names, holes, content = rows.holes.names, rows.holes.rows, rows.content
    places = np.zeros((len(names), 3)) if collars is None else collars.copy()
    if rows.elevations:
        if surveys:
            raise TransioError("With a survey, give the intervals as depths along the hole.")
        tops, bases = _below_collars(ledger, holes, places)
    else:
        tops, bases = _depths(ledger, feedback)
        if np.isnan(places[:, 2]).all():
            places[:, 2] = 0
            feedback.warn(
                "There are no collar elevations: z is taken as minus the depth. If a column has "
                "them, choose it as the elevation field."
            )
    for axes, cause in (([0, 1], "x and y"), ([2], "collar elevation")):
        lacking = ~np.isfinite(places[:, axes]).all(axis=1)[holes] & ledger.used
        if lacking.any():
            feedback.warn(f"These holes have no {cause}: {rows.holes.listed(holes[lacking])}.")
        ledger.leave_out(lacking, f"hole has no {cause}")
    aimless = np.array([(surveys or {}).get(name, True) is None for name in names])
    ledger.leave_out(aimless[holes], "hole leans, but its azimuth is not known")
    tops, bases = tops.round(_DECIMALS), bases.round(_DECIMALS)
    ledger.leave_out(tops == bases, "empty interval")
    ledger.leave_out(content.keys < 0, f"{content.kind} unknown")
    owners, tops, bases = _settle(ledger, holes, tops, bases, content.keys, feedback)
    ledger.close()
    kept, renumbered = np.unique(holes[owners], return_inverse=True)
    kept_names = tuple(names[hole] for hole in kept)
    paths = {at: path for at, name in enumerate(kept_names) if (path := (surveys or {}).get(name))}
    if surveys:
        vertical = [name for name in kept_names if name not in surveys]
        rest = f" These have none, and are vertical: {first_few(vertical)}." * bool(vertical)
        feedback.info(f"{len(paths):,} of {len(kept):,} holes have a survey.{rest}")
    intervals = renumbered, tops, bases, content.classes[owners]
    logs = Logs(content.legend, kept_names, places[kept], *intervals, paths, owners)
    feedback.info(
        f"The logs have {counted(ledger.used.sum(), 'interval')} in {counted(len(kept), 'hole')}, "
        f"with a length of {logs.thicknesses.sum():,.2f} {feedback.unit or LOCAL_UNIT}."
    )
    _report_gaps(logs, feedback)
    return logs


def _depths(ledger: _Ledger, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    starts, ends = ledger.starts, ledger.ends
    if (ends < starts)[ledger.used].sum() > (ends > starts)[ledger.used].sum():
        if np.maximum(starts, ends)[ledger.used].max() > 0:
            raise TransioError(
                "Most intervals have a smaller 'to' than 'from', as elevations do. Say that "
                "they are elevations (ELEVATIONS), or swap the two fields."
            )
        feedback.info("The depths are negative numbers; they are read as depths below the collar.")
        starts, ends = -starts, -ends
    elif np.maximum(starts, ends)[ledger.used].max() <= 0:
        raise TransioError(
            "No interval lies below its collar. Say that from and to are elevations, or swap "
            "the two fields."
        )
    ledger.note(ends < starts, "had from and to swapped")
    return np.minimum(starts, ends), np.maximum(starts, ends)


def _below_collars(
    ledger: _Ledger, holes: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Depths for elevations. A hole with no collar elevation gets that of its highest row."""
    upper, lower = np.maximum(ledger.starts, ledger.ends), np.minimum(ledger.starts, ledger.ends)
    highest = np.full(len(places), -np.inf)
    np.maximum.at(highest, holes[ledger.used], upper[ledger.used])
    places[:, 2] = np.where(np.isnan(places[:, 2]) & np.isfinite(highest), highest, places[:, 2])
    return places[holes, 2] - upper, places[holes, 2] - lower


def _settle(
    ledger: _Ledger,
    holes: np.ndarray,
    tops: np.ndarray,
    bases: np.ndarray,
    classes: np.ndarray,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pieces that do not overlap, in order: the row that each comes from, its top and its base."""
    ledger.leave_out(~_first_of_equals(ledger.used, holes, tops, bases, classes), "repeat")
    rows = np.flatnonzero(ledger.used)
    # Cut every hole at every top and base. A row then covers a run of the pieces.
    cuts, places = np.unique(
        np.tile(holes[rows], 2) + 1j * np.append(tops[rows], bases[rows]), return_inverse=True
    )
    first, stop = places.reshape(2, -1)
    _, twins, twin_counts = np.unique(first + 1j * stop, return_inverse=True, return_counts=True)
    disputed = np.zeros(len(holes), dtype=bool)
    disputed[rows] = twin_counts[twins] > 1
    owners = np.full(len(cuts) - 1, -1)
    single = stop - first == 1
    thickest_first = np.lexsort((tops[rows], (tops - bases)[rows].round(_DECIMALS)))
    for at in thickest_first[~single[thickest_first]]:
        feedback.check()
        owners[first[at] : stop[at]] = rows[at]
    # A row of one piece is thinner than any other that covers the piece.
    owners[first[single]] = rows[single]
    ledger.leave_out(disputed, "same interval logged as different classes")
    pieces = np.flatnonzero((owners >= 0) & ledger.used[owners])
    won = np.bincount(owners[pieces], minlength=len(holes))
    ledger.leave_out(won == 0, "overlap, wholly covered by thinner intervals")
    shortened = np.zeros(len(holes), dtype=bool)
    shortened[rows] = won[rows] < stop - first
    ledger.note(shortened, "shortened at an overlap, where the thinner interval holds")
    return owners[pieces], cuts.imag[pieces], cuts.imag[pieces + 1]


def _first_of_equals(used: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(used)
    first = np.zeros(len(used), dtype=bool)
    rows = rows[np.lexsort([column[rows] for column in columns])]
    first[rows] = np.append(
        True, np.any([np.diff(column[rows]) != 0 for column in columns], axis=0)
    )
    return first


def _report_gaps(logs: Logs, feedback: Feedback) -> None:
    gaps = np.flatnonzero((np.diff(logs.holes) == 0) & ~logs.touches_next[:-1])

    def describe(at: int) -> str:
        end = f"{logs.tops[at + 1]:g} {feedback.unit or LOCAL_UNIT}"
        return f"hole {logs.names[logs.holes[at]]} from {logs.bases[at]:g} to {end}"

    if len(gaps):
        subject = "1 gap stays" if len(gaps) == 1 else f"{len(gaps):,} gaps stay"
        feedback.info(f"{subject} unknown, at these depths: {first_few(gaps, describe)}.")
