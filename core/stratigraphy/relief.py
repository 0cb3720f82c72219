"""Random fields that give a drawn surface its shape between the data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.grid import Grid
from ..data.places import tie_breaker
from .base import Base
from .process import PLACE

_WAVES = 192
_NEIGHBORS = 8
_SMALLEST = 1.5  # cells: the range of the nugget, which would else draw single spikes
_NOISE = 1e-3  # of the variance, at each datum. It keeps twin holes from spoiling the kriging
_PLACES = 4096  # at a time


@dataclass(frozen=True, eq=False)
class Relief:
    """The kriging error of a Gaussian field on a plan, divided by its deviation.

    It is standard normal in each cell, so that surfaces drawn with it have the distribution of
    the map. Cells go together as the errors of the base do: far where contacts are few, and hardly
    across a hole or a fault.
    """

    columns: np.ndarray  # the x of each, and the y of each row, from the origin of the data
    rows: np.ndarray
    stretch: np.ndarray  # from those to units of the range
    terms: np.ndarray  # [term, (variance, decay, whether it is smooth)]: Matern 1/2 or 3/2
    data: np.ndarray  # [datum, (x, y)]
    throws: np.ndarray  # [cell and then datum, fault]: each moves by a standard normal times this
    near: np.ndarray  # [cell, neighbor]
    weights: np.ndarray
    deviations: np.ndarray  # [cell]

    @classmethod
    def of(cls, base: Base, exact: np.ndarray, plan: Grid, faults: np.ndarray) -> Relief:
        """With the base's likeliest covariance, tied at its `exact` data.

        `faults` [cell, fault] are the features of the plan's cells.
        """
        own = base.members[np.bincount(base.lots).argmax()].processes[0].covariance
        stretch = own.stretch[PLACE, PLACE] / base.scales.units[0]
        cell = np.sqrt(np.linalg.det(stretch) * np.prod(plan.cell_size))
        short = (own.nugget, 2 / max(own.near, _SMALLEST * cell), 1)
        terms = np.array([(1 - own.smooth, 1, 0), (own.smooth, 2, 1), short])
        tied = base.data.subset(exact if exact.any() else ~exact)
        centers, data = (one - base.scales.origin[:2] for one in (plan.centers(), tied.xy))
        sides = np.vstack([faults, tied.faults])
        throws = sides * np.minimum(np.sqrt(own.trend[len(own.trend) - sides.shape[1] :]), 2)
        # The search sees a fault as a gap of one range.
        apart = np.hstack([np.vstack([centers.reshape(-1, 2), data]) @ stretch, sides])
        sought, count = apart[: plan.size].copy(), min(_NEIGHBORS, len(data))
        sought[:, :2] += tie_breaker(data @ stretch)
        near = cKDTree(apart[plan.size :]).query(sought, np.arange(count) + 1)[1]
        weights, deviations = np.empty(near.shape, "f"), np.empty(plan.size, "f")
        for start in range(0, plan.size, _PLACES):
            rows = np.arange(start, min(start + _PLACES, plan.size))
            group = np.column_stack([near[rows] + plan.size, rows])
            weights[rows], deviations[rows] = _kriged(terms, apart[group, :2], throws[group])
        x, y = centers[0, :, 0], centers[:, 0, 1]
        return cls(x, y, stretch, terms, data, throws, near, weights, deviations)

    def draw(self, generator: np.random.Generator) -> np.ndarray:
        """[cell]. The field is a sum of waves, one in each ring of its spectrum."""
        sides = [one[-1] - one[0] for one in (self.columns, self.rows)] + np.zeros(2)
        longest = np.abs(self.stretch).max() * (np.hypot(*sides) + np.ptp(self.data)) + 1
        edges = np.geomspace(0.3 / longest, 10 * self.terms[:, 1].max(), _WAVES + 1)
        variance, decay, smooth = self.terms.T[..., None]
        beyond = (variance * (1 + (edges / decay) ** 2) ** -(0.5 + smooth)).sum(axis=0)
        beyond[0], beyond[-1] = variance.sum(), 0
        # Successive waves turn by the golden angle, so that every band has all directions.
        turns = 2 * np.pi * generator.random() + 2.39996 * np.arange(_WAVES)
        sizes = edges[:-1] * (edges[1] / edges[0]) ** generator.random(_WAVES)
        along, across = self.stretch @ (sizes * [np.cos(turns), np.sin(turns)])
        heights = np.sqrt(-np.diff(beyond)) * (generator.standard_normal((_WAVES, 2)) @ [1, 1j])
        on_plan = (heights * np.exp(1j * np.outer(self.rows, across))) @ np.exp(
            1j * np.outer(along, self.columns)
        )
        at_data = np.exp(1j * self.data @ [along, across]) @ heights
        values = np.append(on_plan.real, at_data.real)
        values += self.throws @ generator.standard_normal(self.throws.shape[1])
        cells, data = np.split(values, [len(self.near)])
        data += np.sqrt(_NOISE) * generator.standard_normal(len(data))
        return (cells - (self.weights * data[self.near]).sum(axis=1)) / self.deviations


def _kriged(
    terms: np.ndarray, places: np.ndarray, throws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights of the others, and the deviation, at the last of places [group, place, axis]."""
    x, y = np.moveaxis(places, -1, 0)
    distances = np.sqrt((x[:, None] - x[..., None]) ** 2 + (y[:, None] - y[..., None]) ** 2)
    between = throws @ throws.swapaxes(1, 2)
    for variance, decay, smooth in terms:
        between += variance * (1 + smooth * decay * distances) * np.exp(-decay * distances)
    system, known = between[:, :-1, :-1] + _NOISE * np.eye(x.shape[1] - 1), between[:, :-1, -1:]
    weights = np.linalg.solve(system, known)
    return weights[..., 0], np.sqrt(between[:, -1, -1] - (weights * known).sum(axis=(1, 2)))
