"""What was logged in each row: a class, a measured value, or a free description."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.labels import (
    KEEP,
    LetterCase,
    TooManyClasses,
    class_key,
    classify,
    listing,
    missing_words,
    named_among,
    void_values,
)
from ...data.legend import MAX_CLASSES, Legend
from ...data.sentinels import sentinels
from ...data.table import Table, objects
from ...data.typed_numbers import is_number, means_no_number, to_number
from ...errors import NotClasses, TransioError
from ...feedback import Feedback
from .request import Request

_LOGGED = Legend.from_labels(["logged"])  # the one class of rows whose content is no class
_BEYOND_LIMIT = re.compile(r"([<>])=? ?([\d.,eE+-]+)")
_UNIT_OF_VALUES = re.compile(r"(?i)pa\b|%|pp[mb]|\w/\w")  # no class has such a unit
_STRAY_WORDS = 0.15  # a share of the distinct entries; codes that mix both have more words


@dataclass(frozen=True, eq=False)
class Content:
    """Rows with the same key have the same content. The key of an unknown is negative."""

    kind: str  # "class", "value" or "description"
    keys: np.ndarray  # [row]; for classes, the position in the legend
    legend: Legend
    entries: np.ndarray  # [key], as the points get it

    @classmethod
    def of_values(cls, values: np.ndarray) -> Content:
        """From floats, with NaN where unknown."""
        entries, keys = np.unique(np.nan_to_num(values), return_inverse=True)
        return cls("value", np.where(np.isnan(values), -1, keys), _LOGGED, entries)

    @property
    def classes(self) -> np.ndarray:
        """The position of each row in the legend."""
        return self.keys if self.kind == "class" else np.zeros(len(self.keys), dtype=int)


def read_content(table: Table, name: str, request: Request, feedback: Feedback) -> Content:
    """Classes where the column can be read as such, unless the request says otherwise."""
    entries = table.entries(name)
    texts = {str(entry).strip() for entry in set(entries) - {None}}
    if damaged := sorted(text for text in texts if "\ufffd" in text):
        raise TransioError(
            f"The entry '{damaged[0]}' was read in the wrong character encoding. Give the file "
            "itself, and name its encoding (ENCODING)."
        )
    case = request.letter_case
    texts -= named_among(texts, request.ignore, case)
    if request.kind == "values":
        return _values(table, name, request, feedback)
    if request.kind == "automatic" and _is_measured(table, name, texts, request.ignore):
        feedback.info(
            f"{name!r} is read as a measured value. If it holds classes, say so in "
            f"{request.label('kind')}."
        )
        return _values(table, name, request, feedback)
    ignore = [*request.ignore, *_kept_words(table, name, texts, feedback)]
    try:
        keys, legend = classify(entries, name, ignore, feedback=feedback, case=case)
    except (NotClasses, TooManyClasses):
        if request.kind == "automatic":
            return _descriptions(entries, name, texts - missing_words(ignore), feedback)
        keys, legend = _as_classes(entries, name, ignore, texts, case, feedback)
    coded = legend.labels == tuple(map(str, legend.codes))  # whole numbers stay numbers
    codes = np.array(legend.codes if coded else (), dtype=float)
    if (odd := codes[sentinels(codes)]).size:
        feedback.warn(
            f"{odd[0]:g} in the field '{name}' is read as a class. If it means unknown, list it "
            f"under {request.label('ignore')}."
        )
    return Content("class", keys, legend, objects(legend.codes if coded else legend.labels))


def _as_classes(
    entries: list[Any],
    name: str,
    ignore: Sequence[str],
    texts: set[str],
    case: LetterCase,
    feedback: Feedback,
) -> tuple[np.ndarray, Legend]:
    labels = {class_key(text, case): text for text in sorted(texts - missing_words(ignore, texts))}
    if len(labels) > MAX_CLASSES:
        raise TransioError(
            f"The field '{name}' has {len(labels):,} different entries, and {MAX_CLASSES} classes "
            "can be used. Reduce them with 'Group classes' (transio:groupclasses)."
        )
    legend = Legend.from_labels([labels[key] for key in sorted(labels)])
    return classify(entries, name, ignore, legend, feedback, case)


def _kept_words(table: Table, name: str, texts: set[str], feedback: Feedback) -> list[str]:
    """In a layer, which has NULL for what is missing, NA among codes like it is one of them."""
    codes = [text for text in texts - {"NA"} if re.fullmatch("[A-Z]{2,4}", text)]
    if not (table.has_nulls and "NA" in texts and len(codes) == len(texts) - 1 > 0):
        return []
    feedback.warn(
        f"'NA' in the field '{name}' is kept as a class, like {listing(sorted(codes), 3)}. To keep "
        f"it in later steps, write '{KEEP}NA' under their classes to ignore (IGNORE). If it means "
        "missing, write 'NA' there."
    )
    return [f"{KEEP}NA"]


def _is_measured(table: Table, name: str, texts: set[str], ignore: Sequence[str]) -> bool:
    """Whether `classify` refuses the column's numbers as classes, and there is little else in it.

    A laboratory's <0.01 and a dash do not count as something else. A stray word does not make
    classes of grades either: it is reported as a slip.
    """
    column = table.columns[name]
    if column.dtype.kind == "f":
        if _UNIT_OF_VALUES.search(table.units.get(name, "")):
            return True
        numbers = column[np.isfinite(column)].tolist()
    else:
        words = [text for text in texts if not (is_number(text) or means_no_number(text))]
        words = [text for text in words if not _BEYOND_LIMIT.fullmatch(text)]
        if len(words) > _STRAY_WORDS * len(texts):
            return False
        # As text, or the codes 2.1 and 2.10 would be one.
        plain = {text: text.replace(",", ".") for text in texts if is_number(text)}
        numbers = [plain.get(str(entry).strip()) for entry in column.tolist()]
    try:
        classify(numbers, name, ignore)
    except TransioError as error:
        return isinstance(error, (NotClasses, TooManyClasses))
    return False


def _values(table: Table, name: str, request: Request, feedback: Feedback) -> Content:
    if table.columns[name].dtype.kind != "f":
        entries = table.entries(name)
        changed: dict[Any, Any] = {}
        texts = {entry for entry in entries if isinstance(entry, str)}
        ignored = named_among(texts, request.ignore)
        for text in texts:
            found = _BEYOND_LIMIT.fullmatch(text.strip())
            if text in ignored:
                changed[text] = None
            elif found and is_number(found[2]):
                changed[text] = to_number(found[2]) / (2 if found[1] == "<" else 1)
        if limits := sorted(text for text, value in changed.items() if value is not None):
            feedback.warn(
                f"In {name!r}, a value below a limit is taken as half of it, and one above a limit "
                f"as that limit: {listing(limits)}."
            )
        table = table.with_column(name, [changed.get(entry, entry) for entry in entries])
    values = table.numbers(name)
    stated = [to_number(entry) for entry in request.ignore if is_number(entry)]
    # Grades are skewed, so that 999 may be one.
    void = (void_values(values, request.ignore) & ((values < 0) | (values > 9000))) | np.isin(
        values, stated
    )
    if void.any():
        shown = listing(f"{value:g}" for value in np.unique(values[void]))
        feedback.warn(f"In {name!r}, {shown} is read as unknown ({void.sum():,} rows).")
    return Content.of_values(np.where(void, np.nan, values))


def _descriptions(entries: list[Any], name: str, texts: set[str], feedback: Feedback) -> Content:
    feedback.warn(
        f"The field '{name}' has {len(texts):,} different entries: too many to map as classes. The "
        "points get them as they are. Reduce them to a few with 'Group classes' "
        "(transio:groupclasses)."
    )
    places = {text: at for at, text in enumerate(sorted(texts))}
    keys = [-1 if entry is None else places.get(str(entry).strip(), -1) for entry in entries]
    return Content("description", np.array(keys, dtype=int), _LOGGED, objects(list(places)))


def mean_of_repeats(content: Content, *where: np.ndarray, feedback: Feedback) -> Content:
    """An interval that was measured more than once gets the mean. `where` tells intervals apart."""
    rows = np.flatnonzero((content.keys >= 0) & np.isfinite(sum(where)))
    rows = rows[np.lexsort([column[rows] for column in (content.keys, *where)])]
    same = np.all([np.diff(column[rows]) == 0 for column in where], axis=0)
    differing = same & (np.diff(content.keys[rows]) != 0)
    if not differing.any():
        return content
    intervals = np.append(0, np.cumsum(~same))
    values = np.where(content.keys < 0, np.nan, content.entries[content.keys])
    values[rows] = (np.bincount(intervals, values[rows]) / np.bincount(intervals))[intervals]
    count = len(np.unique(intervals[1:][differing]))
    feedback.warn(f"Intervals with several values, which get their mean: {count:,}.")
    return Content.of_values(values)
