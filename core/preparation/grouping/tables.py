"""Rules and further words from the tables that users write."""

from __future__ import annotations

from collections.abc import Collection

from ...data.labels import label_key
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from .descriptions import Word
from .rules import entry_key

_ENTRY_NAMES = ("entry", "pattern", "rule", "word", "description", "code")
_GROUP_NAMES = ("group", "hydrofacies", "class", "facies")


def rules_in(table: Table, entries: Collection[str], feedback: Feedback) -> list[tuple[str, str]]:
    """Rows of (entry or pattern, group): from columns with such names, or else the first two."""
    first, second = _two_columns(table)
    rows = list(zip(_texts(table, first), _texts(table, second)))
    is_pattern = "*" in first or first[0] == first[-1] == "/"
    if is_pattern or (
        first.casefold() not in _ENTRY_NAMES and label_key(first) in map(label_key, entries)
    ):
        feedback.info("The rules have no header, so their first line is a rule too.")
        rows.insert(0, (first, second))
    else:
        feedback.info(f"The rules take each '{first}' to its '{second}'.")
    spelled: dict[str, str] = {}
    return [(text, spelled.setdefault(entry_key(group), group)) for text, group in rows if text]


def words_in(table: Table) -> list[Word]:
    """Rows like those of words.csv, of which only the word and its group are needed."""
    names = [*_two_columns(table), *map(table.find, ("family", "role", "language"))]
    columns = [_texts(table, name) if name else [""] * len(table) for name in names]
    return [
        Word(word, group, family, role.casefold() or "main", language.casefold())
        for word, group, family, role, language in zip(*columns)
        if word
    ]


def _two_columns(table: Table) -> tuple[str, str]:
    names = [name for name in table.columns if name.casefold() != "fid"]
    if len(names) < 2:
        raise TransioError(f"{table.subject} needs two columns: an entry, and its group.")
    group = next(filter(None, map(table.find, _GROUP_NAMES)), "")
    others = [name for name in names if name != group]
    entry = next((name for name in map(table.find, _ENTRY_NAMES) if name in others), others[0])
    return entry, group or next(name for name in names if name != entry)


def _texts(table: Table, name: str) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in table.entries(name)]
