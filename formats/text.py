"""From the bytes of a file to its text."""

from __future__ import annotations

import json
import re
import unicodedata
from pathlib import Path

from ..core.errors import TransioError
from .staging import note_input

MAX_BYTES = 1_000_000_000  # some twenty million intervals, which take several times that in memory


def read_text(path: str | Path, encoding: str = "", *, western: bool = False) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(Path(path)), Path(path).name, encoding, western=western)


def read_bytes(path: Path, count: int = -1) -> bytes:
    """The content of a file, or its first bytes. One larger than `MAX_BYTES` is refused unread."""
    note_input(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise TransioError(f"{path.name} is larger than {MAX_BYTES / 1e9:g} GB. Split it.")
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise TransioError(f"{path} cannot be read: {error.strerror}.") from error


def decode(content: bytes, name: str, encoding: str = "", *, western: bool = False) -> str:
    """The content of the file `name`, with every line ending in a line feed.

    It is Unicode, or else in the `encoding`, so that one encoding serves all the files of a run.
    A `western` format needs none: it is ASCII by its standard, and Windows-1252 in practice.
    """
    codec, errors = ("cp1252", "replace") if western and not encoding else (encoding, "strict")
    try:
        try:
            text = content.decode(json.detect_encoding(content))
        except UnicodeDecodeError:
            text = content.decode(codec.strip() or "utf-8", errors)
    except (LookupError, ValueError) as error:
        raise TransioError(
            f"{name} is not text in UTF-8{f' or in {encoding!r}' * bool(encoding)}. Name its "
            "encoding (ENCODING), such as cp1252 for Western Europe, cp1250 for Central Europe or "
            "cp1251 for Cyrillic. Or save it as UTF-8."
        ) from error
    # Joined files carry a mark each, some databases pad with NULs, and DOS ends a file in Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def plain_text(text: str) -> str:
    """With accents joined to their letters, and with plain digits, signs and spaces.

    East Asian keyboards type full-width digits, and web pages leave no-break spaces.
    """
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "")
    wide = "[\uff0b\uff0d\uff0e\uff10-\uff19]"
    return re.sub(wide, lambda found: unicodedata.normalize("NFKC", found[0]), text)
