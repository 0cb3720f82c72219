"""From the rows of a point layer to samples. The log accounts for every row that changes.

Samples come out in the order of `place_order`, and holes are numbered in that order too. So a
seeded draw of samples or holes picks the same ones, whatever the order of the rows and the origin.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from ..data.labels import (
    IGNORED,
    MISSING,
    LetterCase,
    classify,
    counted,
    keep_classes,
    label_key,
    listing,
    match_legend,
    named_among,
    to_numbers,
    void_values,
)
from ..data.legend import Legend
from ..data.places import find_places, mean_by_place, place_order, strays
from ..data.samples import Samples, ValueSamples
from ..data.sentinels import sentinels
from ..errors import TransioError
from ..feedback import SILENT, Feedback

HOLE_FIELD = "hole"  # names the borehole, in 3D, unless the user picks another field
SOFT_PREFIX = "soft_"  # a field soft_<label> holds a class's probability at a soft datum
_HILLS = 20  # times the range of all other elevations; a hole on a bluff is not so far off
# With fewer places, a class to each may be chance, unless the field is named like an id.
_FEWEST_IDS = 6
_ID_NAME = re.compile(r"(.*[ _])?(f?id|no|nr)|(bore)?hole(id)?|bh(id)?|well|site", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class RawPoints:
    """The columns of a point layer as read, with None or NaN where an entry is missing."""

    coordinates: np.ndarray  # [row, (x, y) or (x, y, z)]
    values: Sequence[object]
    name: str  # of the field that holds the values
    weights: np.ndarray | None = None
    holes: Sequence[object] | None = None
    soft: Mapping[str, np.ndarray] = field(default_factory=dict)  # label -> probabilities
    case: LetterCase = LetterCase.AUTOMATIC
    areas: bool = False  # whether the `holes` are training polygons


def without_strays(
    raw: RawPoints, extents: Sequence[Sequence[float]], feedback: Feedback
) -> RawPoints:
    """The rows, with no place for those that seem mistyped. On the map, the user's `extents` vouch
    for those that they hold."""
    places = raw.coordinates
    lost = strays(places[:, :2])
    for west, south, east, north in extents:
        lost &= ((places[:, :2] < (west, south)) | (places[:, :2] > (east, north))).any(axis=1)
    if places.shape[1] == 3:
        lost |= sentinels(places[:, 2]) | strays(places[:, 2:], _HILLS)
    if raw.areas or not lost.any():
        return raw
    rows = np.flatnonzero(lost)
    named = (
        f"row {row + 1}"
        + ("" if raw.holes is None else f" of '{raw.holes[row]}'")
        + f" at ({', '.join(f'{part:.10g}' for part in places[row])})"
        for row in rows[np.sort(np.unique(places[rows, :2], axis=0, return_index=True)[1])][:5]
    )
    feedback.warn(
        f"{len(rows):,} point(s) lie so far from all others that they seem mistyped, and are "
        f"left out: {'; '.join(named)}. Correct them. To keep one that is far away "
        "on the map, give an extent that holds it."
    )
    return replace(raw, coordinates=np.where(lost[:, None], np.nan, places))


def clean_classes(
    raw: RawPoints,
    ignore: Sequence[str] = (),
    legend: Legend | None = None,
    feedback: Feedback = SILENT,
) -> tuple[Samples, np.ndarray]:
    """Classified samples, and the sample that each row became (-1 for none).

    `legend` is that of a model. Without one, the data must be enough to fit a model to.
    """
    located = _located(raw)
    values = [value if keep else None for value, keep in zip(raw.values, located)]
    soft = _soft_columns(raw, ignore, feedback)
    positions, found = classify([*values, *soft], raw.name, ignore, legend, feedback, raw.case)
    positions = positions[: len(values)]
    indicators = np.eye(len(found))[np.maximum(positions, 0)]
    if soft:
        positions[_apply_soft(soft, indicators, found, feedback) & (positions == MISSING)] = 0
    causes = {
        "without coordinates": ~located,
        f"without a value in '{raw.name}'": positions == MISSING,
        "of an ignored class": positions == IGNORED,
    }
    merged = _Merged(raw, causes, indicators, feedback)
    merged.warn_of_conflicts("classes", "The classes share each such place equally.", feedback)
    samples = Samples(
        merged.coordinates, merged.values, found, merged.weights, merged.groups, raw.areas
    )
    if legend is None:
        samples = _drop_absent_classes(samples, feedback)
        _refuse_ids(samples, raw.name)
        _check_classes(samples, raw.name, feedback)
        merged.check_spread()
    feedback.info(f"Read {len(samples):,} samples of {len(samples.legend)} classes.")
    return samples, merged.sample_of_row


def clean_values(
    raw: RawPoints, ignore: Sequence[str] = (), feedback: Feedback = SILENT
) -> tuple[ValueSamples, np.ndarray]:
    """Samples of a continuous value, and the sample that each row became (-1 for none)."""
    values = to_numbers(raw.values, raw.name, ignore)
    void = void_values(values, ignore)
    causes = {
        "without coordinates": ~_located(raw),
        f"with a missing or ignored value in '{raw.name}'": ~np.isfinite(values),
        f"with {listing(f'{one:g}' for one in np.unique(values[void]))} for no value": void,
    }
    merged = _Merged(raw, causes, values[:, None], feedback)
    merged.warn_of_conflicts("values", "Each such place takes their mean.", feedback)
    merged.check_spread()
    samples = ValueSamples(merged.coordinates, merged.values[:, 0], merged.weights, merged.groups)
    feedback.info(f"Read {len(samples):,} samples.")
    return samples, merged.sample_of_row


class _Merged:
    """The usable rows, merged into one a place."""

    def __init__(
        self, raw: RawPoints, causes: dict[str, np.ndarray], values: np.ndarray, feedback: Feedback
    ) -> None:
        if raw.weights is not None:
            causes = {**causes, "without a weight": ~np.isfinite(raw.weights)}
        rows = _usable_rows(causes, feedback)
        holes = None if raw.holes is None else _hole_ranks(raw)
        if holes is not None:  # of two holes that share a place, the first by name gets it
            rows = rows[np.argsort(holes[rows], kind="stable")]
        rows = rows[place_order(raw.coordinates[rows])]
        first, place = find_places(raw.coordinates[rows])
        feedback.check()
        self.coordinates = raw.coordinates[rows[first]]
        self.sample_of_row = np.full(len(raw.coordinates), -1)
        self.sample_of_row[rows] = place

        # A repeat says nothing new, so it gets no vote where a place is in dispute.
        distinct = np.bincount(place)[place] == 1
        shared = np.flatnonzero(~distinct)
        if len(shared):
            entries = np.column_stack([place[shared], values[rows[shared]]])
            distinct[shared[np.unique(entries, axis=0, return_index=True)[1]]] = True
        if not distinct.all():
            feedback.info(f"Merged {np.count_nonzero(~distinct):,} repeats of a sample.")
        self.values = mean_by_place(values[rows[distinct]], place[distinct])
        self._conflicts = self.coordinates[np.bincount(place[distinct]) > 1]
        self.weights = None if raw.weights is None else mean_by_place(raw.weights[rows], place)
        self.groups = None if holes is None else _hole_numbers(holes[rows[first]], self.coordinates)

    def warn_of_conflicts(self, what: str, outcome: str, feedback: Feedback) -> None:
        if len(self._conflicts):
            places = (", ".join(f"{part:.10g}" for part in at) for at in self._conflicts[:5])
            feedback.warn(
                f"Samples with different {what} coincide at {len(self._conflicts):,} place(s): "
                f"({'), ('.join(places)}){' ...' * (len(self._conflicts) > 5)}. {outcome}"
            )

    def check_spread(self) -> None:
        if len(self.coordinates) == 1:
            raise TransioError(
                "All points share one location. If they lie along a borehole, work in 3D: "
                "choose their elevation field (Z_FIELD) or use their Z values (USE_Z)."
            )


def _located(raw: RawPoints) -> np.ndarray:
    located = (np.abs(raw.coordinates) < 1e15).all(axis=1)
    if not located.any():
        raise TransioError(
            "The layer has no points with coordinates. If it is a text table that was misread, "
            "load it with 'Import table' (transio:importtable)."
        )
    return np.asarray(located)


def _usable_rows(causes: dict[str, np.ndarray], feedback: Feedback) -> np.ndarray:
    usable = np.ones_like(next(iter(causes.values())))
    counts = []
    for cause, applies in causes.items():
        if (applies & usable).any():
            counts.append(f"{np.count_nonzero(applies & usable):,} {cause}")
            usable &= ~applies
    if not usable.any():
        raise TransioError(f"No row can be used: {', '.join(counts)}. Check the fields.")
    if counts:
        left_out = np.count_nonzero(~usable)
        feedback.warn(f"Left out {left_out:,} of {len(usable):,} rows: {', '.join(counts)}.")
    return np.flatnonzero(usable)


def _hole_ranks(raw: RawPoints) -> np.ndarray:
    """[row]: the rank of its hole's name among all, or -1 if it names none."""
    names = list(map(str.strip, map(str, np.array(raw.holes, dtype=object))))
    ranks = {name: rank for rank, name in enumerate(sorted(set(names)))}
    return np.array(list(map({**ranks, "None": -1, "nan": -1, "": -1}.get, names)))


