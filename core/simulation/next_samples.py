"""Where the next samples would teach the most, judged by an ensemble of realizations.

A sample is worth the variance that it would take from all places, were each updated linearly by
its covariance with the sample over the ensemble. The best is taken, the covariances are conditioned
to it, and so on. No outcome has to be guessed, so a whole campaign can be planned at once. It can
be no wiser than the ensemble: ground that the map is falsely sure of is passed over.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..feedback import SILENT, Feedback

# Measured by benchmarks/mapping.py.
REALIZATIONS = 150
_NOISE = (
    0.15  # of a sample, over the mean variance; so a place that is all but sure is worth little
)
_TAPER = 2.0  # in spacings of the samples: farther covariances are mostly the ensemble's noise

_MOST_QUANTITIES = 10
_BATCH = 32  # places whose worth is computed at once


def rank_places(
    outcomes: np.ndarray,
    places: np.ndarray,
    allowed: np.ndarray,
    count: int,
    spacing: float,
    feedback: Feedback = SILENT,
) -> tuple[np.ndarray, np.ndarray]:
    """`count` of the `allowed` rows, the best first, and the share of the variance each removes.

    `outcomes` [realization, place, quantity] are what a sample would show, such as indicators of
    the classes. They must vary. `places` are [place, (x, y)], and `spacing` is that of the samples.
    """
    deviations = _deviations(outcomes)
    variances = np.einsum("qpr,qpr->qp", deviations, deviations)
    total, noise = variances.sum(), _NOISE * variances.mean()
    scaled = (places - places.mean(axis=0)) / (_TAPER * spacing)
    updates = np.zeros((len(deviations), len(places), count), np.float32)

    def covariances(rows: np.ndarray, taken: int) -> np.ndarray:
        """[quantity, row, place], given so many samples, and scaled as a sample's update is."""
        found = deviations[:, rows] @ deviations.transpose(0, 2, 1)
        apart = cdist(scaled[rows], scaled, "sqeuclidean").astype(np.float32)
        found *= np.exp(-0.5 * np.minimum(apart, 30))  # numbers that underflow are slow
        found -= updates[:, rows, :taken] @ updates[..., :taken].transpose(0, 2, 1)
        return found / np.sqrt(found[:, np.arange(len(rows)), rows, None] + noise)

    # A place's worth hardly ever rises, so only those whose last worth is highest need a new look.
    worths = np.where(allowed, np.inf, -np.inf)
    chosen, gains = np.zeros(count, int), np.zeros(count)
    for taken in range(count):
        stale = worths > -np.inf
        while stale[(best := worths.argmax())]:
            feedback.progress(taken / count)
            rows = np.argsort(np.where(stale, -worths, np.inf))[: min(_BATCH, stale.sum())]
            found = covariances(rows, taken)
            worths[rows], stale[rows] = np.einsum("qrp,qrp->r", found, found), False
        updates[..., taken] = covariances(np.array([best]), taken)[:, 0]
        chosen[taken], gains[taken], worths[best] = best, worths[best] / total, -np.inf
    return chosen, gains


def _deviations(outcomes: np.ndarray) -> np.ndarray:
    """[quantity, place, realization], whose products sum to covariances.

    Many quantities, such as the classes at each depth of a hole, are cut to their main components.
    """
    deviations = outcomes - outcomes.mean(axis=0, dtype=np.float32)
    if deviations.shape[2] > _MOST_QUANTITIES:
        flat = deviations.reshape(-1, deviations.shape[2])
        deviations = deviations @ np.linalg.eigh(flat.T @ flat)[1][:, -_MOST_QUANTITIES:]
    return np.ascontiguousarray(deviations.T, np.float32) / np.float32(np.sqrt(len(outcomes) - 1))
