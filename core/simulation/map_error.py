"""What a map may be wrong by over wide stretches of ground, which no bed or body accounts for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from scipy.special import ndtr, ndtri

from ..data.grid import Grid
from ..data.samples import Points
from ..preparation.gridding import plan_of
from ..statistics.design import sample_square
from .automatic import tuning

_WAVES = 14  # cosines along the longer side; finer ones would change no area
_BINS = 24  # along the longer side; the samples in one count as one, with less noise
_MARGIN = 0.1  # of the longer side, as the cosines vary most at their ends
_RAREST = 0.01  # a group's share of the samples, which keeps its normal score finite
_LEVELS = np.linspace(0, 2.5, 11)  # deviations to interpolate between
_SCORES = ndtri((np.arange(16) + 0.5) / 16)  # stand for a normal law
_KNOTS = 6  # along the length over which the gain rises
_CELLS = 2000  # of a map, to tell how its shares follow a level


class MapError:
    """Errors of the proportions and of the trend, as normal scores on the plan of a grid.

    There is one for each of some choices between two groups of classes. Before any sample is seen,
    it is a constant plus a field of exponential correlation, made of cosines. Each hole or point
    then tells of it through noise, which near ones share. What is drawn has the posterior
    covariance and a mean of 0: it is small amid samples, and large where they are few, huddled or
    absent. It is the same at all depths, and knows nothing of samples that favor a class.
    """

    def __init__(
        self,
        grid: Grid,
        samples: Points,
        sides: np.ndarray,
        reach: float,
        levels: Sequence[float] = (),
        gain: float = 1.0,
    ) -> None:
        """`sides` [choice, side, sample] is how far each sample lies on each side of each choice.

        `reach` is the range of the classes in plan. The errors are multiplied by `gain`, and then
        get constants with the deviations `levels` [choice]: see `level_for`.
        """
        plan, places, holes = plan_of(grid), samples.coordinates[:, :2], samples.holes
        low = np.minimum(plan.bounds[0], places.min(axis=0))
        spans = np.maximum(plan.bounds[1], places.max(axis=0)) - low
        low, spans = low - _MARGIN * spans.max(), spans + 2 * _MARGIN * spans.max()
        numbers = [np.arange(round(_WAVES * span / spans.max())) * np.pi / span for span in spans]

        def waves(points: np.ndarray, axis: int) -> np.ndarray:
            return np.cos(np.outer(points[:, axis] - low[axis], numbers[axis]))

        self._across = waves(plan.centers((slice(0, 1), plan.whole[1]))[0], 0).astype(np.float32)
        self._down = waves(plan.centers((plan.whole[0], slice(0, 1)))[:, 0], 1).astype(np.float32)
        bins = np.floor((places - low) / spans.max() * _BINS + 1e-6) @ (1, _BINS)
        prior = np.diag(1 / _prior(numbers, tuning.TREND_SCALE * np.sqrt(spans.prod())))
        self._roots = []
        for own in sides:
            precision, rows = prior, np.flatnonzero(own.any(axis=0))
            if len(rows := rows[np.unique(holes[rows], return_index=True)[1]]):
                centers, noise = _binned(places[rows], bins[rows], reach)
                share = np.clip(own[0].sum() / own.sum(), _RAREST, 1 - _RAREST)
                # An indicator's variance, over the square of its slope against the normal score.
                noise *= share * (1 - share) * 2 * np.pi * np.exp(ndtri(share) ** 2)
                seen = _products(waves(centers, 1), waves(centers, 0))
                precision = prior + seen.T @ np.linalg.solve(noise, seen)
            self._roots.append(np.linalg.cholesky(np.linalg.inv(precision)) * _contrast(own, holes))
        self._gain = np.float32(gain) * _gain(grid, samples)
        self._levels = np.array(levels) if len(levels) else np.zeros(len(sides))
        # [choice] of [row, column]. Half precision, as a large map has many.
        self.variances = [
            (self._variance(root) * self._gain**2 + level**2).astype(np.float16)
            for root, level in zip(self._roots, self._levels)
        ]

    def draw(self, generator: np.random.Generator) -> Iterator[np.ndarray]:
        """[row, column] for each choice in turn."""
        for root, level in zip(self._roots, self._levels):
            heights = (root @ generator.standard_normal(len(root))).astype(np.float32)
            error = self._down @ heights.reshape(self._down.shape[1], -1) @ self._across.T
            error *= self._gain
            error += np.float32(level * generator.standard_normal())
            yield error

    def fingerprint(self) -> bytes:
        """Bytes that differ whenever the size of the errors does."""
        return np.array([one.mean(dtype=float) for one in self.variances], np.float32).tobytes()

    def _variance(self, root: np.ndarray) -> np.ndarray:
        """[row, column]. A product of two waves parts into a factor for each axis."""
        counts = (self._down.shape[1], self._across.shape[1])
        by_axis = (root @ root.T).reshape(counts * 2).transpose(0, 2, 1, 3).astype(np.float32)
        down, across = (_products(one, one) for one in (self._down, self._across))
        return (down @ by_axis.reshape(counts[0] ** 2, -1) @ across.T).clip(0)


def standardized_sum(field: np.ndarray, error: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Add an error to a standard normal field [..., row, column], which stays so. In place."""
    field += error
    field /= np.sqrt(np.add(variance, 1, dtype=np.float32))
    return field


