"""From the values of a field, as people type them, to classes and numbers."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import compress
from typing import Any, Callable

import numpy as np

from ..errors import NotClasses, TransioError
from ..feedback import SILENT, Feedback
from .legend import MAX_CLASSES, Legend
from .sentinels import sentinels

MISSING = -1  # in place of a position in the legend
IGNORED = -2

# Matched with their case: "Na" and "None" can be classes.
_NO_VALUE = {"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaN", "nan"}
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
# No vowel, as in Lts, or a Q with no u after it, as in the Quaternary's Qal.
_UNSPEAKABLE = re.compile(r"[b-df-hj-np-tv-xz]+|q[a-tv-z]+", re.IGNORECASE)
KEEP = "not "  # before an entry of the classes to ignore: that one is a class, as in "not NA"
_FEW_CLASSES = 20  # so few are classes even if each is seen once
_LISTED = 8  # items in a message; more would bury the log
CONTINUOUS_REMEDY = (
    "For a continuous value, use multiple indicator kriging (transio:multipleindicatorkriging)."
)
_GROUP_REMEDY = "To reduce descriptions to a few classes, use transio:groupclasses."


class LetterCase(Enum):
    """Whether labels that differ only in case are different classes."""

    AUTOMATIC = "automatic"  # in short codes, and not in words
    MATTERS = "matters"
    IGNORED = "ignored"


class TooManyClasses(TransioError):  # noqa: N818
    """A field holds free text, or ids, where classes are expected."""


def listing(names: Iterable[object], most: int = _LISTED) -> str:
    """Names for a message.

    >>> listing("abc", most=2)
    "'a', 'b' and 1 more"
    """
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def first_few(items: Any, describe: Callable[[Any], str] = str) -> str:
    """A list for a message, cut short. Only the items that it shows are described."""
    listed = ", ".join(describe(item) for item in items[:_LISTED])
    return listed + (f" and {len(items) - _LISTED:,} more" if len(items) > _LISTED else "")


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "hole"), counted(1200, "hole")
    ('1 hole', '1,200 holes')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def split_list(text: str) -> list[str]:
    """The entries of a comma list. One that has a comma stands in double quotes.

    >>> split_list('fill, "sand, silty",, 2" gravel')
    ['fill', 'sand, silty', '2" gravel']
    """
    entries = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    return [entry.strip() for entry in entries if entry.strip()]


def label_key(label: str) -> str:
    """What the spellings of one class have in common.

    >>> label_key(" Clay"), label_key("1.0"), label_key("fine  sand.")
    ('clay', '1', 'fine sand')
    """
    label = label.strip()
    if _NUMBER.fullmatch(label) and float(label).is_integer() and abs(float(label)) < 2**53:
        return str(int(float(label)))
    return _tidied(label).casefold()


def class_key(label: str, case: LetterCase = LetterCase.AUTOMATIC) -> str:
    """As `label_key`, but a short code keeps its case: Sl, SL and sL are three German textures.

    >>> [class_key(label) for label in ("Sl ", "SL", "mSfs", "MUD", "Clay")]
    ['Sl', 'SL', 'mSfs', 'mud', 'clay']
    """
    key = label_key(label)
    if case is LetterCase.IGNORED or _NUMBER.fullmatch(key):
        return key
    spelled = _tidied(label)
    return spelled if case is LetterCase.MATTERS or _is_code(spelled) else key


def classify(
    values: Iterable[object],
    name: str,
    ignore: Sequence[str] = (),
    legend: Legend | None = None,
    feedback: Feedback = SILENT,
    case: LetterCase = LetterCase.AUTOMATIC,
) -> tuple[np.ndarray, Legend]:
    """Each value's position in the legend, or MISSING or IGNORED; and the legend.

    Whole numbers keep their codes, and text gets codes from 1 in alphabetical order. A legend
    that is given, a model's, is matched by label and else by code. NA, NULL, -9999 and their like
    are missing, unless that legend has them or `ignore` has an entry such as "not NA".
    """
    texts = [_text(value) for value in values]
    counts = Counter(texts)
    ignored = named_among(counts, ignore, case)
    no_value = missing_words(ignore, counts) - set(legend.labels if legend else ())
    position = dict.fromkeys(counts, MISSING)
    spellings: dict[str, list[str]] = {}  # the commonest first
    for text in sorted(counts, key=lambda text: (-counts[text], text)):
        if text in ignored:
            position[text] = IGNORED
        elif text.strip() not in no_value:
            spellings.setdefault(class_key(text, case), []).append(text)
        elif text.strip() == "NA" or text.strip() not in _NO_VALUE:
            feedback.warn(
                f"'{text}' in the field '{name}' is read as missing ({counts[text]:,} rows). If it "
                f"is a class, write '{KEEP}{text.strip()}' under the classes to ignore (IGNORE)."
            )
    if not spellings:
        raise TransioError(f"The field '{name}' has no classes: it is empty, or all are ignored.")

    labels = {key: same[0].strip() for key, same in spellings.items()}
    if legend is None:
        count = sum(counts[text] for same in spellings.values() for text in same)
        legend = _new_legend(labels, name, count)
        if (twins := _twins(legend.labels)) and case is LetterCase.AUTOMATIC:
            feedback.warn(
                f"The codes {listing(twins)} differ only in case, and stay apart. If they mean the "
                "same, set the letter case (LETTER_CASE) to be ignored."
            )
    places = match_legend(list(labels.values()), legend, f"the field '{name}'")
    for same, place in zip(spellings.values(), places):
        position.update(dict.fromkeys(same, place))
        if len(same) > 1:
            feedback.warn(f"Merged the spellings {listing(same)} as '{legend.labels[place]}'.")
    return np.array([position[text] for text in texts], dtype=int), legend


def missing_words(ignore: Sequence[str] = (), entries: Iterable[str] = ()) -> set[str]:
    """The words, and codes like -9999 among `entries`, that mean missing and are not kept.

    A positive code such as 999 is left alone: it often stands for "other".
    """
    numbers = [text.strip() for text in entries if _NUMBER.fullmatch(text.strip())]
    codes = np.array(numbers, dtype=float)
    voids = compress(numbers, sentinels(codes) & (codes < 0))
    kept = {str(entry).casefold() for entry in ignore}
    return {word for word in (*_NO_VALUE, *voids) if f"{KEEP}{label_key(word)}" not in kept}


def named_among(
    labels: Iterable[str], names: Iterable[object], case: LetterCase = LetterCase.AUTOMATIC
) -> set[str]:
    """The labels that some names mean. A name in another case counts if none is spelled like it.

    >>> sorted(named_among(["Sl", "SL", "Mo", "clay"], ["SL", "mo"]))
    ['Mo', 'SL']
    """
    wanted = {class_key(str(name), case) for name in names}
    keys = {label: class_key(label, case) for label in labels} if wanted else {}
    loose = set(map(label_key, wanted - set(keys.values())))
    return {label for label, key in keys.items() if key in wanted or label_key(key) in loose}


def find_class(name: object, legend: Legend) -> int:
    """The position of a class that a user names by its label or its code."""
    place = _position(_text(name), legend)
    if place is None:
        cut = any("," in label and _text(name) in split_list(label) for label in legend.labels)
        raise TransioError(
            f"There is no class '{_text(name)}'. The classes are {listing(legend.labels, 20)}."
            + " In a list, put a name that has a comma in double quotes." * cut
        )
    return place


def match_legend(labels: Sequence[str], legend: Legend, source: str) -> list[int]:
    """`find_class` for the classes of some data, in the legend of a model."""
    # Of two codes that differ only in case, one cannot stand in for the other.
    unmatched = set(_twins(labels)) - set(legend.labels)
    places = [None if label in unmatched else _position(label, legend) for label in labels]
    if lacking := [label for label, place in zip(labels, places) if place is None]:
        raise TransioError(
            f"The model has no class {listing(lacking)}, which {source} has. Its classes (those "
            f"of the class raster, if it is fitted to one) are {listing(legend.labels, 20)}. Give "
            "a model with all classes, or list the others under the classes to ignore (IGNORE)."
        )
    return [place for place in places if place is not None]


def keep_classes(legend: Legend, keep: np.ndarray) -> Legend:
    """The legend of the classes that a mask picks."""
    return Legend(
        tuple(compress(legend.codes, keep)),
        tuple(compress(legend.labels, keep)),
        tuple(compress(legend.colors, keep)),
    )


def to_numbers(values: Iterable[object], name: str, ignore: Sequence[str] = ()) -> np.ndarray:
    """Floats, with NaN for what is missing or ignored. Other text is an error."""
    values = list(values)
    if not ignore and set(map(type, values)) <= {float, int, type(None)}:  # ten times as quick
        plain = np.array(values, dtype=float)
        return np.where(np.isinf(plain), np.nan, plain)
    ignored = {label_key(str(label)) for label in ignore}
    texts = [_text(value).strip() for value in values]
    numbers = {}
    for text in dict.fromkeys(texts):
        if text in _NO_VALUE or text in ("inf", "-inf") or (ignored and label_key(text) in ignored):
            numbers[text] = math.nan
        elif _NUMBER.fullmatch(text):
            numbers[text] = float(text)
        else:
            remedy = (
                "Read a table with decimal commas through 'Import table' (transio:importtable)."
                if _NUMBER.fullmatch(text.replace(",", "."))
                else "Choose a numeric field, or replace such entries."
            )
            raise TransioError(f"The field '{name}' holds '{text}', not a number. {remedy}")
    return np.array([numbers[text] for text in texts], dtype=float)


def void_values(values: np.ndarray, ignore: Sequence[str] = ()) -> np.ndarray:
    """Which measurements stand for "not known", such as -9999, unless `ignore` has "not -9999"."""
    kept = [str(entry)[len(KEEP) :] for entry in ignore if str(entry).casefold().startswith(KEEP)]
    real = [float(text) for text in kept if _NUMBER.fullmatch(text)]
    return sentinels(values, measured=True) & ~np.isin(values, real)


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _tidied(label: str) -> str:
    label = " ".join(unicodedata.normalize("NFKC", label).split())
    return label[:-1] if label[-1:] == "." and label[-2:-1].isalpha() else label


def _is_code(label: str) -> bool:
    """Whether a label is too short or too odd to be a word, as mud, Ton and yes are."""
    letters = "".join(filter(str.isalpha, label))
    if len(letters) < 3:
        return letters.casefold() != "no"
    if len(letters) == 3 and letters not in (letters.lower(), letters.upper(), letters.title()):
        return True
    return len(letters) <= 4 and bool(_UNSPEAKABLE.fullmatch(letters))


def _position(name: str, legend: Legend) -> int | None:
    """By the label as it is spelled, or else in any case, or else by the code."""
    if name in legend.labels:
        return legend.labels.index(name)
    meant = named_among(legend.labels, [name], LetterCase.MATTERS)
    if len(meant) > 1:
        raise TransioError(f"The class '{name}' could be {listing(sorted(meant))}. Say which.")
    if meant:
        return legend.labels.index(meant.pop())
    return {str(code): place for place, code in enumerate(legend.codes)}.get(label_key(name))


def _twins(labels: Sequence[str]) -> list[str]:
    keys = Counter(map(label_key, labels))
    return [label for label in labels if keys[label_key(label)] > 1]


def _new_legend(labels: dict[str, str], name: str, sample_count: int) -> Legend:
    numeric = all(_NUMBER.fullmatch(key.replace(",", ".")) for key in labels)
    whole = numeric and all(key.lstrip("-").isdigit() for key in labels)
    many = len(labels) > _FEW_CLASSES
    seldom_repeated = len(labels) > 0.6 * sample_count
    # A few codes like 2.1 and 2.2 that recur are classes; other fractions are measurements.
    measured = numeric and not whole and (many or seldom_repeated)
    if measured or (many and seldom_repeated) or len(labels) > MAX_CLASSES:
        remedy = CONTINUOUS_REMEDY if numeric else _GROUP_REMEDY
        raise (NotClasses if numeric else TooManyClasses)(
            f"The field '{name}' has {len(labels):,} different values in {sample_count:,} rows, "
            f"so it does not hold classes (of which {MAX_CLASSES} can be used). "
            f"Choose another field. {remedy}"
        )
    if whole:
        return Legend.from_codes([int(key) for key in labels])
    return Legend.from_labels([labels[key] for key in sorted(labels, key=_alphabetical)])


def _alphabetical(key: str) -> tuple[str, str]:
    return key.casefold(), key
