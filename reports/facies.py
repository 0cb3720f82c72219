"""The report and the tables of lengths and contacts."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.statistics.lengths import LengthStatistics
from ..core.statistics.ritzi import FEW_BODIES, Recommendation
from ..core.workflows.analysis import Advised, BodyLengths
from .columns import Columns, stacked, table_by_part
from .document import Document
from .markup import Markup, number
from .page import (
    class_matrix,
    class_table,
    figure,
    folded,
    heading,
    note,
    part_sections,
    section,
    side_by_side,
    warning,
)
from .plots import gallery
from .series import BLUE, GRAY, Bars, Series
from .transiogram_plots import with_unit
from .wording import commonest, mean_lengths


def facies_table(found: BodyLengths) -> Columns:
    """A row for each part, direction and class."""

    def table(results: Advised) -> Columns:
        return stacked(_class_columns(*result) for result in results)

    return table_by_part(table, found.whole, found.parts)


def contact_table(found: BodyLengths) -> Columns:
    """A row for each part, each direction and its opposite, and each pair of different classes."""

    def table(results: Advised) -> Columns:
        both_ways = [way for lengths, _ in results for way in (lengths, lengths.opposite())]
        return stacked(map(_contact_columns, both_ways))

    return table_by_part(table, found.whole, found.parts)


def facies_report(found: BodyLengths, name: str, unit: str = "") -> Document:
    """Lengths, contacts and recommended forms, for all the data and then for each part."""
    words = (
        "A body is an unbroken run of one class along a line. One that meets a gap or an end of "
        "the line is cut, and longer than it seems; a whole body has a contact at each end. Long "
        "bodies are cut more often, so the mean of the whole ones is biased too."
    )

    def sections(_: str, results: Advised) -> list[Markup]:
        return [_direction(lengths, advice, unit) for lengths, advice in results]

    parts = part_sections(sections, found.parts)
    blocks = [note(words), sections(name, found.whole), parts]
    return Document(f"Facies statistics of {name}", _verdict(found.whole, unit), blocks)


def _verdict(results: Advised, unit: str) -> str:
    first = results[0][0]
    labels, lines = first.legend.labels, []
    for lengths, _ in results:
        way, contacts = lengths.direction.name, lengths.contacts
        line = mean_lengths(labels, lengths.all_bodies.mean, way, unit)
        if contacts.any():
            tail, head = np.unravel_index(contacts.argmax(), contacts.shape)
            line += (
                f" The commonest contact is from '{labels[tail]}' to '{labels[head]}': "
                f"{contacts.max() / contacts.sum():.0%} of {contacts.sum():,.0f}."
            )
        lines.append(line)
    return "\n".join([*lines, f"The classes are {commonest(labels, first.proportions)}."])


def _class_columns(lengths: LengthStatistics, advice: Sequence[Recommendation]) -> dict[str, Any]:
    every, whole = lengths.all_bodies, lengths.whole_bodies
    return {
        "direction": lengths.direction.name,
        "class": lengths.legend.labels,
        "proportion": lengths.proportions,
        "bodies": every.count,
        "mean": every.mean,
        "deviation": every.deviation,
        "cv": every.variation,
        "whole": whole.count,
        "whole_mean": whole.mean,
        "whole_dev": whole.deviation,
        "whole_cv": whole.variation,
        "embedding": lengths.embedding,
        "slope_len": lengths.slope_lengths,
        "form": [one.shape for one in advice],
        "range": [one.range for one in advice],
        "modes": [len(one.modes) or 1 for one in advice],
    }


def _contact_columns(lengths: LengthStatistics) -> dict[str, Any]:
    labels = np.array(lengths.legend.labels)
    tails, heads = np.nonzero(1 - np.eye(len(labels)))
    return {
        "direction": lengths.direction.name,
        "from": labels[tails],
        "to": labels[heads],
        "contacts": lengths.contacts[tails, heads],
        "embedded": lengths.embedded[tails, heads],
        "random": lengths.random_embedded[tails, heads],
        "asymmetry": lengths.asymmetry[tails, heads],
    }


def _direction(lengths: LengthStatistics, advice: Sequence[Recommendation], unit: str) -> Markup:
    every, whole = lengths.all_bodies, lengths.whole_bodies
    columns = {
        "Proportion": lengths.proportions,
        "Bodies": every.count,
        with_unit("Mean", unit): every.mean,
        with_unit("Deviation", unit): every.deviation,
        "Variation": every.variation,
        "Whole bodies": whole.count,
        with_unit("Their mean", unit): whole.mean,
        with_unit("Their deviation", unit): whole.deviation,
        "Their variation": whole.variation,
    }
    panels = [(label, _histogram(lengths, at)) for at, label in enumerate(lengths.legend.labels)]
    opposite = lengths.opposite()
    return section(
        f"Going {lengths.direction.name}",
        heading("Lengths"),
        class_table(lengths.legend, columns),
        note("Variation is the deviation over the mean."),
        figure(gallery(panels, f"Number of bodies by {with_unit('length', unit)}")),
        heading("Form and range by Ritzi's rules"),
        _advice(lengths, advice, unit),
        heading("Contacts"),
        _contacts(lengths),
        note(
            "Blue chances are above those of a next class drawn by proportion, and orange ones "
            "below. Asymmetry is 1 for a contact that is crossed only this way, and 0 for one that "
            "is crossed as often each way."
        ),
        folded(f"Contacts going {opposite.direction.name}", _contacts(opposite)),
    )


def _histogram(lengths: LengthStatistics, position: int) -> list[Series]:
    own = lengths.classes == position
    if not own.any():
        return []
    values, repeats, step = lengths.lengths[own], lengths.repeats[own], lengths.resolution
    # A few very long bodies would squeeze all others into the first bar.
    order = np.argsort(values)
    longest = values[order][np.searchsorted(np.cumsum(repeats[order]), 0.98 * repeats.sum())]
    width = longest / np.clip(2 * math.sqrt(repeats.sum()), 6, 24)
    width = step * math.ceil(width / step) if step else width
    edges = step / 2 + width * np.arange(math.ceil(longest / width) + 1)
    values = np.clip(values, edges[0], edges[-1])
    return [
        Bars(edges, np.histogram(values, edges, weights=counts)[0], label, color)
        for counts, label, color in (
            (repeats, "Cut", GRAY),
            (repeats * lengths.whole[own], "Whole; the last bar includes all longer ones", BLUE),
        )
    ]


def _advice(lengths: LengthStatistics, advice: Sequence[Recommendation], unit: str) -> list[Markup]:
    columns: dict[str, Any] = {
        "Embedding": lengths.embedding,
        with_unit("Mean / embedding", unit): lengths.slope_lengths,
        "Form": [one.shape for one in advice],
        with_unit("Range", unit): [one.range for one in advice],
        with_unit("Modes", unit): [_modes(one) for one in advice],
    }
    blocks = [
        class_table(lengths.legend, columns),
        note(
            "The embedding coefficient is the contacts that leave a class per body of it. The "
            "mean length over it sets the slope of the transiogram, and is not biased by cut "
            "bodies. The variation of length picks the form; several modes call for nested ones."
        ),
    ]
    labels = lengths.legend.labels
    if linear := [label for label, one in zip(labels, advice) if one.shape == "linear"]:
        words = "The linear form is permissible along one line only. For maps, use the spherical"
        blocks.append(warning(f"{words} form for: {', '.join(linear)}."))
    if few := list(itertools.compress(labels, lengths.all_bodies.count < FEW_BODIES)):
        blocks.append(warning(f"Fewer than {FEW_BODIES} bodies speak for: {', '.join(few)}."))
    return blocks


def _modes(advice: Recommendation) -> str:
    parts = [f"{share:.0%} around {number(length, 2)}" for length, share in advice.modes]
    return f"several: {' and '.join(parts)}" if parts else "one"


def _contacts(lengths: LengthStatistics) -> Markup:
    legend, embedded, random = lengths.legend, lengths.embedded, lengths.random_embedded
    blank = np.where(np.eye(len(legend)), np.nan, 1.0)
    favor = (embedded - random) / np.maximum(embedded + random, 0.05)
    return side_by_side(
        class_matrix(legend, lengths.contacts, "Count"),
        class_matrix(legend, embedded * blank, "Chance of the next class", shades=favor, places=2),
        class_matrix(legend, random * blank, "If it were random", shades=0 * blank, places=2),
        class_matrix(legend, lengths.asymmetry, "Asymmetry", shades=lengths.asymmetry, places=2),
    )
