"""Text for CSV files that a spreadsheet opens safely."""

from __future__ import annotations

import re

_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def inert(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula.

    >>> inert("=1+1"), inert("-3"), inert("sand")
    ("'=1+1", '-3', 'sand')
    """
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky and not _PLAIN_NUMBER.fullmatch(text) else text
