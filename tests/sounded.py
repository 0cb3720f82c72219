"""Made-up ground of three units, with logs and with soundings whose value tells the unit."""

import numpy as np
import pandas
from scipy.ndimage import gaussian_filter

LABELS = np.array(["clay", "peat", "sand"])
RANGES = [("clay", None, 0.5), ("sand", 0.5, 1.5), ("peat", 1.5, None)]
_BASES = gaussian_filter(np.random.default_rng(0).normal(size=(2, 100, 100)), (0, 8, 8))


def holes(count, seed, noise=0.3, places=None):
    """On 1 by 1 km, 12 m deep. Peat has the highest `value`, and clay the lowest."""
    random, depths = np.random.default_rng(seed), np.arange(24) / 2 + 0.25
    places = random.uniform(0, 1000, (count, 2)) if places is None else places
    first, second = (_BASES / _BASES.std())[(slice(None), *(places.T // 10).astype(int))]
    units = np.where(depths > 7 + 2 * second[:, None], 2, depths > 3 + 1.5 * first[:, None]).ravel()
    x, y = np.repeat(places, len(depths), axis=0).T
    return pandas.DataFrame(
        {
            "x": x,
            "y": y,
            "z": np.tile(-depths, count),
            "ground": 0.0,
            "hole": np.repeat(np.arange(count), len(depths)),
            "soil": LABELS[units],
            "value": np.array([0, 2, 1])[units] + random.normal(0, noise, len(units)),
            "noise": random.normal(size=len(units)),
        }
    )
