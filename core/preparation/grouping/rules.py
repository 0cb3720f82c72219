"""The user's own tables: rules that take entries or patterns to groups, and further words."""

from __future__ import annotations

import fnmatch
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ...data.labels import class_key, label_key, listing
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from .descriptions import Word

_ENTRY_NAMES = ("entry", "pattern", "rule", "word", "description", "code")
_GROUP_NAMES = ("group", "hydrofacies", "class", "facies")


def entry_key(entry: str) -> str:
    """What the spellings of one entry have in common, also after a trip through a spreadsheet.

    >>> entry_key("'-  Sandy   CLAY "), entry_key("2.0"), entry_key("2.10"), entry_key("sL")
    ('- sandy clay', '2', '2.10', 'sL')
    """
    return class_key(" ".join(re.sub(r"^'(?=[-+=@])", "", entry).split()))


def apply_rules(
    rules: Sequence[tuple[str, str]], entries: Collection[str], feedback: Feedback
) -> dict[str, tuple[str, str]]:
    """The group and the rule of each entry that a rule matches. An empty group means unknown.

    A rule that spells an entry out beats all patterns, and of those the first that matches wins.
    A pattern has * for any text and ? for any letter, or is a regular expression between slashes.
    Extra spaces never matter, and letter case only between short codes such as Sl and SL.
    """
    keys = {entry_key(entry): entry for entry in entries}
    spelled = _spelled_out([text for text, _ in rules], keys)
    found: dict[str, tuple[str, str]] = {}
    for text, group in rules:
        entry = spelled.get(text)
        if entry is not None and found.setdefault(entry, (group, text))[0] != group:
            raise TransioError(
                f"The rules put '{text}' in both '{found[entry][0]}' and '{group}'. Keep one."
            )
    unused = []
    for text, group in rules:
        feedback.check()
        if text not in spelled:
            pattern = _pattern(text)
            left = [key for key, entry in keys.items() if entry not in found] if pattern else []
            matched = [keys[key] for key in left if pattern and pattern.search(key)]
            found.update(dict.fromkeys(matched, (group, text)))
            unused += [text] * (not matched)
    if unused:
        feedback.info(f"{len(unused):,} rule(s) place no entry: {listing(unused)}.")
    return found


def _spelled_out(texts: Sequence[str], entries: Mapping[str, str]) -> dict[str, str]:
    """The entry that each rule names. Its case may differ, unless case tells codes apart there."""
    keys = {text: entry_key(text) for text in texts}
    rivals = [Counter(map(str.casefold, some)) for some in (entries, set(keys.values()))]
    lone = {
        key.casefold(): entry
        for key, entry in entries.items()
        if all(counts[key.casefold()] == 1 for counts in rivals)
    }
    named = {text: entries.get(key) or lone.get(key.casefold()) for text, key in keys.items()}
    return {text: entry for text, entry in named.items() if entry}


def _pattern(text: str) -> re.Pattern[str] | None:
    if len(text) > 2 and text[0] == text[-1] == "/":
        try:
            return re.compile(text[1:-1], re.IGNORECASE)
        except (re.error, OverflowError, RecursionError) as error:
            raise TransioError(
                f"The rule '{text}' is no regular expression: {error}. Correct it, or use * and ?."
            ) from error
    if "*" in text or "?" in text:
        return re.compile(
            "^" + fnmatch.translate(entry_key(text).replace("[", "[[]")), re.IGNORECASE
        )
    return None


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
