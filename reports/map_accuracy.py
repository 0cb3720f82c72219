"""The accuracy statement of a map."""

from __future__ import annotations

import numpy as np

from ..core.data.lengths import measure_unit
from ..core.data.thumbnail import Thumbnail
from ..core.estimation.scores import Scores
from ..core.validation.map_accuracy import Estimate, MapAccuracy
from .class_validation import reliability_plots
from .columns import Columns
from .document import Document
from .maps import point_map
from .markup import Markup, number
from .page import class_matrix, class_table, note, section, side_by_side, table
from .series import BLUE, ORANGE

_HECTARE = 10_000


def accuracy_table(found: MapAccuracy) -> Columns:
    """A row a class."""
    legend = found.reference.legend
    columns = {"code": np.array(legend.codes), "class": np.array(legend.labels, object)}
    for name, estimate in (
        ("area", found.areas),
        ("users_accuracy", found.users),
        ("producers_accuracy", found.producers),
    ):
        columns.update(zip((name, f"{name}_low", f"{name}_high"), estimate))
    return {**columns, "mapped_area": found.mapped_areas}


def accuracy_summary(found: MapAccuracy) -> str:
    """The sentence to quote."""
    value, low, high = found.overall
    points, groups = len(found.reference), found.reference.holes.max() + 1
    grouped = f" in {groups:,} holes, polygons or groups" if groups < points else ""
    return (
        f"The map is right on {value:.1%} of its ground (95% interval: {low:.1%} to {high:.1%}), "
        f"judged by {points:,} reference points{grouped}."
    )


def accuracy_report(found: MapAccuracy, unit: str) -> Document:
    """The whole page."""
    source, reference, legend = found.source, found.reference, found.reference.legend
    verdict = [*found.doubts, accuracy_summary(found)]
    areas = found.areas
    belied = (found.mapped_areas < areas.low) | (found.mapped_areas > areas.high)
    if belied.any():
        errors = np.where(belied, found.mapped_areas - areas.value, 0)
        worst = np.abs(errors).argmax()
        verdict.append(
            f"It shows too {'much' if errors[worst] > 0 else 'little'} of "
            f"'{legend.labels[worst]}'. Quote the estimated areas, not the mapped ones."
        )
    right = found.mapped == reference.classes
    kinds = [("Right", BLUE, right), ("Wrong", ORANGE, ~right)]
    blocks = [
        section("Areas", _areas(found, unit)),
        section("Accuracy", _accuracies(found)),
        section("Confusion", _confusion(found)),
        found.scores and section("Probabilities", _probabilities(found.scores)),
        section("Where it errs", point_map(reference.coordinates, kinds, "Reference points", unit)),
    ]
    picture = Thumbnail.of_classes(source.grid, source.name, source.legend, source.cells)
    title = f"Accuracy of {source.name}"
    return Document(
        title, "\n".join(verdict), blocks, bool(found.doubts), {"realizations": picture}
    )


def _areas(found: MapAccuracy, unit: str) -> list[Markup]:
    measure, scale = measure_unit(unit, found.source.grid.ndim), 1
    if measure == "m²" and found.mapped_areas.sum() >= 100 * _HECTARE:
        measure, scale = "ha", _HECTARE
    value, low, high = np.divide(found.areas, scale)
    columns = {
        f"Mapped ({measure})": found.mapped_areas / scale,
        f"Estimated ({measure})": value,
        "95% interval": [f"{number(least)} to {number(most)}" for least, most in zip(low, high)],
    }
    words = (
        "The estimate corrects the mapped area by the errors at the reference points. All figures "
        "hold if the points were drawn at random within each stratum, or over the whole map."
    )
    return [class_table(found.reference.legend, columns), note(words)]


def _accuracies(found: MapAccuracy) -> list[Markup]:
    def shown(estimate: Estimate) -> list[str]:
        return [
            "–" if np.isnan(value) else f"{value:.0%} ({low:.0%} to {high:.0%})"
            for value, low, high in zip(*estimate)
        ]

    columns = {"User's accuracy": shown(found.users), "Producer's accuracy": shown(found.producers)}
    words = (
        "The user's accuracy is how much of what is mapped as a class truly is that class. The "
        "producer's is how much of the true class the map finds. Both have their 95% intervals."
    )
    return [class_table(found.reference.legend, columns), note(words)]


def _confusion(found: MapAccuracy) -> Markup:
    legend, counts = found.reference.legend, found.confusion()
    shares = 100 * found.confusion(found.reference.shares)
    shades = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    shades *= 2 * np.eye(len(legend)) - 1
    corner = "Mapped \\ true"
    return side_by_side(
        class_matrix(legend, counts, "Reference points", corner, shades, places=0),
        class_matrix(legend, shares, "Percent of the ground", corner, shades, places=1),
    )


def _probabilities(scores: Scores) -> list[Markup]:
    shares = np.broadcast_to(scores.samples.proportions, scores.probabilities.shape)
    figures = {
        "Log loss": f"{scores.log_loss:.3f}",
        "Log loss of guessing the proportions": f"{Scores(shares, scores.samples).log_loss:.3f}",
        "Brier score": f"{scores.brier:.3f}",
    }
    words = "Lower scores are better. Each point counts by the area that it stands for."
    return [
        table(list(figures), [figures.values()]),
        note(words),
        *reliability_plots({"Calibration": scores}),
    ]
