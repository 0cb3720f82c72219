"""A finished map against reference points: its accuracy, and the true area of each class.

These are the estimators for a stratified random sample (Olofsson et al. 2014), in the form that
allows any strata. A simple random sample may be taken as stratified afterwards. They are biased if
the points were chosen by hand, or for being easy to reach, and nothing here can tell.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..data.finished_map import FinishedMap
from ..data.labels import counted, find_class, listing
from ..data.legend import UNKNOWN, Legend
from ..data.samples import Samples
from ..errors import TransioError
from ..estimation.scores import Scores
from ..feedback import SILENT, Feedback
from ..preparation.cells import ClassRaster, legend_for

_ERRORS, _TAIL = 1.96, 0.025  # of a 95% interval
_FEWEST, _FEW = 2, 10  # points in a stratum: for any variance, and for a fair one
_NEGLIGIBLE = 0.05  # of the map, that may go unchecked
_TOO_GOOD = 30  # points that are all right


class Estimate(NamedTuple):
    """With its 95% interval. Each is an array [class] or a number; NaN where no point tells."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class MapAccuracy:
    """Areas are volumes in 3D."""

    source: FinishedMap
    reference: Samples  # in the map's classes and then any others, weighted by their areas
    mapped: np.ndarray  # [point]: its class on the map
    mapped_areas: np.ndarray
    areas: Estimate
    overall: Estimate
    users: Estimate  # of what is mapped as a class, the share that is that class
    producers: Estimate  # of a class, the share that is mapped as it
    scores: Scores | None  # of a map of probabilities
    doubts: tuple[str, ...]  # why the figures must not be quoted as they are

    def confusion(self, weights: np.ndarray | float = 1.0) -> np.ndarray:
        """[mapped class, true class]: the points, or the sum of their weights."""
        rows = np.eye(len(self.reference.legend))[self.mapped]
        return (rows.T * weights) @ self.reference.indicators


def assess_map(
    source: FinishedMap,
    reference: Samples,
    strata: ClassRaster | None = None,
    feedback: Feedback = SILENT,
    landmarks: np.ndarray | None = None,
) -> MapAccuracy:
    """`strata` lie on the map's grid, and are its own classes by default.

    The points of one group, such as a hole or a polygon, do not count as independent. The map
    knows its own samples by their `landmarks`, which are their places by default.
    """
    grid, strata = source.grid, strata or ClassRaster(source.cells, source.grid, source.legend)
    inside = _on_the_map(source, reference, feedback)
    landmarks = (reference.coordinates if landmarks is None else landmarks)[inside]
    reference, doubts = _independent(source, reference.subset(inside), landmarks, feedback)
    reference = _in_map_classes(source, reference, feedback)
    count, at = len(reference.legend), tuple(grid.locate(reference.coordinates).T)
    mapped, truth = source.cells[at], reference.indicators

    if (strata.cells[at] == UNKNOWN).all():
        raise TransioError("No reference point lies in a stratum. Check the CRS of the strata.")
    pairs = np.bincount((strata.cells.astype(np.uint16) << 8 | source.cells).ravel(), None, 2**16)
    areas = pairs.reshape(256, 256)[:, :count] * np.prod(grid.cell_size)  # [stratum, mapped class]
    design = _Design(strata.cells[at], areas.sum(axis=1), reference)
    doubts += _thin_strata(design, strata.legend, feedback)
    reference = replace(reference, weights=design.weights)

    chosen, everywhere = np.eye(count)[mapped], np.ones_like(truth)
    right = chosen * truth
    checked, unchecked = areas[design.checked].sum(), areas[~design.checked].sum(axis=0)
    value, low, high = np.multiply(design.ratio(truth, everywhere), checked)
    overall = design.ratio(right.sum(axis=1, keepdims=True), everywhere[:, :1])
    if not doubts and len(reference) >= _TOO_GOOD and np.allclose(right.sum(axis=1), 1):
        doubts.append(
            "The map is right at every point, as if these points had trained it or been read from "
            "it. If so, the figures say nothing of its accuracy."
        )
    for doubt in doubts:
        feedback.warn(doubt)

    scores = None
    if source.probabilities:
        chances = np.zeros(truth.shape)
        for position in range(len(source.legend)):
            feedback.progress(position / len(source.legend))
            chances[:, position] = source.probabilities(position)[at]
        scores = Scores(chances, reference)
    return MapAccuracy(
        source,
        reference,
        mapped,
        areas.sum(axis=0),
        Estimate(value + unchecked, low, high + unchecked.sum()),
        Estimate(*(one[0] for one in overall)),
        design.ratio(right, chosen),
        design.ratio(right, truth),
        scores,
        tuple(doubts),
    )


