"""The order in which classes grade into each other, as their contacts show it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...data.labels import find_class, label_key, listing
from ...data.legend import Legend
from ...data.logs import Logs, along_holes
from ...data.places import tie_breaker
from ...data.samples import Samples
from ...errors import TransioError
from ...feedback import Feedback
from ...models.bigaussian import joint_probability
from ...models.model import Model
from ...preparation.cells import ClassRaster
from ...statistics.raster_transiogram import pair_counts

_NEIGHBORS = 4  # of a scattered sample: about those whose ground touches its own
_CORRELATIONS = 1 - np.geomspace(0.002, 0.8, 14)  # of the field between neighbors, to try
_STRAY = 0.02  # the share of pairs that follow no order, so that one odd contact decides nothing
_MOST_SEARCHED = 12  # classes; more keep the order of the correspondence analysis
_CLEAR_GAIN = 10.0  # in log-likelihood. Pairs overlap, so the usual 2 or 3 would cry wolf.
_MODEL_PAIRS = 10_000  # that a model counts as


def class_order(legend: Legend, names: Sequence[str]) -> tuple[int, ...]:
    """Legend positions for labels or codes that are listed from low to high. None: code order.

    >>> class_order(Legend.from_labels(["clay", "gravel", "sand"]), ["Clay", "3", "gravel"])
    (0, 2, 1)
    """
    order = tuple(find_class(name, legend) for name in names) or tuple(range(len(legend)))
    if sorted(order) != list(range(len(legend))):
        raise TransioError(
            f"The class order must name each class once: {listing(legend.labels, 20)}."
        )
    return order


def default_order(source: Samples | ClassRaster | Model, feedback: Feedback) -> tuple[int, ...]:
    """Where the user gave none: that of the contacts, unless the classes are numbered."""
    legend, listed = source.legend, tuple(range(len(source.legend)))
    if len(legend) < 3:
        return listed
    pairs = _near_pairs(source)
    best = likeliest_order(pairs)
    names = ", ".join(legend.labels[position] for position in best)
    whose = "model's" if isinstance(source, Model) else "data's"
    if not _is_numbered(legend):
        feedback.info(f"No order of the classes is given. The {whose} contacts show: {names}.")
        return best
    if _likelihood(pairs, best) - _likelihood(pairs, listed) > _CLEAR_GAIN:
        feedback.warn(
            f"The classes keep the order of their numbers, but the {whose} contacts show another: "
            f"{names}. Only classes that are next to each other will touch, so consider giving "
            "that as the order (ORDER)."
        )
    return listed


def likeliest_order(pairs: np.ndarray) -> tuple[int, ...]:
    """The order under which a truncated Gaussian field most likely gives pairs [class, class].

    It starts from the first axis of a correspondence analysis of the pairs, and moves one class at
    a time while that helps. Of an order and its reverse, the one that starts lower is returned.
    Classes that all touch each other have no order, and then the result means little.
    """
    both = pairs + pairs.T + 1e-3
    root = np.sqrt(both.sum(axis=1))
    order = np.argsort(np.linalg.eigh(both / np.outer(root, root))[1][:, -2] / root).tolist()
    best, improved = _likelihood(pairs, order), len(order) <= _MOST_SEARCHED
    while improved:
        improved = False
        for source, target in itertools.permutations(range(len(order)), 2):
            moved = order.copy()
            moved.insert(target, moved.pop(source))
            if (likelihood := _likelihood(pairs, moved)) > best + 1e-6:
                order, best, improved = moved, likelihood, True
    return tuple(order if order[0] < order[-1] else order[::-1])


def _likelihood(pairs: np.ndarray, order: Sequence[int]) -> float:
    ranked = (pairs + pairs.T)[np.ix_(order, order)] / 2
    shares = (ranked.sum(axis=1) + 1e-9) / (ranked.sum() + 1e-9 * len(order))
    edges = np.r_[0, np.cumsum(shares)[:-1].clip(0, 1), 1]
    below = joint_probability(edges[:, None], edges, _CORRELATIONS[:, None, None])
    chances = np.diff(np.diff(below, axis=1), axis=2).clip(0)
    chances = (1 - _STRAY) * chances + _STRAY * np.outer(shares, shares)
    return float((ranked * np.log(chances)).sum(axis=(1, 2)).max())


def _near_pairs(source: Samples | ClassRaster | Model) -> np.ndarray:
    """[class, class]: how often the two are neighbors."""
    count = len(source.legend)
    if isinstance(source, Model):
        steps = 0.05 * np.linalg.inv(source.metric).T  # well within a range, along each axis
        return _MODEL_PAIRS * source.proportions[:, None] * source.t(steps).mean(axis=0).clip(0)
    if isinstance(source, ClassRaster):
        return pair_counts(source.cells, count, np.eye(source.grid.ndim, dtype=int)).sum(axis=0)
    if along_holes(source):
        logs = Logs.from_samples(source)
        upper, pairs = np.flatnonzero(logs.touches_next), np.zeros((count, count))
        np.add.at(pairs, (logs.classes[upper], logs.classes[upper + 1]), 1)
        return pairs
    places, ranks = source.coordinates, range(2, 2 + min(_NEIGHBORS, len(source) - 1))
    near = cKDTree(places).query(places + tie_breaker(places), list(ranks))[1]
    return source.indicators.T @ source.indicators[near].sum(axis=1) / 2


def _is_numbered(legend: Legend) -> bool:
    """Whether someone chose the codes. Text is coded in alphabetical order, which means nothing."""
    keys = list(map(label_key, legend.labels))
    return keys != sorted(keys) or all(key.lstrip("-").replace(".", "").isdigit() for key in keys)