def level_for(mapped: np.ndarray, drawn: np.ndarray) -> float:
    """The deviation of a constant error that spreads a choice's outcome as widely as draws do.

    `mapped` [side, cell] are a map's probabilities of the two sides, and `drawn` [side, draw] are
    their shares of the whole.
    """
    mapped = mapped[:, mapped.sum(axis=0) > 0]
    low, high = mapped[:, :: 1 + mapped.shape[1] // _CELLS]
    limits, weights = ndtri(low / (low + high)), (low + high) / (low + high).sum()
    spreads = [
        (ndtr(limits * np.hypot(1, level) - level * _SCORES[:, None]) @ weights).std()
        for level in _LEVELS
    ]
    return float(np.interp((drawn[0] / drawn.sum(axis=0)).std(), spreads, _LEVELS))


def _contrast(sides: np.ndarray, holes: np.ndarray) -> float:
    """How far holes differ in their share of a side, from 0 to 1 for holes of one side each.

    An error that is the same at all depths cannot be larger than the holes' differences show.
    """
    low, high = (np.bincount(holes, one) for one in sides)
    low, both = low[low + high > 0], (low + high)[low + high > 0]
    if not 0 < low.sum() < both.sum():
        return 1.0
    share = low.sum() / both.sum()
    explained = both @ (low / both - share) ** 2 / both.sum() / (share * (1 - share))
    return float(
        np.sqrt(
            (explained * len(both) + tuning.USUAL_CONTRAST**2)
            / (len(both) + tuning.USUAL_CONTRAST**2)
        )
    )


def _prior(numbers: list[np.ndarray], scale: float) -> np.ndarray:
    """[wave]: the variances of the heights of the cosines with these wave numbers."""
    east, north = numbers
    # A cosine stands for the waves of both signs, and its own mean square is a half.
    doubled = np.outer(1 + (north > 0), 1 + (east > 0)).ravel()
    power = doubled * (1 + scale**2 * np.add.outer(north**2, east**2).ravel()) ** -1.5
    variances = tuning.TREND_VARIANCE * doubled * power / power.sum()
    variances[0] += 1
    return variances


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first[:, :, None] * second[:, None]).reshape(len(first), -1)


def _binned(places: np.ndarray, bins: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The center of the places in each bin, and the covariances of the noise in their means."""
    _, owners, counts = np.unique(bins, return_inverse=True, return_counts=True)
    centers = np.transpose([np.bincount(owners, one) / counts for one in places.T])
    squares = np.bincount(owners, ((places - centers[owners]) ** 2).sum(axis=1))
    within = np.sqrt(2 * squares / np.maximum(counts - 1, 1))
    shared = (1 - tuning.NUGGET) * np.exp(-3 * within / reach)
    # As a product it is positive definite, however the bins' centers and spreads fall.
    noise = np.sqrt(np.outer(shared, shared)) * np.exp(-3 * cdist(centers, centers) / reach)
    noise += np.diag((1 - shared) / counts)
    return centers, noise


def _gain(grid: Grid, samples: Points) -> np.ndarray:
    """[row, column]: the factor on the error, which grows with the distance from the samples."""
    scale = tuning.GAIN_SPACINGS * sample_square(samples, grid)
    tree = cKDTree(np.unique(samples.coordinates[:, :2], axis=0))
    # It is smooth, so it is interpolated between every so many rows and columns.
    plan = plan_of(grid)
    step = max(1, int(scale / max(plan.cell_size) / _KNOTS))
    knots = [np.arange(0, count + step - 1, step) for count in plan.shape]
    centers = plan.center_of(np.stack(np.meshgrid(*knots, indexing="ij"), axis=-1))
    distances = tree.query(centers, distance_upper_bound=3 * scale)[0]
    nearness = np.exp(-((distances / scale) ** 2), dtype=np.float32)
    for count in plan.shape:
        before, beyond = np.divmod(np.arange(count), step)
        after, share = before + (beyond > 0), (beyond / step).astype(np.float32)
        nearness = nearness.T[:, before] * (1 - share) + nearness.T[:, after] * share
    return tuning.GAIN_FAR - (tuning.GAIN_FAR - tuning.GAIN_NEAR) * nearness
