"""The report and the table of sample transiograms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.data.labels import keep_classes, listing
from ..core.data.lengths import length
from ..core.models.model import Model
from ..core.models.parts import PartedModel, legend_of
from ..core.statistics.lag_map import LagMap
from ..core.statistics.transiogram import Transiogram
from ..core.workflows.analysis import SampleTransiograms
from .columns import Columns, stacked, table_by_part
from .document import Document
from .images import value_map
from .markup import Markup
from .page import (
    class_table,
    facts,
    figure,
    folded,
    note,
    part_sections,
    section,
    side_by_side,
    warning,
)
from .plots import MAX_MATRIX
from .transiogram_plots import FEW_PAIRS, transiogram_matrix, with_unit
from .wording import commonest, mean_lengths


def both_ways(samples: Sequence[Transiogram]) -> list[Transiogram]:
    """Each transiogram, followed by its opposite unless that is among them or is itself."""
    asked = {sample.direction.name for sample in samples}
    results = []
    for sample in samples:
        opposite = sample.opposite()
        results += [sample] if opposite.direction.name in asked else [sample, opposite]
    return results


def transiogram_table(measured: SampleTransiograms) -> Columns:
    """A row for each part, each direction and its opposite, each lag, and each pair of classes."""
    return table_by_part(_table, measured.found, measured.parts)


def _table(samples: Sequence[Transiogram]) -> Columns:
    return stacked(
        {
            **lag_columns(sample),
            "t": sample.t,
            "pairs": sample.counts,
            "lag_pairs": sample.pairs[:, None, None],
            "variogram": sample.variograms,
            "covariance": sample.covariances,
        }
        for sample in both_ways(samples)
    )


def lag_columns(sample: Transiogram) -> dict[str, Any]:
    """The columns that tell the rows of a table apart. They broadcast to [lag, from, to]."""
    direction, labels = sample.direction, np.array(sample.legend.labels)
    distances = sample.distances[:, None, None]
    return {
        "direction": direction.name,
        "azimuth": np.nan if direction.any_way else float(direction.azimuth),
        "dip": float(direction.dip),
        "lag": np.rint(distances / (direction.lag or 1)).astype(int),
        "distance": distances,
        "from": labels[:, None],
        "to": labels,
    }


def transiogram_report(
    measured: SampleTransiograms, name: str, lag_map: LagMap | None = None, unit: str = ""
) -> Document:
    """The plots of each direction, for all the data and then for each part."""
    model = measured.model

    def of_part(part: str, samples: Sequence[Transiogram]) -> list[object]:
        own = model.parts.get(part) if isinstance(model, PartedModel) else model
        if own is not None:  # a part's model has only the classes that occur in it
            kept = np.isin(samples[0].legend.codes, legend_of(own).codes)
            samples = (
                [_of_classes(sample, kept) for sample in samples] if kept.sum() > 1 else samples
            )
        return _blocks(samples, None, own if isinstance(own, Model) else None, unit)

    labels = measured.found[0].legend.labels
    lines = [_lengths_in_words(sample, unit) for sample in measured.found]
    lines.append(f"The classes are {commonest(labels, measured.proportions)}.")
    blocks = [
        note(
            "Each plot gives the chance of finding the column's class at a lag from the row's "
            "class. Curves level off at the column's proportion. Off the diagonal, dots above the "
            "curve of random juxtaposition mean that the two classes favor each other. Faint dots "
            f"rest on fewer than {FEW_PAIRS} pairs. Each plot has its own vertical scale."
        ),
        _blocks(measured.found, lag_map, model, unit),
        part_sections(of_part, measured.parts),
    ]
    return Document(f"Transiograms of {name}", "\n".join(lines), blocks)


def _lengths_in_words(sample: Transiogram, unit: str) -> str:
    """A mean length below the first lag is an artifact of that lag, and is not stated."""
    first = sample.distances[0] if len(sample.distances) else 0.0
    lengths = sample.mean_lengths
    short = lengths < first
    seen = np.where(short, np.nan, lengths)
    words = mean_lengths(sample.legend.labels, seen, sample.direction.name, unit)
    if short.any():
        names = listing(np.array(sample.legend.labels)[short], 4)
        words += f" Bodies of {names} are shorter than the first lag, {length(first, unit)}."
    return words


def _of_classes(sample: Transiogram, kept: np.ndarray) -> Transiogram:
    legend, counts = keep_classes(sample.legend, kept), sample.counts[:, kept][:, :, kept]
    return replace(sample, legend=legend, proportions=sample.proportions[kept], counts=counts)


def _blocks(
    samples: Sequence[Transiogram], lag_map: LagMap | None, model: Model | None, unit: str
) -> list[object]:
    legend = samples[0].legend
    lengths = {sample.direction.name.capitalize(): sample.mean_lengths for sample in samples}
    return [
        section(
            with_unit("Proportions and mean lengths", unit),
            class_table(legend, {"Proportion": samples[0].proportions, **lengths}),
            note(
                "Lengths come from the slope at the shortest lags. They are too long for a class "
                "whose bodies are not several times longer than those lags."
            ),
        ),
        None if lag_map is None else _maps(lag_map, samples[0], unit),
        [_direction(sample, samples, model, unit) for sample in samples],
    ]


def _direction(
    sample: Transiogram, samples: Sequence[Transiogram], model: Model | None, unit: str
) -> Markup:
    direction = sample.direction
    title = direction.name.capitalize()
    if not len(sample.distances):
        words = (
            "No pair lies in this direction. Widen the tolerance or bandwidth, or use longer lags."
        )
        return section(title, warning(words))
    has_angle = direction.tolerance and not direction.any_way
    upright = direction.vertical_bandwidth if sample.ndim == 3 else None
    settings = {
        "Pairs": int(sample.pairs.sum()),
        with_unit("Lag", unit): direction.lag,
        "Tolerance": f"±{direction.tolerance:g}°" if has_angle else None,
        with_unit("Bandwidth", unit): None if direction.any_way else direction.bandwidth,
        with_unit("Vertical bandwidth", unit): upright,
    }
    blocks = [facts(settings), figure(transiogram_matrix(sample, model, unit))]
    opposite = sample.opposite()
    is_new = all(opposite.direction.name != other.direction.name for other in samples)
    # With many classes, twice the plots make the page slow; the table has both ways.
    if is_new and (len(sample.legend) <= MAX_MATRIX / 2 or direction.is_vertical):
        matrix = figure(transiogram_matrix(opposite, model, unit))
        blocks.append(folded(f"The opposite way: {opposite.direction.name}", matrix))
    return section(title, blocks)


def _maps(lag_map: LagMap, sample: Transiogram, unit: str) -> Markup:
    east, north = lag_map.limits
    size = (200, 200) if len(sample.legend) <= 4 else (150, 150)
    maps = []
    for label, values in zip(sample.legend.labels, lag_map.staying):
        # The middle is 1, or near it, and would leave a short class's map one pale color.
        around = np.delete(values, values.size // 2)
        top = float(np.ceil(10 * np.nan_to_num(around).max()) / 10) or 1.0
        maps.append(value_map(values, east, north, label, (0.0, top), size, with_unit("Lag", unit)))
    words = (
        f"The chance of staying in a class, over {with_unit('lags', unit)} east and north. A dark "
        "patch that is drawn out shows the direction in which bodies are longest."
    )
    return section("Anisotropy", note(words), side_by_side(maps))
