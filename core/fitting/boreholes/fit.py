"""The automatic fit to samples along boreholes (Carle and Fogg 1997).

Logs show the vertical chain well. Sideways, the classes keep their contacts, without an order, and
their lengths are the thicknesses times a ratio that pairs of near holes give, if they can.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ...data.geometry import principal_axes
from ...data.labels import listing
from ...data.lengths import length
from ...data.logs import Logs, down_the_holes
from ...data.samples import Samples
from ...errors import TransioError
from ...estimation.cokriging import IndicatorCokriging
from ...estimation.mapping import estimate_left_out
from ...feedback import SILENT, Feedback
from ...models.fluxes import backward
from ...models.markov import MarkovModel
from ...preparation.declustering import decluster
from .. import tuning
from .lateral_lengths import HolePairs, LateralLengths, fit_lateral_lengths
from .vertical_chain import fit_vertical_rates

_STEEPEST = 80.0  # degrees; vertical holes cross too few beds that dip more
_HELD_OUT = 1500  # samples; the floor is one coarse number, and more would only cost time
# With more classes, most of their contacts are seen once or twice, and an order that is only chance
# would make cokriging many times slower.
_MANY_CLASSES = 8
_SHIFTS = 8  # of the declustering grid: proportions need fewer than single weights do
# A class belongs to the surface if it tops this many holes, with this share of its beds.
_SURFACE_BEDS, _ON_TOP = 4, 0.9


def fit_boreholes(
    samples: Samples,
    unit: str = "",
    feedback: Feedback = SILENT,
    azimuth: float | None = None,
    dip: float = 0.0,
    proportions: np.ndarray | None = None,
    ratio: float | None = None,
) -> MarkovModel:
    """`ratio` is the length over the thickness of beds, assumed where the holes cannot tell.

    `azimuth`, `dip` and `proportions` are held fixed. Samples without weights are declustered.
    """
    ratio = tuning.ASSUMED_RATIO if ratio is None else ratio
    if not 1e-3 <= ratio <= 1e6:
        raise TransioError("The length-to-thickness ratio must be from 0.001 to 1,000,000.")
    if not abs(dip) <= _STEEPEST:
        raise TransioError(f"Boreholes show no sequence of beds that dip over {_STEEPEST:g}°.")
    if dip and azimuth is None:
        raise TransioError("A dip needs the azimuth toward which the beds go down. Give it too.")
    if samples.weights is None:
        weights = decluster(samples, feedback=feedback.part(0, 0.2), shifts=_SHIFTS).weights
        samples = replace(samples, weights=weights)
    if proportions is None:
        proportions = np.maximum(samples.proportions, 0.1 / len(samples))
        proportions /= proportions.sum()

    steps = Logs.from_samples(samples)
    weights = samples.shares[down_the_holes(samples)] * len(samples)
    upward = fit_vertical_rates(steps, weights, proportions, feedback) / np.cos(np.radians(dip))
    both_ways = (upward + backward(upward, proportions)) / 2
    if len(proportions) > _MANY_CLASSES and not _has_an_order(steps):
        feedback.info("The logs show no clear order of their many classes, so the model has none.")
        upward = both_ways
    feedback.progress(0.3)

    up = principal_axes(3, azimuth or 0.0, dip)[2]
    pairs = HolePairs.of(steps, -up[:2] / up[2], feedback)
    unstretched = MarkovModel(samples.legend, proportions, np.array([both_ways] * 2))
    lateral = fit_lateral_lengths(pairs, unstretched, ratio, azimuth, feedback)
    feedback.progress(0.7)

    rates = np.array([both_ways / lateral.major, both_ways / lateral.minor, upward])
    model = MarkovModel(samples.legend, proportions, rates, lateral.azimuth, dip, unit=unit)
    _report(model, lateral, ratio, feedback)
    return replace(model, floor=_floor(model, samples, feedback))


def _has_an_order(steps: Logs) -> bool:
    """Whether contacts go one way more often than tossing a coin would have them.

    Each pair of classes adds (up - down)^2 / (up + down), whose mean is 1 and whose variance is
    2 - 2 / (up + down) if there is no order. The sum must be two deviations above its mean.
    """
    contacts = steps.contacts()
    pairs = np.triu(contacts + contacts.T, 1) > 0
    excess, total = (contacts - contacts.T)[pairs], (contacts + contacts.T)[pairs]
    return bool((excess**2 / total - 1).sum() > 2 * np.sqrt((2 - 2 / total).sum()))


def _floor(model: MarkovModel, samples: Samples, feedback: Feedback) -> float:
    """Floors averaged by how well they predict holes that are left out, each hole counting once."""
    holes = samples.holes
    if not holes.any():
        return tuning.LONE_HOLE_FLOOR
    most = max(100, _HELD_OUT * 25 // max(25, len(model.legend) ** 2))
    rows = np.random.default_rng(0).permutation(len(samples))[:most]
    quick = IndicatorCokriging(model.reversible())  # the order of beds hardly tells between holes
    estimates = estimate_left_out(
        quick, samples, feedback=feedback.quiet(), rows=rows, groups=holes
    )
    floored = np.maximum(estimates, np.outer(tuning.FLOORS, model.proportions)[:, None])
    floored /= floored.sum(axis=-1, keepdims=True)
    losses = -(samples.indicators[rows] * np.log(floored)).sum(axis=-1).mean(axis=1)
    odds = np.exp((losses.min() - losses) * len(np.unique(holes[rows])) * 3)
    return round(float(np.exp(np.average(np.log(tuning.FLOORS), weights=odds))), 3)


def warn_of_surface_classes(samples: Samples, feedback: Feedback) -> None:
    """A chain alone puts topsoil or fill at any depth."""
    steps = Logs.from_samples(samples)
    beds, count = steps.beds(), len(steps.legend)
    on_top = np.bincount(beds.classes[np.diff(beds.holes, prepend=-1) > 0], minlength=count)
    only = (on_top >= _SURFACE_BEDS) & (on_top >= _ON_TOP * np.bincount(beds.classes, None, count))
    if only.any() and len(beds) > len(beds.names):
        feedback.warn(
            f"The class {listing(compress(steps.legend.labels, only))} lies at the top of the "
            "holes and hardly anywhere else. This model keeps its thickness, but gives it the same "
            "chance at every depth away from the holes. 'Map classes' (transio:mapclasses) and "
            "'Simulate classes' (transio:simulateclasses) keep it at the surface."
        )


def _report(model: MarkovModel, lateral: LateralLengths, ratio: float, feedback: Feedback) -> None:
    classes = zip(model.legend.labels, model.proportions, model.mean_lengths[2])
    listed = ", ".join(
        f"{label} {share:.1%} and {length(mean, feedback.unit)}" for label, share, mean in classes
    )
    feedback.info(f"Fitted a vertical Markov chain. Proportions and mean thicknesses: {listed}.")
    times = f"{lateral.major:,.0f}" if lateral.major >= 100 else f"{lateral.major:.2g}"
    if lateral.measured:
        across = f" along azimuth {lateral.azimuth:.0f}°, and {lateral.minor:,.0f} times across"
        across = across if lateral.minor != lateral.major else ""
        feedback.info(f"By pairs of near holes, beds are {times} times as long as thick{across}.")
        return
    why = "" if lateral.major == ratio else ", the most that the holes allow"
    feedback.warn(
        f"The holes are too few or too far apart to show how far beds reach. Their lengths are "
        f"assumed to be {times} times their thickness{why}. If you know better, set the ratio or "
        "the lengths in 'Fit model' (transio:fitmodel)."
    )
