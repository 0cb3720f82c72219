"""From a table of logs to the same table with a group for each row."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..data.labels import listing, void_values
from ..data.table import Table
from ..errors import TransioError
from ..feedback import Feedback
from ..preparation.boreholes.intervals import logged_thicknesses
from ..preparation.grouping.descriptions import ROCK
from ..preparation.grouping.merging import merged_classes
from ..preparation.grouping.rules import apply_rules, entry_key, rules_in, words_in
from ..preparation.grouping.vocabulary import Vocabulary

GROUP_FIELD = "group"
_MOST_LOGGED = 60  # entries; the table has them all
_FEW_ENTRIES = 20  # up to so many, a value is compared by entry: fine and coarse sand differ
_MOSTLY_ROCK = 0.8  # of what is placed; one group for it all would leave nothing to map
_WIDE = 100  # positive values that span such a factor are compared as logarithms


@dataclass(frozen=True)
class Entry:
    """One distinct description or code, with all its spellings."""

    text: str
    thickness: float  # or its number of rows, where the rows are not intervals
    rows: int
    group: str = ""  # empty for unknown
    reason: str = ""
    merged: str = ""  # the group that a measured value proposes


@dataclass(frozen=True, eq=False)
class Grouping:
    """`entries` run from the thickest down."""

    table: Table  # the input, with the groups
    entries: list[Entry]
    measure: str  # "thickness" or "rows"
    values: dict[str, np.ndarray]  # of the measured value, for each class that was compared
    value_name: str
    sets: list[list[str]]  # the classes that it proposes to merge

    @property
    def shares(self) -> dict[str, float]:
        """Of each group, the largest first. What is unknown is under ""."""
        totals: dict[str, float] = {}
        for entry in self.entries:
            totals[entry.group] = totals.get(entry.group, 0.0) + entry.thickness
        whole = sum(totals.values())
        return {name: totals[name] / whole for name in sorted(totals, key=lambda n: -totals[n])}

    @property
    def columns(self) -> dict[str, list[object]]:
        """The table that the user edits and gives back as rules."""
        entries = self.entries
        return {
            "entry": [entry.text for entry in entries],
            GROUP_FIELD: [entry.group for entry in entries],
            "thickness": [
                round(entry.thickness, 6) if self.measure == "thickness" else np.nan
                for entry in entries
            ],
            "rows": [entry.rows for entry in entries],
            "reason": [entry.reason for entry in entries],
            **({"merged": [entry.merged for entry in entries]} if self.sets else {}),
        }

    def __str__(self) -> str:
        shares = self.shares
        unknown = shares.pop("", 0.0)
        parts = ", ".join(f"{name} {share:.1%}" for name, share in list(shares.items())[:20])
        return (
            f"{len(self.entries):,} entries make {len(shares):,} group(s), which hold "
            f"{1 - unknown:.1%} of the {self.measure}{': ' * bool(parts)}{parts}."
        )


def group_classes(
    table: Table,
    field: str,
    rules: Table | None,
    words: Table | None,
    value_field: str,
    propose_rest: bool,
    feedback: Feedback,
) -> Grouping:
    """Group the entries of a field by `rules`, or else by their main soil and a measured value."""
    texts = ["" if cell is None else str(cell).strip() for cell in table.entries(field)]
    thicknesses = logged_thicknesses(table, feedback)
    if thicknesses is None or not np.nansum(thicknesses) > 0:
        feedback.info("No depths of intervals were found, so rows are counted.")
        thicknesses = None
    entries, row_entries = _distinct(texts, thicknesses, field, feedback)
    placed = {} if rules is None else _by_rules(entries, rules, feedback)
    if rules is None or propose_rest:
        left = [entry for entry in entries if entry.text not in placed]
        placed.update(_by_words(left, Vocabulary(words_in(words) if words else ()), feedback))
    elif words:
        feedback.warn("The rules place the entries, so the further words are not used.")
    entries = [
        replace(entry, group=group, reason=reason)
        for entry in entries
        for group, reason in [placed.get(entry.text, ("", "no match"))]
    ]
    values: dict[str, np.ndarray] = {}
    sets: list[list[str]] = []
    if value_field:
        numbers, value_field = _measured(table, value_field, feedback)
        by_entry = rules is None and len(entries) <= _FEW_ENTRIES
        classes = [entry.text if by_entry else entry.group or entry.text for entry in entries]
        values = _by_class(numbers, np.array([*classes, ""], object)[row_entries], value_field)
        sets = merged_classes(values)
        entries = _with_merged(entries, classes, sets, adopt=rules is None)
        for names in sets:
            verb = "cannot tell apart" if len(names) > 1 else "sets apart"
            feedback.info(f"{value_field} {verb} {listing(names, 20)}.")
    groups = np.array([*(entry.group or None for entry in entries), None], object)[row_entries]
    measure = "rows" if thicknesses is None else "thickness"
    grouping = Grouping(
        _with_groups(table, groups, feedback), entries, measure, values, value_field, sets
    )
    _tell(grouping, feedback)
    return grouping


def _distinct(
    texts: list[str], thicknesses: np.ndarray | None, field: str, feedback: Feedback
) -> tuple[list[Entry], np.ndarray]:
    """The entries from the thickest down, and each row's place among them; -1 for none."""
    counts, spelled = Counter(filter(None, texts)), {}
    if not counts:
        raise TransioError(f"The field '{field}' is empty. Choose the one with the descriptions.")
    if empty := texts.count(""):
        feedback.warn(f"{empty:,} row(s) have no entry in '{field}', and get no group.")
    keys: dict[str, int] = {}
    names: list[str] = []
    for text in sorted(counts, key=lambda text: (-counts[text], text)):
        spelled[text] = keys.setdefault(entry_key(text), len(keys))
        names += [text] * (len(keys) > len(names))
    if len(names) < len(counts):
        feedback.info(f"{len(counts) - len(names):,} spelling(s) differ only in case or spaces.")
    places = np.array([spelled.get(text, len(names)) for text in texts])
    rows = np.bincount(places)
    amounts = rows if thicknesses is None else np.bincount(places, np.nan_to_num(thicknesses))
    order = sorted(range(len(names)), key=lambda at: (-round(float(amounts[at]), 6), names[at]))
    entries = [Entry(names[at], float(amounts[at]), int(rows[at])) for at in order]
    return entries, np.append(np.argsort(order), -1)[places]


