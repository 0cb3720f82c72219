"""The report of multiple indicator kriging: its variograms and its order relations."""

from __future__ import annotations

import numpy as np

from ..core.data.histogram import threshold_labels
from ..core.data.labels import counted
from ..core.estimation.distributions import Violations
from ..core.fitting.values.value_model import ValueModel
from ..core.models.order_conditions import CONDITIONS, breaches
from ..core.models.truncated_gaussian import TruncatedGaussianModel
from .document import Document
from .markup import Markup, number
from .page import figure, note, paragraph, section, table
from .plots import gallery
from .transiogram_plots import variogram_series, with_unit


def order_report(
    fitted: ValueModel, violations: Violations, name: str, corrected: bool
) -> Document:
    """How far the kriged probabilities broke their order, and the variograms behind them."""
    labels = threshold_labels(fitted.histogram.cuts)
    counts = {
        "Threshold": labels,
        "Share at or below": fitted.histogram.cumulative,
        "Below 0": violations.negative,
        "Above 1": violations.above_one,
        "Below the one before": violations.falling,
        "Changed": violations.changed,
        "Mean change": violations.mean_change,
        "Largest change": violations.largest_change,
    }
    unit = fitted.model.unit
    variograms = [(of, variogram.described(unit)) for of, variogram in fitted.variograms.items()]
    blocks = [
        section(
            "Order relations",
            paragraph(str(violations)),
            table(list(counts), zip(*counts.values())),
        ),
        section("Conditions on the model", _conditions(fitted, labels)),
        section(
            "Variograms",
            table(["Of", "Sills and practical ranges"], variograms),
            _plots(fitted, labels),
        ),
    ]
    verdict = _verdict(violations, fitted.histogram.cuts, corrected)
    doubtful = bool(violations.broken) and not corrected
    return Document(f"Multiple indicator kriging of {name}", verdict, blocks, doubtful)


def _verdict(violations: Violations, cuts: np.ndarray, corrected: bool) -> str:
    agreement = "These chances agree with each other everywhere."
    if violations.broken:
        change = violations.total_change.sum() / violations.changed.sum()
        agreement = (
            f"In {violations.broken / violations.places:.0%} of the cells, kriging put these "
            f"chances out of order, by {change:.1%} on average. "
            f"{'That is corrected.' if corrected else 'The distribution is left uncorrected.'}"
        )
    return (
        f"The map gives the chance of lying below each of {counted(len(cuts), 'threshold')}, "
        f"from {number(float(cuts[0]))} to {number(float(cuts[-1]))}.\n{agreement}\n"
        "How well it predicts is not tested here: 'Cross-validate' does that."
    )


def _conditions(fitted: ValueModel, labels: list[str]) -> list[Markup]:
    listed = "; ".join(f"({number}) {words}" for number, words in CONDITIONS.items())
    words = note(
        "With t_mk(h) the chance of a value up to threshold k at a lag h from one up to threshold "
        f"m, Carle and Fogg's (1996) conditions are: {listed}. A model that breaks them gives "
        "violations even from one datum. Negative kriging weights give them with any model."
    )
    found = breaches(fitted.model)
    if not found:
        return [paragraph("The model keeps conditions (20), (37) and (38) at every lag."), words]
    lag = with_unit("lag", fitted.model.unit)
    header = [
        "Condition",
        "From threshold",
        "To",
        "Axis",
        f"From {lag}",
        f"To {lag}",
        "Largest drop",
    ]
    rows = [
        (f"({b.condition})", *labels[b.lower : b.lower + 2], b.axis, b.shortest, b.longest, b.size)
        for b in found
    ]
    return [table(header, rows), words]


def _plots(fitted: ValueModel, labels: list[str]) -> list[Markup]:
    pairs, model = fitted.pairs, fitted.model
    if pairs is None:
        return []
    if isinstance(model, TruncatedGaussianModel):
        panels = [("Normal scores", variogram_series(pairs.gaussian, model.variogram))]
    else:
        variograms = np.resize(np.array(model.variograms, dtype=object), len(labels))
        panels = [
            (f"Threshold {label}", variogram_series(pairs.variograms(below), variogram))
            for label, below, variogram in zip(
                labels, pairs.indicators(model.thresholds).T, variograms
            )
        ]
    return [
        figure(
            gallery(panels, f"Standardized variogram by {with_unit('lag', model.unit)}", (0, 1.5))
        ),
        note(
            "The models are chosen by how well they predict samples from their neighbors. They "
            "need not follow the points, which clustered samples distort at short lags."
        ),
    ]
