"""The main soil or rock of a description or a code, by the words of words.csv."""

from __future__ import annotations

import csv
import difflib
import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ...data.labels import class_key, listing
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from .descriptions import GROUND_ROLES, ROLES, Term, Word, main_word

WORDS_FILE = Path(__file__).with_name("words.csv")

# A code may go on with its lesser parts: SP-SM in the USCS, and Zs1 or Ks2h1 in NEN 5104.
_CODES = {
    "uscs": re.compile(r"(?i)([a-z]{2})(?: ?[-/] ?[a-z]{2})?"),
    "dutch": re.compile(r"([A-Za-z]{1,3}?)(?:[a-z][1-4x]|m)*"),
}
_NUMBER = r"\d{1,3}(?:[.,]\d{1,2})?"
_TOKEN = re.compile(
    rf"(?<!\d){_NUMBER}(?: ?[-\u2013] ?{_NUMBER})? ?%|[^\W\d_]+|[;:()\[\]&+/]|[.,](?!\d)|(?<!\d),"
)
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")  # the Dutch register writes zwakSiltigZand
_LONGEST = 2000  # characters of a description that are read; the main soil comes early
_COMPOUNDING = {"de", "nl"}  # languages in which the end of a long word says what the thing is
_LONGEST_ENDING = 20
# Below these, a slip of the pen is as near to another word as to the one that was meant.
_SHORTEST_MISSPELLED, _LIKENESS = 6, 0.85