class _Design:
    """How the points were drawn: at random within each stratum."""

    def __init__(self, strata: np.ndarray, areas: np.ndarray, points: Samples) -> None:
        """`strata` are those of the points, and `areas` those of the strata."""
        self._strata, self._groups, self.areas = strata, points.holes, areas
        self._points = np.maximum(np.bincount(strata, minlength=len(areas)), 1)
        drawn = np.unique(self._groups * len(areas) + strata) % len(areas)
        self.draws = np.bincount(drawn, minlength=len(areas))
        self.checked = self.draws >= _FEWEST
        # A few holes have many points, and yet tell their own variance poorly.
        groups = int(self._groups.max()) + 1
        self._errors = stdtrit(max(groups - 1, 1), 1 - _TAIL) if groups < len(strata) else _ERRORS
        self.weights = (self.checked * areas / self._points)[strata]

    def ratio(self, part: np.ndarray, whole: np.ndarray) -> Estimate:
        """The total of `part` over that of `whole`, both [point, column], by linearization."""
        totals = self.weights @ whole
        totals = np.where(totals > 0, totals, np.nan)
        value = self.weights @ part / totals
        residuals = part - value * whole
        means = _sums(self._strata, residuals, len(self.areas)) / self._points[:, None]
        scale = self.weights * np.sqrt(self.draws / np.maximum(self.draws - 1, 1))[self._strata]
        by_group = _sums(self._groups, (residuals - means[self._strata]) * scale[:, None])
        reach = self._errors * np.linalg.norm(by_group, axis=0) / totals
        # Points that all agree have no variance, and yet prove nothing exact. The binomial does.
        evenness = (_sums(self._groups, whole * self.weights[:, None]) ** 2).sum(axis=0) / totals**2
        reach = np.where(reach < 1e-9, 1 - _TAIL**evenness, reach)
        return Estimate(value, np.maximum(value - reach, 0), np.minimum(value + reach, 1))


