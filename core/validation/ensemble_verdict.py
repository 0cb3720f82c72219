"""What the check of an ensemble found, as numbers and in words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data.thumbnail import Thumbnail
from ..models.model import Model
from ..statistics.transiogram import Transiogram
from .ensemble_data import DataComparison
from .ensemble_map import FAR_OFF, LIKELY, MapComparison

# Each limit lies between what sound ensembles show and what a geologist sees as a fault.
_VARIATION = 0.03  # beyond that of fair draws
_SHORTFALL = 0.06
_FAR_OFF_CELLS = 0.01  # beyond that of fair draws
_ENOUGH = 10  # realizations; the mean of fewer is mostly chance
_PROPORTION = 0.05  # near the data, which are themselves only a sample of the ground there
_DRIFT = 0.015  # of a proportion from the model's, where there are no data to pull it
_TRANSIOGRAM = 0.1
_THICKNESS = 0.2
_FEWEST_CONTACTS = 20  # of a class; fewer leave its mean thickness uncertain by over 30%
_LONE = 0.05  # the share of cells, or the excess among the data


@dataclass(frozen=True, eq=False)
class Envelope:
    """One direction: the pairs of all realizations, and the 5th and 95th percentile of their t."""

    pooled: Transiogram
    low: np.ndarray  # [lag, from, to]
    high: np.ndarray
    expected: np.ndarray  # the model's

    @property
    def errors(self) -> np.ndarray:
        """[lag, from, to]: how far the realizations together are from the model."""
        return np.nan_to_num(np.abs(self.pooled.t - self.expected))


@dataclass(frozen=True)
class ForbiddenContact:
    """Classes that the model does not let touch. A thin body between two cells still can hide."""

    way: str
    tail: str
    head: str
    count: int
    found: float  # the chance of `head` one cell from `tail`
    expected: float


@dataclass(frozen=True, eq=False)
class EnsembleCheck:
    """All that was measured of an ensemble. As text, it ends in a verdict."""

    model: Model
    envelopes: list[Envelope]
    proportions: np.ndarray  # [realization, class]
    forbidden: list[ForbiddenContact]
    data_cells: int
    honored: float  # the share of data cells, over all realizations; NaN without data
    isolated_data: float  # the share with no like neighbor
    isolated_others: float
    cell_height: float | None = None
    beside_map: MapComparison | None = None
    beside_data: DataComparison | None = None
    first: Thumbnail | None = None  # of the first realization

    @property
    def largest_error(self) -> float:
        """Of the transiograms, over all directions, lags and pairs of classes."""
        return max((float(one.errors.max(initial=0)) for one in self.envelopes), default=0.0)

    def __str__(self) -> str:
        shares = self.proportions.mean(axis=0)
        lines = [
            f"Over {len(self.proportions):,} realization(s), the transiograms differ from the "
            f"model's by up to {self.largest_error:.3f}, and the proportions by up to "
            f"{np.abs(shares - self.model.proportions).max():.3f}."
        ]
        lines += [finding.words for finding in findings(self)]
        if self.forbidden:
            worst = max(self.forbidden, key=lambda contact: contact.found - contact.expected)
            lines.append(
                f"Of the contacts that the model forbids, '{worst.tail}' to '{worst.head}' going "
                f"{worst.way} is most in excess: a chance of {worst.found:.4f} between "
                f"neighboring cells, against the model's {worst.expected:.4f}."
            )
        return "\n".join([*lines, verdict(self)])


class Finding(NamedTuple):
    """One sentence or two on one topic."""

    topic: str
    sound: bool | None  # None if it cannot be judged
    words: str


def findings(check: EnsembleCheck) -> list[Finding]:
    """All that can be said with what was given."""
    found = list(_of_cells(check))
    if check.beside_map is not None:
        found.append(_of_map(check.beside_map, len(check.proportions)))
    if check.beside_data is not None:
        found += _of_data(check, check.beside_data)
    elif not check.data_cells and check.beside_map is None:
        found += _of_model(check)
    return found


def verdict(check: EnsembleCheck) -> str:
    """The one sentence to read."""
    found = findings(check)
    faults = [one.topic for one in found if one.sound is False]
    judged = [one.topic for one in found if one.sound]
    if faults:
        return f"Verdict: look closer before you use these realizations, at: {', '.join(faults)}."
    return f"Verdict: no fault is found in: {', '.join(judged)}."


def _of_cells(check: EnsembleCheck) -> Iterator[Finding]:
    speckled = bool(check.isolated_others > _LONE)
    remedy = " Use smaller cells, or quench." * speckled
    words = f"{check.isolated_others:.1%} of the cells have no like neighbor.{remedy}"
    yield Finding("speckle", not speckled, words)
    if check.data_cells:
        words = f"{check.honored:.2%} of the {check.data_cells:,} cells with data are honored."
        yield Finding("the data", bool(check.honored == 1), words)
        islands = check.isolated_data > check.isolated_others + _LONE
        words = f"{check.isolated_data:.1%} of the cells with data have no like neighbor."
        yield Finding("islands at data", not islands, words)


def _of_map(beside: MapComparison, count: int) -> Finding:
    (variation, fair), (far_off, fairly_off) = beside.variation, beside.far_off
    (shortfall, error), reference = beside.shortfall, beside.reference
    words = (
        f"The ensemble is {variation:.3f} from {reference.name} in total variation, and as many "
        f"fair draws are {fair:.3f}. {far_off:.1%} of the cells are off by over {FAR_OFF} (fair "
        f"draws: {fairly_off:.1%}). Classes that the map gives {LIKELY[0]} to {LIKELY[1]} are "
        f"drawn {abs(shortfall):.3f} {'less' if shortfall > 0 else 'more'} often."
    )
    topic = "agreement with the map"
    if not reference.binding:
        remedy = " They were drawn from another map: give that of 'Map classes' to judge them."
        return Finding(topic, None, words + remedy)
    if count < _ENOUGH:
        return Finding(topic, None, f"{words} It takes {_ENOUGH} realizations or more to judge.")
    # Cells of one realization stray together, so a small ensemble gets more room than fair draws.
    sound = (
        variation - fair <= _VARIATION
        and far_off - 1.5 * fairly_off <= _FAR_OFF_CELLS
        and abs(shortfall) <= _SHORTFALL + 2 * error
    )
    remedy = " If they were made with a prior, zones or directions, give a map made with the same."
    return Finding(topic, bool(sound), words + remedy * (not sound))


def _of_data(check: EnsembleCheck, beside: DataComparison) -> Iterator[Finding]:
    labels, (data, near) = check.model.legend.labels, beside.proportions
    worst = np.abs(near - data).argmax()
    words = (
        f"Near the data, '{labels[worst]}' is furthest from its proportion in them: "
        f"{near[worst]:.3f} against {data[worst]:.3f}."
    )
    room = _PROPORTION + np.sqrt(data[worst] * (1 - data[worst]) / max(check.data_cells, 1))
    yield Finding("proportions", bool(abs(near - data)[worst] <= room), words)
    if beside.layers is None:
        return
    logged, drawn = beside.logged_contacts, beside.contacts[1]
    told = np.flatnonzero((logged + logged.T).sum(axis=0) >= _FEWEST_CONTACTS)
    if len(told):
        ratios = np.nan_to_num(beside.layers[1] / beside.layers[0])
        worst = told[np.abs(ratios[told] - 1).argmax()]
        words = (
            f"Near the holes, beds of '{labels[worst]}' are furthest from the logs' thickness: "
            f"{ratios[worst]:.2f} times it."
        )
        yield Finding("bed thickness", bool(abs(ratios[worst] - 1) <= _THICKNESS), words)
    strength = (logged - logged.T) / np.sqrt(np.maximum(logged + logged.T, 1))
    if strength.max() > 2:  # standard deviations of a fair coin
        above, below = np.unravel_index(strength.argmax(), strength.shape)
        shares = [
            one[above, below] / max((one + one.T)[above, below], 1e-9) for one in (logged, drawn)
        ]
        words = (
            f"Where the two meet, '{labels[above]}' lies on '{labels[below]}' in {shares[0]:.0%} "
            f"of the logs' contacts, and in {shares[1]:.0%} of the realizations'."
        )
        # They must lean the same way, by a third as much at least.
        yield Finding("the order of beds", bool(shares[1] - 0.5 > (shares[0] - 0.5) / 3), words)


def _of_model(check: EnsembleCheck) -> Iterator[Finding]:
    shares, model = check.proportions, check.model
    misses = np.abs(shares.mean(axis=0) - model.proportions)
    worst, enough = misses.argmax(), len(shares) >= _ENOUGH
    room = _DRIFT + 2.5 * shares[:, worst].std() / np.sqrt(len(shares))
    doubt = " If data or a prior drew them away, give the points or the map."
    sound = bool(misses[worst] <= room)
    words = (
        f"'{model.legend.labels[worst]}' is furthest from its proportion in the model: "
        f"{shares[:, worst].mean():.3f} against {model.proportions[worst]:.3f}."
    )
    yield Finding("proportions", sound if sound or enough else None, words + doubt * (not sound))
    sound = check.largest_error <= _TRANSIOGRAM
    words = f"The transiograms are up to {check.largest_error:.3f} from the model's."
    yield Finding("transiograms", sound if sound or enough else None, words + doubt * (not sound))