class Vocabulary:
    """Finds the word that names the main soil or rock, in a description or as a code.

    It fails where the main soil comes second with no word to say so, as in "gravel clay" for a
    gravelly clay.
    """

    def __init__(self, more: Iterable[Word] = ()) -> None:
        with WORDS_FILE.open(encoding="utf-8", newline="") as file:
            shipped = [Word(**row) for row in csv.DictReader(file)]
        self._words: dict[str, Word] = {}  # by their tokens in lower case, with spaces between
        self._codes: dict[str, dict[str, Word]] = {system: {} for system in _CODES}
        self._whole: dict[str, Word] = {}  # a user's word may be a code with digits, such as Q2
        for word in [*shipped, *more]:
            if word.role in _CODES:
                self._codes[word.role][word.word.upper()] = word
            elif word.role in ROLES:
                self._words.update(dict.fromkeys(_spellings(word.word), word))
                if word.role in GROUND_ROLES:
                    self._whole[class_key(word.word)] = word
            else:
                raise TransioError(
                    f"The word '{word.word}' has the role '{word.role}'. "
                    f"Use one of {listing([*ROLES, *_CODES], 20)}."
                )
        self._most = max(key.count(" ") + 1 for key in self._words)
        self._phrase_starts = {key.split()[0] for key in self._words if " " in key}

    def main_words(
        self, amounts: Mapping[str, float], feedback: Feedback = SILENT
    ) -> dict[str, Word | None]:
        """For each entry, given how much of the logs it makes up; None where no word is found."""
        tokens = {entry: _tokens(entry[:_LONGEST]) for entry in amounts}
        language = self._language(Counter(token for part in tokens.values() for token in part))
        found, seen = {}, dict[str, Term]()
        for entry in amounts:
            feedback.check()
            terms = self._terms(tokens[entry], language, seen)
            found[entry] = self._whole.get(class_key(entry)) or main_word(terms)
        # GM is a silty gravel in one system and no sample in the other, so the logs as a whole
        # choose. Nor is a stray G or CH among other codes taken for one of these.
        short = {
            entry: amounts[entry] for entry in amounts if found[entry] is None and " " not in entry
        }
        readings = [{entry: self._coded(entry, system) for entry in short} for system in _CODES]
        covered = [sum(short[entry] for entry in short if reading[entry]) for reading in readings]
        if max(covered) > sum(short.values()) / 2:
            found.update(readings[covered.index(max(covered))])
        mend = functools.cache(lambda token: self._mended(token, language))
        for entry in [entry for entry, word in found.items() if word is None]:
            feedback.check()
            terms = self._terms(list(map(mend, tokens[entry])), language, seen)
            found[entry] = self._symbol(entry) or main_word(terms)
        return found

    def _language(self, counts: Mapping[str, int]) -> str:
        """That of most of the known words; English where it has as many as any."""
        votes = Counter({"en": 0})
        for token, count in counts.items():
            word = self._term(token, "").word
            votes.update(dict.fromkeys(word.language.split() if word else (), count))
        return max(votes, key=votes.__getitem__)

    def _coded(self, entry: str, system: str) -> Word | None:
        match = _CODES[system].fullmatch(entry)
        return self._codes[system].get(match[1].upper()) if match else None

    def _terms(self, tokens: Sequence[str], language: str, seen: dict[str, Term]) -> list[Term]:
        """The longest known phrase at each place, or else the token there."""
        terms: list[Term] = []
        at = 0
        while at < len(tokens):
            longest = self._most if tokens[at].casefold() in self._phrase_starts else 1
            for length in range(min(longest, len(tokens) - at), 0, -1):
                text = " ".join(tokens[at : at + length])
                term = seen.get(text) or seen.setdefault(text, self._term(text, language))
                if term.word:
                    break
            at += length
            terms.append(term)
        return terms

    def _term(self, text: str, language: str) -> Term:
        if text.endswith("%"):
            ends = [float(number.replace(",", ".")) for number in re.findall(_NUMBER, text)]
            return Term(text, percent=sum(ends) / len(ends))
        key = text.casefold()
        singulars = (key.removesuffix("s"), key.removesuffix("es"))
        for form in (key, *(singular for singular in singulars if len(singular) > 2)):
            if form in self._words:
                return Term(text, self._words[form])
        return Term(text, None if " " in key else self._ending(key, language))

    def _ending(self, compound: str, language: str) -> Word | None:
        """The longest soil or rock that ends a compound, as in Feinsand and rivierklei."""
        for start in range(max(2, len(compound) - _LONGEST_ENDING), len(compound) - 2):
            word = self._words.get(compound[start:])
            if not word or word.role not in ("main", "made"):
                continue
            languages = _COMPOUNDING.intersection(word.language.split())
            # Ton also ends Barton and limestone, so a short stem needs logs in its language.
            if language in languages or (languages and len(word.word.rstrip("e")) > 3):
                # A name of the register that has lost its capitals: zandigekleimetgrind.
                joint = self._words.get(compound[start - 3 : start])
                ahead = (
                    compound[: start - 3][-_LONGEST_ENDING:]
                    if joint and joint.role == "before"
                    else ""
                )
                return (ahead and self._term(ahead, language).word) or word
        return None

    def _symbol(self, entry: str) -> Word | None:
        """A USCS symbol in brackets or at the start."""
        symbols = re.findall(r"(?:\(|^(?=\S+ ))([A-Z]{2})\b", entry[:_LONGEST])
        return next(filter(None, map(self._codes["uscs"].get, symbols)), None)

    def _mended(self, token: str, language: str) -> str:
        """The soil or rock that a token all but spells. Adjectives such as "gravelly" are none."""
        key = token.casefold()
        if (
            len(key) < _SHORTEST_MISSPELLED
            or key.endswith(("y", "ic", "ous"))
            or key in self._words
        ):
            return token
        alike = [
            name
            for name, word in self._whole.items()
            if name[0] == key[0] and abs(len(name) - len(key)) < 2 and word.role == "main"
            if language in (word.language or language)
        ]
        return next(iter(difflib.get_close_matches(key, alike, 1, _LIKENESS)), token)


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(_HUMP.sub(" ", unicodedata.normalize("NFC", text)))


def _spellings(word: str) -> set[str]:
    """As written, and as typed without accents. A short word would become another: Löss, loss."""
    key = " ".join(_tokens(word.casefold()))
    parted = unicodedata.normalize("NFD", key)
    forms = (parted, parted.replace("\N{COMBINING DIAERESIS}", "e")) if len(key) > 4 else ()
    return {key, *(re.sub("[\u0300-\u036f]", "", form) for form in forms)} - {""}