def _sums(rows: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    return np.transpose([np.bincount(rows, column, count) for column in values.T])


def _on_the_map(source: FinishedMap, reference: Samples, feedback: Feedback) -> np.ndarray:
    if reference.ndim != source.grid.ndim:
        raise TransioError(
            f"The map '{source.name}' is {source.grid.ndim}D, and the reference points are "
            f"{reference.ndim}D. Give points {'with' if reference.ndim == 2 else 'without'} "
            "elevations."
        )
    cells = source.grid.locate(reference.coordinates)
    inside = source.grid.contains(cells)
    inside[inside] = source.cells[tuple(cells[inside].T)] != UNKNOWN
    if not inside.any():
        raise TransioError(f"No reference point lies on the map '{source.name}'. Check their CRS.")
    if not inside.all():
        feedback.warn(f"Left out {counted((~inside).sum(), 'point')} where the map has no class.")
    return inside


def _independent(
    source: FinishedMap, reference: Samples, landmarks: np.ndarray, feedback: Feedback
) -> tuple[Samples, list[str]]:
    """Without the points that trained the map, unless few are left, or not all are marked."""
    if source.training is None:
        return reference, []
    seen = source.training.hold(landmarks, source.grid)
    if not seen.any():
        return reference, []
    if source.training.share == 1 and len(np.unique(reference.holes[~seen])) >= _FEW:
        feedback.warn(
            f"Left out {counted(seen.sum(), 'point')} that trained the map, and so cannot test it."
        )
        return reference.subset(~seen), []
    share = min(seen.mean() / source.training.share, 1)
    return reference, [
        f"This is no validation: {share:.0%} of these points trained the map, so the figures are "
        "far too good. Give points that it has not seen."
    ]


def _in_map_classes(source: FinishedMap, reference: Samples, feedback: Feedback) -> Samples:
    """Classes match by name, or else by code. Those that the map lacks come after its own."""
    own, known = source.legend, {}
    for label in reference.legend.labels:
        with suppress(TransioError):
            known[label] = find_class(label, own)
    lacking = [label for label in reference.legend.labels if label not in known]
    if not known:
        raise TransioError(
            f"The points have the classes {listing(lacking)}, and the map '{source.name}' has "
            f"{listing(own.labels)}. Choose a field that holds the map's names or its codes."
        )
    legend = own
    if lacking:
        feedback.warn(f"The map has no class {listing(lacking)}, so it is wrong at such points.")
        known.update({label: at for at, label in enumerate(lacking, len(own))})
        labels = {**dict(zip(own.codes, own.labels)), **dict(enumerate(lacking, own.codes[-1] + 1))}
        legend = legend_for(set(labels), labels, dict(zip(own.codes, own.colors)))
    moves = np.eye(len(legend))[[known[label] for label in reference.legend.labels]]
    return replace(reference, indicators=reference.indicators @ moves, legend=legend)


def _thin_strata(design: _Design, strata: Legend, feedback: Feedback) -> list[str]:
    """Tell of strata with too few points. Returns a doubt, if they make up much of the map."""

    def named(picked: np.ndarray) -> str:
        names = [*strata.labels, *["outside the strata"] * (UNKNOWN + 1 - len(strata))]
        return ", ".join(f"'{names[at]}' ({design.draws[at]})" for at in np.flatnonzero(picked))

    unchecked = ~design.checked & (design.areas > 0)
    if not design.checked.any():
        raise TransioError(
            f"Every stratum has too few reference points: {named(unchecked)}. Each needs at least "
            f"{_FEWEST}, and had better have 20 or more."
        )
    if (few := design.checked & (design.draws < _FEW)).any():
        feedback.warn(f"The intervals are rough, as these strata have few points: {named(few)}.")
    if not unchecked.any():
        return []
    share = design.areas[unchecked].sum() / design.areas.sum()
    words = (
        f"Too few reference points lie in the strata {named(unchecked)}; each needs at least "
        f"{_FEWEST}. So {100 * share:.2g}% of the map is unchecked. The accuracies leave it out, "
        "and the intervals of the areas allow for any class there."
    )
    if share > _NEGLIGIBLE:
        return [words]
    feedback.warn(words)
    return []


def draw_stratified(cells: np.ndarray, classes: int, count: int, seed: int) -> np.ndarray:
    """[point, array axis]: different cells, in random order. Each class is a stratum.

    Half of the points are shared equally, which serves the accuracy of rare classes, and half by
    area, which serves the areas and the overall accuracy.
    """
    sizes = np.bincount(cells.ravel(), minlength=classes)[:classes]
    counts = np.minimum(sizes, _FEWEST)
    if not counts.sum() <= count <= sizes.sum():
        raise TransioError(
            f"A stratified sample of this map takes from {counts.sum():,} points, {_FEWEST} for "
            f"each class, to {sizes.sum():,}, one for each cell. {count:,} were asked for."
        )
    shares = sizes / sizes.sum() + 1 / np.count_nonzero(sizes)
    for _ in range(count - counts.sum()):
        counts[np.argmax(shares / (counts + 0.5) * (counts < sizes))] += 1
    order = np.random.default_rng(seed).permutation(cells.size)
    shuffled = cells.ravel()[order]
    drawn = np.concatenate([np.flatnonzero(shuffled == at)[:n] for at, n in enumerate(counts)])
    # By the order of the draw, the common classes would come first.
    flat = np.random.default_rng(seed).permutation(order[np.sort(drawn)])
    return np.transpose(np.unravel_index(flat, cells.shape))
