"""The report of a model: its curves, over the data if there are any, and what a geologist reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..core.models.checks import problems
from ..core.models.description import Axis, describe_axes
from ..core.models.model import Model
from ..core.models.parts import PartedModel, PartModel, proportions_in
from ..core.statistics.transiogram import Transiogram
from .document import Document
from .markup import Markup
from .page import (
    class_matrix,
    class_names,
    class_table,
    facts,
    figure,
    note,
    paragraph,
    part_sections,
    section,
    side_by_side,
    table,
    warning,
)
from .plots import plot_matrix
from .series import GRAY, Line, Series
from .transiogram_plots import transiogram_matrix, with_unit
from .wording import commonest, mean_lengths


def model_report(
    model: Model, title: str, samples: Callable[[str | None], Sequence[Transiogram]] = lambda _: ()
) -> Document:
    """`samples` gives the transiograms of all data for None, and of a part for its name."""
    whole = model.whole if isinstance(model, PartedModel) else model
    faults = problems(whole)
    verdict, blocks = _verdict(whole, faults), _blocks(whole, samples(None), faults)
    if not isinstance(model, PartedModel):
        return Document(title, verdict, blocks, bool(faults))

    def of_part(name: str, part: PartModel) -> object:
        if isinstance(part, Model):
            return _blocks(part, samples(name), problems(part))
        return paragraph(f"All of it is {part.labels[0]}.")

    shares = np.array([proportions_in(part, model.legend) for part in model.parts.values()])
    rows = [[name, *row] for name, row in zip(model.parts, shares)]
    header, shades = ["Part", *class_names(model.legend)], np.pad(shares, ((0, 0), (1, 0)))
    blocks = [
        section("Proportions by part", table(header, rows, shades=shades)),
        part_sections(of_part, model.parts),
        section("All parts together", blocks),
    ]
    opening = f"Each of {len(model.parts):,} parts has its own model. For all of them together:"
    return Document(title, f"{opening}\n{verdict}", blocks, bool(faults))


def _verdict(model: Model, faults: Sequence[str]) -> str:
    labels = model.legend.labels
    judgment = (
        "has faults, which are listed below" if faults else "passes its checks of consistency"
    )
    lines = [f"The model {judgment}. Its classes are {commonest(labels, model.proportions)}."]
    major, minor, *upright = describe_axes(model)
    ways = {axis.direction.name: axis for axis in (major, minor, *upright)}
    if not major.direction.dip and np.allclose(major.mean_lengths, minor.mean_lengths, rtol=1e-3):
        ways = {"all azimuths": major, **{axis.direction.name: axis for axis in upright}}
    lines += [mean_lengths(labels, one.mean_lengths, way, model.unit) for way, one in ways.items()]
    return "\n".join(lines)


def _blocks(model: Model, samples: Sequence[Transiogram], faults: Sequence[str]) -> list[object]:
    axes, unit = describe_axes(model), model.unit
    ranges = {with_unit(f"{axis.name.capitalize()} range", unit): axis.range for axis in axes}
    lengths = {axis.name.capitalize(): axis.mean_lengths for axis in axes}
    blank = np.where(np.eye(len(model.legend)), np.nan, 1.0)
    contacts = [
        class_matrix(model.legend, axis.contacts * blank, f"Going {axis.direction.name}", places=2)
        for axis in axes
    ]
    plots = [
        section(
            f"Model and data: {one.direction.name}",
            figure(transiogram_matrix(one, model, unit, False)),
        )
        for one in samples
        if len(one.distances)
    ]
    lawful = "The model keeps every law of transition probabilities, and no sign was found that it "
    return [
        facts({**ranges, "Major axis": axes[0].direction.name}),
        [warning(one) for one in faults] or paragraph(lawful, "is not positive definite."),
        section(
            with_unit("Proportions and mean lengths", unit),
            class_table(model.legend, {"Proportion": model.proportions, **lengths}),
            note("Lengths come from the slopes at the origin, small patches included."),
        ),
        section(
            "Contacts",
            note("The chance of each next class, given that the class changes."),
            side_by_side(contacts),
        ),
        plots or [_curves(model, axis) for axis in axes],
    ]


def _curves(model: Model, axis: Axis) -> Markup:
    distances = 1.2 * axis.range * np.linspace(0, 1, 60) ** 1.6
    vector = axis.direction.vectors(model.ndim)[0]
    ahead, back = (model.t(np.outer(distances, sign * vector)) for sign in (1, -1))

    def panel(row: int, column: int) -> list[Series]:
        share = model.proportions[column]
        series: list[Series] = [Line(distances[[0, -1]], share, "Proportion", GRAY, True, 1.0)]
        if np.abs(ahead - back).max() > 1e-4:
            opposite = f"Going {axis.direction.opposite().name}"
            series.append(Line(distances, back[:, row, column], opposite, dashed=True, width=1.0))
        return [*series, Line(distances, ahead[:, row, column], f"Going {axis.direction.name}")]

    x_label = with_unit("Lag", model.unit)
    matrix = plot_matrix(model.legend.labels, panel, x_label, importance=model.proportions)
    return section(f"Along the {axis.name} axis", figure(matrix))
