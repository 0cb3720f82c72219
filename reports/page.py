"""The blocks of a page: sections, notes, tables and figures."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Callable, TypeVar

import numpy as np

from ..core.data.legend import Legend
from .markup import Markup, number, tag

_Result = TypeVar("_Result")

_MOST_PARTS = 40  # on a page; each adds about as much as the whole, and more make it slow
# A sheet of paper holds about 680 pixels. In print a cell takes so many for each letter of its
# longest word, and so many more for its padding. A longer word than _LONG_WORD may be broken.
_SHEET, _LETTER, _PADDING, _LONG_WORD = 670, 7, 12, 18
_MOST_NAMES = 3  # columns that tell rows apart: the zone, the unit and the class
_SHORT_TABLE = 20  # rows; it is kept on one sheet
_WIDE_PICTURE = 1100  # pixels; it gets a sheet turned sideways, to stay legible


def section(title: str, *blocks: object) -> Markup:
    """Blocks under a title."""
    return tag("section", tag("h2", title), blocks)


def heading(title: object) -> Markup:
    """A heading within a section."""
    return tag("h3", title)


def paragraph(*parts: object) -> Markup:
    """Running text."""
    return tag("p", parts)


def note(*parts: object) -> Markup:
    """Small print: how to read what stands next to it."""
    return tag("p", parts, class_="note")


def warning(*parts: object) -> Markup:
    """What the reader must not miss, on a colored ground."""
    return tag("p", parts, class_="warning")


def facts(values: Mapping[str, object]) -> Markup:
    """Headline figures, side by side under their names. None is left out."""
    given = {name: value for name, value in values.items() if value is not None}
    return tag("dl", [tag("div", tag("dt", name), tag("dd", got)) for name, got in given.items()])


def side_by_side(*blocks: object) -> Markup:
    """Blocks in a row that wraps."""
    return tag("div", blocks, class_="row")


def folded(title: str, *blocks: object) -> Markup:
    """Blocks that show when their title is clicked, and always in print."""
    fold = tag("div", tag("h3", title, class_="on-paper"), blocks, class_="fold")
    return tag("div", tag("details", tag("summary", title), class_="on-screen"), fold)


def part_sections(
    blocks: Callable[[str, _Result], object], parts: Mapping[str, _Result], shown: bool = False
) -> object:
    """The `blocks` of each part under its name: folded away, unless `shown`."""
    if not parts:
        return None
    first = list(parts.items())[:_MOST_PARTS]
    cut = len(parts) > len(first)
    each = [(section if shown else folded)(name, blocks(name, result)) for name, result in first]
    words = note(f"These are the first {len(first)} of {len(parts):,} parts.") if cut else None
    return [each, words] if shown else section("By part", words, each)


def figure(picture: Markup, caption: object = None) -> Markup:
    """A picture over its caption. If it is too wide, it scrolls, and in print it shrinks."""
    width = re.match(r'<svg [^>]*\bwidth="(\d+)"', picture.source)
    kind = "wide" if width and int(width[1]) > _WIDE_PICTURE else None
    words = None if caption is None else tag("figcaption", caption)
    # On paper one cannot point at a name that `svg.text` has shortened.
    shortened = dict.fromkeys(re.findall("<g><title>([^<]*)</title><text", picture.source))
    names = f"Shortened above, in order: {html.unescape('; '.join(shortened))}"
    in_full = tag("p", names, class_="note on-paper") if shortened else None
    return tag("figure", tag("div", picture, class_="scroll"), words, in_full, class_=kind)


def class_names(legend: Legend) -> list[Markup]:
    """Each class's label behind a patch of its color."""
    return [
        tag("span", tag("span", class_="swatch", style=f"background:{color}"), name, class_="class")
        for name, color in zip(legend.labels, legend.colors)
    ]


