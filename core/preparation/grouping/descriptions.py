"""Which of the soils and rocks in a description is the main one. No word of any language is here.

A description comes as terms: its words, marks and percentages, each with its row of words.csv.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

ROCK = "rock"
GROUND_ROLES = ("main", "weak", "made")
ROLES = (*GROUND_ROLES, "before", "of", "after", "and", "plain")
_STOPS = (".", ";", ":")


class Word(NamedTuple):
    """A row of words.csv. An empty group means that nothing is known of the ground."""

    word: str
    group: str
    family: str = ""  # a finer group, for logs that are nearly all rock
    role: str = "main"
    language: str = ""  # one or several, parted by spaces


class Term(NamedTuple):
    """A known word or phrase, or else one token."""

    text: str
    word: Word | None = None
    percent: float | None = None

    @property
    def role(self) -> str:
        return self.word.role if self.word else ""


class _Mention(NamedTuple):
    """A soil or rock, where the description names it."""

    word: Word
    at: int  # among the terms
    sentence: int
    aside: bool  # in brackets
    capitals: bool  # among small letters
    lesser: bool


def main_word(terms: Sequence[Term]) -> Word | None:
    """Made ground; else the largest percentage, the word in capitals, or the first that is named.

    A description that names only lesser parts has no main word.
    """
    named = _mentions(terms)
    if made := _made_ground(named):
        return made
    named = [one for one in named if one.word.role != "made"]
    ranked = sorted(
        (one for one in named if not one.lesser),
        key=lambda one: (
            one.aside,
            not (one.capitals and one.word.role == "main"),
            one.sentence,
            one.word.role != "main",
        ),
    )
    if percents := _percents(terms, named):
        return _largest(percents, ranked)
    return ranked[0].word if ranked else None


def _mentions(terms: Sequence[Term]) -> list[_Mention]:
    mixed_case = any(term.text != term.text.upper() for term in terms)
    named: list[_Mention] = []
    sentence, depth, marked = 0, 0, False
    for at, term in enumerate(terms):
        last = named[-1] if named else None
        adjacent = last is not None and last.at == at - 1
        if term.word and term.role in GROUND_ROLES:
            capitals = mixed_case and term.text.isupper()
            # A list of lesser parts goes on past its commas: "with sand, gravel and shells".
            in_list = adjacent or (last and last.at == at - 2 and terms[at - 1].text == ",")
            goes_on = last and last.lesser and (adjacent if term.role == "made" else in_list)
            lesser = bool(marked or goes_on) and not capitals
            # In "limestone gravel" the rock only says what the gravel is made of.
            grains = term.role == "main" and term.word.group in ("sand", "gravel")
            if last and adjacent and grains and last.word.group == ROCK:
                named.pop()
            named.append(_Mention(term.word, at, sentence, depth > 0, capitals, lesser))
            marked = False
        elif term.role in ("before", "of"):
            sentence, marked = sentence + 1, True
        elif term.role == "after" and last and adjacent and last.word.role != "made":
            named[-1] = last._replace(lesser=True)
        elif term.role == "and" and last and adjacent:
            marked = last.lesser
        elif term.text in (*_STOPS, ",", *"()[]"):
            sentence += term.text in _STOPS
            depth = max(0, depth + (term.text in "([") - (term.text in ")]"))
            marked = False
    return named


def _made_ground(named: Sequence[_Mention]) -> Word | None:
    """In the description of a rock, "fill" may also be what its joints hold."""
    for before, one in zip([None, *named], named):
        if one.word.role == "made" and not one.lesser:
            in_rock = before is not None and named[0].word.group == ROCK
            if not in_rock or one.aside or one.capitals or one.at == named[0].at + 1:
                return one.word
    return None


def _percents(terms: Sequence[Term], named: Sequence[_Mention]) -> dict[_Mention, float]:
    """Percentages stand before their soils or after them: the reading that pairs most is taken."""
    if all(term.percent is None for term in terms):
        return {}
    by_place = {one.at: one for one in named}
    letters = "".join("S" if at in by_place else _letter(term) for at, term in enumerate(terms))
    ahead, close, loose = (
        [match.span() for match in re.finditer(pattern, letters)]
        for pattern in ("%o?[w ]*S", "S *%(?![wo])", "S[w ]*,?%")
    )
    # One percentage that stands loosely after a soil is as likely its moisture or its recovery.
    pairs = [
        (start, end - 1) for start, end in max(ahead, close, loose * (len(loose) > 1), key=len)
    ]
    pairs = [pair if pair[0] in by_place else pair[::-1] for pair in pairs]
    return {by_place[soil]: terms[number].percent or 0.0 for soil, number in pairs}


def _letter(term: Term) -> str:
    """A letter for each term, so that patterns can pair percentages with soils (S)."""
    if term.percent is not None:
        return "%"
    if term.text in ("(", "[", ":"):
        return " "
    if term.text == ",":
        return ","
    if term.role == "of":
        return "o"
    return "w" if term.text[0].isalpha() and term.role in ("", "plain") else "|"


def _largest(percents: dict[_Mention, float], ranked: Sequence[_Mention]) -> Word | None:
    """What the percentages leave belongs to the main soil that has none, or else is unknown."""
    if ranked and ranked[0] not in percents and ranked[0].word.group != ROCK:
        # In "gravel, 70% quartz" the percentage is of the gravel's stones.
        percents = {one: share for one, share in percents.items() if one.word.group != ROCK}
    rest = next((one for one in ranked if one not in percents), None)
    left = max(0.0, 100 - sum(percents.values()))
    if rest and not any(one.word[1:3] == rest.word[1:3] for one in percents):
        percents, left = {**percents, rest: left}, 0.0
    totals: dict[tuple[str, str], float] = {}
    for one, share in percents.items():
        kind = (one.word.group, one.word.family)
        totals[kind] = totals.get(kind, 0.0) + share
    largest = max(
        [*ranked, *percents], key=lambda one: totals.get((one.word.group, one.word.family), 0.0)
    )
    named_apart = ranked and ranked[0] not in percents
    return largest.word if named_apart or max(totals.values()) >= left else None
