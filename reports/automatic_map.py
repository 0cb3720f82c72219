"""The report of the automatic map: its verdict, with the evidence for it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.data.lengths import length
from ..core.preparation.gridding import plan_of
from ..core.trends.support import Extrapolation
from ..core.trends.verdict import AUTOMATIC, Verdict
from .class_validation import confusion_tables, reliability_plots
from .document import Document
from .images import image
from .maps import frame_of, map_picture
from .markup import Markup
from .page import facts, figure, note, paragraph, section, table
from .plots import plot
from .series import Bars, Line

_KINDS = (
    ("Like the samples", "#cfe8d5"),
    ("Far from them", "#e69f00"),
    ("Other covariates", "#cc79a7"),
)


def automatic_map_report(
    verdicts: Mapping[str, Verdict | str], name: str, unit: str = ""
) -> Document:
    """`verdicts` are by zone or unit; that of the whole has no title."""
    lines, blocks = [], []
    for title, verdict in verdicts.items():
        prefix = f"{title}: " * bool(title)
        if isinstance(verdict, str):
            lines.append(prefix + verdict)
            continue
        lines.append(prefix + verdict.headline)
        lines += [] if title else [verdict.design.caveat] * bool(verdict.design.caveat)
        blocks += _sections(verdict, prefix, unit)
    doubtful = any(isinstance(one, str) or not one.is_clear for one in verdicts.values())
    return Document(f"Map of {name}", "\n".join(lines), blocks, doubtful)


def _sections(verdict: Verdict, prefix: str, unit: str) -> list[Markup]:
    samples, scores = verdict.samples, verdict.scores
    counts = {"Samples": len(samples), "Classes": len(samples.legend), "Test": verdict.test}
    rows = [
        [method, *(f"{value:.3f}" for value in (got.log_loss, got.brier, got.accuracy))]
        for method, got in scores.items()
    ]
    parts = {
        "Scores": [
            facts(counts),
            [
                paragraph(sentence)
                for sentence in verdict.sentences[1:-1]
                if sentence != verdict.design.caveat
            ],
            table(["Method", "Log loss", "Brier", "Accuracy at the samples"], rows),
            note(
                "The log loss is minus the natural logarithm of the probability given to the true "
                "class: 0 is perfect. The Brier score is the squared error of the probabilities. "
                "What is scored was held out of every predictor and of the pool that weighs them. "
                "A few settings, the model's lengths among them, were chosen on all samples; "
                "'Cross-validate' repeats these choices too."
            ),
        ],
        "What helped": _gains(verdict),
        "Calibration": reliability_plots({AUTOMATIC: scores[AUTOMATIC]}),
        "Soundings": _soundings(verdict),
        "Where the map extrapolates": _extrapolation(verdict.extrapolation, unit),
        "Which classes are confused": [confusion_tables(scores[AUTOMATIC])],
    }
    return [section(prefix + title, blocks) for title, blocks in parts.items() if blocks]


def _gains(verdict: Verdict) -> list[Markup]:
    credited = verdict.credited
    gains = np.array([gain.size * (name in credited) for name, gain in verdict.gains.items()])
    rows = [
        [name[0].upper() + name[1:], f"{gain:.3f}" if gain else "within chance"]
        for name, gain in zip(verdict.gains, gains)
    ]
    rows += [[f"'{name}'", "not used"] for name in verdict.unused]
    shades = np.zeros((len(rows), 2))
    shades[: len(gains), 1] = gains / (gains.max() or 1)
    words = (
        "A covariate is taken away by shuffling it among the samples; anything else, by fitting "
        "the pool without it. Two sources that tell the same each show little here."
    )
    return [table(["Evidence", "Rise in log loss without it"], rows, shades=shades), note(words)]


def _soundings(verdict: Verdict) -> list[Markup]:
    calibration, legend, figures = verdict.predictor.calibration, verdict.samples.legend, []
    if calibration is None or not calibration.tells:
        return []
    for field, (values, chances) in calibration.curves.items():
        classes = zip(chances, legend.labels, legend.colors)
        lines = [Line(values, one, label, color, width=2.2) for one, label, color in classes]
        drawn = plot(lines, f"{field} of the soundings", "Chance", y_limits=(0, 1))
        caption = "The class at a reading, as the map takes it. Level lines tell nothing."
        figures.append(figure(drawn, caption))
    return figures


def _extrapolation(found: Extrapolation, unit: str) -> list[Markup]:
    frame = frame_of(*plan_of(found.grid).bounds)
    cells = image(found.cells, [color for _, color in _KINDS], frame.width, frame.height)
    picture = map_picture(frame, cells, "", unit, [Bars([], [], *kind) for kind in _KINDS])
    reach = length(found.support.distance, unit)
    caption = (
        f"A place is far if no sample lies within {reach}, as one did for 19 in 20 of the "
        "held-out samples. 'Other covariates' lie beyond their values at the samples. The farther "
        "outside, the more the map falls back toward the proportions, or toward what the "
        "covariates and the trends with depth say alone."
    )
    return [paragraph(str(found)), figure(picture, caption)]