def table(
    header: Sequence[object],
    rows: Iterable[Iterable[object]],
    title: str | None = None,
    shades: np.ndarray | None = None,
) -> Markup:
    """A table. Numbers get three digits; a column that has any is set to the right.

    `shades` [row, column] tints cells blue for 0 to 1 and orange for 0 to -1. A table that is too
    wide for paper is printed in pieces, each of which repeats the names of the rows.
    """
    cells = [list(row) for row in rows]
    kinds = ["number" if any(map(_is_number, column)) else None for column in zip(*cells)]
    kinds = kinds or [None] * len(header)
    tints = np.zeros((len(cells), len(header))) if shades is None else np.nan_to_num(shades)
    names = min(max(kinds.index("number"), 1), _MOST_NAMES) if "number" in kinds else 1
    words = [max(map(_longest_word, column)) for column in zip(header, *cells)]
    kinds = [
        f"{kind or ''} long".strip() if n > _LONG_WORD else kind for n, kind in zip(words, kinds)
    ]
    head = [tag("th", name, class_=kind) for name, kind in zip(header, kinds)]
    body = [
        [tag("td", cell, class_=k, style=_tint(t)) for cell, k, t in zip(row, kinds, tint)]
        for row, tint in zip(cells, tints)
    ]

    def piece(columns: Sequence[int]) -> Markup:
        top, *lines = (tag("tr", [row[at] for at in columns]) for row in (head, *body))
        caption = tag("caption", title) if title else None
        short = "short" if len(lines) <= _SHORT_TABLE else None
        return tag("table", caption, tag("thead", top), lines, class_=short)

    whole, pieces = piece(range(len(header))), _pieces(words, names)
    if len(pieces) == 1:
        return tag("div", whole, class_="scroll")
    printed = tag("div", list(map(piece, pieces)), class_="on-paper")
    return tag("div", tag("div", whole, class_="scroll on-screen"), printed)


def class_table(legend: Legend, columns: Mapping[str, Iterable[object]]) -> Markup:
    """A table with a row a class."""
    return table(["Class", *columns], zip(class_names(legend), *columns.values()))


def class_matrix(
    legend: Legend,
    values: np.ndarray,
    title: str | None = None,
    corner: str = "From \\ to",
    shades: np.ndarray | None = None,
    places: int | None = None,
) -> Markup:
    """A K x K table, tinted by `shades` (see `table`) or else by the size of its values.

    With `places`, all values get so many decimals, which keeps a large table narrow.
    """
    if shades is None:
        shades = values / (np.abs(np.nan_to_num(values)).max() or 1)
    if places is not None:
        fixed = np.char.mod(f"%.{places}f", values.round(places) + 0.0)
        values = np.where(np.isnan(values), "–", fixed)
    names = class_names(legend)
    rows = [[name, *row] for name, row in zip(names, values)]
    return table([corner, *names], rows, title, np.pad(shades, ((0, 0), (1, 0))))


def _longest_word(cell: object) -> int:
    if isinstance(cell, Real):
        return len(number(cell))  # type: ignore[arg-type]
    text = html.unescape(re.sub("<[^>]*>", "", cell.source)) if isinstance(cell, Markup) else cell
    return max(map(len, str(text).split()), default=0)


def _pieces(words: Sequence[int], names: int) -> list[list[int]]:
    """The columns of each piece of a printed table, from the letters of their longest words."""
    widths = [_LETTER * min(letters, _LONG_WORD) + _PADDING for letters in words]
    pieces = [list(range(names))]
    for column in range(names, len(widths)):
        if sum(widths[at] for at in (*pieces[-1], column)) > _SHEET:
            pieces.append(list(range(names)))
        pieces[-1].append(column)
    return pieces


def _is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.rstrip("%").lstrip("+-").replace(",", "").replace(".", "", 1).isdigit()
    return isinstance(cell, Real)


def _tint(shade: float) -> str | None:
    if abs(shade) < 0.01:
        return None
    color = "0,114,178" if shade > 0 else "213,94,0"
    return f"background:rgba({color},{0.45 * min(abs(shade), 1):.2f})"