def _by_rules(entries: list[Entry], rules: Table, feedback: Feedback) -> dict[str, tuple[str, str]]:
    texts = [entry.text for entry in entries]
    found = apply_rules(rules_in(rules, texts, feedback), texts, feedback)
    return {text: (group, f"rule {rule}") for text, (group, rule) in found.items()}


def _by_words(
    entries: list[Entry], vocabulary: Vocabulary, feedback: Feedback
) -> dict[str, tuple[str, str]]:
    amounts = {entry.text: entry.thickness for entry in entries}
    found = {text: word for text, word in vocabulary.main_words(amounts, feedback).items() if word}
    rock = sum(amounts[text] for text, word in found.items() if word.group == ROCK)
    finer = rock > _MOSTLY_ROCK * sum(amounts[text] for text, word in found.items() if word.group)
    if finer:
        feedback.info("The logs are nearly all rock, so its kinds are kept apart.")
    return {
        text: (word.family if finer and word.family else word.group, f"word {word.word}")
        for text, word in found.items()
    }


def _measured(table: Table, field: str, feedback: Feedback) -> tuple[np.ndarray, str]:
    numbers, name = table.numbers(field), table.name(field)
    if (sentinels := void_values(numbers)).any():
        feedback.warn(
            f"{sentinels.sum():,} value(s) such as {numbers[sentinels][0]:g} are left out."
        )
        numbers = np.where(sentinels, np.nan, numbers)
    known = numbers[~np.isnan(numbers)]
    if len(known) and known.min() > 0 and known.max() > _WIDE * known.min():
        feedback.info(f"'{name}' spans orders of magnitude, so its logarithms are compared.")
        return np.log10(numbers), f"log10 {name}"
    return numbers, name


def _by_class(numbers: np.ndarray, classes: np.ndarray, name: str) -> dict[str, np.ndarray]:
    known = ~np.isnan(numbers) & (classes != "")
    names, places, counts = np.unique(classes[known], return_inverse=True, return_counts=True)
    if len(names) < 2 or counts.max() < 2:
        raise TransioError(
            f"'{name}' needs values in two classes or more, and several in one, to compare them. "
            "Choose another field, or leave it out."
        )
    ordered = numbers[known][np.lexsort((numbers[known], places))]
    return dict(zip(names.tolist(), np.split(ordered, np.cumsum(counts)[:-1])))


def _with_merged(
    entries: list[Entry], classes: list[str], sets: list[list[str]], adopt: bool
) -> list[Entry]:
    """The user's own rules stand, so the merged groups are only adopted where there are none."""
    labels = {}
    for names in sets:
        more = f" + {len(names) - 3} more" * (len(names) > 3)
        labels.update(dict.fromkeys(names, " + ".join(sorted(names)[:3]) + more))
    return [
        replace(entry, merged=labels[name], group=labels[name], reason="measured value")
        if adopt and name in labels
        else replace(entry, merged=labels.get(name, ""))
        for entry, name in zip(entries, classes)
    ]


def _with_groups(table: Table, groups: np.ndarray, feedback: Feedback) -> Table:
    if old := table.find(GROUP_FIELD):
        kept = f"{old}_old"
        while table.find(kept):
            kept += "_old"
        feedback.warn(f"The table has a field '{old}' already; it is kept as '{kept}'.")
        table = table.with_column(kept, table.entries(old))
    return table.with_column(old or GROUP_FIELD, groups)


def _tell(grouping: Grouping, feedback: Feedback) -> None:
    def described(entry: Entry) -> str:
        return f"'{entry.text[:100]}' ({grouping.measure} {entry.thickness:.6g})"

    placed = [entry for entry in grouping.entries if entry.group]
    for entry in placed[:_MOST_LOGGED]:
        feedback.info(f"{described(entry)} is {entry.group}.")
    if len(placed) > _MOST_LOGGED:
        feedback.info(f"The table of entries has the other {len(placed) - _MOST_LOGGED:,} too.")
    if unknown := [entry for entry in grouping.entries if not entry.group]:
        feedback.warn(
            f"{len(unknown):,} entries, {grouping.shares['']:.1%} of the {grouping.measure}, stay "
            f"unknown: {', '.join(map(described, unknown[:20]))}{' and more' * (len(unknown) > 20)}"
            ". To place them, fill in their group in the table of entries, and give it as rules."
        )
    feedback.info(str(grouping))
