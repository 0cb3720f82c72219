"""JSON that people edit: a compact layout, and reading with errors that name the key."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core.errors import TransioError

MAX_NESTING = 16  # a model file needs half of it; far deeper ones overflow Python's parser
_LARGEST = 1e30  # keeps products of a few numbers finite
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)
_MISTAKES = {
    r",\s*[]}]": " JSON allows no comma before a closing bracket.",
    r"//|/\*|#|```": " JSON allows no comments, and nothing around its outer braces.",
}


def dumps(value: Any, indent: str = "") -> str:
    """Indented JSON, with each row of numbers and each small record on one line."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    members = value.values() if isinstance(value, dict) else value
    nested = (dict, list, tuple, np.ndarray)
    if not isinstance(value, nested) or not any(isinstance(got, nested) for got in members):
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=np.generic.item)
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f"{inner}{dumps(key)}: {dumps(got, inner)}" for key, got in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + dumps(got, inner) for got in value) + f"\n{indent}]"


def compact(value: Any) -> str:
    """JSON in ASCII, with no blank between its parts."""
    return json.dumps(
        value, allow_nan=False, separators=(",", ":"), default=lambda one: one.tolist()
    )


def loads(text: str) -> Section:
    """The document's top object."""
    if not text.strip():
        raise TransioError("It is empty.")
    marks = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    depths = np.cumsum(np.where((marks == ord("[")) | (marks == ord("{")), 1, -1), dtype=np.int32)
    if depths.max(initial=0) > MAX_NESTING:
        raise TransioError(f"It is nested more than {MAX_NESTING} levels deep.")
    try:
        return Section(json.loads(text, object_pairs_hook=_record, parse_int=_integer))
    except json.JSONDecodeError as error:
        unquoted = _STRING.sub('""', text)
        hints = [hint for mistake, hint in _MISTAKES.items() if re.search(mistake, unquoted)]
        raise TransioError(
            f"It is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
            + "".join(hints)
        ) from error


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise TransioError(f"The key {key[:60]!r} is there twice. Delete one.")
        record[key] = value
    return record


class Section:
    """A JSON object. A key is required unless its getter is given a default."""

    def __init__(self, values: Any, path: str = "") -> None:
        if not isinstance(values, dict):
            raise TransioError(f"{path or 'The content'} must be an object: {{...}}.")
        self._values = values
        self._path = path
        self._unread = dict.fromkeys(values)
        self._children: list[Section] = []

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def number(self, key: str, default: float | None = None) -> float:
        """A finite number."""
        value = self._take(key, default)
        if type(value) not in (int, float) or not abs(value) <= _LARGEST:
            quoted = ", without quotes" * isinstance(value, str)
            raise self.error(key, f"must be a finite number{quoted}")
        return float(value)

    def integer(self, key: str) -> int:
        """A whole number."""
        value = self.number(key)
        if not value.is_integer():
            raise self.error(key, "must be a whole number")
        return int(value)

    def text(self, key: str, default: str | None = None, choices: Sequence[str] = ()) -> str:
        """Any text; or one of `choices`, which are in lower case, in any case."""
        value = self._take(key, default)
        if not isinstance(value, str) or re.search("[\ud800-\udfff]", value):
            raise self.error(key, "must be text in double quotes")
        value = value.strip().casefold() if choices else value
        if choices and value not in choices:
            raise self.error(key, f"must be one of {', '.join(choices)}, not {value[:60]!r}")
        return value

    def array(self, key: str, shape: Sequence[int | None], minimum: float = -np.inf) -> np.ndarray:
        """Nested lists of numbers. None in `shape` stands for any length above 0."""
        level, lengths = [self._take(key, None)], []
        wanted = " x ".join("n" if length is None else str(length) for length in shape)
        for length in shape:
            found = {len(got) if isinstance(got, list) else 0 for got in level}
            if len(found) > 1 or 0 in found or length not in (None, *found):
                raise self.error(key, f"must be a list of {wanted} numbers")
            lengths.append(found.pop())
            level = [member for got in level for member in got]
        if set(map(type, level)) - {int, float}:
            raise self.error(key, "must hold numbers only")
        values = np.array(level, dtype=float).reshape(lengths)
        if not (np.abs(values) <= _LARGEST).all():
            raise self.error(key, "must hold finite numbers only")
        if values.min() < minimum:
            raise self.error(key, f"must hold numbers of {minimum:g} or more")
        return values

    def section(self, key: str) -> Section:
        """An object within this one."""
        self._children.append(Section(self._take(key, None), self._name(key)))
        return self._children[-1]

    def sections(self, key: str, most: int = 1000) -> list[Section]:
        """A list of objects."""
        values = self._take(key, None)
        if not isinstance(values, list) or not 1 <= len(values) <= most:
            raise self.error(key, f"must be a list of 1 to {most} objects")
        found = [Section(got, f"{self._name(key)}[{place}]") for place, got in enumerate(values)]
        self._children += found
        return found

    def error(self, key: str, problem: str) -> TransioError:
        """An error that names a key by its whole path."""
        return TransioError(f"The key {self._name(key)!r} {problem}.")

    @contextmanager
    def blamed(self, key: str = "") -> Iterator[None]:
        """Name this key, or this section, in an error raised by what is built from it."""
        try:
            yield
        except TransioError as error:
            raise TransioError(f"At {self._name(key).rstrip('.')!r}: {error}") from error

    def refuse_unread(self) -> None:
        """A misspelled key would otherwise silently leave its value at the default."""
        if self._unread:
            raise self.error(next(iter(self._unread))[:60], "is not known. Check its spelling")
        for child in self._children:
            child.refuse_unread()

    def _name(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def _take(self, key: str, default: Any) -> Any:
        if key not in self._values and default is None:
            raise self.error(key, "is missing")
        self._unread.pop(key, None)
        return self._values.get(key, default)