def _hole_numbers(ranks: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Holes numbered as they appear. Rows that name none are grouped by their place on the map."""
    keys, unnamed = ranks.copy(), ranks < 0
    keys[unnamed] = -1 - np.unique(places[unnamed, :2] @ (1, 1j), return_inverse=True)[1]
    _, firsts, owners = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[owners]


def _soft_columns(
    raw: RawPoints, ignore: Sequence[str], feedback: Feedback
) -> dict[str, np.ndarray]:
    """The soft data, if they speak of the classes of the chosen field."""
    keys = {label_key(label) for label in raw.soft}
    if not keys:
        return {}
    if not keys & {label_key(str(value)) for value in set(raw.values)}:
        feedback.info(f"The fields {SOFT_PREFIX}* are not used: '{raw.name}' has other classes.")
        return {}
    ignored = named_among(raw.soft, ignore, raw.case)
    return {label: column for label, column in raw.soft.items() if label not in ignored}


def _apply_soft(
    soft: dict[str, np.ndarray], indicators: np.ndarray, legend: Legend, feedback: Feedback
) -> np.ndarray:
    """Put the probabilities in place of the indicators; returns the rows that have any."""
    fractions = np.zeros_like(indicators)
    columns = match_legend(list(soft), legend, f"a field {SOFT_PREFIX}*")
    fractions[:, columns] = np.nan_to_num(np.column_stack(list(soft.values())))
    if (fractions < 0).any():
        raise TransioError(f"The probabilities in the fields {SOFT_PREFIX}* must be 0 or more.")
    totals = fractions.sum(axis=1)
    given = totals > 0
    indicators[given] = fractions[given] / totals[given, None]
    count = np.count_nonzero(indicators.max(axis=1) < 1)
    feedback.info(f"{count:,} rows are soft data, from the fields {SOFT_PREFIX}*.")
    if rescaled := np.count_nonzero(np.abs(totals[given] - 1) > 0.01):
        feedback.warn(f"The probabilities of {rescaled:,} rows were scaled to sum to 1.")
    return np.asarray(given)


def _drop_absent_classes(samples: Samples, feedback: Feedback) -> Samples:
    present = samples.indicators.any(axis=0)
    if present.all():
        return samples
    absent = compress(samples.legend.labels, ~present)
    feedback.warn(f"The class {listing(absent)} has no usable sample, and is left out.")
    legend = keep_classes(samples.legend, present)
    return replace(samples, indicators=samples.indicators[:, present], legend=legend)


def _refuse_ids(samples: Samples, name: str) -> None:
    """Refuse a field that names each hole or point, and so says nothing of the ground."""
    places = samples.holes if samples.ndim == 3 else replace(samples, groups=None).holes
    rows, classes = np.nonzero(samples.indicators)
    pairs = len(np.unique(places[rows] * len(samples.legend) + classes))
    fewest = 2 if _ID_NAME.fullmatch(name) else _FEWEST_IDS
    if len(samples.legend) >= fewest and pairs == places.max() + 1 <= 1.1 * len(samples.legend):
        raise TransioError(
            f"The field '{name}' holds ids, not classes: it has {len(samples.legend):,} different "
            f"values for {counted(pairs, 'hole' if samples.ndim == 3 else 'place')}. Choose the "
            "field that names the soil, rock or cover."
        )


def _check_classes(samples: Samples, name: str, feedback: Feedback) -> None:
    labels = samples.legend.labels
    if len(labels) == 1:
        raise TransioError(
            f"There is only one class, '{labels[0]}', in the field '{name}'. "
            "Choose a field with two or more, or give a model."
        )
    counts = np.count_nonzero(samples.indicators, axis=0)
    if len(samples) > 1 and (lone := [label for label, n in zip(labels, counts) if n == 1]):
        feedback.warn(f"The model of the class {listing(lone)} rests on one sample.")
