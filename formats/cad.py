"""Drawings for CAD: lines on named layers, which a door has OGR write as DXF."""

from __future__ import annotations

import re
import struct
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np

from ..core.workflows.section import Section, side_by_side
from ..core.workflows.section_view import SectionView

_UNIT_CODES = {"in": 1, "ft": 2, "us-ft": 2, "mi": 3, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10}
_TEXT = 1 / 50  # of a section's height
_POINT, _LINE = 0x80000001, 0x80000002  # with a Z, in well-known binary
_BLACK = "#000000"


class Entity(NamedTuple):
    """A line through `points` [point, (x, y, z)], or with a `text` a label at one point."""

    layer: str
    color: str
    points: np.ndarray
    text: str = ""
    height: float = 0.0  # of the text
    angle: int = 0

    @property
    def wkb(self) -> bytes:
        """Its geometry, as a 3D point or line."""
        head = (
            struct.pack("<I", _POINT) if self.text else struct.pack("<II", _LINE, len(self.points))
        )
        return b"\1" + head + self.points.astype("<f8").tobytes()

    @property
    def style(self) -> str:
        """In OGR's words."""
        if not self.text:
            return f"PEN(c:{self.color})"
        # A backslash and %% start CAD's own codes, and a control character would end the line.
        plain = re.sub(r"[\x00-\x1f]|(?<=%)(?=%)", " ", self.text).replace("\\", "/")
        quoted = plain.replace('"', '\\"')
        return f'LABEL(t:"{quoted}",s:{self.height:.6g}g,a:{self.angle},p:1,c:{self.color})'


Draw = Callable[[Iterable[Entity]], bytes]


def write_dxf(path: Path, entities: Iterable[Entity], unit: str, draw: Draw) -> None:
    """OGR says that every drawing is in inches, which CAD would scale by, so that is put right."""
    stated = rb"\g<1>%6d" % _UNIT_CODES.get(unit, 0)
    path.write_bytes(re.sub(rb"(\$INSUNITS\s+70\r?\n)[ \d]+", stated, draw(entities), count=1))


def layer_names(names: Sequence[str]) -> list[str]:
    """Distinct names in the letters that OGR keeps and every CAD program takes.

    >>> layer_names(["Löss / clay", "Sl", "SL", "глина"])
    ['Loss_clay', 'Sl', 'SL_3', '_4']
    """
    plain: list[str] = []
    for number, name in enumerate(names, 1):
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        one = "_".join(re.findall("[A-Za-z0-9]+", letters))[:60]
        while not one or one.lower() in map(str.lower, plain):
            one += f"_{number}"
        plain.append(one)
    return plain


def section_entities(
    views: Sequence[SectionView], exaggeration: float, in_place: bool
) -> Iterator[Entity]:
    """Flat, x is the distance along the line and y the elevation times the exaggeration; each
    further section starts to the right of the last. `in_place`, they stand upright on the map."""
    starts = side_by_side([view.section for view in views])
    for view, start, prefix in zip(views, starts, layer_names([view.name for view in views])):
        section = view.section
        height = _TEXT * float(np.ptp(view.elevations)) * (1 if in_place else exaggeration)
        for one in _drawn(view):
            along, z = one.points.T
            if in_place:
                points = np.column_stack([section.places(along), z])
            else:
                points = np.column_stack([start + along, z * exaggeration, np.zeros(len(z))])
            yield one._replace(layer=f"{prefix}_{one.layer}", points=points, height=height)


def _drawn(view: SectionView) -> Iterator[Entity]:
    """With points as [point, (distance along the line, elevation)]."""
    section, profile, (low, high) = view.section, view.profile, view.elevations
    along = np.concatenate([section.vertices, section.vertices[::-1], [0]])
    heights = np.repeat([low, high, low], [len(section.vertices)] * 2 + [1])
    yield Entity("FRAME", _BLACK, np.column_stack([along, heights]))
    yield Entity(
        "FRAME", _BLACK, np.array([[0, low - 0.05 * (high - low)]]), f"Section {view.name}"
    )
    for level in (low, high):
        yield Entity("FRAME", _BLACK, np.array([[section.length, level]]), f"{level:.6g}")
    if profile.legend:
        for position, layer in enumerate(layer_names(profile.legend.labels)):
            for ring in _outlines(profile.likeliest == position, section):
                yield Entity(f"CLASS_{layer}", profile.legend.colors[position], ring)
    lines = view.contact_lines()
    for (_, along, bases), layer in zip(lines, layer_names([line[0] for line in lines])):
        for ending, z in zip(("_P10", "", "_P90"), bases):
            for run in runs(np.column_stack([along, z])):
                yield Entity(f"BASE_{layer}{ending}", _BLACK, run)
    for log in view.logs:
        names = layer_names(log.legend.labels)
        for along, top, base, position in zip(log.along, log.tops, log.bases, log.classes):
            ends = np.array([[along, top], [along, base]])
            yield Entity(f"LOG_{names[position]}", log.legend.colors[position], ends)
        label = np.array([[log.along[0], high]])
        yield Entity("HOLES", _BLACK, label, log.label(view.unit), angle=90)


def runs(points: np.ndarray) -> list[np.ndarray]:
    """The stretches of two points or more that have no NaN."""
    known = np.concatenate([[False], np.isfinite(points).all(axis=1), [False]])
    ends = np.flatnonzero(np.diff(known)).reshape(-1, 2)
    return [points[first:last] for first, last in ends if last - first > 1]


def _outlines(inside: np.ndarray, section: Section) -> Iterator[np.ndarray]:
    """Closed rings around the cells [layer, column], with a vertex at each bend of the line."""
    padded = np.pad(inside, 1)
    onward: dict[tuple[int, int], list[tuple[int, int]]] = {}  # from corner to corner, clockwise
    corners = ((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))
    for side, (down, right) in enumerate(((-1, 0), (0, 1), (1, 0), (0, -1))):
        cells = np.argwhere(inside & ~np.roll(padded, (-down, -right), (0, 1))[1:-1, 1:-1])
        for tail, head in zip(
            (cells + corners[side]).tolist(), (cells + corners[side + 1]).tolist()
        ):
            onward.setdefault((tail[0], tail[1]), []).append((head[0], head[1]))
    (width, height), top = section.plane.cell_size, section.plane.origin[1]
    bends = np.rint(section.vertices / width)
    for first, heads in onward.items():
        while heads:
            path = [first, heads.pop()]
            while path[-1] != first:
                path.append(onward[path[-1]].pop())
            ring = np.array(path)
            turns = np.concatenate([[True], np.diff(ring, 2, axis=0).any(axis=1), [True]])
            layers, columns = ring[turns | np.isin(ring[:, 1], bends)].T
            yield np.column_stack([columns * width, top - layers * height])
