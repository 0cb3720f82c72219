"""The user's own table of entries or patterns, and their groups."""

from __future__ import annotations

import fnmatch
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ...data.labels import class_key, listing
from ...errors import TransioError
from ...feedback import Feedback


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
